sources += files(
  'buckets.c',
  'lazy_heap.c',
  'multiqueue.c',
  'pile.c',
  'scan.c',
  'steal.c',
  'upkeep.c',
)
testing_sources += files('check.c')
