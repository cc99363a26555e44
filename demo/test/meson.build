foreach name : ['answers', 'junctions', 'lowering']
  test('demo-' + name, find_program(name + '.sh'), args: demo_exe, suite: 'demo', timeout: 120)
endforeach

test('demo-generated', find_program('generated.sh'), args: demo_exe,
     suite: ['demo', 'demo-input'], timeout: 120)

# The tests of the reader do not mind which build of the library they get, and a
# short pass under a sanitizer has only the tiny one.
reader = demo_exe
reader_suites = ['demo', 'demo-input']
if get_option('b_sanitize') != 'none'
  reader = executable('pq-demo',
    objects: demo_exe.extract_all_objects(recursive: false),
    link_with: roads_lib,
    dependencies: pqlf_tiny_dep,
  )
  reader_suites += 'lib-tiny'
endif

foreach name : ['errors', 'formats']
  test('demo-' + name, find_program(name + '.sh'), args: reader, suite: reader_suites,
       timeout: 120)
endforeach

test('demo-races',
  executable('races', 'races.c', '../lowering.c',
    include_directories: demo_include,
    dependencies: pqlf_dep,
  ),
  suite: 'demo',
  timeout: 30,
)
