//! A scratch folder to run `pyrit` in.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::{Arc, Once};
use std::time::Duration;

pub const PYRIT: &str = env!("CARGO_BIN_EXE_pyrit");

/// The layout of a file called `f` at 4+2, from `docs/formats.md`.
pub const DESCRIPTION: usize = 98 + 1;
pub const CHUNK: usize = 512 << 10;
pub const FRAME: usize = CHUNK + 24;
pub const STRIPE: usize = 4 * CHUNK;

pub fn random_bytes(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(len as u64).fill(&mut bytes);
    bytes
}

pub fn shard(index: usize) -> String {
    format!("s/f.{index:03}.pyrit")
}

/// The files of a folder, by name. It prints without their bytes.
#[derive(PartialEq)]
pub struct Snapshot(pub BTreeMap<OsString, Vec<u8>>);

impl std::fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_map()
            .entries(self.0.iter().map(|(name, bytes)| (name, (bytes.len(), blake3::hash(bytes)))))
            .finish()
    }
}

pub struct Ran(pub Output);

impl Ran {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&[&self.0.stdout[..], &self.0.stderr].concat()).into_owned()
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Ran {
        assert_eq!(self.0.status.code(), Some(code), "{}", String::from_utf8_lossy(&self.0.stderr));
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Ran {
        assert!(self.text().contains(words), "no {words:?} in:\n{:.3000}", self.text());
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.0.stdout).unwrap()
    }
}

/// Under `nohup`, or as a background job, `pyrit` would inherit ignored signals. A handled one has
/// its default action in a child.
fn stop_ignoring_signals() {
    for signal in [signal_hook::consts::SIGHUP, signal_hook::consts::SIGINT] {
        signal_hook::flag::register_conditional_default(signal, Arc::new(true.into())).unwrap();
    }
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        static SIGNALS: Once = Once::new();
        SIGNALS.call_once(stop_ignoring_signals);
        Scratch(tempfile::tempdir().unwrap())
    }

    /// With `len` random bytes in `f`, encoded at 4+2 into `s`.
    pub fn encoded(len: usize) -> Scratch {
        let scratch = Scratch::new();
        scratch.write("f", &random_bytes(len));
        scratch.run("encode f -k 4 -r 2 -o s").exits(0);
        scratch
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn edit(&self, name: &str, change: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = self.read(name);
        change(&mut bytes);
        self.write(name, &bytes);
    }

    pub fn remove(&self, name: impl AsRef<Path>) {
        fs::remove_file(self.path(name)).unwrap();
    }

    pub fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    pub fn names(&self, folder: &str) -> Vec<OsString> {
        let mut names: Vec<_> = fs::read_dir(self.path(folder))
            .into_iter()
            .flatten()
            .map(|entry| entry.unwrap().file_name())
            .collect();
        names.sort();
        names
    }

    pub fn snapshot(&self, folder: &str) -> Snapshot {
        Snapshot(
            self.names(folder)
                .into_iter()
                .map(|name| (name.clone(), self.read(Path::new(folder).join(name))))
                .collect(),
        )
    }

    pub fn spawn(
        &self,
        program: &str,
        arguments: impl IntoIterator<Item = impl AsRef<OsStr>>,
    ) -> Child {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    pub fn run_with(&self, arguments: &[&OsStr]) -> Ran {
        finish(self.spawn(PYRIT, arguments))
    }

    pub fn start(&self, line: &str) -> Child {
        self.spawn(PYRIT, line.split_whitespace())
    }

    pub fn run(&self, line: &str) -> Ran {
        finish(self.start(line))
    }

    /// Runs it as a user whom modes bind. Root gives the whole folder to one, with a copy of the program.
    pub fn run_unprivileged(&self, line: &str) -> Ran {
        if !rustix::process::geteuid().is_root() {
            return self.run(line);
        }
        let copy = tempfile::tempdir().unwrap();
        let program = copy.path().join("pyrit");
        self.shell(&format!(
            "cp $0 {0} && chown -R 12345:12345 . {1}",
            program.display(),
            copy.path().display()
        ))
        .exits(0);
        let mut command = Command::new(program);
        command.args(line.split_whitespace()).current_dir(self.0.path()).uid(12345).gid(12345);
        Ran(command.output().unwrap())
    }

    /// Runs a shell script in which `$0` is the program.
    pub fn shell(&self, script: &str) -> Ran {
        finish(self.spawn("sh", ["-c", script, PYRIT]))
    }

    /// An encode of `f` into `s` that has made its files and waits for more input.
    pub fn stalled_encode(&self, options: &str) -> Child {
        let mut child = self.start(&format!("encode - --name f -k 4 -r 2 -o s {options}"));
        child.stdin.as_mut().unwrap().write_all(&random_bytes(STRIPE + 1)).unwrap();
        child
    }

    #[track_caller]
    pub fn assert_decodes(&self, sources: &str, content: &[u8]) -> Ran {
        let mut ran = self.run(&format!("decode {sources} -o -")).exits(0);
        assert!(std::mem::take(&mut ran.0.stdout) == content, "the content differs");
        ran
    }
}

pub fn finish(child: Child) -> Ran {
    Ran(child.wait_with_output().unwrap())
}

pub fn wait_until(condition: impl Fn() -> bool) {
    for _ in 0..60_000 {
        if condition() {
            return;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    panic!("waited a minute in vain");
}

fn checksum(bytes: &[u8]) -> [u8; 16] {
    twox_hash::XxHash3_128::oneshot(bytes).to_le_bytes()
}

/// Changes both descriptions of a shard, and gives them right checksums.
pub fn forge_description(shard: &mut [u8], offset: usize, bytes: &[u8]) {
    let len = usize::from(u16::from_le_bytes([shard[10], shard[11]]));
    shard[offset..offset + bytes.len()].copy_from_slice(bytes);
    let sum = checksum(&shard[..len - 16]);
    shard[len - 16..len].copy_from_slice(&sum);
    shard.copy_within(..len, shard.len() - len);
}

/// Changes the first chunk of a shard of `f`, which must be a full one, and gives it a right checksum.
pub fn forge_chunk(shard: &mut [u8]) {
    shard[DESCRIPTION] ^= 1;
    let sum = checksum(
        &[&shard[32..48], &shard[16..18], &[0; 8], &checksum(&shard[DESCRIPTION..][..CHUNK])]
            .concat(),
    );
    shard[DESCRIPTION + CHUNK + 8..][..16].copy_from_slice(&sum);
}
