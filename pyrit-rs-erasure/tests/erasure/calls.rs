//! A user's program, which does not know which crate `library` is.

use super::library::{Error, Field, ReconstructShard, ReedSolomon, ShardByShard, galois_8};
use crate::Log;
use fastrand::Rng;
use std::cell::RefCell;
use std::fmt::{Debug, Display};

pub fn on_bytes(seed: u64) -> Log {
    let mut random = Rng::with_seed(seed);
    let edges = [(0, 0), (0, 1), (1, 0), (255, 2), (1, 255), (32, 32), (70, 130), (100, 3)];
    let shape =
        edges.get(seed as usize).copied().unwrap_or((random.usize(1..12), random.usize(1..7)));
    let is_long = shape.0 + shape.1 < 8 && random.u8(..4) == 0;
    let len = random.usize(if is_long { 8000..40_000 } else { 1..200 });
    session::<galois_8::Field>(random, shape, len)
}

pub fn on_own_field(seed: u64) -> Log {
    let mut random = Rng::with_seed(seed);
    let shape = [(3, 509), (3, 510)].get(seed as usize).copied();
    let shape = shape.unwrap_or((random.usize(1..8), random.usize(1..5)));
    session::<NineBits>(random, shape, 5)
}

/// GF(2^9) modulo x⁹ + x⁴ + 1, numbered so that zero is not the first.
struct NineBits;

impl Field for NineBits {
    const ORDER: usize = 512;
    type Elem = u16;

    fn add(a: u16, b: u16) -> u16 {
        a ^ b
    }
    fn mul(a: u16, b: u16) -> u16 {
        (0..9).rev().fold(0, |sum, bit| (sum << 1) ^ ((sum >> 8) * 0x211) ^ (a * (b >> bit & 1)))
    }
    fn div(a: u16, b: u16) -> u16 {
        Self::mul(a, Self::exp(b, 510))
    }
    fn exp(a: u16, n: usize) -> u16 {
        (0..n).fold(1, |power, _| Self::mul(power, a))
    }
    fn zero() -> u16 {
        0
    }
    fn one() -> u16 {
        1
    }
    fn nth_internal(n: usize) -> u16 {
        (n as u16 * 5 + 502) % 512
    }
}

/// A place of the user's own, which notes how it is called and may have no room.
struct Noting<'a, E> {
    shard: &'a mut Option<Vec<E>>,
    has_room: bool,
    calls: &'a RefCell<String>,
}

impl<F: Field> ReconstructShard<F> for Noting<'_, F::Elem> {
    fn len(&self) -> Option<usize> {
        self.calls.borrow_mut().push('l');
        self.shard.as_ref().map(Vec::len)
    }
    fn get(&mut self) -> Option<&mut [F::Elem]> {
        self.calls.borrow_mut().push('g');
        self.shard.as_deref_mut()
    }
    fn get_or_initialize(
        &mut self,
        len: usize,
    ) -> Result<&mut [F::Elem], Result<&mut [F::Elem], Error>> {
        self.calls.borrow_mut().push('i');
        match self.shard {
            Some(shard) => Ok(shard),
            None if self.has_room => Err(Ok(self.shard.insert(vec![F::one(); len]))),
            None => Err(Err(Error::InvalidShardFlags)),
        }
    }
}

fn words(result: Result<impl Debug, impl Debug + Display>) -> String {
    format!("{result:?} {}", result.as_ref().err().map(ToString::to_string).unwrap_or_default())
}

/// Mostly `count` shards of `len`, but one time in three with a fault or two.
fn list<F: Field>(random: &mut Rng, count: usize, len: usize) -> Vec<Vec<F::Elem>> {
    let shard = |_| (0..len).map(|_| F::nth(random.usize(..F::ORDER))).collect();
    let mut shards: Vec<Vec<_>> = (0..count).map(shard).collect();
    for _ in 0..2 {
        let at = random.usize(..count);
        match (random.u8(..30), shards.get_mut(at)) {
            (0, _) => drop(shards.pop()),
            (1, _) => shards.push(vec![F::one(); len]),
            (2, Some(shard)) => shard.clear(),
            (3, Some(shard)) => shard.push(F::one()),
            (4, _) => shards.iter_mut().for_each(|shard| shard.push(F::one())),
            (5, _) => shards.iter_mut().for_each(Vec::clear),
            _ => (),
        }
    }
    shards
}

fn session<F: Field<Elem: Into<u16>>>(mut random: Rng, (k, r): (usize, usize), len: usize) -> Log {
    let codec = match ReedSolomon::<F>::new(k, r) {
        Ok(codec) => codec,
        Err(error) => return vec![(words(Err::<(), _>(error)), vec![])],
    };
    let counts = [codec.data_shard_count(), codec.parity_shard_count(), codec.total_shard_count()];
    let same = [(k, r), (1, 1)].map(|(k, r)| ReedSolomon::new(k, r).unwrap() == codec);
    let mut log = vec![(format!("{counts:?} {same:?}"), vec![])];
    let (random, clone) = (&mut random, codec.clone());
    let mut by_shard = ShardByShard::new(&clone);
    for _ in 0..60 {
        let [mut all, data, mut parity] = [k + r, k, r].map(|count| list::<F>(random, count, len));
        let (call, index) = (random.u8(..16), random.usize(..=k));
        if (4..6).contains(&call) && random.bool() {
            _ = codec.encode(&mut all);
        }
        let mut places = Vec::new();
        let outcome = match call {
            0 => words(codec.encode(&mut all)),
            1 => words(codec.encode_sep(&data, &mut parity)),
            2 => words(codec.encode_single(index, &mut all)),
            3 => words(codec.encode_single_sep(index, &all[0], &mut parity)),
            4 => words(codec.verify(&all)),
            5 => words(codec.verify_with_buffer(&all, &mut parity)),
            6 | 7 => words(by_shard.encode(&mut all)),
            8 | 9 => words(by_shard.encode_sep(&data, &mut parity)),
            10 if random.bool() => words(by_shard.reset()),
            10 => format!("{:?}", by_shard.reset_force()),
            _ => {
                places.extend(all.drain(..).map(Some));
                lose_and_reconstruct(random, &codec, &mut places)
            }
        };
        let state = (by_shard.cur_input_index(), by_shard.parity_ready());
        let buffers = all.into_iter().chain(parity).map(Some).chain(places);
        let buffers = buffers.map(|shard| Some(shard?.into_iter().map(Into::into).collect()));
        log.push((format!("call {call}: {outcome} {state:?}"), buffers.collect()));
    }
    log
}

/// The shards are no codeword, so the result also shows which of them were read.
fn lose_and_reconstruct<F: Field>(
    random: &mut Rng,
    codec: &ReedSolomon<F>,
    shards: &mut [Option<Vec<F::Elem>>],
) -> String {
    fn reconstruct<F: Field>(
        codec: &ReedSolomon<F>,
        all: bool,
        places: &mut [impl ReconstructShard<F>],
    ) -> String {
        words(if all { codec.reconstruct(places) } else { codec.reconstruct_data(places) })
    }
    let mut are_present = vec![true; shards.len()];
    are_present
        .iter_mut()
        .take(random.usize(..=codec.parity_shard_count() + 1))
        .for_each(|flag| *flag = false);
    random.shuffle(&mut are_present);
    let (all, kind) = (random.bool(), random.u8(..3));
    if kind == 0 {
        let mut pairs: Vec<_> = shards.iter_mut().flatten().zip(are_present).collect();
        let outcome = reconstruct(codec, all, &mut pairs);
        return format!("{outcome} {:?}", Vec::from_iter(pairs.iter().map(|pair| pair.1)));
    }
    shards.iter_mut().zip(are_present).filter(|pair| !pair.1).for_each(|pair| *pair.0 = None);
    if kind == 1 {
        return reconstruct(codec, all, shards);
    }
    let (calls, full) = (&RefCell::default(), random.usize(..2 * shards.len() + 1));
    let noting = |(at, shard)| Noting { shard, has_room: at != full, calls };
    reconstruct(codec, all, &mut Vec::from_iter(shards.iter_mut().enumerate().map(noting)))
        + &calls.borrow()
}

pub fn arithmetic(seed: u64) -> Log {
    use super::library::{convert_2D_slices, shards};
    use galois_8::{EXP_TABLE, Field as Bytes, LOG_TABLE, MUL_TABLE};

    let (mut random, mut log) = (Rng::with_seed(seed), Log::new());
    let mut note = |name: &str, bytes: &[u8]| {
        log.push((name.into(), vec![Some(bytes.iter().map(|&byte| byte.into()).collect())]));
    };
    note("tables", &[&EXP_TABLE, &LOG_TABLE[..], MUL_TABLE.as_flattened()].concat());
    note("constants", &[Bytes::zero(), Bytes::one(), Bytes::nth(255), galois_8::div(0, 0)]);
    for a in 0..=255 {
        let with = |b: u8| {
            [
                Bytes::add(a, b),
                Bytes::mul(a, b),
                Bytes::div(a, b.max(1)),
                Bytes::exp(a, 3 * usize::from(b)),
            ]
        };
        note("operations", &Vec::from_iter((0..=255).flat_map(with)));
        for len in [random.usize(1..128), random.usize(128..300), 100 * usize::from(a) + 1] {
            let (mut input, mut out) = (vec![0; len], vec![0; len]);
            for multiply in [Bytes::mul_slice, Bytes::mul_slice_add] {
                random.fill(&mut input);
                random.fill(&mut out);
                multiply(a, &input, &mut out);
                note("slices", &out);
            }
        }
    }
    let mut rows: Vec<Vec<u8>> = shards!([1, 2], [3], []);
    convert_2D_slices!(rows => to_mut_vec &mut [u8])[0][1] = 7;
    convert_2D_slices!(rows => to_mut Vec<&mut [u8]>, Vec::with_capacity)[1][0] = 8;
    note("borrowed", &convert_2D_slices!(rows => to_vec & [u8]).join(&0));
    let slices = convert_2D_slices!(rows => to Vec<&[u8]>, Vec::with_capacity);
    let moved = convert_2D_slices!(slices => into Vec<&[u8]>, Vec::with_capacity);
    note("moved", &convert_2D_slices!(moved => into_vec & [u8]).join(&0));
    log
}
