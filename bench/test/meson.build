check_dep = dependency('check', version: '>= 0.13', required: get_option('tests'))
if not check_dep.found()
  subdir_done()
endif

foreach name : ['experiments', 'guest', 'harness', 'sampler', 'timers', 'urgent']
  test('bench-' + name,
    executable(name, name + '.cpp',
      include_directories: bench_include,
      link_with: harness_lib,
      dependencies: [check_dep, pqlf_dep, threads_dep],
    ),
    suite: 'bench',
    timeout: 120,
  )
endforeach

checkers_lib = static_library('history-checkers',
  '../../test/support/cover.c',
  '../../test/support/history.c',
  '../../test/support/spans.c',
  include_directories: public_include,
)

foreach cores, cores_dep : {'real': real_cores_dep, 'modelled': model_cores_dep}
  test('bench-baselines-' + cores,
    executable('baselines-' + cores, 'baselines.c', baseline_sources,
      link_with: checkers_lib,
      dependencies: [check_dep, cores_dep],
    ),
    suite: cores == 'real' ? 'bench' : ['bench', 'slow'],
    timeout: 300,
  )
endforeach

test('papers', find_program('python3'),
  args: [files('test_papers.py'), trial_directory],
  depends: trial_programs,
  suite: ['bench', 'slow'],
  timeout: 300,
)

# Each script, and its time limit in seconds.
bench_scripts = {
  'bench-guest-modes': 300,
  'bench-output': 120,
  'bench-plots': 120,
  'bench-runs': 300,
  'blocks-runs': 120,
}
if get_option('default_library') != 'static'
  bench_scripts += {'bench-links': 30}
endif

foreach name, seconds : bench_scripts
  test(name, find_program(name + '.sh'),
    args: bench_exe,
    suite: 'bench',
    timeout: seconds,
  )
endforeach

test('model',
  executable('model', 'model.c', '../cores/probes.c',
    dependencies: [check_dep, model_cores_dep],
    override_options: ['b_lto=false', 'optimization=2'],
  ),
  suite: ['bench', 'slow'],
  timeout: 120,
)

test('cores-runs', find_program('cores-runs.sh'),
  args: [files('../cores/run.py'), cores_programs],
  suite: ['bench', 'slow'],
  timeout: 120,
)

test('headline-runs', find_program('headline-runs.sh'),
  args: [files('../headline/headline.py'), bench_exe],
  suite: 'bench',
  timeout: 120,
)
