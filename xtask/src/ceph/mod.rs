//! The Ceph plugin: building it, and trying it with and without a cluster.

mod build;
mod cluster;
mod root;
mod scenario;
mod vtable;

use crate::{capi, support};
use anyhow::Result;
use build::Installed;
pub use root::Root;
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
    #[command(flatten)]
    root: Root,
}

/// `root` is the name of the one that this runs in.
fn build(shell: &Shell, root: Option<&str>) -> Result<(Installed, PathBuf)> {
    let (ceph, mut folder) = (Installed::find(shell)?, support::target().join("ceph"));
    folder.extend(root);
    let libraries =
        if root.is_some() { support::target().join("release") } else { capi::build(shell)? };
    ceph.build_plugin(shell, &libraries.join("libpyrit.a"), &folder)?;
    Ok((ceph, folder))
}

pub fn plugin(shell: &Shell) -> Result<()> {
    let (ceph, folder) = build(shell, None)?;
    println!("built {}/libec_pyrit.so for Ceph {}", folder.display(), ceph.version);
    println!("copy it to {} on every monitor and OSD", ceph.plugins.display());
    Ok(())
}

pub fn test(shell: &Shell, &Test { k, m, ref root }: &Test) -> Result<()> {
    if root.takes_over(shell)? {
        return Ok(());
    }
    let (ceph, folder) = build(shell, root.inside.as_deref())?;
    if ceph.has_optimized_pools() {
        let program = ceph.build_program(shell, "optimized", &folder)?;
        cmd!(shell, "{program} {folder}").run()?;
    }
    let program = ceph.build_program(shell, "interface", &folder)?;
    cmd!(shell, "{program} {folder} pyrit-ceph/tests/golden.txt").run()?;
    let cluster = &mut cluster::Cluster::start(&ceph, &folder, k + 2 * m)?;
    cluster.replace_plugin_as_for_an_upgrade(&ceph)?;
    scenario::survive_losses(cluster, &ceph, k, m).inspect_err(|_| cluster.show_logs())?;
    println!("Ceph {} kept every byte of a {k}+{m} pool", ceph.version);
    Ok(())
}

pub fn bench(shell: &Shell, with_cluster: bool, root: &Root) -> Result<()> {
    if root.takes_over(shell)? {
        return Ok(());
    }
    let (ceph, folder) = build(shell, root.inside.as_deref())?;
    let (program, scratch) = (ceph.build_program(shell, "bench", &folder)?, support::scratch()?);
    ceph.link_plugins(&folder, scratch.path())?;
    cmd!(shell, "{program}").arg(scratch.path()).run()?;
    if with_cluster {
        scenario::rados_bench(&cluster::Cluster::start(&ceph, &folder, 6)?)?;
    }
    Ok(())
}
