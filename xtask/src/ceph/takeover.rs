//! Hands pools of isa and jerasure to our plugin and takes them back, by the steps of `docs/ceph.md`.

use super::build::Installed;
use super::cluster::{Cluster, words};
use super::pool::{Pool, Shape, change, compare, deep_scrub, replace_profiles, wait_until_clean};
use crate::support;
use anyhow::{Result, bail, ensure};
use fastrand::Rng;

const MISTAKEN: &str = "mistaken";

/// The name, the keys, and the construction that it is given. The last is wrong on purpose: that it misreads
/// shows that the OSDs have switched, and that the checks can fail.
const POOLS: [(&str, &str, &str); 5] = [
    ("cauchy", "plugin=isa technique=cauchy", "isal-cauchy"),
    ("odd", "plugin=jerasure technique=reed_sol_van stripe_unit=4128", "jerasure"),
    ("isa", "plugin=isa technique=reed_sol_van stripe_unit=16K", "isal-vandermonde"),
    ("jerasure", "plugin=jerasure technique=reed_sol_van stripe_unit=64K", "jerasure"),
    (MISTAKEN, "plugin=isa technique=reed_sol_van", "jerasure"),
];

/// How many of the first a short run leaves out.
const RARE: usize = 2;

fn create(
    cluster: &Cluster,
    ceph: &Installed,
    shape: Shape,
    name: &str,
    keys: &str,
) -> Result<Pool> {
    let pool = Pool::create(cluster, name, shape, keys)?;
    if !pool.unit.is_multiple_of(4096) {
        return Ok(pool);
    }
    if ceph.has_optimized_pools() {
        pool.optimize(cluster)?;
    }
    pool.with_overwrites(cluster)
}

fn with_pyrit(profile: &str, construction: &str) -> String {
    let keys: Vec<_> = profile.split(' ').filter(|key| !key.starts_with("plugin=")).collect();
    format!("{} plugin=pyrit construction={construction}", keys.join(" "))
}

/// The manual's check before a switch, on one object.
struct Probe<'a> {
    pool: &'a Pool,
    shape: Shape,
    object: String,
    group: String,
}

impl<'a> Probe<'a> {
    /// Under a name that puts its last shard on OSD 0.
    fn write(cluster: &Cluster, pool: &'a Pool, shape: Shape) -> Result<Probe<'a>> {
        for object in (0..64).map(|number| format!("probe{number}")) {
            let place = cluster.json(&format!("osd map {} {object}", pool.name))?;
            if let (Some(group), Some(0)) =
                (place["pgid"].as_str(), place["acting"][shape.k + shape.m - 1].as_u64())
            {
                let file = format!("{}.probe", pool.name);
                support::write_random(&cluster.path(&file), (2 * shape.k * pool.unit).try_into()?)?;
                cluster.rados(&format!("--pool {} put {object} {file}", pool.name))?;
                return Ok(Probe { pool, shape, object, group: group.to_owned() });
            }
        }
        bail!("OSD 0 has no last shard of {}", pool.name)
    }

    /// Whether `profile` rebuilds data shard 1 from the stored last shard. OSD 0 must be down.
    fn is_read_by(&self, cluster: &Cluster, profile: &str) -> Result<bool> {
        let Probe { pool: Pool { name, unit, .. }, shape: Shape { k, m }, object, group } = self;
        let (file, last) = (format!("{name}.probe"), k + m - 1);
        let tool = |verb: &str, shards: String| {
            let [profile, shards] = [profile, &shards].map(|list| list.replace(' ', ","));
            cluster.output(
                "ceph-erasure-code-tool",
                &format!("{verb} {profile} {unit} {shards} {file}"),
            )
        };
        let line =
            format!("--data-path osd0 --pgid {group}s{last} {object} get-bytes {file}.{last}");
        cluster.output("ceph-objectstore-tool", &line)?;
        tool("encode", words(0..*k))?;
        let written = std::fs::read(cluster.path(&file))?;
        std::fs::remove_file(cluster.path(&file))?;
        tool("decode", words([0].into_iter().chain(2..*k).chain([last])))?;
        Ok(std::fs::read(cluster.path(&file))?.starts_with(&written[..k * unit]))
    }
}

/// It needs the first k + m OSDs.
pub fn switch_and_back(
    cluster: &mut Cluster,
    ceph: &Installed,
    shape: Shape,
    seeds: &mut Rng,
    is_long: bool,
) -> Result<()> {
    let Shape { k, m } = shape;
    let mut all = Vec::new();
    let mut profiles = Vec::new();
    for &(name, keys, construction) in &POOLS[if is_long { 0 } else { RARE }..] {
        let is_beyond_isa = keys.contains("isa technique=reed_sol_van")
            && (m > 4 || k > [32, 21][usize::from(m == 4)]);
        // One parity shard is the same in all.
        if is_beyond_isa || name == MISTAKEN && m == 1 {
            println!("there is no pool \"{name}\" at {k}+{m}");
            continue;
        }
        let pool = create(cluster, ceph, shape, name, keys)?;
        let theirs = pool.profile(cluster)?;
        let ours = with_pyrit(&theirs, construction);
        profiles.push([theirs, ours]);
        all.push(pool);
    }
    let (pools, mistaken) = all.split_at(all.partition_point(|pool| pool.name != MISTAKEN));
    let switch = |cluster: &Cluster, side: usize| {
        replace_profiles(cluster, all.iter().zip(profiles.iter().map(|keys| keys[side].clone())))
    };
    wait_until_clean(cluster, &all)?;

    println!("writing with isa and jerasure");
    change(cluster, &all, seeds, 60)?;
    let probes =
        all.iter().map(|pool| Probe::write(cluster, pool, shape)).collect::<Result<Vec<_>>>()?;
    switch(cluster, 1)?;
    cluster.kill(0..m)?;
    for (probe, [_, ours]) in probes.iter().zip(&profiles) {
        let is_right = probe.pool.name != MISTAKEN;
        ensure!(probe.is_read_by(cluster, ours)? == is_right, "the check misjudged {ours}");
    }

    // A group is coded by its primary. That of the first group switches now, and that of the second later.
    println!("writing while {m} OSDs have switched, and reading that with the others");
    cluster.revive(0..m)?;
    wait_until_clean(cluster, pools)?;
    change(cluster, pools, seeds, 30)?;
    cluster.kill(0..m)?;
    compare(cluster, pools)?;

    println!("reading and writing with all switched, and {m} lost");
    cluster.kill(m..k + m)?;
    cluster.revive(m..k + m)?;
    compare(cluster, pools)?;
    for pool in mistaken {
        ensure!(pool.wrong_objects(cluster)? > 0, "a wrong construction has read the parity");
    }
    change(cluster, pools, seeds, 40)?;
    cluster.revive(0..m)?;
    deep_scrub(cluster, pools)?;

    // These have the data of the second group, whose parity we have just recovered.
    println!("reading with isa and jerasure again, and {m} others lost");
    switch(cluster, 0)?;
    // These first, so that no group waits for what they might have written alone.
    cluster.kill(k..k + m)?;
    cluster.kill(0..k)?;
    cluster.revive(0..k)?;
    compare(cluster, &all)?;
    println!("and with the first {m} lost");
    cluster.revive(k..k + m)?;
    wait_until_clean(cluster, &all)?;
    cluster.kill(0..m)?;
    compare(cluster, &all)
}
