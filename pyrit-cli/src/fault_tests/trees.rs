//! Unpacking and salvage, when they are interrupted.

use super::scenarios::{Scenario, run};
use crate::failure::Exit;
use std::fs;
use std::path::Path;

/// The second has the second quarter of the archive.
const FILES: [(&str, usize); 4] =
    [("a/first", 9), ("a/middle", 3000), ("b/inner/third", 700), ("last", 5)];

fn content(name: &str, len: usize) -> Vec<u8> {
    name.bytes().cycle().take(len).collect()
}

fn archive(root: &Path) {
    fs::create_dir_all(root.join("b/inner")).and(fs::create_dir(root.join("a"))).unwrap();
    FILES.iter().for_each(|&(name, len)| fs::write(root.join(name), content(name, len)).unwrap());
    for (name, _) in FILES {
        fs::File::open(root.join(name)).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    }
    assert_eq!(run(root, "encode @/a @/b @/last --name f -k 4 -r 0 -o @/s"), Exit::Done);
}

/// `None` if it is not there, and else whether it is whole.
fn states(root: &Path) -> [Option<bool>; 4] {
    FILES.map(|(name, len)| {
        fs::read(root.join("out").join(name)).ok().map(|found| found == content(name, len))
    })
}

fn has_no_wrong_file(root: &Path) -> bool {
    !states(root).contains(&Some(false))
}

pub const SCENARIOS: &[Scenario] = &[
    // It takes several renames, and has no --force to lean on the second time.
    Scenario {
        line: "decode @/s --unpack -o @/out",
        set_up: |root| {
            archive(root);
            fs::create_dir_all(root.join("out/a")).unwrap();
        },
        is_safe: has_no_wrong_file,
        is_done: |root| states(root) == [Some(true); 4],
    },
    Scenario {
        line: "decode @/s --salvage --unpack -o @/out",
        set_up: |root| {
            archive(root);
            fs::remove_file(root.join("s/f.001.pyrit")).unwrap();
        },
        is_safe: has_no_wrong_file,
        is_done: |root| states(root) == [Some(true), None, Some(true), Some(true)],
    },
];
