//! Stores shards with their CRCs, and later rebuilds one although another has silently gone bad.
//!
//! ```sh
//! cargo run -p pyrit-core --example checksums
//! ```

use pyrit_core::{Checksums, Codec, Crc, Error};

/// A shard as it lies on its disk.
struct Stored {
    bytes: Vec<u8>,
    sums: Vec<u64>,
}

/// Encodes, and keeps each shard with its sums.
fn store(codec: &Codec, data: &[Vec<u8>], sums: &mut Checksums) -> Result<Vec<Stored>, Error> {
    let mut parity = vec![vec![0; data[0].len()]; codec.parity_shards()];
    codec.encode_with_checksums(data, &mut parity, sums)?;
    let shards = data.iter().cloned().chain(parity).enumerate();
    Ok(shards.map(|(index, bytes)| Stored { bytes, sums: sums.of(index).to_vec() }).collect())
}

/// Rebuilds the shard `lost` from sources whose sums are right, or fails if too few are.
fn rebuild(
    codec: &Codec,
    disks: &[Stored],
    lost: usize,
    sums: &mut Checksums,
) -> Result<Stored, Error> {
    let mut present: Vec<usize> = (0..disks.len()).filter(|&index| index != lost).collect();
    loop {
        let plan = codec.plan(&present, &[lost])?;
        let sources: Vec<_> = plan.sources().iter().map(|&index| &disks[index].bytes).collect();
        let mut bytes = vec![0; sources[0].len()];
        plan.apply_with_checksums(&sources, &mut [&mut bytes], sums)?;

        let is_wrong = |&(n, &index): &(usize, &usize)| sums.of(n) != disks[index].sums;
        match plan.sources().iter().enumerate().find(is_wrong) {
            Some((_, wrong)) => present.retain(|index| index != wrong),
            None => return Ok(Stored { bytes, sums: sums.of(sources.len()).to_vec() }),
        }
    }
}

fn random_data(count: usize) -> Vec<Vec<u8>> {
    (0..count).map(|_| (0..50_000).map(|_| fastrand::u8(..)).collect()).collect()
}

fn main() -> Result<(), Error> {
    let (codec, data) = (Codec::new(6, 3)?, random_data(6));
    let sums = &mut Checksums::new(Crc::Crc32c).every(4096)?;
    let mut disks = store(&codec, &data, sums)?;

    disks[0].bytes.clear();
    disks[4].bytes[12_345] ^= 1;
    let rebuilt = rebuild(&codec, &disks, 0, sums)?;
    assert!(rebuilt.bytes == data[0] && rebuilt.sums == disks[0].sums);
    println!("shard 0 is back, with its {} sums, and shard 4 was left out", rebuilt.sums.len());
    Ok(())
}

#[test]
fn a_wrong_source_is_left_out() {
    main().unwrap();
}

#[test]
fn too_many_wrong_sources_are_an_error() {
    let (codec, sums) = (Codec::new(6, 3).unwrap(), &mut Checksums::new(Crc::Crc64Nvme));
    let mut disks = store(&codec, &random_data(6), sums).unwrap();
    [1, 5, 7].into_iter().for_each(|index| disks[index].bytes[index] ^= 1);
    let error = rebuild(&codec, &disks, 0, sums).err();
    assert_eq!(error, Some(Error::TooFewShards { present: 5, needed: 6 }));
}
