# The library as users receive it: the header, the exports, the installed files,
# the manual and the examples. doc/man/meson.build declares the manual's test,
# and `./dev installs NAME` runs install_NAME.sh.

strictly = ['warning_level=3', 'werror=true']

test('header-c99',
  executable('header-c99', 'header_c99.c', dependencies: pqlf_dep,
             override_options: strictly + 'c_std=c99'),
  suite: 'package',
)

if (not meson.is_cross_build()
    and add_languages('cpp', native: false, required: get_option('tests')))
  test('header-cxx',
    executable('header-cxx', 'header_cxx.cpp', dependencies: pqlf_dep,
               override_options: strictly + 'cpp_std=c++11'),
    suite: 'package',
  )
endif

test('version-1-0',
  executable('version-1-0', 'version_1_0.c', dependencies: pqlf_dep),
  suite: 'package',
)

# These test both libraries as users get them. A sanitized one has symbols of
# its own, and cannot be linked statically.
if get_option('default_library') == 'both' and not sanitized
  test('exports', find_program('exports.sh'),
    args: [
      files('../../include/pqlf.h'),
      pqlf_lib.get_shared_lib(),
      pqlf_lib.get_static_lib(),
      cc.cmd_array(),
    ],
    suite: 'package',
  )

  # What staged.sh needs.
  staging = [
    find_program('meson').full_path(),
    meson.project_build_root(),
    get_option('prefix') / get_option('libdir'),
  ]
  readme = files('../../README.md')
  scripts = {}

  if bare
    plugin_host = executable('plugin-host', 'plugin_host.c',
                             dependencies: [threads_dep, dependency('dl')])
    test('plugin-meson', plugin_host,
      args: shared_module('plugin', 'plugin.c',
        include_directories: public_include,
        link_with: pqlf_lib.get_static_lib(),
      ),
      suite: 'package',
      timeout: time_limit,
    )
    scripts += {
      'install': [readme, cc.cmd_array()],
      'odd_prefix': [readme, cc.cmd_array()],
      'plugin': [plugin_host, cc.cmd_array()],
    }
    if is_variable('cargo') and cargo.found()
      scripts += {
        'build_rust': [cargo.full_path(), cc.cmd_array()],
        'plugin_rust': [plugin_host, cargo.full_path()],
      }
    endif
  endif

  foreach script, arguments : scripts
    test(script.replace('_', '-'), find_program(script + '.sh'),
      args: staging + arguments,
      depends: [pqlf_lib.get_shared_lib(), pqlf_lib.get_static_lib()],
      suite: script in ['install', 'plugin'] ? 'package' : ['package', 'slow'],
      timeout: time_limit,
    )
  endforeach
endif

examples = ['epoll_loop', 'simulation', 'strings', 'timers', 'worker_pool']
libuv_dep = dependency('libuv', required: false)
if libuv_dep.found()
  examples += 'libuv_loop'
endif

foreach example : examples
  name = 'example-' + example.replace('_', '-')
  test(name,
    executable(name, '../../doc/examples' / example + '.c',
      dependencies: [pqlf_dep, threads_dep, example == 'libuv_loop' ? libuv_dep : []],
      override_options: strictly,
    ),
    suite: ['examples', 'lib-release'],
    timeout: time_limit,
  )
endforeach
