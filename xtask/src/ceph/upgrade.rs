//! Upgrades from a plugin that wrote wrong parity into optimized pools, and mends them by the steps of
//! `docs/ceph.md`.

use super::build::Installed;
use super::cluster::Cluster;
use super::pool::{Pool, Shape, change, compare, deep_scrub, replace_profiles, wait_until_clean};
use anyhow::{Result, ensure};
use fastrand::Rng;
use std::path::Path;

/// The name, the keys, and whether it is optimized. The first two get wrong parity.
const POOLS: [(&str, &str, bool); 4] = [
    ("16K", "plugin=pyrit stripe_unit=16K", true),
    ("64K", "plugin=pyrit stripe_unit=64K field=gf256", true),
    ("4K", "plugin=pyrit", true),
    ("ordinary", "plugin=pyrit stripe_unit=16K", false),
];

fn converted(profile: &str) -> String {
    let is_of_the_ring = |key: &&str| key.starts_with("field=") || key.starts_with("transform=");
    let keys: Vec<_> = profile.split(' ').filter(|key| !is_of_the_ring(key)).collect();
    format!("{} construction=jerasure", keys.join(" "))
}

/// Ceph then makes them again from the data shards.
fn remove_later_parity(cluster: &mut Cluster, pools: &[Pool], Shape { k, m }: Shape) -> Result<()> {
    for osd in 0..k + m {
        let shards: Vec<_> = pools
            .iter()
            .flat_map(Pool::groups)
            .filter_map(|(group, osds)| {
                (k + 1..k + m)
                    .find(|&shard| osds[shard] == osd)
                    .map(|shard| format!("{group}s{shard}"))
            })
            .collect();
        if shards.is_empty() {
            continue;
        }
        cluster.kill(osd..osd + 1)?;
        for shard in shards {
            let line = format!("--data-path osd{osd} --pgid {shard} --op remove --force");
            cluster.output("ceph-objectstore-tool", &line)?;
        }
        cluster.revive(osd..osd + 1)?;
        wait_until_clean(cluster, pools)?;
    }
    Ok(())
}

/// The cluster has k + m OSDs with the older plugin, and `plugin` is the folder of ours.
pub fn mend(
    cluster: &mut Cluster,
    ceph: &Installed,
    plugin: &Path,
    shape: Shape,
    seeds: &mut Rng,
) -> Result<()> {
    let Shape { k, m } = shape;
    let mut pools = Vec::new();
    for (name, keys, is_optimized) in POOLS {
        let pool = Pool::create(cluster, name, shape, keys)?.with_overwrites(cluster)?;
        if is_optimized {
            pool.optimize(cluster)?;
        }
        pools.push(pool);
    }
    let (harmed, sound) = pools.split_at(2);
    wait_until_clean(cluster, &pools)?;

    println!("writing with the older plugin, and scrubbing");
    change(cluster, &pools, seeds, 200)?;
    deep_scrub(cluster, &pools)?;
    cluster.kill(0..m)?;
    compare(cluster, sound)?;
    for pool in harmed {
        let count = pool.wrong_objects(cluster)?;
        println!("without {m} OSDs, {count} objects of {} read back wrong", pool.name);
        ensure!(count > 0, "there is nothing to mend");
        cluster.rados(&format!("--pool {} mksnap harmed", pool.name))?;
        cluster.output("cp", &format!("-r {0} {0}@harmed", pool.name))?;
    }
    cluster.revive(0..m)?;
    wait_until_clean(cluster, &pools)?;

    println!("upgrading the monitor, and then each OSD while clients write");
    ceph.link_plugins(plugin, &cluster.path("plugins"))?;
    cluster.restart_monitor()?;
    let profiles: Result<Vec<_>> =
        harmed.iter().map(|pool| Ok((pool, converted(&pool.profile(cluster)?)))).collect();
    replace_profiles(cluster, profiles?)?;
    for osd in 0..k + m {
        cluster.kill(osd..osd + 1)?;
        change(cluster, &pools, seeds, 10)?;
        cluster.revive(osd..osd + 1)?;
        wait_until_clean(cluster, &pools)?;
        change(cluster, &pools, seeds, 10)?;
        compare(cluster, &pools)?;
    }

    println!("writing the parity anew, and scrubbing");
    remove_later_parity(cluster, harmed, shape)?;
    change(cluster, &pools, seeds, 60)?;
    deep_scrub(cluster, &pools)?;
    for lost in [0..m, k..k + m] {
        println!("reading objects and snapshots without OSDs {lost:?}");
        cluster.kill(lost.clone())?;
        compare(cluster, &pools)?;
        for Pool { name, .. } in harmed {
            let wrong = cluster.client(&format!("compare {name} harmed"))?;
            ensure!(wrong.is_empty(), "in the snapshot of {name}, these read back wrong:\n{wrong}");
        }
        cluster.revive(lost)?;
        wait_until_clean(cluster, &pools)?;
    }
    Ok(())
}
