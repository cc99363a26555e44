//! Finds the target's C library with pkg-config.

use std::ffi::OsString;
use std::path::Path;
use std::process::{self, Command};
use std::{env, fs};

const PACKAGE: &str = "libpq-lf >= 1.1";

/// The settings that pkg-config reads itself.
const SEARCH: [&str; 3] = [
    "PKG_CONFIG_LIBDIR",
    "PKG_CONFIG_PATH",
    "PKG_CONFIG_SYSROOT_DIR",
];

/// The processors that the library runs on, with their numbers in an ELF header.
const MACHINES: [(&str, u16); 7] = [
    ("x86", 3),
    ("powerpc64", 21),
    ("s390x", 22),
    ("arm", 40),
    ("x86_64", 62),
    ("aarch64", 183),
    ("riscv64", 243),
];

fn from_cargo(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"))
}

fn is_cross() -> bool {
    from_cargo("TARGET") != from_cargo("HOST")
}

/// Reads a variable, in the most specific of the forms that `-sys` crates accept.
fn setting(name: &str) -> Option<OsString> {
    let target = from_cargo("TARGET");
    let side = if is_cross() { "TARGET" } else { "HOST" };
    let forms = [
        format!("{name}_{target}"),
        format!("{name}_{}", target.replace('-', "_")),
        format!("{side}_{name}"),
        name.into(),
    ];
    forms.iter().find_map(|form| {
        println!("cargo:rerun-if-env-changed={form}");
        env::var_os(form)
    })
}

/// A cross toolchain's own pkg-config, such as `aarch64-linux-gnu-pkg-config`.
fn cross_program() -> Option<OsString> {
    if !is_cross() {
        return None;
    }
    let triple = from_cargo("TARGET").replace("-unknown-", "-");
    let program = format!("{triple}-pkg-config");
    let probe = Command::new(&program).arg("--version").output().ok()?;
    probe.status.success().then(|| program.into())
}

fn pkg_config(options: &[&str]) -> Result<Vec<String>, String> {
    let program = setting("PKG_CONFIG").or_else(cross_program);
    let program = program.unwrap_or_else(|| "pkg-config".into());
    let mut command = Command::new(&program);
    for name in SEARCH {
        command.envs(setting(name).map(|value| (name, value)));
    }
    if options.contains(&"--static") {
        // rustc finds an archive itself, and does not know the system's folders.
        command.env("PKG_CONFIG_ALLOW_SYSTEM_LIBS", "1");
    }
    let output = command
        .args(options)
        .args(["--print-errors", PACKAGE])
        .output()
        .map_err(|error| format!("cannot run {program:?}: {error}"))?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into_owned());
    }
    let text = String::from_utf8(output.stdout).map_err(|_| "its path is not UTF-8")?;
    Ok(words(&text))
}

/// Splits at white space, except where a backslash escapes it.
fn words(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut word = String::new();
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '\\' => word.extend(letters.next()),
            ' ' | '\n' => words.push(std::mem::take(&mut word)),
            _ => word.push(letter),
        }
    }
    words.push(word);
    words
}

/// The processor of an archive's first object, if that can be told.
fn machine_of(archive: &Path) -> Option<&'static str> {
    let bytes = fs::read(archive).ok()?;
    let header = bytes.windows(20).find(|at| at.starts_with(b"\x7fELF"))?;
    let number = match header[5] {
        2 => u16::from_be_bytes([header[18], header[19]]),
        _ => u16::from_le_bytes([header[18], header[19]]),
    };
    let known = MACHINES.iter().find(|machine| machine.1 == number);
    known.map(|machine| machine.0)
}

/// rustc copies the archive into the crate, so a new one needs a new build.
fn watch(archive: &Path) {
    println!("cargo:rerun-if-changed={}", archive.display());
    // Cargo only sees times later than its last build, and installers keep a
    // file's own. But they also replace libpq-lf.pc, which touches its folder.
    let beside = archive.with_file_name("pkgconfig");
    if beside.join("libpq-lf.pc").exists() {
        println!("cargo:rerun-if-changed={}", beside.display());
    }
}

fn static_flags() -> Result<Vec<String>, String> {
    let flags = pkg_config(&["--libs", "--static"])?;
    let folders = flags.iter().filter_map(|flag| flag.strip_prefix("-L"));
    let mut archives = folders.map(|folder| Path::new(folder).join("libpqlf.a"));
    if let Some(archive) = archives.find(|archive| archive.exists()) {
        let wanted = from_cargo("CARGO_CFG_TARGET_ARCH");
        if let Some(machine) = machine_of(&archive).filter(|&machine| machine != wanted) {
            return Err(format!(
                "{} is for {machine}, not {wanted}",
                archive.display()
            ));
        }
        watch(&archive);
    }
    Ok(flags)
}

fn give_up(cause: String) -> ! {
    let target = from_cargo("TARGET");
    let mut variable = String::from("PKG_CONFIG_PATH");
    if is_cross() {
        variable = format!("{variable}_{}", target.replace('-', "_"));
    }
    eprintln!(
        "The pqlf crate needs pkg-config and the C library {PACKAGE}, for {target}.\n\
         Install them, or add the folder that holds libpq-lf.pc to {variable}.\n\n\
         {cause}"
    );
    process::exit(1)
}

fn main() {
    let is_static = setting("PQLF_STATIC") == Some("1".into());
    let flags = if is_static {
        static_flags()
    } else {
        pkg_config(&["--libs"])
    };

    for flag in flags.unwrap_or_else(|cause| give_up(cause)) {
        if let Some(folder) = flag.strip_prefix("-L") {
            println!("cargo:rustc-link-search=native={folder}");
        } else if is_static && flag == "-lpqlf" {
            println!("cargo:rustc-link-lib=static=pqlf");
        } else if let Some(library) = flag.strip_prefix("-l") {
            println!("cargo:rustc-link-lib={library}");
        }
    }
}
