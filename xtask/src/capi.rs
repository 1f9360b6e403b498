//! The C library: its header, its installation, and its use from C.

use crate::support::{self, require, root};
use anyhow::{Context, Result, ensure};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use xshell::{Shell, cmd};

const HEADER: &str = "pyrit-capi/include/pyrit.h";
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The interface only grows, so this stays.
const SONAME: &str = "libpyrit.so.0";

/// What Rust's standard library needs in a static link.
const SYSTEM_LIBRARIES: &str = "-lpthread -ldl -lm";

pub const WARNINGS: [&str; 4] = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"];

/// Writes the header, or with `check` fails if it differs from what would be written.
pub fn header(shell: &Shell, check: bool) -> Result<()> {
    let folder = root().join("pyrit-capi");
    let config =
        cbindgen::Config::from_file(folder.join("cbindgen.toml")).map_err(anyhow::Error::msg)?;
    let mut text = Vec::new();
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(folder.join("src/lib.rs"))
        .generate()?
        .write(&mut text);
    if !check {
        return Ok(shell.write_file(HEADER, text)?);
    }
    ensure!(
        shell.read_binary_file(HEADER)? == text,
        "{HEADER} is stale: run `cargo xtask c-header`"
    );
    Ok(())
}

/// Returns the folder with both libraries.
pub fn build(shell: &Shell) -> Result<PathBuf> {
    cmd!(shell, "cargo build --release --package pyrit-capi").run()?;
    Ok(support::target().join("release"))
}

#[derive(clap::Args)]
pub struct Install {
    #[arg(long, default_value = "/usr/local")]
    prefix: PathBuf,
    /// For the libraries and pkgconfig/pyrit.pc: absolute, or below the prefix
    #[arg(long, default_value = "lib")]
    libdir: PathBuf,
    /// For pyrit.h: absolute, or below the prefix
    #[arg(long, default_value = "include")]
    includedir: PathBuf,
    /// Put everything below this folder, for packaging
    #[arg(long)]
    destdir: Option<PathBuf>,
}

/// Rust's static library also exports its standard library, and functions with the names of libm's.
/// This joins it all into one object, of which only our symbols can be seen.
fn sealed(shell: &Shell, library: &Path, folder: &Path) -> Result<PathBuf> {
    let (object, archive) = (folder.join("pyrit.o"), folder.join("libpyrit.a"));
    cmd!(shell, "ld -r --whole-archive --force-group-allocation {library} -o {object}").run()?;
    cmd!(shell, "objcopy -w -G 'pyrit_*' -R .llvmbc -R .llvmcmd {object}").run()?;
    cmd!(shell, "ar rcsD {archive} {object}").run()?;
    Ok(archive)
}

/// Each library has to show the functions of the header, and nothing else.
fn check_symbols(shell: &Shell, lib: &Path) -> Result<()> {
    let header = shell.read_file(HEADER)?;
    let declarations = header.lines().filter(|line| line.starts_with(char::is_alphabetic));
    let declared: BTreeSet<&str> =
        declarations.filter_map(|line| line.split_once('(')?.0.rsplit([' ', '*']).next()).collect();
    for (name, table) in [("libpyrit.a", "--extern-only"), (SONAME, "--dynamic")] {
        let symbols = cmd!(shell, "nm --defined-only {table}").arg(lib.join(name)).read()?;
        let shown: BTreeSet<&str> =
            symbols.lines().filter_map(|line| line.split(' ').nth(2)).collect();
        let wrong: Vec<_> = shown.symmetric_difference(&declared).take(9).collect();
        ensure!(wrong.is_empty() && !shown.is_empty(), "{name} and the header differ in {wrong:?}");
    }
    Ok(())
}

pub fn install(shell: &Shell, places: &Install) -> Result<()> {
    ensure!(
        !cfg!(any(target_vendor = "apple", windows)),
        "this installs ELF libraries: elsewhere, copy {HEADER} and what `cargo build --release -p pyrit-capi` gives"
    );
    require(shell, &["ld", "objcopy", "ar"].map(|program| (program, "binutils")))?;
    let prefix = std::path::absolute(&places.prefix)?;
    let (libdir, includedir) = (prefix.join(&places.libdir), prefix.join(&places.includedir));
    let escaped = |path: &Path| -> Result<String> {
        let text = path.to_str().with_context(|| format!("{} is not UTF-8", path.display()))?;
        Ok(text.replace(' ', "\\ "))
    };
    let variable = |path: &Path| match path.strip_prefix(&prefix) {
        Ok(below) => escaped(&Path::new("${prefix}").join(below)),
        Err(_) => escaped(path),
    };
    let description = format!(
        "prefix={}\nlibdir={}\nincludedir={}\n\n\
         Name: pyrit\nDescription: Fast erasure coding\nVersion: {VERSION}\n\
         Libs: -L${{libdir}} -lpyrit\nLibs.private: {SYSTEM_LIBRARIES}\nCflags: -I${{includedir}}\n",
        escaped(&prefix)?,
        variable(&libdir)?,
        variable(&includedir)?
    );
    let top = std::path::absolute(places.destdir.as_deref().unwrap_or(Path::new("/")))?;
    let (lib, include) =
        (top.join(libdir.strip_prefix("/")?), top.join(includedir.strip_prefix("/")?));
    let (shared, scratch) = (format!("libpyrit.so.{VERSION}"), tempfile::tempdir()?);
    let archive = sealed(shell, &build(shell)?.join("libpyrit.a"), scratch.path())?;
    shell.create_dir(lib.join("pkgconfig"))?;
    shell.create_dir(&include)?;
    // A running program keeps the file that it has mapped.
    let place =
        |from: &Path, to: PathBuf| shell.remove_path(&to).and_then(|()| shell.copy_file(from, to));

    // Only the installed copy gets the soname, so that the one in `target` runs under its own name.
    let soname = format!("link-arg=-Wl,-soname,{SONAME}");
    cmd!(shell, "cargo rustc --release --package pyrit-capi -- -C {soname}").run()?;
    place(&support::target().join("release/libpyrit.so"), lib.join(&shared))?;
    // That puts the one without a soname back.
    build(shell)?;
    place(&archive, lib.join("libpyrit.a"))?;
    place(Path::new(HEADER), include.join("pyrit.h"))?;
    for (link, target) in [(SONAME, &*shared), ("libpyrit.so", SONAME)] {
        let link = lib.join(link);
        cmd!(shell, "ln -sf {target} {link}").quiet().run()?;
    }
    shell.write_file(lib.join("pkgconfig/pyrit.pc"), description)?;
    println!(
        "installed libpyrit.a, {SONAME} and pyrit.pc in {}, and pyrit.h in {}",
        lib.display(),
        include.display()
    );
    Ok(())
}

/// Without the sanitizers, which take stack of their own.
fn check_stack(user: &Shell) -> Result<()> {
    let source = root().join("pyrit-capi/tests/stack.c");
    let flags = cmd!(user, "pkg-config --cflags --libs pyrit").read()?;
    let flags = flags.split_whitespace();
    cmd!(user, "cc -std=c99 {WARNINGS...} -pthread {source} {flags...} -o stack").run()?;
    let output = cmd!(user, "./stack").ignore_status().output()?;
    let text = String::from_utf8_lossy(&output.stdout);
    let last = text.lines().last().unwrap_or_default();
    ensure!(output.status.success(), "stack.c ended with {} after: {last}", output.status);
    println!("{last}");
    Ok(())
}

/// Builds the examples as a user would, against an installation outside the checkout.
pub fn test(shell: &Shell) -> Result<()> {
    require(
        shell,
        &[("cc", "gcc"), ("c++", "g++"), ("pkg-config", "pkg-config"), ("readelf", "binutils")],
    )?;
    header(shell, true)?;
    cmd!(shell, "c++ -x c++ -std=c++11 {WARNINGS...} -fsyntax-only {HEADER}").run()?;
    let folder = tempfile::tempdir()?;
    let (libdir, includedir) = ("lib/multiarch".into(), folder.path().join("elsewhere"));
    install(
        shell,
        &Install { prefix: folder.path().join("usr"), libdir, includedir, destdir: None },
    )?;
    let (user, lib) = (&Shell::new()?, folder.path().join("usr/lib/multiarch"));
    check_symbols(shell, &lib)?;

    user.change_dir(folder.path());
    user.set_var("PKG_CONFIG_PATH", lib.join("pkgconfig"));
    user.set_var("LD_LIBRARY_PATH", &lib);
    let build = |name: &str, options: &[&str]| -> Result<()> {
        let (source, flags) = (
            root().join(format!("pyrit-capi/examples/{name}.c")),
            cmd!(user, "pkg-config --cflags --libs {options...} pyrit").read()?,
        );
        let flags = flags.split_whitespace();
        Ok(cmd!(user, "cc -std=c99 {WARNINGS...} -g -fsanitize=address,undefined -fno-sanitize-recover=all {source} {flags...} -o {name}").run()?)
    };
    let mut vectors = user.read_dir(root().join("pyrit-core/tests/golden"))?;
    for kind in ["bytewise", "isal_jerasure", "wide"] {
        vectors.push(root().join(format!("pyrit-core/tests/golden_{kind}/vectors.txt")));
    }
    build("golden", &[])?;
    ensure!(
        cmd!(user, "readelf -d golden").read()?.contains(SONAME),
        "the program does not ask for {SONAME}"
    );
    cmd!(user, "./golden {vectors...}").run()?;

    check_stack(user)?;

    std::fs::remove_file(lib.join("libpyrit.so"))?;
    build("rebuild", &["--static"])?;
    let output = cmd!(user, "./rebuild").env_remove("LD_LIBRARY_PATH").read()?;
    ensure!(output.starts_with("rebuilt \"four\" and \"will\""), "the example printed {output}");
    println!("{output}");
    Ok(())
}
