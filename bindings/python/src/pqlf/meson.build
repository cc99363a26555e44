# The build directory gets a whole package too, for the tests to import.
package_files = [
  '__init__.py',
  '_green.py',
  '_listener.py',
  '_mutex.py',
  '_native.pyi',
  '_numbers.py',
  '_queues.py',
  '_standard.py',
  '_tasks.py',
  'compat.py',
  'py.typed',
]
python.install_sources(package_files, subdir: 'pqlf')
package_copies = []
foreach name : package_files
  package_copies += import('fs').copyfile(name)
endforeach

python_extension = python.extension_module('_native', extension_sources,
  objects: pqlf_lib.extract_all_objects(recursive: false),
  include_directories: public_include,
  dependencies: [python_dep.as_system(), threads_dep],
  link_args: [
    # The copy of the library inside stays apart from any other in the process.
    '-Wl,--version-script=' + extension_exports,
    '-Wl,-z,nodelete',
  ],
  link_depends: extension_exports,
  install: true,
  subdir: 'pqlf',
)
