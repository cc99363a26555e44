python = import('python').find_installation(pure: false,
  required: get_option('python'))
if not python.found()
  subdir_done()
endif
python_dep = python.dependency(required: get_option('python'))
if not python_dep.found()
  subdir_done()
endif

extension_sources = files(
  'src/arguments.c',
  'src/bell.c',
  'src/condition.c',
  'src/decimal.c',
  'src/heap.c',
  'src/heap_queue.c',
  'src/key_store.c',
  'src/line.c',
  'src/methods.c',
  'src/module.c',
  'src/priority.c',
  'src/priority_queue.c',
  'src/search.c',
  'src/store.c',
  'src/strict.c',
  'src/timer.c',
  'src/timer_queue.c',
  'src/tree.c',
  'src/waiter.c',
)
extension_exports = meson.current_source_dir() / 'src/exports.map'
subdir('src/pqlf')

if get_option('wheel')
  subdir_done()
endif

python_path = {'PYTHONPATH': meson.current_build_dir() / 'src'}
python_tests = {}
foreach name : ['comparisons', 'compat', 'examples', 'gevent', 'interface',
                'interpreters', 'items', 'listing', 'loops', 'memory', 'numpy',
                'priorities', 'standard', 'tasks', 'timers', 'types', 'waiting']
  python_tests += {name: []}
endforeach
if get_option('default_library') == 'both'
  python_tests += {'ctypes': [pqlf_lib.get_shared_lib()]}
elif get_option('default_library') == 'shared'
  python_tests += {'ctypes': [pqlf_lib]}
endif

# Development mode checks the use of Python's allocator, and of the GIL.
foreach name, arguments : python_tests
  test('python-' + name, python,
    args: ['-B', '-X', 'dev', files('test/test_@0@.py'.format(name)), arguments],
    env: python_path,
    depends: [python_extension, package_copies],
    suite: name == 'types' ? ['python', 'slow'] : 'python',
    timeout: 120,
  )
endforeach

benchmark('python-bench', python,
  args: files('bench.py'),
  env: python_path,
  depends: [python_extension, package_copies],
  suite: 'python',
  timeout: 900,
)
