//! Finds the installed Ceph, and compiles for it.

use super::vtable::{require_same, virtual_functions};
use crate::capi::WARNINGS;
use crate::support::require;
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use xshell::{Shell, cmd};

const PACKAGES: &str = "ceph-mon ceph-osd librados-dev libradospp-dev";

/// The tables of the code and of the plugin: ours, and those of the isa plugin.
const TABLES: [(&str, &str); 2] = [
    ("_ZTVN5pyrit4CodeE", "_ZTV21ErasureCodeIsaDefault"),
    ("_ZTVN5pyrit6PluginE", "_ZTV20ErasureCodePluginIsa"),
];

pub struct Installed {
    pub version: String,
    major: u32,
    /// The folder of the stock plugins.
    pub plugins: PathBuf,
}

impl Installed {
    pub fn find(shell: &Shell) -> Result<Installed> {
        require(shell, &[("ceph-conf", PACKAGES), ("c++", "g++"), ("readelf", "binutils")])?;
        let text = cmd!(shell, "ceph-conf --version").read()?;
        let version =
            text.split(' ').nth(2).with_context(|| format!("no version in \"{text}\""))?.to_owned();
        let major = version.split('.').next().and_then(|major| major.parse().ok()).unwrap_or(0);
        ensure!(
            (16..=20).contains(&major),
            "Ceph {version} is not supported: the plugin has the interface of Ceph 16 to 20"
        );
        let plugins =
            cmd!(shell, "ceph-conf --conf /dev/null --show-config-value erasure_code_dir")
                .read()?
                .into();
        let ceph = Installed { version, major, plugins };
        let stock = shell
            .read_binary_file(ceph.stock())
            .with_context(|| format!("install the packages {PACKAGES}"))?;
        let version = format!("{}\0", ceph.version);
        ensure!(
            stock.windows(version.len()).any(|bytes| bytes == version.as_bytes()),
            "{} is not from Ceph {}",
            ceph.stock().display(),
            ceph.version
        );
        cmd!(shell, "c++ -x c++ -E -")
            .stdin("#include <rados/buffer.h>")
            .ignore_stdout()
            .quiet()
            .run()
            .with_context(|| format!("install the packages {PACKAGES}"))?;
        Ok(ceph)
    }

    pub fn has_optimized_pools(&self) -> bool {
        self.major >= 20
    }

    fn stock(&self) -> PathBuf {
        self.plugins.join("libec_isa.so")
    }

    fn compiler<'a>(&self, shell: &'a Shell) -> xshell::Cmd<'a> {
        let standard = if self.major < 18 { "-std=c++17" } else { "-std=c++20" };
        let major = format!("-DPYRIT_CEPH_MAJOR={}", self.major);
        cmd!(shell, "c++ {standard} {major} -O2 {WARNINGS...} -pthread")
    }

    /// No plugin is left in `folder` unless it matches.
    pub fn build_plugin(
        &self,
        shell: &Shell,
        sources: &Path,
        library: &Path,
        folder: &Path,
    ) -> Result<()> {
        let (plugin, unchecked) = (folder.join("libec_pyrit.so"), folder.join("unchecked.so"));
        shell.create_dir(folder)?;
        shell.remove_path(&plugin)?;
        let sources = ["code", "code_20", "coder", "plugin", "profile"]
            .map(|name| sources.join(name).with_extension("cc"));
        // The daemon has Ceph's symbols. Ours stay private, so that no other Rust library meets them.
        self.compiler(shell)
            .args([
                "-shared",
                "-fPIC",
                "-Ipyrit-capi/include",
                "-Wl,--exclude-libs,ALL,--gc-sections,--strip-debug",
            ])
            .arg(format!("-DPYRIT_CEPH_VERSION=\"{}\"", self.version))
            .args(sources)
            .args([library, Path::new("-ldl"), Path::new("-o"), &unchecked])
            .run()?;
        for (own, stock) in TABLES {
            let compare = || {
                require_same(
                    &virtual_functions(shell, &unchecked, own)?,
                    &virtual_functions(shell, &self.stock(), stock)?,
                )
            };
            compare()
                .with_context(|| format!("Ceph {} has another plugin interface", self.version))?;
        }
        Ok(std::fs::rename(unchecked, plugin)?)
    }

    /// One of the programs in `pyrit-ceph/tests`.
    pub fn build_program(&self, shell: &Shell, name: &str, folder: &Path) -> Result<PathBuf> {
        let program = folder.join(name);
        let source = format!("pyrit-ceph/tests/{name}.cc");
        self.compiler(shell)
            .args([&source, "-rdynamic", "-lrados", "-ldl", "-o"])
            .arg(&program)
            .run()?;
        Ok(program)
    }

    /// Fills `folder` with links to the stock plugins, and to ours in `own`.
    pub fn link_plugins(&self, own: &Path, folder: &Path) -> Result<()> {
        for path in
            Shell::new()?.read_dir(&self.plugins)?.into_iter().chain([own.join("libec_pyrit.so")])
        {
            let link = folder.join(path.file_name().unwrap_or_default());
            let _ = std::fs::remove_file(&link);
            std::os::unix::fs::symlink(path, link)?;
        }
        Ok(())
    }
}
