//! Reads shards that another library wrote, with some of them lost, and writes the ring's parity.
//!
//! ```sh
//! cargo run --release -p pyrit-core --example migrate -- K R OLD NEW
//! ```
//!
//! The folder `OLD` has the Vandermonde shards that are left, called `0`, `1` and so on. The folder `NEW`
//! must not exist. It gets all the data shards, which are the same in both codes, and the new parity.

use pyrit_core::{Codec, Construction};
use std::error::Error;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [k, r, old, new] = &arguments[..] else { return Err("usage: migrate K R OLD NEW".into()) };
    let (k, r) = (k.to_string_lossy().parse()?, r.to_string_lossy().parse()?);
    migrate(k, r, old.as_ref(), new.as_ref())
}

fn migrate(k: usize, r: usize, old: &Path, new: &Path) -> Result<(), Box<dyn Error>> {
    let theirs = Codec::builder(k, r).construction(Construction::Vandermonde).build()?;
    let read = |index: usize| match fs::read(old.join(index.to_string())) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        bytes => bytes.map(Some),
    };
    let mut shards = (0..k + r).map(read).collect::<Result<Vec<_>, _>>()?;
    theirs.reconstruct(&mut shards)?;
    let mut shards: Vec<Vec<u8>> = shards.into_iter().flatten().collect();
    let (data, parity) = shards.split_at_mut(k);
    // Any shard beyond the k that were needed shows a wrong one, or another matrix.
    if !theirs.verify(data, parity)? {
        return Err(
            "the old shards disagree: one is damaged, or they are of another construction".into()
        );
    }

    Codec::new(k, r)?.encode(data, parity)?;
    fs::create_dir(new)?;
    for (index, shard) in shards.iter().enumerate() {
        let mut file = File::create_new(new.join(index.to_string()))?;
        file.write_all(shard)?;
        file.sync_all()?;
    }
    println!("wrote {k}+{r} shards of the ring into {}", new.display());
    Ok(())
}

#[test]
fn old_shards_with_losses_become_ring_shards() {
    let folder = std::env::temp_dir().join(format!("pyrit-migrate-{}", std::process::id()));
    let (old, new) = (folder.join("old"), folder.join("new"));
    fs::create_dir_all(&old).unwrap();
    let theirs = Codec::builder(4, 3).construction(Construction::Vandermonde).build().unwrap();
    let data = theirs.split(&(0..4001).map(|at| (at * at / 7) as u8).collect::<Vec<_>>());
    let mut parity = data[..3].to_vec();
    theirs.encode(&data, &mut parity).unwrap();
    for (index, shard) in
        [(0, &data[0]), (2, &data[2]), (4, &parity[0]), (5, &parity[1]), (6, &data[0])]
    {
        fs::write(old.join(index.to_string()), shard).unwrap();
    }
    assert!(migrate(4, 3, &old, &new).is_err() && !new.exists(), "shard 6 is wrong");

    fs::write(old.join("6"), &parity[2]).unwrap();
    migrate(4, 3, &old, &new).unwrap();
    let shards: Vec<_> =
        (0..7).map(|index| fs::read(new.join(index.to_string())).unwrap()).collect();
    assert!(data.iter().zip(&shards).all(|(old, new)| **old == *new));
    assert!(Codec::new(4, 3).unwrap().verify(&data, &shards[4..]).unwrap());
    fs::remove_dir_all(folder).unwrap();
}
