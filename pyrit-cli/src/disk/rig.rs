//! For tests: fails the calls under one folder, and knows what a power cut could leave of them.
//!
//! The calls run on real files. Beside them, the rig keeps what each sync has made certain. It assumes
//! nothing else: any change of a name may last without those before it, even in one folder.

use super::Call;
use fastrand::Rng;
use rustix::io::Errno;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ffi::OsString;
use std::fs;
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::panic::Location;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

pub type Site = &'static Location<'static>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    None,
    /// The call with this number fails.
    Fail(usize, Errno),
    /// From the call with this number on, reads and writes move only a part of their bytes.
    Short(usize),
    /// The process ends after this many calls that change or sync something.
    Stop(usize),
}

/// A folder's inode, and a name in it.
type Place = (u64, OsString);

enum Node {
    /// The handle keeps the inode from being used again.
    Folder(#[allow(dead_code, reason = "only held")] fs::File),
    File {
        handle: fs::File,
        synced: Vec<u8>,
    },
    Link(PathBuf),
}

/// One call's changes of names, which last or are lost together.
struct Renaming {
    places: Vec<(Place, Option<u64>)>,
    is_synced: bool,
}

#[derive(Default)]
pub struct State {
    fault: Option<Fault>,
    pub calls: usize,
    pub changes: usize,
    pub is_stopped: bool,
    /// Every place in the source that has asked for a sync.
    pub sync_sites: BTreeSet<Site>,
    /// A place whose syncs do nothing.
    pub deleted_sync: Option<Site>,
    pub has_unsynced_device: bool,
    nodes: HashMap<u64, Node>,
    at_start: BTreeMap<Place, u64>,
    log: Vec<Renaming>,
}

pub struct Rig {
    pub root: PathBuf,
    pub state: Arc<Mutex<State>>,
    _folder: tempfile::TempDir,
}

static RIGS: Mutex<Vec<(PathBuf, Arc<Mutex<State>>)>> = Mutex::new(Vec::new());

fn state_for(path: &Path) -> Option<Arc<Mutex<State>>> {
    RIGS.lock()
        .unwrap()
        .iter()
        .find(|(root, _)| path.starts_with(root))
        .map(|(_, state)| state.clone())
}

pub(super) fn portion(path: &Path, len: usize) -> usize {
    let is_short =
        |state: &State| matches!(state.fault, Some(Fault::Short(from)) if state.calls >= from);
    if state_for(path).is_some_and(|state| is_short(&state.lock().unwrap())) {
        len.div_ceil(2)
    } else {
        len
    }
}

pub(super) fn call<T>(
    path: &Path,
    call: Call,
    work: impl FnOnce() -> io::Result<T>,
) -> io::Result<T> {
    let Some(state) = state_for(path) else { return work() };
    let state = &mut *state.lock().unwrap();
    let Some(fault) = state.fault else { return work() };
    state.is_stopped |= fault == Fault::Stop(state.changes);
    state.calls += 1;
    match fault {
        _ if state.is_stopped => return Err(io::Error::other("the process is gone")),
        Fault::Fail(number, error) if number + 1 == state.calls => return Err(error.into()),
        _ => state.changes += usize::from(!matches!(call, Call::Look)),
    }
    let result = work()?;
    match call {
        Call::Look => {}
        Call::Write => {
            state.has_unsynced_device |= path.metadata().is_ok_and(|found| found.rdev() != 0)
        }
        Call::Name => state.note(&[path]),
        Call::Rename(to) => state.note(&[path, to]),
        Call::Sync(site) => state.sync(path, site),
        Call::SyncTree(site) => state.sync_tree(path, site),
    }
    Ok(result)
}

impl State {
    fn note(&mut self, paths: &[&Path]) {
        let mut change = |path: &&Path| {
            (place_of(path), path.symlink_metadata().is_ok().then(|| self.node_at(path)))
        };
        let places = paths.iter().map(&mut change).collect();
        self.log.push(Renaming { places, is_synced: false });
    }

    fn node_at(&mut self, path: &Path) -> u64 {
        let found = path.symlink_metadata().unwrap();
        if found.is_symlink() {
            self.nodes.insert(found.ino(), Node::Link(path.read_link().unwrap()));
        }
        self.nodes.entry(found.ino()).or_insert_with(|| match fs::File::open(path).unwrap() {
            handle if found.is_dir() => Node::Folder(handle),
            handle => Node::File { handle, synced: Vec::new() },
        });
        found.ino()
    }

    fn sync(&mut self, path: &Path, site: Site) {
        self.sync_sites.insert(site);
        if self.deleted_sync == Some(site) {
            return;
        }
        let found = path.metadata().unwrap();
        self.has_unsynced_device &= found.rdev() == 0;
        if let Some(Node::File { handle, synced }) = self.nodes.get_mut(&found.ino()) {
            *synced = content(handle);
        }
        for renaming in &mut self.log {
            renaming.is_synced |=
                renaming.places.iter().any(|((folder, _), _)| *folder == found.ino());
        }
    }

    fn sync_tree(&mut self, path: &Path, site: Site) {
        self.sync(path, site);
        for entry in fs::read_dir(path).into_iter().flatten().map(Result::unwrap) {
            if !entry.file_type().unwrap().is_symlink() {
                self.sync_tree(&entry.path(), site);
            }
        }
    }

    /// Takes all that is in `folder` as being on the disk.
    fn adopt(&mut self, folder: &Path) {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let node = self.node_at(&path);
            self.at_start.insert(place_of(&path), node);
            match self.nodes.get_mut(&node).unwrap() {
                Node::File { handle, synced } => *synced = content(handle),
                Node::Folder(_) => self.adopt(&path),
                Node::Link(_) => {}
            }
        }
    }

    fn rebuild(&self, names: &BTreeMap<Place, u64>, folder: u64, at: &Path, rng: &mut Rng) {
        for ((_, name), node) in names.iter().filter(|((parent, _), _)| *parent == folder) {
            let path = at.join(name);
            match &self.nodes[node] {
                Node::Link(target) => std::os::unix::fs::symlink(target, path).unwrap(),
                Node::Folder(_) => {
                    fs::create_dir(&path).unwrap();
                    self.rebuild(names, *node, &path, rng);
                }
                Node::File { handle, synced } => {
                    let mut bytes = content(handle);
                    let cut = rng.usize(..=bytes.len());
                    match if bytes == *synced { 0 } else { rng.u8(..4) } {
                        0 => {}
                        1 => bytes.clone_from(synced),
                        2 => bytes.truncate(cut),
                        _ => bytes[..cut].fill(0),
                    }
                    // An unpack knows a file that is in place by its mode and time too.
                    let (mut file, found) =
                        (fs::File::create(path).unwrap(), handle.metadata().unwrap());
                    io::Write::write_all(&mut file, &bytes).unwrap();
                    file.set_modified(found.modified().unwrap()).unwrap();
                    file.set_permissions(found.permissions()).unwrap();
                }
            }
        }
    }
}

fn place_of(path: &Path) -> Place {
    (path.parent().unwrap().metadata().unwrap().ino(), path.file_name().unwrap().to_owned())
}

fn content(handle: &fs::File) -> Vec<u8> {
    let mut bytes = vec![0; handle.metadata().unwrap().len() as usize];
    handle.read_exact_at(&mut bytes, 0).unwrap();
    bytes
}

impl Rig {
    /// In memory if the system has such a folder, as the real syncs are of no use here.
    pub fn new() -> Rig {
        let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
        let (root, state) = (folder.path().canonicalize().unwrap(), Arc::<Mutex<State>>::default());
        RIGS.lock().unwrap().push((root.clone(), state.clone()));
        Rig { root, state, _folder: folder }
    }

    /// Takes the files as they are now to be on the disk.
    pub fn power_on(&self) {
        let state = &mut *self.state.lock().unwrap();
        (state.nodes, state.at_start, state.log) = Default::default();
        state.has_unsynced_device = false;
        state.adopt(&self.root);
    }

    /// Watches the calls of `work`.
    pub fn with<T>(&self, fault: Fault, work: impl FnOnce() -> T) -> T {
        {
            let state = &mut *self.state.lock().unwrap();
            (state.fault, state.calls, state.changes, state.is_stopped) =
                (Some(fault), 0, 0, false);
        }
        let result = work();
        self.state.lock().unwrap().fault = None;
        result
    }

    pub fn clear(&self) {
        for path in fs::read_dir(&self.root).unwrap().map(|entry| entry.unwrap().path()) {
            fs::remove_dir_all(&path).or_else(|_| fs::remove_file(&path)).unwrap();
        }
    }

    /// Leaves what was synced, and some of what was not. Each folder is a disk of its own, which kept
    /// none of that, all of it, or any part.
    pub fn cut_power(&self, rng: &mut Rng) {
        {
            let state = self.state.lock().unwrap();
            let (mut names, mut disks) = (state.at_start.clone(), HashMap::new());
            for Renaming { places, is_synced } in &state.log {
                let share = *disks
                    .entry(places[0].0.0)
                    .or_insert_with(|| [0.0, 0.5, 0.5, 1.0][rng.usize(..4)]);
                for (place, node) in places.iter().filter({
                    let has_lasted = *is_synced || rng.f64() < share;
                    move |_| has_lasted
                }) {
                    names.remove(place);
                    names.extend(node.map(|node| (place.clone(), node)));
                }
            }
            self.clear();
            state.rebuild(&names, self.root.metadata().unwrap().ino(), &self.root, rng);
        }
        self.power_on();
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        RIGS.lock().unwrap().retain(|(root, _)| *root != self.root);
    }
}
