# Cargo builds the crate. This only runs its tests, against this build's shared
# library, which must need no sanitizer's runtime.
can_test = get_option('rust').require(
  get_option('default_library') != 'static' and get_option('b_sanitize') == 'none'
  and not meson.is_cross_build(),
  error_message: 'the Rust tests need a native, unsanitized shared library')
cargo = find_program('cargo', required: can_test)
if not cargo.found()
  subdir_done()
endif

library_dir = meson.project_build_root() / 'src'

configure_file(
  input: '../../libpq-lf.pc.in',
  output: 'libpq-lf-uninstalled.pc',
  configuration: {
    'prefix': meson.project_build_root().replace(' ', '\\ '),
    'libdir': library_dir.replace(' ', '\\ '),
    'includedir': meson.project_source_root().replace(' ', '\\ ') / 'include',
    'version': meson.project_version(),
  },
)

cargo_env = {
  'CARGO': cargo.full_path(),
  'CARGO_INCREMENTAL': '0',
  'CARGO_PROFILE_DEV_DEBUG': 'false',
  'LD_LIBRARY_PATH': library_dir,
  'PKG_CONFIG_PATH': meson.current_build_dir(),
  'PQLF_STATIC': '0',
}
shared_lib = get_option('default_library') == 'both' ? pqlf_lib.get_shared_lib() : pqlf_lib

test('rust', cargo,
  args: ['test', '--frozen'],
  workdir: meson.current_source_dir(),
  env: cargo_env + {'CARGO_TARGET_DIR': meson.current_build_dir() / 'target'},
  depends: shared_lib,
  suite: 'rust',
  timeout: 300,
)

tokio_dir = meson.current_build_dir() / 'tokio'

test('rust-tokio', find_program('examples/tokio/cargo.sh'),
  args: [tokio_dir, 'run', '--offline'],
  env: cargo_env + {'CARGO_TARGET_DIR': tokio_dir / 'target'},
  depends: shared_lib,
  suite: ['rust', 'slow'],
  timeout: 300,
)
