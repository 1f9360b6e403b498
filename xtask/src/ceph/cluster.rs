//! A Ceph cluster on 127.0.0.1: one monitor and some OSDs, with no manager and no authentication.

use super::build::Installed;
use crate::support::require;
use anyhow::{Context, Result, ensure};
use std::net::TcpListener;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use tempfile::TempDir;
use xshell::{Cmd, Shell, cmd};

/// It is stopped when dropped, and by the kernel if this process is killed.
struct Daemon(Child);

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub struct Cluster {
    osds: Vec<Option<Daemon>>,
    monitor: Option<Daemon>,
    pub shell: Shell,
    /// The program that makes the workload.
    client: PathBuf,
    /// After the daemons, so that they are gone before it is.
    folder: TempDir,
}

pub fn words(numbers: impl IntoIterator<Item = usize>) -> String {
    numbers.into_iter().map(|number| number.to_string()).collect::<Vec<_>>().join(" ")
}

fn uuid() -> String {
    let digits = format!("{:032x}", fastrand::u128(..));
    [0..8, 8..12, 12..16, 16..20, 20..32].map(|part| &digits[part]).join("-")
}

fn configuration(folder: &str, id: &str, address: &str) -> String {
    format!(
        "[global]
fsid = {id}
mon_host = {address}
public_addr = 127.0.0.1
cluster_addr = 127.0.0.1
ms_bind_msgr1 = false
auth_cluster_required = none
auth_service_required = none
auth_client_required = none
keyring = /dev/null
run_dir = {folder}
crash_dir = {folder}
admin_socket = {folder}/$name.$pid.asok
log_file = {folder}/$name.log
mon_cluster_log_file = {folder}/cluster.log
erasure_code_dir = {folder}/plugins
osd_erasure_code_plugins = jerasure lrc isa pyrit
mon_data = {folder}/mon
mon_data_avail_crit = 0
mon_allow_pool_delete = true
mon_max_pg_per_osd = 1000
paxos_propose_interval = 0.05
osd_data = {folder}/osd$id
osd_crush_chooseleaf_type = 0
osd_pool_default_pg_autoscale_mode = off
osd_op_queue = wpq
osd_max_backfills = 8
osd_max_scrubs = 8
osd_recovery_sleep_hdd = 0
osd_scrub_backoff_ratio = 0
osd_scrub_load_threshold = 1000
osd_pool_default_read_lease_ratio = 0.1
bluestore_block_create = true
bluestore_block_size = 8G
"
    )
}

impl Cluster {
    /// `plugin` is the folder of ours.
    pub fn start(ceph: &Installed, plugin: &Path, client: &Path, osds: usize) -> Result<Cluster> {
        // The paths of sockets have to be short, and BlueStore needs a real disk.
        let (shell, folder) = (Shell::new()?, tempfile::tempdir_in("/var/tmp")?);
        require(
            &shell,
            &[("ceph-mon", "ceph-mon"), ("ceph-osd", "ceph-osd"), ("setpriv", "util-linux")],
        )?;
        shell.change_dir(folder.path());
        shell.set_var("CEPH_CONF", folder.path().join("ceph.conf"));
        shell.set_var("CEPH_ARGS", "");
        // The `ceph` command needs the system's Python, whichever is first for the user.
        shell.set_var("PATH", format!("/usr/bin:{}", std::env::var("PATH")?));
        ceph.link_plugins(plugin, &shell.create_dir("plugins")?)?;
        let port = TcpListener::bind("127.0.0.1:0")?.local_addr()?.port();
        let (id, address) = (uuid(), format!("[v2:127.0.0.1:{port}]"));
        shell.write_file(
            "ceph.conf",
            configuration(&folder.path().to_string_lossy(), &id, &address),
        )?;
        cmd!(shell, "monmaptool --create --addv a {address} --fsid {id} monmap").output()?;
        cmd!(shell, "ceph-mon --mkfs --id a --monmap monmap").output()?;

        let mut cluster =
            Cluster { osds: Vec::new(), monitor: None, shell, client: client.into(), folder };
        cluster.monitor = Some(cluster.spawn("ceph-mon", "a")?);
        cluster.add_osds(osds).inspect_err(|_| cluster.show_logs())?;
        Ok(cluster)
    }

    fn add_osds(&mut self, count: usize) -> Result<()> {
        for number in 0..count {
            let (shell, id, number) = (&self.shell, uuid(), number.to_string());
            self.ceph(&format!("osd new {id} {number}"))?;
            shell.create_dir(format!("osd{number}"))?;
            cmd!(shell, "ceph-osd --mkfs --no-mon-config --id {number} --osd-uuid {id}")
                .output()?;
            self.osds.push(Some(self.spawn("ceph-osd", &number)?));
        }
        self.wait_for_osds()?;
        // For `pg-upmap`.
        self.ceph("osd set-require-min-compat-client luminous").map(drop)
    }

    fn wait_for_osds(&mut self) -> Result<()> {
        let count = self.osds.iter().flatten().count();
        self.wait_for("the OSDs to start", |cluster| {
            Ok(cluster.json("osd stat")?["num_up_osds"] == count)
        })
    }

    /// Starts OSDs that were killed. Only now do they read the plugin's file and the profiles again.
    pub fn revive(&mut self, osds: Range<usize>) -> Result<()> {
        for number in osds {
            self.osds[number] = Some(self.spawn("ceph-osd", &number.to_string())?);
        }
        self.wait_for_osds()
    }

    pub fn restart_monitor(&mut self) -> Result<()> {
        self.monitor = None;
        self.monitor = Some(self.spawn("ceph-mon", "a")?);
        Ok(())
    }

    fn spawn(&self, program: &str, id: &str) -> Result<Daemon> {
        let mut command = Command::from(cmd!(
            self.shell,
            "setpriv --pdeathsig KILL {program} --foreground --id {id}"
        ));
        Ok(Daemon(
            command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?,
        ))
    }

    /// With one that claims another version. The daemons have not used it yet, and would refuse the new
    /// file if `osd_erasure_code_plugins` had not made them load the old one.
    pub fn replace_plugin_as_for_an_upgrade(&self, ceph: &Installed) -> Result<()> {
        let (path, version) = (self.path("plugins/libec_pyrit.so"), format!("{}\0", ceph.version));
        let mut bytes = std::fs::read(&path)?;
        let at = bytes.windows(version.len()).position(|found| found == version.as_bytes());
        bytes[at.context("the plugin has no version")?] = b'9';
        std::fs::write(self.path("next.so"), bytes)?;
        Ok(std::fs::rename(self.path("next.so"), path)?)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Ceph's commands wait for good if the cluster cannot answer.
    pub fn command(&self, program: &str, line: &str) -> Cmd<'_> {
        cmd!(self.shell, "timeout 120 {program}").args(line.split(' ')).quiet()
    }

    pub fn output(&self, program: &str, line: &str) -> Result<String> {
        let output = self.command(program, line).ignore_status().output()?;
        ensure!(
            output.status.success(),
            "`{program} {line}` ended with {}: {}",
            output.status,
            String::from_utf8_lossy(&output.stderr)
        );
        Ok(String::from_utf8(output.stdout)?)
    }

    pub fn ceph(&self, line: &str) -> Result<String> {
        self.output("ceph", line)
    }

    pub fn rados(&self, line: &str) -> Result<String> {
        self.output("rados", line)
    }

    pub fn client(&self, line: &str) -> Result<String> {
        self.output(&self.client.to_string_lossy(), line)
    }

    pub fn json(&self, line: &str) -> Result<serde_json::Value> {
        serde_json::from_str(&self.ceph(&format!("--format json {line}"))?)
            .with_context(|| format!("`ceph {line}`"))
    }

    /// Also fails if a daemon ends that was not killed.
    pub fn wait_for(
        &mut self,
        what: &str,
        mut is_reached: impl FnMut(&Cluster) -> Result<bool>,
    ) -> Result<()> {
        let start = Instant::now();
        loop {
            for Daemon(child) in self.osds.iter_mut().chain([&mut self.monitor]).flatten() {
                ensure!(child.try_wait()?.is_none(), "a daemon has died while waiting for {what}");
            }
            if is_reached(self)? {
                return Ok(());
            }
            ensure!(start.elapsed() < Duration::from_secs(300), "waited in vain for {what}");
            std::thread::sleep(Duration::from_millis(300));
        }
    }

    pub fn kill(&mut self, osds: Range<usize>) -> Result<()> {
        self.osds[osds.clone()].fill_with(|| None);
        self.ceph(&format!("osd down {} --definitely-dead", words(osds))).map(drop)
    }

    pub fn show_logs(&self) {
        for name in ["mon.a.log", "cluster.log", "osd.0.log"] {
            let _ = cmd!(self.shell, "tail -n 15 {name}").run();
        }
    }
}
