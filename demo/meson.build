# The demo and the benchmark both need zlib. A missing zlib is an error if
# either was asked for by name.
zlib_user = wanted['bench'] and not get_option('demo').enabled() ? 'bench' : 'demo'
zlib_dep = dependency('zlib', required: get_option(zlib_user))
if not zlib_dep.found()
  subdir_done()
endif

# The benchmark uses these two as well: graphs, shortest paths and small helpers.
demo_include = include_directories('.')
roads_lib = static_library('roads',
  'roads/dijkstra.c',
  'roads/dimacs.c',
  'roads/generate.c',
  'roads/graph.c',
  'roads/heap.c',
  'roads/lines.c',
  'roads/pages.c',
  'roads/search.c',
  include_directories: public_include,
  dependencies: zlib_dep,
  build_by_default: false,
)

if not wanted['demo']
  subdir_done()
endif

demo_exe = executable('pq-demo',
  'answer.c',
  'lowering.c',
  'main.c',
  'options.c',
  'parallel.c',
  link_with: roads_lib,
  dependencies: [pqlf_dep, threads_dep],
)

if with_tests
  subdir('test')
endif
