# Each folder adds its files. Only test builds get the second list.
sources = []
testing_sources = files('testing/testing.c')

# The schedule explorer has its own form of these two lists.
os_sources = files(
  'core/os/fence.c',
  'core/os/loader.c',
  'core/os/memory.c',
  'core/os/process.c',
  'core/os/ready.c',
  'core/os/time.c',
)
audit_sources = files('testing/audit.c')

subdir('core')
subdir('handle')

# One line for each backend or family.
subdir('backends/quickheap')
subdir('backends/mcs_heap')
subdir('backends/skiplist')
subdir('backends/btree')
subdir('backends/array_heaps')
subdir('backends/herlihy')
subdir('backends/counter_trees')
subdir('backends/multiqueue')

# Only its headers are used: every operation that we take from it is inline. They
# are the same for every processor, so a cross build needs no copy of its own.
atomic_ops_dep = dependency('atomic_ops', required: false)
if atomic_ops_dep.found()
  atomic_ops_dep = atomic_ops_dep.partial_dependency(compile_args: true, includes: true)
elif cc.sizeof('void *') == 8 and not cc.has_header('atomic_ops.h')
  error('pq-lf needs the headers of libatomic_ops (libatomic-ops-dev on Debian)')
endif

internal_include = [public_include, include_directories('.')]
internal_args = cc.get_supported_arguments('-fno-plt')
if host_machine.cpu_family() == 'x86_64'
  # Inline, gcc copies a few hundred bytes with `rep movs`, which is slow to start.
  internal_args += cc.get_supported_arguments('-mstringop-strategy=libcall')
endif
# A key or a time that passes through a size_t would lose half its bits.
narrowing_args = cc.sizeof('size_t') < 8 ? ['-Wconversion', '-Wno-sign-conversion'] : []
if get_option('valgrind')
  cc.has_header('valgrind/memcheck.h', required: true)
  internal_args += '-DPQLF_VALGRIND'
endif

version_script = meson.current_source_dir() / 'pqlf.map'

pqlf_lib = library('pqlf', sources, os_sources,
  version: meson.project_version(),
  include_directories: internal_include,
  c_args: internal_args + narrowing_args + '-Wpointer-arith',
  gnu_symbol_visibility: 'hidden',
  dependencies: [atomic_ops_dep, threads_dep],
  link_args: [
    '-Wl,--version-script=' + version_script,
    # A thread that exits after dlclose still runs our key's destructor.
    '-Wl,-z,nodelete',
    # Other projects use the pq_ prefix too, and must not capture our calls.
    '-Wl,-Bsymbolic-functions',
  ],
  link_depends: version_script,
  install: not get_option('wheel'),
)

pqlf_dep = declare_dependency(
  link_with: pqlf_lib,
  include_directories: public_include,
  dependencies: threads_dep,
)
meson.override_dependency('libpq-lf', pqlf_dep)

# The shipped library meets the optimiser. These builds need only compile quickly.
unoptimised = get_option('optimization') in ['0', 'g']
testing_options = ['b_lto=false'] + (unoptimised ? [] : ['optimization=1'])

# The same code with testing.h, as pqlf_testing_dep, and with tiny nodes as
# well, as pqlf_tiny_dep.
foreach name, defines : {
  'testing': ['-DPQLF_TESTING'],
  'tiny': ['-DPQLF_TESTING', '-DPQLF_TINY'],
}
  set_variable('pqlf_@0@_dep'.format(name), declare_dependency(
    link_with: static_library('pqlf-' + name,
      sources, os_sources, testing_sources, audit_sources,
      include_directories: internal_include,
      c_args: internal_args + defines,
      dependencies: atomic_ops_dep,
      override_options: testing_options,
      build_by_default: false,
    ),
    include_directories: internal_include,
    compile_args: internal_args + defines,
    dependencies: [atomic_ops_dep, threads_dep],
  ))
endforeach
