# The tests, in folders by kind. Each folder's meson.build says what belongs
# there.

check_dep = dependency('check', version: '>= 0.13', required: get_option('tests'))
if not check_dep.found()
  subdir_done()
endif

sanitized = get_option('b_sanitize') != 'none'

# Whether the tests run with no sanitizer or emulator. Those bring their own
# memory use, signals and forks.
emulated = meson.is_cross_build() and meson.get_external_property('needs_exe_wrapper', true)
bare = not sanitized and not emulated

# Check limits each test's time. This limits a whole program's, in seconds.
time_limit = 300

# The tests' own code takes longer to optimise than to run.
quick_build = ['b_lto=false', 'optimization=g']

# The builds of the library: as shipped, with the test hooks, and with the hooks
# and tiny nodes.
libraries = {
  'release': pqlf_dep,
  'testing': pqlf_testing_dep,
  'tiny': pqlf_tiny_dep,
}

# The table of Check programs. A folder adds a row 'FOLDER/NAME' for its NAME.c,
# and the loop below declares a test NAME-BUILD for each of the row's builds.
# Only `builds` is required.
#
#   builds        the keys of `libraries` that it runs against
#   when          false leaves the program out of this configuration
#   stride        below full effort, each backend but the default gets one in so
#                 many of its runs (see support/suite.h)
#   parallel      false keeps other tests off the machine while it runs
#   suites        suites besides FOLDER, NAME and lib-BUILD. ./dev reads three:
#                   one-thread  not run under ThreadSanitizer
#                   heavy       not run under emulators or by Debian's build
#                   slow        not run by a bare ./dev test or a short pass;
#                               all tests of the testing build are
#   default_only  builds on which only the default backend runs
#   vector        builds that also run once on each vector path
#   tickets       builds that also run once on queues with PQ_OPT_TICKETS
#   link_args     further arguments for the linker
#
# Under a sanitizer, the testing build is not run, and the other backends run
# only on the tiny build if the row has one. Two more keys undo that:
#
#   sanitize_testing        true runs the testing build too
#   sanitize_every_backend  true runs every backend on every build
programs = {}

subdir('support')
subdir('api')
subdir('stress')
subdir('host')
subdir('package')

default_only = {'CK_EXCLUDE_TAGS': 'others'}

vector_paths = []
if host_machine.cpu_family() == 'x86_64'
  vector_paths = ['avx512', 'avx2', 'portable']
elif host_machine.cpu_family() == 'aarch64'
  vector_paths = ['neon', 'portable']
endif

foreach path, row : programs
  folder = path.split('/')[0]
  program = path.split('/')[1].replace('_', '-')

  foreach library : row.get('when', true) ? row['builds'] : []
    name = program + '-' + library
    exe = executable(name, path + '.c',
      c_args: [
        '-DPROJECT_VERSION="@0@"'.format(meson.project_version()),
        '-DSANITIZED=@0@'.format(sanitized.to_int()),
        '-DBARE=@0@'.format(bare.to_int()),
      ],
      link_args: row.get('link_args', []),
      link_with: fixtures_for[library],
      dependencies: [test_support_dep, check_dep, libraries[library]],
      override_options: quick_build,
    )

    # ./dev sanitize leaves out the suite lib-testing.
    suites = [folder, program] + row.get('suites', [])
    if not (sanitized and library == 'testing' and row.get('sanitize_testing', false))
      suites += 'lib-' + library
    endif

    if library == 'testing'
      suites += 'slow'
    endif

    # Tiny nodes show a sanitizer the most, so they suffice for the other backends.
    left_to_tiny = (sanitized and library != 'tiny' and 'tiny' in row['builds']
                    and not row.get('sanitize_every_backend', false))
    env = {}
    if left_to_tiny or library in row.get('default_only', [])
      env = default_only
    elif 'stride' in row
      env = {'PQLF_STRIDE': row['stride'].to_string()}
    endif

    # A test that runs alone goes first, or it would wait for the longest.
    parallel = row.get('parallel', true)
    test(name, exe, env: env, is_parallel: parallel, priority: parallel ? 0 : 2,
         suite: suites, timeout: time_limit)

    if library in row.get('tickets', [])
      test(name + '-tickets', exe, env: env + {'PQLF_TICKETS': '1'},
           suite: suites + 'with-tickets', timeout: time_limit)
    endif

    # Only the default backend has vector code.
    foreach vector_path : library in row.get('vector', []) ? vector_paths : []
      test(name + '-' + vector_path, exe,
           env: default_only + {'PQLF_VECTOR': vector_path},
           suite: suites + 'vector', timeout: time_limit)
    endforeach
  endforeach
endforeach

# These folders declare their own programs.
stride_of = {'explore': {'PQLF_STRIDE': '3'}}
subdir('explore')
subdir('backends')
