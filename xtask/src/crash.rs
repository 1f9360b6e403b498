//! Kills the command at random moments, and runs it on a full disk and on exFAT.

use crate::support;
use anyhow::{Result, ensure};
use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use xshell::{Shell, cmd};

/// Many files make the renames last long enough to be hit.
const ENCODE: &str = "encode new --name f -k 24 -r 24 -o s";
const SHARDS: usize = 48;

struct Bed<'a> {
    shell: &'a Shell,
    pyrit: &'a Path,
}

impl Bed<'_> {
    fn new<'a>(shell: &'a Shell, pyrit: &'a Path, folder: &Path) -> Result<Bed<'a>> {
        shell.change_dir(folder);
        support::write_random(&folder.join("old"), 5_000_001)?;
        support::write_random(&folder.join("new"), 7_000_003)?;
        Ok(Bed { shell, pyrit })
    }

    fn exit_code(&self, line: &str) -> Result<Option<i32>> {
        Ok(self.shell.cmd(self.pyrit).args(line.split(' ')).ignore_status().output()?.status.code())
    }

    fn expect(&self, code: i32, line: &str) -> Result<()> {
        let found = self.exit_code(line)?;
        ensure!(found == Some(code), "`pyrit {line}` exited with {found:?}, expected {code}");
        Ok(())
    }

    fn files(&self) -> Result<BTreeMap<PathBuf, Vec<u8>>> {
        let paths = self.shell.read_dir("s").unwrap_or_default();
        paths.into_iter().map(|path| Ok((path.clone(), std::fs::read(path)?))).collect()
    }

    fn shard(&self, index: usize) -> PathBuf {
        self.shell.current_dir().join(format!("s/f.{index:03}.pyrit"))
    }

    /// Whether some set in the folder gives the bytes of the file `content`.
    fn gives(&self, content: &str) -> Result<bool> {
        let (pyrit, expected) = (self.pyrit, self.shell.read_binary_file(content)?);
        let info = cmd!(self.shell, "{pyrit} info s").ignore_status().ignore_stderr().read()?;
        for id in info.lines().filter_map(|line| line.strip_prefix("run id:")).map(str::trim) {
            let output =
                cmd!(self.shell, "{pyrit} decode s --set {id} -o -").ignore_status().output()?;
            if output.status.success() && output.stdout == expected {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Leaves a set of `old` with no shard to spare, and returns it as it was when whole.
    fn damaged_set(&self) -> Result<BTreeMap<PathBuf, Vec<u8>>> {
        self.expect(0, &ENCODE.replace("new", "old"))?;
        let whole = self.files()?;
        for index in (0..SHARDS).step_by(2) {
            match index % 4 {
                0 => std::fs::write(self.shard(index), &whole[&self.shard(index)][..1000])?,
                _ => std::fs::remove_file(self.shard(index))?,
            }
        }
        Ok(whole)
    }

    /// Sends SIGKILL after a random time, or right after the first rename. Tells where that fell.
    fn kill_during(&self, line: &str, usual_time: Duration) -> Result<&'static str> {
        let inode = || self.shard(0).metadata().ok().map(|file| file.ino());
        let (before, at_rename) = (inode(), fastrand::bool());
        let mut command = Command::new(self.pyrit);
        command
            .args(line.split(' '))
            .current_dir(self.shell.current_dir())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let mut child = command.spawn()?;
        if at_rename {
            while inode() == before && child.try_wait()?.is_none() {}
        } else {
            std::thread::sleep(usual_time.mul_f64(fastrand::f64()));
        }
        child.kill()?;
        child.wait()?;
        let has_leftovers = self
            .files()?
            .keys()
            .any(|path| path.extension().is_some_and(|ending| ending != "pyrit"));
        Ok(match (inode() != before, has_leftovers) {
            (false, _) => "before the renames",
            (true, true) => "between the renames",
            (true, false) => "after the renames",
        })
    }
}

pub fn run(shell: &Shell, kills: usize) -> Result<()> {
    let (pyrit, scratch) = (support::build_pyrit(shell)?, support::scratch()?);
    let bed = Bed::new(shell, &pyrit, scratch.path())?;
    let input = shell.read_binary_file("new")?;
    let start = Instant::now();
    bed.expect(0, ENCODE)?;
    let usual_time = start.elapsed();

    let forced = format!("{ENCODE} --force");
    let mut tally = BTreeMap::new();
    for line in [ENCODE, &forced, "repair s"].into_iter().cycle().take(kills) {
        shell.remove_path("s")?;
        let whole = (line != ENCODE).then(|| bed.damaged_set()).transpose()?;
        let moment = bed.kill_during(line, usual_time)?;
        *tally.entry((line, moment)).or_insert(0) += 1;

        let content = if line == "repair s" { "old" } else { "new" };
        let survivor = if moment == "before the renames" {
            whole.as_ref().map(|_| "old")
        } else {
            Some(content)
        };
        ensure!(
            survivor.map_or(Ok(true), |survivor| bed.gives(survivor))?,
            "`{line}`, killed {moment}, lost data"
        );
        // An encode that got all its files in place is done, and so refuses to overwrite them.
        bed.expect(if line == ENCODE && moment == "after the renames" { 2 } else { 0 }, line)?;
        bed.expect(0, "verify s")?;
        let files = bed.files()?;
        ensure!(
            files.len() == SHARDS && bed.gives(content)?,
            "`{line}`, killed {moment}, was not finished by the next run"
        );
        ensure!(line != "repair s" || Some(files) == whole, "the repaired files differ");
    }
    ensure!(shell.read_binary_file("new")? == input, "the input changed");
    tally
        .iter()
        .for_each(|((line, moment), count)| println!("{count:4} kills {moment} of `{line}`"));

    let xtask = std::env::current_exe()?;
    cmd!(shell, "unshare --map-root-user --mount {xtask} full-disk {pyrit}").run()?;

    ensure!(support::is_root(shell)?, "mounting exFAT needs root");
    support::require(shell, &[("mkfs.exfat", "exfatprogs"), ("mount.exfat-fuse", "exfat-fuse")])?;
    shell.change_dir(support::root());
    let tests = cmd!(shell, "cargo test --workspace --test command -- --ignored");
    support::run_tests(tests, &["exfat::"]).map(drop)
}

/// Gives each job more and more room on a small file system, until it succeeds.
pub fn full_disk(shell: &Shell, pyrit: &Path) -> Result<()> {
    let scratch = support::scratch()?;
    let bed = Bed::new(shell, pyrit, scratch.path())?;
    shell.create_dir("s")?;
    for line in [&format!("{ENCODE} --force"), "repair s", "decode s -o s/out"] {
        cmd!(shell, "mount -t tmpfs -o size=64m tmpfs s").quiet().run()?;
        bed.damaged_set()?;
        let before = bed.files()?;
        let used: usize = before.values().map(|bytes| bytes.len().next_multiple_of(4096)).sum();
        let mut failures = 0;
        loop {
            let size = format!("remount,size={}", used + failures * (200 << 10));
            cmd!(shell, "mount -o {size} s").quiet().run()?;
            match bed.exit_code(line)? {
                Some(0) => break,
                code => ensure!(
                    code == Some(4) && bed.files()? == before,
                    "`{line}` on a full disk exited with {code:?} or changed a file"
                ),
            }
            failures += 1;
        }
        ensure!(
            failures > 0 && bed.gives(if line.starts_with("encode") { "new" } else { "old" })?,
            "`{line}` lost data, or never ran out of room"
        );
        println!(
            "{failures:4} full disks changed nothing under `{line}`, and with room it succeeded"
        );
        cmd!(shell, "umount s").quiet().run()?;
    }
    Ok(())
}
