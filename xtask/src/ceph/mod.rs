//! The Ceph plugin: building it, and trying it with and without a cluster.

mod build;
mod cluster;
mod debian_13;
mod scenario;
mod vtable;

use crate::{capi, support};
use anyhow::Result;
use build::Installed;
use std::path::PathBuf;
use xshell::{Shell, cmd};

#[derive(clap::Args)]
pub struct Test {
    /// The pool's data shards. The cluster has k + 2m OSDs
    #[arg(short, default_value_t = 4)]
    k: usize,
    /// The pool's parity shards
    #[arg(short, default_value_t = 2)]
    m: usize,
    /// Use Ceph 18, in a Debian 13 root that is made in the target folder (needs root and debootstrap)
    #[arg(long)]
    debian_13: bool,
    /// This is the run inside that root, where libpyrit.a is ready and there is no cargo
    #[arg(long, hide = true)]
    inside: bool,
}

fn build_into(shell: &Shell, folder: &str, has_library: bool) -> Result<(Installed, PathBuf)> {
    let (ceph, folder) = (Installed::find(shell)?, support::target().join(folder));
    let libraries =
        if has_library { support::target().join("release") } else { capi::build(shell)? };
    ceph.build_plugin(shell, &libraries.join("libpyrit.a"), &folder)?;
    Ok((ceph, folder))
}

pub fn plugin(shell: &Shell) -> Result<()> {
    let (ceph, folder) = build_into(shell, "ceph", false)?;
    println!("built {}/libec_pyrit.so for Ceph {}", folder.display(), ceph.version);
    println!("copy it to {} on every monitor and OSD", ceph.plugins.display());
    Ok(())
}

pub fn test(shell: &Shell, &Test { k, m, debian_13, inside }: &Test) -> Result<()> {
    if debian_13 {
        capi::build(shell)?;
        return debian_13::run(
            shell,
            &["ceph-test", "--inside", "-k", &k.to_string(), "-m", &m.to_string()],
        );
    }
    let (ceph, folder) = build_into(shell, if inside { "ceph/debian-13" } else { "ceph" }, inside)?;
    let program = ceph.build_program(shell, "interface", &folder)?;
    cmd!(shell, "{program} {folder} pyrit-ceph/tests/golden.txt").run()?;
    let cluster = &mut cluster::Cluster::start(&ceph, &folder, k + 2 * m)?;
    scenario::survive_losses(cluster, k, m).inspect_err(|_| cluster.show_logs())?;
    println!("Ceph {} kept every byte of a {k}+{m} pool", ceph.version);
    Ok(())
}

pub fn bench(shell: &Shell, with_cluster: bool) -> Result<()> {
    let (ceph, folder) = build_into(shell, "ceph", false)?;
    let (program, scratch) = (ceph.build_program(shell, "bench", &folder)?, support::scratch()?);
    ceph.link_plugins(&folder, scratch.path())?;
    cmd!(shell, "{program}").arg(scratch.path()).run()?;
    if with_cluster {
        scenario::rados_bench(&cluster::Cluster::start(&ceph, &folder, 6)?)?;
    }
    Ok(())
}
