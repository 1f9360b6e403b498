//! A user's program, which does not know which crate `library` is.

use super::library::{Error, ReedSolomonDecoder, ReedSolomonEncoder, decode, encode};
use crate::Log;
use fastrand::Rng;

type Numbered = Vec<(usize, Vec<u8>)>;

/// One encoder and one decoder go through three shapes, with two stripes of each.
pub fn session(seed: u64) -> Log {
    let (random, mut log) = (&mut Rng::with_seed(seed), Log::new());
    let mut encoder = ReedSolomonEncoder::new(1, 1, 2).unwrap();
    let mut decoder = ReedSolomonDecoder::new(1, 1, 2).unwrap();
    for _ in 0..3 {
        let mut count = || {
            let most = [2, 8, 8, 40, 300][random.usize(..5)];
            random.usize(1..=most)
        };
        let (k, r) = (count(), count());
        let len = [2, 64, 2 * random.usize(1..100), 2 * random.usize(1..400)][random.usize(..4)];
        note(&mut log, encoder.reset(k, r, len));
        note(&mut log, decoder.reset(k, r, len));
        for _ in 0..2 {
            refused_shapes(random, &mut log, &mut encoder, &mut decoder);
            let mut data = vec![vec![0; len]; k];
            data.iter_mut().for_each(|shard| random.fill(shard));
            let parity = encode_stripe(random, &mut log, &mut encoder, &data);
            let [originals, recoveries] = lose(random, data.clone(), parity);
            decode_stripe(random, &mut log, &mut decoder, [&originals, &recoveries], (k, r));

            let data = spoil(random, data.into_iter().enumerate().collect());
            let encoded = encode(k, r, data.into_iter().map(|shard| shard.1));
            note_shards(&mut log, encoded.map(|shards| shards.into_iter().enumerate().collect()));
            let restored = decode(k, r, spoil(random, originals), spoil(random, recoveries));
            note_shards(&mut log, restored.map(Vec::from_iter));
        }
        // The next reset must forget these.
        note(&mut log, encoder.add_original_shard(vec![1; len]));
        note(&mut log, decoder.add_recovery_shard(0, vec![1; len]));
    }
    log
}

fn note<T>(log: &mut Log, result: Result<T, Error>) -> Option<T> {
    let words = result.as_ref().err().map(|error| format!("{error:?} {error}"));
    log.push((words.unwrap_or_default(), vec![]));
    result.ok()
}

fn note_shards(log: &mut Log, result: Result<Numbered, Error>) {
    let (indices, shards): (Vec<_>, _) = note(log, result).into_iter().flatten().unzip();
    log.push((format!("{indices:?}"), shards));
}

fn refused_shapes(
    random: &mut Rng,
    log: &mut Log,
    encoder: &mut ReedSolomonEncoder,
    decoder: &mut ReedSolomonDecoder,
) {
    let (k, r) = [(0, 1), (1, 0), (65535, 2), (3, usize::MAX), (1, 2)][random.usize(..5)];
    let (shard, none) = (vec![0; random.usize(..2)], [(0, ""); 0]);
    note(log, ReedSolomonEncoder::new(k, r, shard.len()));
    note(log, ReedSolomonDecoder::new(k, r, shard.len()));
    note(log, encode(k, r, [&shard]));
    note(log, encode(k, r, [""; 0]));
    note(log, decode(k, r, [(9, "odd")], [(9, &shard)]));
    note(log, decode(k, r, vec![(9, "odd"); random.usize(..3)], none));
    if !ReedSolomonEncoder::supports(k, r) {
        note(log, encoder.reset(k, r, shard.len()));
        note(log, decoder.reset(k, r, shard.len()));
    }
}

fn encode_stripe(
    random: &mut Rng,
    log: &mut Log,
    encoder: &mut ReedSolomonEncoder,
    data: &[Vec<u8>],
) -> Vec<Vec<u8>> {
    for shard in data {
        match random.u8(..8) {
            0 => note(log, encoder.add_original_shard(&shard[1..])),
            1 => note(log, encoder.encode().map(drop)),
            _ => None,
        };
        note(log, encoder.add_original_shard(shard));
    }
    note(log, encoder.add_original_shard(&data[0][random.usize(..2)..]));
    let result = encoder.encode().unwrap();
    let (mut rest, parity) =
        (result.recovery_iter(), Vec::from_iter(result.recovery_iter().map(Vec::from)));
    let picked = [0, random.usize(..parity.len()), parity.len(), usize::MAX]
        .map(|index| result.recovery(index));
    let steps = (rest.len(), rest.next(), rest.len(), rest.nth(2), rest.len());
    log.push((format!("encoded {picked:?} {steps:?}"), parity.clone()));
    parity
}

/// Leaves `k` shards or more, in any order.
fn lose(random: &mut Rng, data: Vec<Vec<u8>>, parity: Vec<Vec<u8>>) -> [Numbered; 2] {
    let most = data.len().min(parity.len());
    let lost = [0, 1, most, random.usize(..=most)][random.usize(..4)];
    let surplus = if random.bool() { 0 } else { random.usize(..=parity.len() - lost) };
    [(data.len() - lost, data), (lost + surplus, parity)].map(|(kept, shards)| {
        let mut shards: Numbered = shards.into_iter().enumerate().collect();
        random.shuffle(&mut shards);
        shards.truncate(kept);
        shards
    })
}

/// Often makes a list too short or too long, or gives a shard a wrong index or length.
fn spoil(random: &mut Rng, mut shards: Numbered) -> Numbered {
    for _ in 0..2 {
        let Some(at) = random.choice(0..shards.len()) else { break };
        match random.u8(..14) {
            0 => drop(shards.pop()),
            1 => shards.push(shards[at].clone()),
            2 => shards[at].0 += 300,
            3 => drop(shards[at].1.pop()),
            _ => (),
        }
    }
    shards
}

fn decode_stripe(
    random: &mut Rng,
    log: &mut Log,
    decoder: &mut ReedSolomonDecoder,
    shards: [&Numbered; 2],
    (k, r): (usize, usize),
) {
    let mut arrivals =
        Vec::from_iter((0..2).flat_map(|kind| shards[kind].iter().map(move |shard| (kind, shard))));
    random.shuffle(&mut arrivals);
    for (count, (kind, (index, shard))) in arrivals.into_iter().enumerate() {
        if count < k && random.u8(..8) == 0 {
            note(log, decoder.decode().map(drop));
        }
        let faults = [(*index, &shard[1..]), ([k, r][kind], &shard[1..]), (*index, shard)];
        let mut calls = vec![(*index, &shard[..])];
        calls.extend((0..2).filter_map(|_| faults.get(random.usize(..9))));
        random.shuffle(&mut calls);
        for (index, shard) in calls {
            let add =
                [ReedSolomonDecoder::add_original_shard, ReedSolomonDecoder::add_recovery_shard];
            note(log, add[kind](decoder, index, shard));
        }
    }
    let result = decoder.decode().unwrap();
    let picked = (0..=k).map(|index| result.restored_original(index).unwrap_or_default().to_vec());
    let mut rest = result.restored_original_iter();
    log.push((format!("restored {:?}", (rest.len(), rest.next(), rest.len())), picked.collect()));
    note_shards(log, Ok(rest.map(|(index, shard)| (index, shard.to_vec())).collect()));
}
