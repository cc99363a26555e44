# The insides of one backend or family: its shape, its parts and its bounds.

subjects = {'array': [], 'btree': [], 'descriptors': [], 'quickheap': [], 'relaxed': []}
subjects += {'inbox': [], 'multiqueue': [], 'reserve': []}
subjects += {
  'counter_trees': ['-Wl,--wrap=pqlf_os_spin,--wrap=pqlf_os_nap'],
  'shrinking': ['-Wl,--wrap=pqlf_os_coarse_now'],
  'skiplist': ['-Wl,--wrap=pqlf_os_spin'],
}

one_thread = ['array', 'btree', 'descriptors', 'multiqueue', 'quickheap']
more_sources = {'counter_trees': '../support/tree_rig.c'}

foreach library : ['testing', 'tiny']
  foreach subject, link_args : subjects
    name = subject.replace('_', '-') + '-' + library
    suites = ['backends', subject.replace('_', '-'), 'lib-' + library]
    suites += library == 'testing' ? ['slow'] : []
    suites += subject in one_thread ? ['one-thread'] : []
    test(name,
      executable(name, subject + '.c', more_sources.get(subject, []),
        link_args: link_args,
        link_with: fixtures_for[library],
        dependencies: [test_support_dep, check_dep, libraries[library]],
        override_options: quick_build,
      ),
      suite: suites,
      timeout: time_limit,
    )
  endforeach
endforeach

# The library hides its kernels, so this links their objects.
test('kernels',
  executable('kernels', 'kernels.c',
    objects: pqlf_lib.extract_objects(kernel_sources),
    include_directories: internal_include,
    link_with: fixtures_for['release'],
    dependencies: [test_support_dep, check_dep, libraries['release']],
  ),
  suite: ['backends', 'lib-release', 'one-thread'],
  timeout: time_limit,
)

test('dcas',
  executable('dcas', 'dcas.c', link_with: fixtures_for['tiny'],
             dependencies: [test_support_dep, check_dep, libraries['tiny']],
             override_options: quick_build),
  suite: ['backends', 'lib-tiny'],
  timeout: time_limit,
)

if is_variable('explorer_dep')
  test('dcas-schedules',
    executable('dcas-schedules', 'dcas_schedules.c',
      c_args: explore_args,
      dependencies: explorer_dep,
    ),
    suite: 'explore',
    timeout: time_limit,
  )
endif
