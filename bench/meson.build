subdir('model')
subdir('cores')
subdir('papers/baselines')
subdir('papers')

if not add_languages('cpp', native: false, required: get_option('bench'))
  subdir_done()
endif

cpp = meson.get_compiler('cpp')
peer_deps = [
  dependency('tbb', required: get_option('bench')),
  cpp.find_library('cds', has_headers: 'cds/version.h',
                   required: get_option('bench')),
  dependency('boost', modules: 'thread', required: get_option('bench')),
]
foreach peer : peer_deps
  if not peer.found()
    subdir_done()
  endif
endforeach

bench_include = [include_directories('.'), demo_include, public_include]

# The experiments in blocks/ link the library's core, and these sources from
# outside it, by file name. None may define a pq_ function: pq-bench would then
# call that copy, where it must measure the shared library.
internals = [
  'collision.c',
  'elimination.c',
  'funnel.c',
  'group.c',
  'ticket_stack.c',
]

fs = import('fs')
internal_sources = []
foreach source : sources
  if fs.name(source) in internals
    internal_sources += source
  endif
endforeach
assert(internal_sources.length() == internals.length(),
       'each of the benchmark\'s internals must name one source of the library')

blocks_lib = static_library('blocks',
  'blocks/backoff.c',
  'blocks/locks.c',
  'blocks/stacks.c',
  objects: pqlf_lib.extract_objects(core_sources, os_sources, internal_sources),
  include_directories: [internal_include, demo_include],
  c_args: internal_args,
  dependencies: atomic_ops_dep,
)

plot_drawing = configure_file(
  input: 'harness/plot_drawing.hpp.in',
  output: 'plot_drawing.hpp',
  configuration: {'drawing': fs.read('harness/plot.gp')},
)

# The part of the harness that knows no peer, and that the tests link.
harness_lib = static_library('harness',
  'harness/bystanders.cpp',
  'harness/comparison.cpp',
  'harness/contender.cpp',
  'harness/csv.cpp',
  'harness/experiment_mode.cpp',
  'harness/isolate.cpp',
  'harness/machine.cpp',
  'harness/plot.cpp',
  'harness/replay.cpp',
  'harness/sampler.cpp',
  'harness/statistics.cpp',
  'harness/team.cpp',
  'harness/think.cpp',
  'harness/workload.cpp',
  plot_drawing,
  include_directories: bench_include,
)

bench_exe = executable('pq-bench',
  'harness/batches.cpp',
  'harness/blocking.cpp',
  'harness/events.cpp',
  'harness/files.cpp',
  'harness/gnuplot.cpp',
  'harness/guest_modes.cpp',
  'harness/help.cpp',
  'harness/latency.cpp',
  'harness/main.cpp',
  'harness/memory.cpp',
  'harness/options.cpp',
  'harness/plan.cpp',
  'harness/rank.cpp',
  'harness/report.cpp',
  'harness/roads.cpp',
  'harness/speed.cpp',
  'harness/tails.cpp',
  'harness/timers.cpp',
  'harness/urgent.cpp',
  include_directories: bench_include,
  # The peers live in headers, and must not pay for their assertions.
  cpp_args: '-DNDEBUG',
  link_with: [blocks_lib, harness_lib, roads_lib],
  dependencies: [pqlf_dep, threads_dep, peer_deps],
)

if with_tests
  subdir('test')
endif
