core_sources = files(
  'backoff.c',
  'heap.c',
  'mcs.c',
  'memory/bitmap.c',
  'memory/array.c',
  'memory/free_count.c',
  'memory/hazard.c',
  'memory/pool.c',
  'memory/segment.c',
  'pair.c',
  'roster.c',
  'thread.c',
  'upkeep.c',
  'vector.c',
)
sources += core_sources

kernel_sources = files('kernels/portable.c')
if host_machine.cpu_family() == 'x86_64'
  kernel_sources += files('kernels/avx2.c', 'kernels/avx512.c')
elif host_machine.cpu_family() == 'aarch64'
  kernel_sources += files('kernels/neon.c')
endif
sources += kernel_sources + files('kernels/choice.c')
