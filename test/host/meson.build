# The library inside a process. A test belongs here if it is about what the
# library shares with its host: memory, stacks, threads, forks, the loader, the
# scheduler and system calls. ../meson.build explains the rows.

# A short pass under a sanitizer has no testing build.
with_hooks = sanitized ? ['testing', 'tiny'] : ['testing']

programs += {
  'host/depth': {
    'builds': ['release'],
    'when': bare,
    'stride': 4,
    'suites': ['heavy', 'slow'],
  },
  'host/exhaustion': {
    'builds': ['release'],
    'when': bare,
    'stride': 4,
    'suites': ['heavy', 'slow'],
  },
  'host/giving_back': {
    'builds': ['release'],
    'when': bare,
    'suites': ['heavy', 'slow'],
  },
  'host/heaps': {
    'builds': ['release'],
    'when': bare,
    'suites': ['heavy', 'slow'],
  },
  'host/high_addresses': {
    'builds': ['testing'],
    # Only with glibc is mmap's symbol mmap64, and only without link-time
    # optimisation is the call left for the linker to wrap.
    'when': (bare and cc.sizeof('void *') == 8 and not get_option('b_lto')
             and cc.get_define('__GLIBC__', prefix: '#include <stdlib.h>') != ''),
    'link_args': ['-Wl,--wrap=mmap64'],
  },
  'host/idle': {
    'builds': with_hooks,
    # An emulator may refuse membarrier, and then idle threads keep counting.
    'when': not emulated,
    'stride': 4,
    'sanitize_testing': true,
    'suites': ['heavy'],
  },
  'host/fences': {
    'builds': ['release'],
    'when': bare,
    'suites': ['system'],
  },
  'host/huge_pages': {
    'builds': ['release'],
    'when': bare,
    'stride': 4,
    'suites': ['heavy'],
  },
  'host/limits': {
    'builds': ['release'],
    'when': bare,
    'stride': 4,
    'suites': ['heavy', 'slow'],
  },
  'host/locked': {
    'builds': ['release'],
    'when': bare,
    'stride': 4,
    'suites': ['heavy'],
  },
  'host/map_count': {
    'builds': ['release'],
    'when': bare,
    'stride': 4,
    'suites': ['heavy', 'slow'],
  },
  'host/memory': {
    'builds': ['release'],
    'when': bare,
    'stride': 4,
    'suites': ['heavy', 'slow'],
  },
  'host/old_kernel': {
    'builds': ['release'],
    'when': bare and cc.sizeof('void *') == 4,
    'suites': ['system'],
  },
  'host/process': {
    'builds': ['release'],
    'when': bare,
    'stride': 13,
    'suites': ['heavy'],
  },
  'host/ready_fds': {
    'builds': ['release'],
    'when': bare,
    'stride': 13,
    'suites': ['system'],
  },
  'host/realtime': {
    'builds': ['release'],
    'when': bare,
    # Real-time threads would starve other tests.
    'parallel': false,
  },
  'host/system': {
    'builds': ['release'],
    'when': bare,
    'stride': 13,
  },
  'host/threads': {
    'builds': with_hooks,
    'stride': 13,
    'sanitize_testing': true,
  },
  'host/ticket_exhaustion': {
    'builds': ['release'],
    'when': bare,
    'suites': ['heavy', 'slow'],
  },
  'host/ticket_memory': {
    'builds': ['release'],
    'when': bare,
    'suites': ['heavy', 'slow'],
  },
  'host/wrap': {
    'builds': ['tiny'],
    'tickets': ['tiny'],
    'stride': 4,
  },
}

# These programs must not be linked with the library, so they have no rows.
if bare and get_option('default_library') != 'static'
  shared_lib = get_option('default_library') == 'both' ? pqlf_lib.get_shared_lib() : pqlf_lib

  test('loading',
    executable('loading', 'loading.c',
      include_directories: public_include,
      dependencies: [check_dep, threads_dep, dependency('dl')],
    ),
    args: [shared_lib, shared_module('tls-filler', 'tls_filler.c')],
    suite: 'host',
    timeout: time_limit,
  )

  test('setup',
    executable('setup', 'setup.c',
      include_directories: public_include,
      dependencies: [threads_dep, dependency('dl')],
      export_dynamic: true,
    ),
    args: shared_lib,
    suite: 'host',
    timeout: time_limit,
  )
endif

if bare and host_machine.cpu_family() == 'x86_64'
  old_processor = executable('old-processor', 'old_processor.c', dependencies: pqlf_dep)
  qemu = find_program('qemu-x86_64', required: false)

  if qemu.found()
    test('without-cx16', qemu, args: ['-cpu', 'qemu64,-cx16', old_processor],
         suite: 'host', timeout: time_limit)
  endif
endif

# A cross compiler's sanitizers may link, and yet not load.
can_sanitize = bare and not meson.is_cross_build()

foreach sanitizer : can_sanitize ? ['address', 'leak'] : []
  flag = '-fsanitize=' + sanitizer
  if cc.links('int main(void) { return 0; }', args: flag, name: flag)
    test('lsan-user-' + sanitizer, find_program('lsan_user.sh'),
      args: executable('lsan-user-' + sanitizer, 'lsan_user.c',
        c_args: flag,
        link_args: flag,
        dependencies: pqlf_dep,
      ),
      suite: ['host', 'slow'],
      timeout: time_limit,
    )
  endif
endforeach

if can_sanitize and cc.links('int main(void) { return 0; }', args: '-fsanitize=thread',
                             name: 'ThreadSanitizer')
  test('tsan-user', find_program('tsan_user.sh'),
    args: executable('tsan-user', 'tsan_user.c',
      c_args: '-fsanitize=thread',
      link_args: '-fsanitize=thread',
      dependencies: pqlf_dep,
    ),
    suite: 'host',
    timeout: time_limit,
  )
endif
