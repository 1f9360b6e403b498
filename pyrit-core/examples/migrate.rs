//! Reads shards that another library wrote, with some of them lost, and writes the ring's parity.
//!
//! ```sh
//! cargo run --release -p pyrit-core --example migrate -- [--unchecked] K R OLD NEW
//! ```
//!
//! The folder `OLD` has the Vandermonde shards that are left, called `0`, `1` and so on. The folder `NEW`
//! must not exist. It gets all the data shards, which are the same in both codes, and the new parity.
//!
//! Wrong data would get valid new parity, so the old shards are checked against each other first. Where that
//! check could not fail, it takes `--unchecked` to go on.

use pyrit_core::{Codec, Construction};
use std::error::Error;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    run()
        .inspect_err(|error| eprintln!("migrate: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run() -> Result<()> {
    let mut arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let may_skip_check = arguments.extract_if(.., |word| word == "--unchecked").count() > 0;
    let [k, r, old, new] = &arguments[..] else {
        return Err("usage: migrate [--unchecked] K R OLD NEW".into());
    };
    let (k, r) = (k.to_string_lossy().parse()?, r.to_string_lossy().parse()?);
    let theirs = Codec::builder(k, r).construction(Construction::Vandermonde).build()?;
    migrate(&theirs, old.as_ref(), new.as_ref(), may_skip_check)?;
    println!("wrote {k}+{r} shards of the ring into {}", new.display());
    println!(
        "keep the old ones until the content has its own hash: nothing else checks their order"
    );
    Ok(())
}

fn migrate(theirs: &Codec, old: &Path, new: &Path, may_skip_check: bool) -> Result<()> {
    let (k, r) = (theirs.data_shards(), theirs.parity_shards());
    let read = |index: usize| match fs::read(old.join(index.to_string())) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        bytes => bytes.map(Some),
    };
    let mut shards = (0..k + r).map(read).collect::<std::io::Result<Vec<_>>>()?;
    let doubt = why_any_code_would_pass(&shards, k);
    theirs.reconstruct(&mut shards)?;
    let mut shards: Vec<Vec<u8>> = shards.into_iter().flatten().collect();
    let (data, parity) = shards.split_at_mut(k);
    if !theirs.verify(data, parity)? {
        return Err(
            "the old shards disagree: one is damaged, or they are of another construction".into()
        );
    }
    if let Some(doubt) = doubt {
        let risk = format!("{doubt}, so nothing checks for damage or another construction");
        if !may_skip_check {
            return Err(format!("{risk}: pass --unchecked to go on").into());
        }
        eprintln!("warning: {risk}");
    }

    Codec::new(k, r)?.encode(data, parity)?;
    fs::create_dir(new)?;
    for (index, shard) in shards.iter().enumerate() {
        let mut file = File::create_new(new.join(index.to_string()))?;
        file.write_all(shard)?;
        file.sync_all()?;
    }
    // The names have to outlast a crash too. Windows cannot open a folder this way.
    if cfg!(unix) {
        File::open(new)?.sync_all()?;
        File::open(new.join(".."))?.sync_all()?;
    }
    Ok(())
}

/// Only the shards beyond the `k` that rebuilding takes can disagree.
fn why_any_code_would_pass(shards: &[Option<Vec<u8>>], k: usize) -> Option<String> {
    let left = shards.iter().flatten();
    if left.clone().count() <= k {
        return Some(format!("only {k} shards are left, with none to spare"));
    }
    left.flatten().all(|&byte| byte == 0).then(|| "the shards are empty or all zeros".into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::path::PathBuf;

    /// A 4+3 stripe, and the folders for it.
    struct Trial {
        shards: Vec<Vec<u8>>,
        folder: PathBuf,
    }

    fn codec(construction: Construction) -> Codec {
        Codec::builder(4, 3).construction(construction).build().unwrap()
    }

    impl Trial {
        fn new(name: &str, construction: Construction, left: &[usize]) -> Trial {
            let name = format!("pyrit-migrate-{name}-{}", std::process::id());
            let shard = |index| (0..1001).map(|at| (at * at / 7 + at * index) as u8).collect();
            let mut trial = Trial {
                shards: (0..7).map(shard).collect(),
                folder: std::env::temp_dir().join(name),
            };
            let (data, parity) = trial.shards.split_at_mut(4);
            codec(construction).encode(data, parity).unwrap();
            fs::create_dir_all(trial.folder.join("old")).unwrap();
            left.iter().for_each(|&index| trial.write(index, &trial.shards[index]));
            trial
        }

        fn write(&self, index: usize, shard: &[u8]) {
            fs::write(self.folder.join(format!("old/{index}")), shard).unwrap();
        }

        fn migrate(&self, may_skip_check: bool) -> Result<()> {
            let (old, new) = (self.folder.join("old"), self.folder.join("new"));
            migrate(&codec(Construction::Vandermonde), &old, &new, may_skip_check)
        }

        fn is_refused(&self, may_skip_check: bool, words: &str) {
            let error = self.migrate(may_skip_check).unwrap_err().to_string();
            assert!(error.contains(words) && !self.folder.join("new").exists(), "{error}");
        }

        fn gives_ring_shards(&self, may_skip_check: bool) {
            self.migrate(may_skip_check).unwrap();
            let read = |index| fs::read(self.folder.join(format!("new/{index}"))).unwrap();
            let new: Vec<_> = (0..7).map(read).collect();
            assert_eq!(new[..4], self.shards[..4]);
            assert!(Codec::new(4, 3).unwrap().verify(&new[..4], &new[4..]).unwrap());
        }
    }

    impl Drop for Trial {
        fn drop(&mut self) {
            fs::remove_dir_all(&self.folder).unwrap();
        }
    }

    #[test]
    fn old_shards_with_losses_become_ring_shards() {
        let trial = Trial::new("losses", Construction::Vandermonde, &[0, 2, 4, 5]);
        trial.write(6, &trial.shards[0]);
        trial.is_refused(false, "disagree");
        trial.write(6, &[]);
        trial.is_refused(false, "empty");
        trial.write(6, &trial.shards[6]);
        trial.gives_ring_shards(false);
    }

    #[test]
    fn another_construction_is_refused_even_when_told_to_go_on() {
        Trial::new("other", Construction::IsalCauchy, &[0, 2, 4, 5, 6])
            .is_refused(true, "disagree");
    }

    #[test]
    fn a_check_that_cannot_fail_takes_the_flag() {
        let trial = Trial::new("bare", Construction::Vandermonde, &[0, 2, 4, 5]);
        trial.is_refused(false, "--unchecked");
        trial.gives_ring_shards(true);

        let trial = Trial::new("zeros", Construction::Vandermonde, &[]);
        (0..7).for_each(|index| trial.write(index, &[0; 9]));
        trial.is_refused(false, "zeros");
    }
}
