# What each call promises: its results, its statuses, its order and its waits.
# A test belongs here if it checks a sentence of pqlf.h, with one thread or with
# threads in a set order. ../meson.build explains the rows.

programs += {
  'api/arguments': {
    'builds': ['release', 'tiny'],
    'tickets': ['release'],
    'stride': 4,
    'suites': ['one-thread'],
  },
  'api/batches': {
    'builds': ['release', 'testing', 'tiny'],
    'tickets': ['tiny'],
    'stride': 13,
    'suites': ['one-thread'],
    'default_only': ['testing'],
  },
  'api/comparator': {
    'builds': ['release', 'tiny'],
    # The default backend has no comparator.
    'sanitize_every_backend': true,
  },
  'api/delays': {
    'builds': ['testing'],
    'when': bare,
    'parallel': false,
    'link_args': ['-Wl,--wrap=pqlf_os_spin'],
  },
  'api/errno': {
    'builds': ['release', 'tiny'],
    # An emulator ignores limits on address space.
    'when': not emulated,
    'tickets': ['tiny'],
    'stride': 3,
  },
  'api/fairness': {
    'builds': ['release'],
    'when': bare,
    'stride': 13,
    # It counts context switches. A busy machine adds some, and an emulator's own
    # locks add hundreds.
    'parallel': false,
    'suites': ['heavy', 'slow'],
  },
  'api/key_count': {
    'builds': ['release', 'tiny'],
    'suites': ['one-thread'],
    # The default backend has no fixed keys, so alone it would run no test.
    'sanitize_every_backend': true,
  },
  'api/keyed': {
    'builds': ['release', 'tiny'],
    'suites': ['one-thread'],
    'sanitize_every_backend': true,
  },
  'api/no_memory': {
    'builds': ['testing', 'tiny'],
    'tickets': ['testing', 'tiny'],
    'stride': 2,
    'suites': ['one-thread'],
    'sanitize_testing': true,
  },
  'api/order': {
    'builds': ['release', 'testing', 'tiny'],
    'tickets': ['tiny'],
    'stride': 3,
    'suites': ['one-thread'],
    # The testing build has the same vector code as the release build.
    'vector': ['release', 'tiny'],
  },
  'api/properties': {
    'builds': ['release', 'tiny'],
    'suites': ['one-thread', 'heavy'],
  },
  'api/ready': {
    'builds': ['release', 'tiny'],
    'stride': 4,
  },
  'api/rules': {
    'builds': ['release'],
    'tickets': ['release'],
    'stride': 13,
    'suites': ['one-thread'],
  },
  'api/sequences': {
    'builds': ['release', 'tiny'],
    'tickets': ['tiny'],
    'stride': 2,
    'suites': ['one-thread', 'heavy'],
  },
  'api/ticket_names': {
    'builds': ['release', 'testing', 'tiny'],
    'suites': ['one-thread'],
  },
  'api/ticket_sequences': {
    'builds': ['release', 'tiny'],
    'suites': ['one-thread', 'heavy'],
  },
  'api/ticket_waits': {
    'builds': ['release', 'tiny'],
  },
  'api/tickets': {
    'builds': ['release', 'testing', 'tiny'],
    'suites': ['one-thread'],
  },
  'api/waiting': {
    'builds': ['release', 'tiny'],
    'tickets': ['release'],
    'stride': 13,
  },
  'api/widths': {
    'builds': ['release'],
    'stride': 2,
  },
}
