//! What is done to a cluster.

use super::build::Installed;
use super::cluster::Cluster;
use anyhow::{Context, Result, ensure};
use serde_json::Value;

/// Placement groups in each pool.
const GROUPS: usize = 4;

struct Pool {
    name: String,
    id: u64,
    objects: Vec<Vec<u8>>,
}

impl Pool {
    fn create(cluster: &Cluster, name: &str, profile: &str, k: usize) -> Result<Pool> {
        cluster.ceph(&format!(
            "osd erasure-code-profile set {name} {profile} crush-failure-domain=osd"
        ))?;
        cluster.ceph(&format!("osd pool create {name} {GROUPS} {GROUPS} erasure {name}"))?;
        // By default Ceph stops one shard before it has to.
        cluster.ceph(&format!("osd pool set {name} min_size {k}"))?;
        let id = cluster.json(&format!("osd pool get {name} size"))?["pool_id"]
            .as_u64()
            .context("no pool id")?;
        Ok(Pool { name: name.to_owned(), id, objects: Vec::new() })
    }

    fn groups(&self) -> impl Iterator<Item = String> {
        (0..GROUPS).map(|group| format!("{}.{group:x}", self.id))
    }

    /// A group that is on its way to other OSDs may not answer.
    fn all_groups(&self, cluster: &Cluster, holds: impl Fn(&Value) -> bool) -> bool {
        self.groups().all(|group| {
            cluster.json(&format!("tell {group} query")).is_ok_and(|state| holds(&state))
        })
    }

    fn is_clean(&self, cluster: &Cluster) -> bool {
        self.all_groups(cluster, |group| group["state"] == "active+clean")
    }

    fn write(&mut self, cluster: &Cluster, object: usize, offset: usize, len: usize) -> Result<()> {
        let mut bytes = vec![0; len];
        fastrand::fill(&mut bytes);
        std::fs::write(cluster.path("object"), &bytes)?;
        cluster.rados(&format!("--pool {} put {object} object --offset {offset}", self.name))?;
        self.objects.resize(self.objects.len().max(object + 1), Vec::new());
        let content = &mut self.objects[object];
        content.resize(content.len().max(offset + len), 0);
        content[offset..offset + len].copy_from_slice(&bytes);
        Ok(())
    }

    /// Small and unaligned, so that an optimized pool writes in part, and with parity deltas.
    fn overwrite(&mut self, cluster: &Cluster, times: usize) -> Result<()> {
        (0..times).try_for_each(|turn| {
            let object = turn % self.objects.len();
            let len = [1, 4096, fastrand::usize(1..600), fastrand::usize(1..20_000)]
                [fastrand::usize(..4)];
            // An offset of 0 would replace the object.
            self.write(cluster, object, fastrand::usize(1..self.objects[object].len() + 5000), len)
        })
    }

    fn compare(&self, cluster: &Cluster) -> Result<()> {
        for (object, content) in self.objects.iter().enumerate() {
            cluster.rados(&format!("--pool {} get {object} object", self.name))?;
            ensure!(
                std::fs::read(cluster.path("object"))? == *content,
                "object {object} of {} differs",
                self.name
            );
        }
        Ok(())
    }

    /// The OSDs with the first `count` shards of object 0, which are data unless `m` is above `k`.
    fn holders(&self, cluster: &Cluster, count: usize) -> Result<Vec<usize>> {
        let acting = cluster.json(&format!("osd map {} 0", self.name))?["acting"].take();
        Ok(serde_json::from_value::<Vec<usize>>(acting)?[..count].to_vec())
    }
}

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
    Pool::create(cluster, "wide", "plugin=pyrit k=20 m=4", 20)?;
    let profile = cluster.json("osd erasure-code-profile get wide")?;
    ensure!(
        profile["field"] == "gf64" && profile["transform"] == "embedding",
        "the stored profile is {profile}"
    );
    cluster.ceph("osd pool delete wide wide --yes-i-really-really-mean-it").map(drop)
}

pub fn survive_losses(cluster: &mut Cluster, ceph: &Installed, k: usize, m: usize) -> Result<()> {
    check_profiles(cluster, ceph)?;
    // The second has the field whose blocks do not divide a chunk, and Ceph's own hashes of each shard.
    let profile = format!("plugin=pyrit k={k} m={m}");
    let other =
        format!("{profile} stripe_unit=16K{}", if k + m <= 64 { " field=gf64" } else { "" });
    let mut pools = vec![
        Pool::create(cluster, "overwritten", &profile, k)?,
        Pool::create(cluster, "plain", &other, k)?,
    ];
    let allow = |cluster: &Cluster, pool: &str, what: &str| {
        cluster.ceph(&format!("osd pool set {pool} allow_ec_{what} true"))
    };
    if ceph.has_optimized_pools() {
        for (name, profile) in [("optimized", &profile), ("other", &other), ("late", &profile)] {
            pools.push(Pool::create(cluster, name, profile, k)?);
        }
        allow(cluster, "optimized", "optimizations")?;
        allow(cluster, "other", "optimizations")?;
    }
    let takes_overwrites = |pool: &&mut Pool| pool.name != "plain";
    for pool in pools.iter_mut().filter(takes_overwrites) {
        allow(cluster, &pool.name, "overwrites")?;
    }
    cluster.wait_for("the pools", |cluster| Ok(pools.iter().all(|pool| pool.is_clean(cluster))))?;

    println!("writing and overwriting");
    for (object, len) in
        [3_000_017, 1, 4095, 4097, k * 4096, 70_001, 1_000_003, 333_333].into_iter().enumerate()
    {
        pools.iter_mut().try_for_each(|pool| pool.write(cluster, object, 0, len))?;
        for pool in pools.iter_mut().filter(takes_overwrites) {
            pool.write(cluster, object, len / 3 + 1, len / 2 + 5001)?;
        }
    }
    if ceph.has_optimized_pools() {
        allow(cluster, "late", "optimizations")?;
        cluster
            .wait_for("the pools", |cluster| Ok(pools.iter().all(|pool| pool.is_clean(cluster))))?;
    }
    pools.iter_mut().filter(takes_overwrites).try_for_each(|pool| pool.overwrite(cluster, 24))?;
    let compare =
        |pools: &[Pool], cluster: &Cluster| pools.iter().try_for_each(|pool| pool.compare(cluster));
    compare(&pools, cluster)?;

    let lost = cluster.kill(&pools[0].holders(cluster, m)?)?;
    println!("reading and overwriting without OSDs {lost}");
    compare(&pools, cluster)?;
    pools.iter_mut().filter(takes_overwrites).try_for_each(|pool| pool.overwrite(cluster, 8))?;

    println!("recovering, and scrubbing");
    cluster.ceph(&format!("osd out {lost}"))?;
    cluster.wait_for("recovery", |cluster| Ok(pools.iter().all(|pool| pool.is_clean(cluster))))?;
    pools.iter().try_for_each(|pool| deep_scrub(cluster, pool))?;

    // What was recovered is needed now.
    let lost = cluster.kill(&pools[0].holders(cluster, (2 * m).min(k + m))?.split_off(m.min(k)))?;
    println!("reading without OSDs {lost} too");
    compare(&pools, cluster)?;
    cluster.wait_for("nothing", |_| Ok(true))
}

fn deep_scrub(cluster: &mut Cluster, pool: &Pool) -> Result<()> {
    let stamp = |state: &Value| {
        state["info"]["history"]["last_deep_scrub_stamp"].as_str().map(str::to_owned)
    };
    let mut stamps = Vec::new();
    for group in pool.groups() {
        stamps.push(stamp(&cluster.json(&format!("tell {group} query"))?));
        // The command has two spellings, by release. In Ceph 16 it only makes the next scrub a deep one.
        cluster
            .ceph(&format!("tell {group} deep_scrub"))
            .or_else(|_| cluster.ceph(&format!("tell {group} deep-scrub")))?;
        cluster.ceph(&format!("tell {group} scrub"))?;
    }
    let before = stamps.into_iter().max().flatten();
    cluster.wait_for("the deep scrub", |cluster| {
        Ok(pool.all_groups(cluster, |state| stamp(state) > before))
    })?;
    let is_sound = |state: &Value| {
        state["info"]["stats"]["stat_sum"]["num_scrub_errors"] == 0
            && !state["state"].to_string().contains("inconsistent")
    };
    ensure!(pool.all_groups(cluster, is_sound), "the deep scrub found errors in {}", pool.name);
    Ok(())
}

/// Writes of 4 MiB objects at 4+2, with the two plugins in turn.
pub fn rados_bench(cluster: &Cluster) -> Result<()> {
    let plugins = ["pyrit", "isa"];
    for plugin in plugins {
        Pool::create(cluster, plugin, &format!("plugin={plugin} k=4 m=2"), 4)?;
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
