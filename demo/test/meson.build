foreach name : ['answers', 'errors', 'formats', 'generated', 'junctions', 'lowering']
  test('demo-' + name, find_program(name + '.sh'),
    args: demo_exe,
    suite: name in ['answers', 'junctions', 'lowering'] ? 'demo' : ['demo', 'demo-input'],
    timeout: 120,
  )
endforeach

test('demo-races',
  executable('races', 'races.c', '../lowering.c',
    include_directories: demo_include,
    dependencies: pqlf_dep,
  ),
  suite: 'demo',
  timeout: 30,
)
