//! Runs this program in the root of another Debian release, for the Ceph that it has.

use crate::support::{self, require, root};
use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

/// The mounts live in a namespace of their own, and end with it.
const ENTER: &str = r#"set -e
system=$1 checkout=$2 target=$3
shift 3
for folder in /dev /proc /sys; do mount --rbind $folder "$system$folder"; done
for folder in "$checkout" "$target"; do mkdir -p "$system$folder"; mount --bind "$folder" "$system$folder"; done
exec chroot "$system" "$@""#;

#[derive(clap::Args)]
pub struct Root {
    /// Use Ceph 18, in a Debian 13 root that is made in the target folder (needs root and debootstrap)
    #[arg(long)]
    debian_13: bool,
    /// The same with Ceph 20, from Debian testing
    #[arg(long, conflicts_with = "debian_13")]
    debian_testing: bool,
    /// This is the run inside the root of this name, where libpyrit.a is ready and there is no cargo
    #[arg(long, hide = true)]
    pub inside: Option<String>,
}

impl Root {
    /// Repeats the command in the root, if one was asked for. Returns whether it did.
    pub fn takes_over(&self, shell: &Shell) -> Result<bool> {
        let (name, suite) = match self {
            Root { debian_13: true, inside: None, .. } => ("debian-13", "trixie"),
            Root { debian_testing: true, inside: None, .. } => ("debian-testing", "testing"),
            _ => return Ok(false),
        };
        crate::capi::build(shell)?;
        run(shell, name, suite).map(|()| true)
    }
}

fn run(shell: &Shell, name: &str, suite: &str) -> Result<()> {
    ensure!(support::is_root(shell)?, "making and entering {name} needs root");
    require(shell, &[("debootstrap", "debootstrap"), ("unshare", "util-linux")])?;
    let (checkout, target) = (root(), support::target());
    let system = target.join(name);
    let inside =
        || cmd!(shell, "unshare --mount sh -c {ENTER} sh {system} {checkout} {target}").quiet();

    let mark = system.join("ready");
    if !mark.exists() {
        shell.remove_path(&system)?;
        cmd!(shell, "debootstrap --variant=minbase {suite} {system}").ignore_stdout().run()?;
        // It uses the same mirror as this machine, and so needs the same settings for that.
        let settings = cmd!(shell, "apt-config dump").read().unwrap_or_default();
        let is_for_the_mirror = |line: &&str| {
            ["Acquire::http", "Acquire::Check-"].iter().any(|key| line.starts_with(key))
        };
        let settings: String = settings.split_inclusive('\n').filter(is_for_the_mirror).collect();
        shell.write_file(system.join("etc/apt/apt.conf.d/90host"), settings)?;
        // No package may start its service.
        shell.write_file(system.join("usr/sbin/policy-rc.d"), "#!/bin/sh\nexit 101\n")?;
        let install = "chmod +x /usr/sbin/policy-rc.d && apt-get update -qq && apt-get install -y -qq --no-install-recommends \
                       g++ ceph-mon ceph-osd librados-dev libradospp-dev";
        inside()
            .args(["sh", "-c", install])
            .env("DEBIAN_FRONTEND", "noninteractive")
            .ignore_stdout()
            .run()?;
        shell.write_file(mark, "")?;
    }
    Ok(inside()
        .arg(std::env::current_exe()?)
        .args(std::env::args_os().skip(1))
        .args(["--inside", name])
        .run()?)
}
