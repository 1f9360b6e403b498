//! The C library: its header, its installation, and its use from C.

use crate::support::{self, require, root, run_tests};
use anyhow::{Context, Result, ensure};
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

/// `destdir` is put in front of every path, for packaging.
pub fn install(shell: &Shell, prefix: &Path, destdir: Option<&Path>) -> Result<()> {
    ensure!(
        !cfg!(any(target_vendor = "apple", windows)),
        "this installs ELF libraries: elsewhere, copy {HEADER} and what `cargo build --release -p pyrit-capi` gives"
    );
    let prefix = std::path::absolute(prefix)?;
    let base = match destdir {
        Some(destdir) => std::path::absolute(destdir)?.join(prefix.strip_prefix("/")?),
        None => prefix.clone(),
    };
    let (lib, shared) = (base.join("lib"), format!("libpyrit.so.{VERSION}"));
    shell.create_dir(lib.join("pkgconfig"))?;
    shell.create_dir(base.join("include"))?;
    // A running program keeps the file that it has mapped.
    let place =
        |from: &Path, to: PathBuf| shell.remove_path(&to).and_then(|()| shell.copy_file(from, to));

    // Only the installed copy gets the soname, so that the one in `target` runs under its own name.
    let soname = format!("link-arg=-Wl,-soname,{SONAME}");
    cmd!(shell, "cargo rustc --release --package pyrit-capi -- -C {soname}").run()?;
    place(&support::target().join("release/libpyrit.so"), lib.join(&shared))?;
    place(&build(shell)?.join("libpyrit.a"), lib.join("libpyrit.a"))?;
    place(Path::new(HEADER), base.join("include/pyrit.h"))?;
    for (link, target) in [(SONAME, &*shared), ("libpyrit.so", SONAME)] {
        let link = lib.join(link);
        cmd!(shell, "ln -sf {target} {link}").quiet().run()?;
    }
    let prefix = prefix.to_str().context("the prefix is not UTF-8")?.replace(' ', "\\ ");
    let description = format!(
        "prefix={prefix}\nlibdir=${{prefix}}/lib\nincludedir=${{prefix}}/include\n\n\
         Name: pyrit\nDescription: Fast erasure coding\nVersion: {VERSION}\n\
         Libs: -L${{libdir}} -lpyrit\nLibs.private: {SYSTEM_LIBRARIES}\nCflags: -I${{includedir}}\n"
    );
    shell.write_file(lib.join("pkgconfig/pyrit.pc"), description)?;
    println!("installed pyrit.h, libpyrit.a, {SONAME} and pyrit.pc in {}", base.display());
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
    run_tests(
        cmd!(shell, "cargo test --release --package pyrit-capi --test calls --"),
        &["the_stack"],
    )?;
    let folder = tempfile::tempdir()?;
    install(shell, folder.path(), None)?;

    let (user, lib) = (&Shell::new()?, folder.path().join("lib"));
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
    vectors.push(root().join("pyrit-core/tests/golden_bytewise/vectors.txt"));
    build("golden", &[])?;
    ensure!(
        cmd!(user, "readelf -d golden").read()?.contains(SONAME),
        "the program does not ask for {SONAME}"
    );
    cmd!(user, "./golden {vectors...}").run()?;

    std::fs::remove_file(lib.join("libpyrit.so"))?;
    build("rebuild", &["--static"])?;
    let output = cmd!(user, "./rebuild").env_remove("LD_LIBRARY_PATH").read()?;
    ensure!(output.starts_with("rebuilt \"four\" and \"will\""), "the example printed {output}");
    println!("{output}");
    Ok(())
}
