# Helpers that several tests share, and the test of the history checkers.

# The helpers that need neither Check nor any one build of the library.
test_support_dep = declare_dependency(
  link_with: static_library('test-support',
    'cover.c',
    'history.c',
    'keys.c',
    'lives.c',
    'model.c',
    'recorder.c',
    'search.c',
    'simulation.c',
    'spans.c',
    'team.c',
    include_directories: public_include,
    dependencies: threads_dep,
    override_options: testing_options,
  ),
  dependencies: threads_dep,
)

# The helpers that use Check, compiled for each build of the library.
fixtures_for = {}
foreach library, library_dep : libraries
  fixtures_for += {
    library: static_library('fixtures-' + library,
      'busy_thread.c',
      'checksum.c',
      'close_race.c',
      'filter.c',
      'mappings.c',
      'pipeline.c',
      'queues.c',
      'stalls.c',
      'suite.c',
      'system.c',
      'waiter.c',
      'worker.c',
      dependencies: [
        check_dep,
        library_dep.partial_dependency(compile_args: true, includes: true),
      ],
      override_options: quick_build,
    ),
  }
endforeach

programs += {
  'support/checkers': {'builds': ['release'], 'suites': ['one-thread']},
  'support/ticket_checkers': {'builds': ['release'], 'suites': ['one-thread']},
}
