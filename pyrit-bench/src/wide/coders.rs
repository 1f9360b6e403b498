//! Pyrit's wide codec and its peers. Each keeps its encoder and decoder, and leaves its results where
//! it makes them, so that no peer pays for a copy out.

use pyrit_core::WideCodec;
use reed_solomon_simd::engine::DefaultEngine;
use reed_solomon_simd::rate::{Rate, RateDecoder, RateEncoder};

/// `k` shards of a stripe, and the data that is not among them. Both ascend.
pub struct Loss {
    pub sources: Vec<usize>,
    pub lost: Vec<usize>,
}

impl Loss {
    /// `count` data shards are lost and random parity stands in, or else the sources are any `k`.
    pub fn random(rng: &mut fastrand::Rng, k: usize, r: usize, count: Option<usize>) -> Loss {
        let mut sources = match count {
            Some(count) => {
                [rng.choose_multiple(0..k, k - count), rng.choose_multiple(k..k + r, count)]
                    .concat()
            }
            None => rng.choose_multiple(0..k + r, k),
        };
        sources.sort_unstable();
        let lost: Vec<_> = (0..k).filter(|index| sources.binary_search(index).is_err()).collect();
        if lost.is_empty() { Loss::random(rng, k, r, count) } else { Loss { sources, lost } }
    }
}

/// Is shown each result in turn.
pub type Sink<'a> = &'a mut dyn FnMut(&[u8]);

pub trait Coder {
    fn encode(&mut self, data: &[&[u8]], parity: Sink);

    /// Plans anew, and reads only the sources of `stripe`.
    fn rebuild(&mut self, stripe: &[&[u8]], loss: &Loss, lost: Sink);
}

/// The codec, and `r` buffers for what it writes.
pub struct Pyrit<'a>(pub WideCodec, pub Vec<&'a mut [u8]>);

impl Coder for Pyrit<'_> {
    fn encode(&mut self, data: &[&[u8]], parity: Sink) {
        self.0.encode(data, &mut self.1).unwrap();
        self.1.iter().for_each(|shard| parity(shard));
    }

    fn rebuild(&mut self, stripe: &[&[u8]], loss: &Loss, lost: Sink) {
        let present: Vec<_> = loss.sources.iter().map(|&index| (index, stripe[index])).collect();
        let mut wanted: Vec<_> = loss.lost.iter().copied().zip(&mut self.1).collect();
        self.0.rebuild(&present, &mut wanted).unwrap();
        wanted.iter().for_each(|(_, shard)| lost(shard));
    }
}

/// The two crates have one API but for what `decode` returns and two names.
macro_rules! peer {
    ($name:ident $(<$($generic:ident: $bound:path),*>)?, $encoder:ty, $decoder:ty, |$result:ident| $restored:expr) => {
        pub struct $name$(<$($generic),*>)?(pub $encoder, pub $decoder);

        impl$(<$($generic: $bound),*>)? Coder for $name$(<$($generic),*>)? {
            fn encode(&mut self, data: &[&[u8]], parity: Sink) {
                data.iter().for_each(|shard| self.0.add_original_shard(shard).unwrap());
                self.0.encode().unwrap().recovery_iter().for_each(parity);
            }

            fn rebuild(&mut self, stripe: &[&[u8]], loss: &Loss, lost: Sink) {
                let k = loss.sources.len();
                for &index in &loss.sources {
                    match index.checked_sub(k) {
                        None => self.1.add_original_shard(index, stripe[index]).unwrap(),
                        Some(parity) => self.1.add_recovery_shard(parity, stripe[index]).unwrap(),
                    }
                }
                let $result = self.1.decode().unwrap();
                $restored.for_each(|(_, shard)| lost(shard));
            }
        }
    };
}

peer!(Simd<E: RateEncoder<DefaultEngine>, D: RateDecoder<DefaultEngine>>, E, D, |result| result.restored_original_iter());

/// reed-solomon-simd at the rate `R`.
pub fn simd<R: Rate<DefaultEngine>>(k: usize, r: usize, len: usize) -> impl Coder {
    let encoder = R::encoder(k, r, len, DefaultEngine::new(), None).unwrap();
    Simd(encoder, R::decoder(k, r, len, DefaultEngine::new(), None).unwrap())
}

#[cfg(feature = "commonware")]
pub fn commonware(k: usize, r: usize, len: usize) -> impl Coder {
    use commonware_cryptography::reed_solomon::{Decoder, Encoder};
    peer!(Commonware, Encoder, Decoder, |result| result.as_ref().unwrap().original_iter());
    Commonware(Encoder::new(k, r, len).unwrap(), Decoder::new(k, r, len).unwrap())
}

/// leopard-codec works in one list of all shards, and takes only `r <= k` and multiples of 64 bytes.
pub struct LeopardCodec {
    pub shards: Vec<Vec<u8>>,
}

impl Coder for LeopardCodec {
    fn encode(&mut self, data: &[&[u8]], parity: Sink) {
        self.shards.iter_mut().zip(data).for_each(|(own, shard)| own.copy_from_slice(shard));
        leopard_codec::encode(&mut self.shards, data.len()).unwrap();
        self.shards[data.len()..].iter().for_each(|shard| parity(shard));
    }

    fn rebuild(&mut self, stripe: &[&[u8]], loss: &Loss, lost: Sink) {
        self.shards.iter_mut().for_each(Vec::clear);
        loss.sources.iter().for_each(|&index| self.shards[index].extend(stripe[index]));
        leopard_codec::reconstruct(&mut self.shards, loss.sources.len()).unwrap();
        loss.lost.iter().for_each(|&index| lost(&self.shards[index]));
    }
}
