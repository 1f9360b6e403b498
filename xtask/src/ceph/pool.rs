//! A pool whose shards lie on known OSDs, and what is done to it.

use super::cluster::{Cluster, words};
use anyhow::{Context, Result, ensure};
use serde_json::Value;
use std::time::Duration;

#[derive(Clone, Copy)]
pub struct Shape {
    pub k: usize,
    pub m: usize,
}

pub struct Pool {
    /// Of its profile too, and of the folder with what its objects should hold.
    pub name: String,
    /// The bytes of a chunk.
    pub unit: usize,
    id: u64,
    k: usize,
    takes_overwrites: bool,
    /// The OSDs of each placement group, by shard. The second has them in reverse, so that every loss hits
    /// both data and parity, and the groups have different primaries.
    groups: [Vec<usize>; 2],
}

impl Pool {
    /// On the first k + m OSDs.
    pub fn create(
        cluster: &Cluster,
        name: &str,
        Shape { k, m }: Shape,
        keys: &str,
    ) -> Result<Pool> {
        // Units that are not whole pages need the force.
        cluster.ceph(&format!(
            "osd erasure-code-profile set {name} k={k} m={m} crush-failure-domain=osd {keys} --force"
        ))?;
        cluster.ceph(&format!("osd pool create {name} 2 2 erasure {name}"))?;
        // By default Ceph stops one shard before it has to.
        cluster.ceph(&format!("osd pool set {name} min_size {k}"))?;
        let all = cluster.json("osd pool ls detail")?;
        let own = all.as_array().into_iter().flatten().find(|pool| pool["pool_name"] == name);
        let width =
            own.and_then(|pool| pool["stripe_width"].as_u64()).context("no stripe width")?;
        let id = cluster.json(&format!("osd pool get {name} size"))?["pool_id"].as_u64();
        let mut pool = Pool {
            name: name.to_owned(),
            unit: usize::try_from(width)? / k,
            id: id.context("no pool id")?,
            k,
            takes_overwrites: false,
            groups: Default::default(),
        };
        pool.place(cluster, (0..k + m).collect())?;
        Ok(pool)
    }

    pub fn with_overwrites(self, cluster: &Cluster) -> Result<Pool> {
        cluster.ceph(&format!("osd pool set {} allow_ec_overwrites true", self.name))?;
        Ok(Pool { takes_overwrites: true, ..self })
    }

    pub fn optimize(&self, cluster: &Cluster) -> Result<()> {
        cluster.ceph(&format!("osd pool set {} allow_ec_optimizations true", self.name)).map(drop)
    }

    pub fn place(&mut self, cluster: &Cluster, osds: Vec<usize>) -> Result<()> {
        self.groups = [osds.clone(), osds.into_iter().rev().collect()];
        self.groups().try_for_each(|(group, osds)| {
            cluster.ceph(&format!("osd pg-upmap {group} {}", words(osds.to_vec()))).map(drop)
        })
    }

    /// Each with its name and its OSDs.
    pub fn groups(&self) -> impl Iterator<Item = (String, &[usize])> {
        (0..).zip(&self.groups).map(|(group, osds)| (format!("{}.{group}", self.id), &osds[..]))
    }

    /// As words of the form `key=value`.
    pub fn profile(&self, cluster: &Cluster) -> Result<String> {
        let lines = cluster.ceph(&format!("osd erasure-code-profile get {}", self.name))?;
        Ok(lines.split_whitespace().collect::<Vec<_>>().join(" "))
    }

    /// Runs `count` steps of the workload of `seed`.
    pub fn change(&self, cluster: &Cluster, seed: u32, count: usize) -> Result<()> {
        let Pool { name, k, unit, .. } = self;
        let verb = if self.takes_overwrites { "overwrite" } else { "replace" };
        cluster.client(&format!("{verb} {name} {k} {unit} {seed} {count}")).map(drop)
    }

    /// How many objects read back wrong.
    pub fn wrong_objects(&self, cluster: &Cluster) -> Result<usize> {
        Ok(cluster.client(&format!("compare {}", self.name))?.lines().count())
    }

    /// Returns the states in which its groups were found.
    fn wait_for(
        &self,
        cluster: &mut Cluster,
        what: &str,
        holds: impl Fn(usize, &Value) -> bool,
    ) -> Result<Vec<Value>> {
        let mut states = Vec::new();
        for (at, (group, osds)) in self.groups().enumerate() {
            let mut state = Value::Null;
            cluster.wait_for(&format!("{what} of {}", self.name), |cluster| {
                // A group that is on its way to other OSDs may not answer.
                state = cluster.json(&format!("tell {group} query")).unwrap_or_default();
                Ok(state["acting"] == Value::from(osds) && holds(at, &state))
            })?;
            states.push(state);
        }
        Ok(states)
    }

    fn wait_until_clean(&self, cluster: &mut Cluster) -> Result<Vec<Value>> {
        self.wait_for(cluster, "the recovery", |_, state| state["state"] == "active+clean")
    }
}

/// They hold for each OSD from its next start.
pub fn replace_profiles<'a>(
    cluster: &Cluster,
    profiles: impl IntoIterator<Item = (&'a Pool, String)>,
) -> Result<()> {
    // A group starts with the profile of the last map that it has stored, and it may skip some.
    cluster.ceph("config set osd osd_pg_epoch_persisted_max_stale 0")?;
    for (pool, keys) in profiles {
        let line = format!("osd erasure-code-profile set {} {keys} --force", pool.name);
        // Newer releases ask for the second flag, and older ones do not know it.
        cluster.ceph(&line).or_else(|_| cluster.ceph(&format!("{line} --yes-i-really-mean-it")))?;
    }
    cluster.ceph("tell osd.* get_latest_osdmap")?;
    // They answer before they have stored it.
    std::thread::sleep(Duration::from_secs(2));
    Ok(())
}

pub fn wait_until_clean(cluster: &mut Cluster, pools: &[Pool]) -> Result<()> {
    pools.iter().try_for_each(|pool| pool.wait_until_clean(cluster).map(drop))
}

pub fn change(
    cluster: &Cluster,
    pools: &[Pool],
    seeds: &mut fastrand::Rng,
    count: usize,
) -> Result<()> {
    pools.iter().try_for_each(|pool| pool.change(cluster, seeds.u32(..), count))
}

pub fn compare(cluster: &Cluster, pools: &[Pool]) -> Result<()> {
    let mut faults = Vec::new();
    for pool in pools {
        match pool.wrong_objects(cluster)? {
            0 => {}
            count => faults.push(format!("{count} of {}", pool.name)),
        }
    }
    ensure!(faults.is_empty(), "objects read back wrong: {}", faults.join(", "));
    Ok(())
}

/// It waits for the recovery first.
pub fn deep_scrub(cluster: &mut Cluster, pools: &[Pool]) -> Result<()> {
    let stamp = |state: &Value| state["info"]["history"]["last_deep_scrub_stamp"].to_string();
    let mut earlier = Vec::new();
    for pool in pools {
        earlier.push(pool.wait_until_clean(cluster)?);
        for (group, _) in pool.groups() {
            // The command has two spellings, by release. In Ceph 16 it only makes the next scrub a deep one.
            cluster.ceph(&format!("tell {group} deep-scrub")).or_else(|_| {
                cluster.ceph(&format!("tell {group} deep_scrub"))?;
                cluster.ceph(&format!("tell {group} scrub"))
            })?;
        }
    }
    let is_sound = |state: &Value| {
        state["info"]["stats"]["stat_sum"]["num_scrub_errors"] == 0
            && !state["state"].to_string().contains("inconsistent")
    };
    for (pool, before) in pools.iter().zip(earlier) {
        let states = pool
            .wait_for(cluster, "the deep scrub", |at, state| stamp(state) > stamp(&before[at]))?;
        ensure!(states.iter().all(is_sound), "the deep scrub found errors in {}", pool.name);
    }
    Ok(())
}

pub fn delete(cluster: &Cluster, pools: Vec<Pool>) -> Result<()> {
    pools.iter().try_for_each(|Pool { name, .. }| {
        cluster
            .ceph(&format!("osd pool delete {name} {name} --yes-i-really-really-mean-it"))
            .map(drop)
    })
}
