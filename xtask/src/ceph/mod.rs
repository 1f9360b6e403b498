//! The Ceph plugin: building it, and trying it with and without a cluster.

mod build;
mod cluster;
mod pool;
mod root;
mod scenario;
mod takeover;
mod upgrade;
mod vtable;

use crate::{capi, support};
use anyhow::{Result, ensure};
use build::Installed;
use cluster::Cluster;
use fastrand::Rng;
use pool::Shape;
pub use root::Root;
use std::path::{Path, PathBuf};
use xshell::{Shell, cmd};

const SOURCES: &str = "pyrit-ceph/src";

#[derive(clap::Args)]
pub struct Test {
    /// The pool's data shards. The cluster has k + 2m OSDs
    #[arg(short, default_value_t = 4)]
    k: usize,
    /// The pool's parity shards
    #[arg(short, default_value_t = 2)]
    m: usize,
    /// Of the clients' workload
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Also take over pools of isa's Cauchy matrix and of an odd unit, as runs in a root do
    #[arg(long)]
    long: bool,
    /// Instead, let the plugin of this commit write wrong parity, then upgrade and mend (needs Ceph 20)
    #[arg(long, value_name = "COMMIT")]
    upgrade_from: Option<String>,
    #[command(flatten)]
    root: Root,
}

/// `root` is the name of the one that this runs in. Returns the folder of the plugin.
fn build(
    shell: &Shell,
    root: Option<&str>,
    sources: &Path,
    mut folder: PathBuf,
) -> Result<(Installed, PathBuf)> {
    let ceph = Installed::find(shell)?;
    folder.extend(root);
    let libraries =
        if root.is_some() { support::target().join("release") } else { capi::build(shell)? };
    ceph.build_plugin(shell, sources, &libraries.join("libpyrit.a"), &folder)?;
    Ok((ceph, folder))
}

fn build_ours(shell: &Shell, root: Option<&str>) -> Result<(Installed, PathBuf)> {
    build(shell, root, Path::new(SOURCES), support::target().join("ceph"))
}

pub fn plugin(shell: &Shell) -> Result<()> {
    let (ceph, folder) = build_ours(shell, None)?;
    println!("built {}/libec_pyrit.so for Ceph {}", folder.display(), ceph.version);
    println!("install it in {} on every monitor and OSD", ceph.plugins.display());
    if ceph.has_optimized_pools() {
        println!(
            "if it replaces an earlier one, read docs/ceph.md first: optimized pools with chunks \
             above 4096 bytes must be converted, or their OSDs abort"
        );
    }
    Ok(())
}

fn test_without_a_cluster(shell: &Shell, ceph: &Installed, folder: &Path) -> Result<()> {
    if ceph.has_optimized_pools() {
        let program = ceph.build_program(shell, "optimized", folder)?;
        cmd!(shell, "{program} {folder}").run()?;
    }
    let program = ceph.build_program(shell, "interface", folder)?;
    cmd!(shell, "{program} {folder} pyrit-ceph/tests/golden.txt").run()?;
    run_beside_stock(shell, ceph, "bytewise", folder)
}

fn run_beside_stock(shell: &Shell, ceph: &Installed, name: &str, folder: &Path) -> Result<()> {
    let (program, scratch) = (ceph.build_program(shell, name, folder)?, support::scratch()?);
    ceph.link_plugins(folder, scratch.path())?;
    Ok(cmd!(shell, "{program}").arg(scratch.path()).run()?)
}

fn test_upgrade(shell: &Shell, test: &Test, commit: &str) -> Result<()> {
    let (inside, older) = (test.root.inside.as_deref(), support::target().join("ceph/older"));
    // A root has no git.
    if inside.is_none() {
        shell.remove_path(&older)?;
        shell.create_dir(&older)?;
        let archive = cmd!(shell, "git archive {commit} {SOURCES}").output()?.stdout;
        cmd!(shell, "tar -x -C {older}").stdin(archive).run()?;
    }
    if test.root.takes_over(shell)? {
        return Ok(());
    }
    let (ceph, folder) = build_ours(shell, inside)?;
    ensure!(ceph.has_optimized_pools(), "Ceph {} has no optimized pools", ceph.version);
    let (_, older) = build(shell, inside, &older.join(SOURCES), older)?;
    let (shape, client) =
        (Shape { k: test.k, m: test.m }, ceph.build_program(shell, "client", &folder)?);
    let cluster = &mut Cluster::start(&ceph, &older, &client, test.k + test.m)?;
    upgrade::mend(cluster, &ceph, &folder, shape, &mut Rng::with_seed(test.seed))
        .inspect_err(|_| cluster.show_logs())?;
    println!("the pools of {commit} have kept every byte");
    Ok(())
}

pub fn test(shell: &Shell, test: &Test) -> Result<()> {
    let &Test { k, m, seed, long, ref upgrade_from, ref root } = test;
    if let Some(commit) = upgrade_from {
        return test_upgrade(shell, test, commit);
    }
    if root.takes_over(shell)? {
        return Ok(());
    }
    let (ceph, folder) = build_ours(shell, root.inside.as_deref())?;
    test_without_a_cluster(shell, &ceph, &folder)?;
    let client = ceph.build_program(shell, "client", &folder)?;
    let mut cluster = Cluster::start(&ceph, &folder, &client, k + 2 * m)?;
    let (shape, seeds) = (Shape { k, m }, &mut Rng::with_seed(seed));
    let mut scenarios = || {
        cluster.replace_plugin_as_for_an_upgrade(&ceph)?;
        scenario::survive_losses(&mut cluster, &ceph, shape, seeds)?;
        ceph.link_plugins(&folder, &cluster.path("plugins"))?;
        cluster.revive(0..2 * m)?;
        takeover::switch_and_back(&mut cluster, &ceph, shape, seeds, long || root.inside.is_some())
    };
    scenarios().inspect_err(|_| cluster.show_logs())?;
    println!("Ceph {} kept every byte of its {k}+{m} pools", ceph.version);
    Ok(())
}

pub fn bench(shell: &Shell, with_cluster: bool, root: &Root) -> Result<()> {
    if root.takes_over(shell)? {
        return Ok(());
    }
    let (ceph, folder) = build_ours(shell, root.inside.as_deref())?;
    run_beside_stock(shell, &ceph, "bench", &folder)?;
    if with_cluster {
        let client = ceph.build_program(shell, "client", &folder)?;
        scenario::rados_bench(&Cluster::start(&ceph, &folder, &client, 6)?)?;
    }
    Ok(())
}
