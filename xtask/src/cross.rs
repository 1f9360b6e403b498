//! Cargo for a target that the usual toolchain may lack.

use crate::support;
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use xshell::{Cmd, Shell, cmd};

const DEBIAN: &str = "rustc-web cargo-web rust-web-src";

/// The target folder. Another compiler would undo the host's build of the macro in the usual one.
pub fn folder() -> PathBuf {
    support::target().join("cross")
}

pub fn has_target(shell: &Shell, rustc: &str, target: &str) -> bool {
    let folder = cmd!(shell, "{rustc} --print target-libdir --target {target}").read();
    folder.is_ok_and(|folder| Path::new(&folder).is_dir())
}

pub struct Cross {
    pub target: &'static str,
    /// Whether Debian's compiler has to build the standard library.
    pub builds_std: bool,
    pub flags: String,
}

impl Cross {
    pub fn new(shell: &Shell, target: &'static str) -> Result<Cross> {
        let builds_std = !has_target(shell, "rustc", target);
        ensure!(
            !builds_std
                || ["/usr/bin/cargo", "/usr/lib/rustlib/src/rust"]
                    .iter()
                    .all(|path| Path::new(path).exists()),
            "run `rustup target add {target}`, or install Debian's {DEBIAN}"
        );
        Ok(Cross { target, builds_std, flags: String::new() })
    }

    pub fn cargo<'a>(&self, shell: &'a Shell, command: &str) -> Cmd<'a> {
        let (target, variable) = (self.target, self.target.to_uppercase().replace('-', "_"));
        let cargo = match self.builds_std {
            false => cmd!(shell, "cargo {command}"),
            true => {
                let panic = if target.starts_with("wasm") { "panic_abort" } else { "panic_unwind" };
                cmd!(shell, "/usr/bin/cargo {command} -Zbuild-std=std,{panic}")
                    .envs([("RUSTC", "/usr/bin/rustc"), ("RUSTC_BOOTSTRAP", "1")])
            }
        };
        cargo
            .args(["--release", "--target", target])
            .env(format!("CARGO_TARGET_{variable}_RUSTFLAGS"), &self.flags)
            .env("CARGO_TARGET_DIR", folder())
    }
}
