# The trials of `./dev papers`, as three programs. driver/ runs them.
papers_include = [include_directories('..'), demo_include]
trial_sources = files('trials/main.c', 'trials/queue.c')
timed_sources = trial_sources + baseline_sources + files(
  '../blocks/backoff.c',
  '../blocks/stacks.c',
  'trials/blocks.c',
  'trials/locks.c',
  'trials/primitives.c',
  'trials/timed.c',
  'trials/workloads.c',
)

# trials/primitives.c times a 16-byte CAS, which the library never uses.
timed_args = host_machine.cpu_family() == 'x86_64' ? ['-mcx16'] : []

trial_directory = meson.current_build_dir()
trial_programs = [
  executable('trial-real',
    timed_sources, 'trials/real.c', '../cores/probes.c',
    include_directories: papers_include,
    c_args: timed_args,
    dependencies: real_cores_dep,
    build_by_default: false,
  ),
  executable('trial-modelled', timed_sources, 'trials/modelled.c',
    include_directories: papers_include,
    c_args: timed_args,
    dependencies: model_cores_dep,
    override_options: ['b_lto=false'],
    build_by_default: false,
  ),
]

# Here the queues report each basic block to trials/actor.c, which also stands
# in for the library's clock and for its waits.
counted_args = internal_args + ['-DPQLF_TESTING']
# Unoptimised code has several times the blocks, and would give other counts.
counted_options = ['b_lto=false', 'optimization=3']
counted_link_args = []
foreach name : ['now', 'coarse_now', 'spin', 'nap', 'sleep']
  counted_link_args += '-Wl,--wrap=pqlf_os_' + name
endforeach

trial_programs += executable('trial-counted',
  trial_sources, 'trials/actor.c', 'trials/counted.c',
  link_with: static_library('pqlf-counted',
    sources, os_sources, testing_sources, baseline_sources,
    include_directories: cores_include,
    c_args: counted_args + ['-fsanitize-coverage=trace-pc'],
    dependencies: atomic_ops_dep,
    override_options: counted_options,
    build_by_default: false,
  ),
  include_directories: [papers_include, cores_include],
  c_args: counted_args,
  link_args: counted_link_args,
  dependencies: [atomic_ops_dep, threads_dep],
  override_options: counted_options,
  build_by_default: false,
)
