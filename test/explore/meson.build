# The schedule explorer. A race that needs one particular order of steps belongs
# here, as a row in scenarios/. The explorer stands in for ThreadSanitizer's
# run-time library, so it cannot be combined with a sanitizer.
if get_option('b_sanitize') != 'none' or meson.is_cross_build()
  subdir_done()
endif

explore_args = internal_args + ['-DPQLF_TESTING', '-DPQLF_TINY', '-DPQLF_EXPLORE']
explore_options = ['b_lto=false', 'debug=true', 'optimization=2']

# Makes the compiler report every access, those of memcpy and its kin included.
# After a tail call, a trace would name the wrong line.
watched_args = explore_args + [
  '-fsanitize=thread', '-fno-builtin', '-fno-lto', '-U_FORTIFY_SOURCE',
  '-fno-optimize-sibling-calls',
] + cc.get_supported_arguments('--param=tsan-instrument-func-entry-exit=0')

explorer_dep = declare_dependency(
  link_whole: [
    static_library('pqlf-watched', sources, testing_sources,
      include_directories: internal_include,
      c_args: watched_args,
      dependencies: atomic_ops_dep,
      override_options: explore_options,
    ),
    static_library('explorer',
      'catalog.c',
      'events.c',
      'exhaustive.c',
      'fiber.c',
      'footprint.c',
      'hooks.c',
      'memory.c',
      'names.c',
      'os.c',
      'oversleep.c',
      'pause.c',
      'provoke.c',
      'scenario.c',
      'scheduler.c',
      'script.c',
      'searches.c',
      'seeded.c',
      'stores.c',
      'trace.c',
      'views.c',
      'whole_calls.c',
      '../support/suite.c',
      include_directories: internal_include,
      c_args: explore_args + ['-fno-strict-aliasing', '-fno-lto'],
      dependencies: [atomic_ops_dep, check_dep],
      pic: false,
      override_options: explore_options,
    ),
  ],
  include_directories: internal_include,
  link_args: '-Wl,--wrap=memcpy,--wrap=memmove,--wrap=memset',
  dependencies: [test_support_dep, check_dep, atomic_ops_dep],
)

explore_exe = executable('explore', 'explore.c', 'command.c',
  'scenarios/array_heaps.c',
  'scenarios/btree.c',
  'scenarios/core.c',
  'scenarios/counter_trees.c',
  'scenarios/everyday.c',
  'scenarios/general.c',
  'scenarios/herlihy.c',
  'scenarios/keyed.c',
  'scenarios/multiqueue.c',
  'scenarios/pairs.c',
  'scenarios/quickheap.c',
  'scenarios/shrinking.c',
  'scenarios/skiplist.c',
  'scenarios/suspended.c',
  'scenarios/tickets.c',
  'scenarios/upkeep.c',
  'scenarios/waiting.c',
  dependencies: explorer_dep,
)

# The longest tests start first.
foreach part, choice : {
  'timers': {'CK_INCLUDE_TAGS': 'timers'},
  'handle': {'CK_INCLUDE_TAGS': 'handle'},
  'tickets': {'CK_INCLUDE_TAGS': 'tickets'},
  'default': {'CK_EXCLUDE_TAGS': 'others handle tickets timers'},
  'others': {'CK_INCLUDE_TAGS': 'others'},
}
  test('explore-' + part, explore_exe, env: stride_of['explore'] + choice,
       suite: 'explore', timeout: 6 * time_limit, priority: 1)
endforeach

# Programs of two files, of which the second is watched. A third part has
# arguments for the linker, which link-time optimisation would defeat.
foreach name, parts : {
  'collisions': ['collisions.c', '../support/tree_rig.c',
                 '-Wl,--wrap=pqlf_eliminate,--wrap=pqlf_group_collide,' +
                 '--wrap=pqlf_ticket_stack_await,--wrap=pqlf_os_spin'],
  'core-races': ['core.c', 'core_plays.c'],
  'explorer-itself': ['selftest.c', 'toys.c'],
  'litmus': ['litmus.c', 'litmus_threads.c'],
}
  test(name,
    executable(name, parts[0],
      c_args: explore_args + ['-fno-lto'],
      link_args: parts.get(2, []),
      link_with: static_library(name + '-watched', parts[1],
        include_directories: internal_include,
        c_args: watched_args,
        dependencies: atomic_ops_dep,
        override_options: explore_options,
      ),
      dependencies: explorer_dep,
    ),
    suite: 'explore',
    timeout: time_limit,
  )
endforeach

# Programs with schedules of their own.
foreach name, link_args : {
  'freezing': [],
  'hiding': [],
  'starvation': ['-Wl,--wrap=pqlf_segment_take,--wrap=pqlf_segment_give'],
  'timestamps': [],
}
  test(name,
    executable(name, name + '.c',
      c_args: explore_args,
      link_args: link_args,
      dependencies: explorer_dep,
    ),
    suite: 'explore',
    timeout: time_limit,
  )
endforeach

# A pair's calls are inline, so the test itself is watched.
test('boxes',
  executable('boxes', 'boxes.c',
    c_args: watched_args,
    dependencies: explorer_dep,
    override_options: explore_options,
  ),
  suite: 'explore',
  timeout: time_limit,
)

test('reserve-schedules',
  executable('reserve', 'reserve.c', 'overtaking.c', 'takers.c',
    c_args: explore_args,
    link_args: '-Wl,--wrap=pqlf_audit_count,--wrap=pqlf_upkeep',
    dependencies: explorer_dep,
  ),
  suite: 'explore',
  timeout: time_limit,
)

test('readiness',
  executable('readiness', 'readiness.c', 'loops.c', dependencies: explorer_dep),
  env: stride_of['explore'],
  suite: 'explore',
  timeout: time_limit,
)

test('planted-bugs-apply', find_program('../planted/run.py'), args: '--check',
     suite: 'explore')
