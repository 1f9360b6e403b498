//! Pools in the ring: their profiles, and their bytes while OSDs are lost.

use super::build::Installed;
use super::cluster::Cluster;
use super::pool::{self, Pool, Shape, change, compare};
use anyhow::{Context, Result, ensure};
use fastrand::Rng;

fn check_profiles(cluster: &Cluster, ceph: &Installed) -> Result<()> {
    for (keys, words) in [
        ("k=1", "k=1"),
        ("technique=cauchy", "technique=cauchy"),
        ("stripe_unit=5000", "stripe_unit"),
    ] {
        let refusal =
            cluster.ceph(&format!("osd erasure-code-profile set bad plugin=pyrit {keys}")).err();
        ensure!(
            refusal.is_some_and(|error| error.to_string().matches(words).count() > 1),
            "{keys} was not refused by name"
        );
    }
    if ceph.has_optimized_pools() {
        let keys = "technique= crush-num-failure-domains=3 crush-osds-per-failure-domain=2";
        cluster
            .ceph(&format!("osd erasure-code-profile set spread plugin=pyrit k=4 m=2 {keys}"))?;
        cluster.ceph("osd set-require-min-compat-client squid")?;
        cluster.ceph("osd crush rule create-erasure spread spread")?;
        let steps = cluster.json("osd crush rule dump spread")?["steps"].take();
        let choices =
            steps.as_array().into_iter().flatten().filter(|step| step["op"] == "choosemsr");
        ensure!(choices.map(|step| &step["num"]).eq([3, 2].iter()), "the rule is {steps}");
    }
    cluster.ceph("osd erasure-code-profile set wide plugin=pyrit k=20 m=4")?;
    let profile = cluster.json("osd erasure-code-profile get wide")?;
    ensure!(
        profile["field"] == "gf64" && profile["transform"] == "embedding",
        "the stored profile is {profile}"
    );
    Ok(())
}

/// Each is optimized if the monitor allows it, so that whatever the plugin lets through is tried.
fn ring_pools(cluster: &Cluster, ceph: &Installed, shape: Shape) -> Result<Vec<Pool>> {
    // The blocks of this field do not divide a chunk.
    let uneven = if shape.k + shape.m <= 64 { " field=gf64" } else { "" };
    let mut pools = Vec::new();
    for (name, keys) in
        [("4K", ""), ("16K", " stripe_unit=16K"), ("64K", &format!(" stripe_unit=64K{uneven}"))]
    {
        let pool = Pool::create(cluster, name, shape, &format!("plugin=pyrit{keys}"))?;
        if let Some(Err(error)) = ceph.has_optimized_pools().then(|| pool.optimize(cluster)) {
            ensure!(
                pool.unit > 4096 && error.to_string().contains("not currently supported"),
                error
            );
        }
        pools.push(pool.with_overwrites(cluster)?);
    }
    // Without overwrites, Ceph keeps hashes of each shard.
    let keys = format!("plugin=pyrit stripe_unit=4K{uneven}");
    pools.push(Pool::create(cluster, "plain", shape, &keys)?);
    if ceph.has_optimized_pools() {
        pools.push(Pool::create(cluster, "late", shape, &keys)?.with_overwrites(cluster)?);
    }
    Ok(pools)
}

/// It needs k + 2m OSDs, and leaves the first 2m dead.
pub fn survive_losses(
    cluster: &mut Cluster,
    ceph: &Installed,
    shape: Shape,
    seeds: &mut Rng,
) -> Result<()> {
    let Shape { k, m } = shape;
    check_profiles(cluster, ceph)?;
    let mut pools = ring_pools(cluster, ceph, shape)?;
    pool::wait_until_clean(cluster, &pools)?;

    println!("writing to pools in the ring");
    change(cluster, &pools, seeds, 60)?;
    if let Some(late) = pools.iter().find(|pool| pool.name == "late") {
        late.optimize(cluster)?;
    }
    change(cluster, &pools, seeds, 60)?;
    compare(cluster, &pools)?;

    println!("reading and writing without {m} OSDs");
    cluster.kill(0..m)?;
    compare(cluster, &pools)?;
    change(cluster, &pools, seeds, 40)?;

    println!("recovering, and scrubbing");
    for pool in &mut pools {
        pool.place(cluster, (k + m..k + 2 * m).chain(m..k + m).collect())?;
    }
    pool::deep_scrub(cluster, &pools)?;

    // What was recovered is needed now.
    println!("reading without {m} others too");
    cluster.kill(m..2 * m)?;
    compare(cluster, &pools)?;
    cluster.wait_for("nothing", |_| Ok(true))?;
    pool::delete(cluster, pools)
}

/// Writes of 4 MiB objects at 4+2, with the two plugins in turn.
pub fn rados_bench(cluster: &Cluster) -> Result<()> {
    let plugins = ["pyrit", "isa"];
    for plugin in plugins {
        Pool::create(cluster, plugin, Shape { k: 4, m: 2 }, &format!("plugin={plugin}"))?;
    }
    for plugin in plugins.repeat(3) {
        let report = cluster.rados(&format!("--pool {plugin} bench 5 write"))?;
        let line = report.lines().find_map(|line| line.strip_prefix("Bandwidth (MB/sec):"));
        println!(
            "rados bench, {plugin}: {} MB/s",
            line.context("no bandwidth in the report")?.trim()
        );
    }
    Ok(())
}
