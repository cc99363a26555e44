project('pq-lf', 'c',
  version: '1.1.0',
  license: 'MIT',
  meson_version: '>= 1.0.0',
  default_options: [
    'c_std=c11',
    'cpp_std=c++17',
    'buildtype=release',
    'default_library=both',
    'warning_level=2',
  ],
)

cc = meson.get_compiler('c')

if host_machine.system() != 'linux'
  error('pq-lf needs Linux')
endif
if cc.get_id() not in ['gcc', 'clang']
  error('pq-lf needs gcc or clang')
endif

add_project_arguments('-D_GNU_SOURCE', language: 'c')

threads_dep = dependency('threads')
public_include = include_directories('include')

# A wheel has only the Python package, and a subproject only what is asked for.
wanted = {}
foreach part : ['bench', 'demo', 'man', 'tests']
  feature = get_option(part).disable_auto_if(meson.is_subproject())
  wanted += {part: feature.allowed() and not get_option('wheel')}
endforeach
with_tests = wanted['tests']
with_man = wanted['man']
with_programs = wanted['bench'] or wanted['demo']

subdir('src')

if get_option('python').allowed() or get_option('wheel')
  subdir('bindings/python')
endif
if get_option('wheel')
  subdir_done()
endif

install_headers('include/pqlf.h')

# pkg-config splits its flags as a shell does, and # starts a comment.
pc_values = {'version': meson.project_version()}
foreach name : ['prefix', 'libdir', 'includedir']
  path = name == 'prefix' ? get_option(name) : '${prefix}' / get_option(name)
  foreach special : [' ', '"', '\'', '#']
    path = path.replace(special, '\\' + special)
  endforeach
  pc_values += {name: path}
endforeach

configure_file(
  input: 'libpq-lf.pc.in',
  output: 'libpq-lf.pc',
  configuration: pc_values,
  install_dir: get_option('libdir') / 'pkgconfig',
)

if get_option('rust').allowed()
  subdir('bindings/rust')
endif
if with_man
  subdir('doc/man')
endif
if with_programs
  subdir('demo')
endif
if wanted['bench'] and zlib_dep.found()
  subdir('bench')
endif
if with_tests
  subdir('test')
endif
