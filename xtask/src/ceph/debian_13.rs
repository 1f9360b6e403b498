//! Runs this program in a Debian 13 root, which has Ceph 18.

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

pub fn run(shell: &Shell, arguments: &[&str]) -> Result<()> {
    ensure!(cmd!(shell, "id -u").read()? == "0", "a Debian 13 root needs root");
    require(shell, &[("debootstrap", "debootstrap"), ("unshare", "util-linux")])?;
    let (checkout, target) = (root(), support::target());
    let system = target.join("debian-13");
    let inside =
        || cmd!(shell, "unshare --mount sh -c {ENTER} sh {system} {checkout} {target}").quiet();

    let mark = system.join("ready");
    if !mark.exists() {
        shell.remove_path(&system)?;
        cmd!(shell, "debootstrap --variant=minbase trixie {system}").ignore_stdout().run()?;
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
    Ok(inside().arg(std::env::current_exe()?).args(arguments).run()?)
}
