//! Protects packets of unequal length across a channel that loses some.
//!
//! ```sh
//! cargo run -p pyrit-core --example packets
//! ```
//!
//! **Both ends must pad to the same length.** The last block of a shard is laid out by its length, so
//! parity for 1000 bytes is not the start of parity for 1400. Here the receiver takes the length from
//! a parity packet, which always has the full one.

use pyrit_core::{Codec, Error};

/// Each shard starts with the length of its packet, so that a rebuilt one can shed its padding.
const PREFIX_LEN: usize = 2;

/// What goes over the wire. Data packets travel as they are, without padding.
struct Datagram {
    index: usize,
    bytes: Vec<u8>,
}

fn shard_of(packet: &[u8], shard_len: usize) -> Vec<u8> {
    let len = u16::try_from(packet.len()).expect("a packet is below 64 KiB");
    let mut shard = [&len.to_le_bytes()[..], packet].concat();
    // Never cut: a packet that is too long for its group is then a length error.
    shard.resize(shard_len.max(shard.len()), 0);
    shard
}

fn packet_of(shard: &[u8]) -> Option<Vec<u8>> {
    let (len, rest) = shard.split_first_chunk::<PREFIX_LEN>()?;
    Some(rest.get(..u16::from_le_bytes(*len).into())?.to_vec())
}

/// The `k` packets, and `r` more that protect them.
fn send(codec: &Codec, packets: &[Vec<u8>]) -> Result<Vec<Datagram>, Error> {
    let shard_len = PREFIX_LEN + packets.iter().map(Vec::len).max().unwrap_or(0);
    let data: Vec<_> = packets.iter().map(|packet| shard_of(packet, shard_len)).collect();
    let mut parity = vec![vec![0; shard_len]; codec.parity_shards()];
    codec.encode(&data, &mut parity)?;
    let all = packets.iter().cloned().chain(parity).enumerate();
    Ok(all.map(|(index, bytes)| Datagram { index, bytes }).collect())
}

/// The `k` packets. Those that neither arrived nor can be rebuilt are `None`.
fn receive(codec: &Codec, arrived: Vec<Datagram>) -> Result<Vec<Option<Vec<u8>>>, Error> {
    let k = codec.data_shards();
    let mut slots = vec![None; codec.total_shards()];
    for Datagram { index, bytes } in arrived {
        if let Some(slot) = slots.get_mut(index) {
            *slot = Some(bytes);
        }
    }
    let shard_len = slots[k..].iter().flatten().next().map(Vec::len);
    let Some(shard_len) = shard_len.filter(|_| slots.iter().flatten().count() >= k) else {
        slots.truncate(k);
        return Ok(slots);
    };
    slots[..k].iter_mut().flatten().for_each(|packet| *packet = shard_of(packet, shard_len));
    codec.reconstruct_data(&mut slots)?;
    Ok(slots[..k].iter().map(|shard| packet_of(shard.as_ref()?)).collect())
}

fn random_packets(rng: &mut fastrand::Rng, count: usize) -> Vec<Vec<u8>> {
    (0..count).map(|_| (0..rng.usize(..=1400)).map(|_| rng.u8(..)).collect()).collect()
}

fn main() -> Result<(), Error> {
    let (codec, rng) = (Codec::new(8, 4)?, &mut fastrand::Rng::with_seed(1));
    let (mut dropped, mut still_missing) = (0, 0);
    for _ in 0..1000 {
        let packets = random_packets(rng, 8);
        let mut datagrams = send(&codec, &packets)?;
        datagrams.retain(|_| rng.u8(..100) >= 15);
        rng.shuffle(&mut datagrams);
        let is_repairable = datagrams.len() >= 8;
        dropped += 8 - datagrams.iter().filter(|datagram| datagram.index < 8).count();
        for (sent, received) in packets.iter().zip(receive(&codec, datagrams)?) {
            assert!(received.as_ref().map_or(!is_repairable, |received| received == sent));
            still_missing += usize::from(received.is_none());
        }
    }
    println!("of 8000 packets, the channel lost {dropped}, and {still_missing} stayed lost");
    Ok(())
}

#[test]
fn every_packet_comes_back_as_it_was_sent() {
    main().unwrap();
}

#[test]
fn padding_to_another_length_gives_wrong_bytes() {
    let codec = Codec::new(2, 2).unwrap();
    let packets = [vec![1; 100], (0..100).collect()];
    let mut parity = send(&codec, &packets).unwrap().split_off(2);
    parity.iter_mut().for_each(|datagram| datagram.bytes.resize(1400, 0));
    assert_ne!(receive(&codec, parity).unwrap(), packets.map(Some));
}
