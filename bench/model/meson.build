# cores.h, with the library and its internal headers, on real cores.
cores_include = [internal_include, include_directories('.')]

real_cores_dep = declare_dependency(
  link_with: static_library('real-cores', 'real.c',
    objects: pqlf_lib.extract_objects(sources, os_sources),
    include_directories: cores_include,
    c_args: internal_args,
    dependencies: atomic_ops_dep,
  ),
  include_directories: cores_include,
  compile_args: internal_args,
  dependencies: [atomic_ops_dep, threads_dep],
)

# The same on modelled cores. Like the explorer, the model stands in for
# ThreadSanitizer's run-time library, so it cannot be combined with a sanitizer.
if get_option('b_sanitize') != 'none' or meson.is_cross_build()
  model_cores_dep = disabler()
  subdir_done()
endif

model_args = internal_args + ['-DPQLF_EXPLORE', '-fno-lto', '-U_FORTIFY_SOURCE']
model_options = ['b_lto=false', 'optimization=3']

# Makes the compiler report every access and every basic block. Its reports hide
# from gcc that some variables are set.
modelled_args = model_args + [
  '-fsanitize=thread', '-U__SANITIZE_THREAD__', '-fsanitize-coverage=trace-pc',
  '-fno-builtin', '-g1', '-include', meson.current_source_dir() / 'builtins.h',
] + cc.get_supported_arguments('--param=tsan-instrument-func-entry-exit=0',
                               '-Wno-maybe-uninitialized')

model_cores_dep = declare_dependency(
  link_with: static_library('pqlf-modelled', sources,
    include_directories: internal_include,
    c_args: modelled_args,
    dependencies: atomic_ops_dep,
    override_options: model_options,
  ),
  link_whole: static_library('model-cores',
    'hooks.c',
    'lines.c',
    'memory.c',
    'os.c',
    'scheduler.c',
    'tally.c',
    '../../test/explore/fiber.c',
    include_directories: [cores_include, include_directories('../../test/explore')],
    c_args: model_args + ['-DFIBERS=64', '-fno-strict-aliasing'],
    dependencies: atomic_ops_dep,
    override_options: model_options,
  ),
  include_directories: cores_include,
  compile_args: modelled_args,
  link_args: '-Wl,--wrap=memcpy,--wrap=memmove,--wrap=memset',
  dependencies: [atomic_ops_dep, threads_dep],
)
