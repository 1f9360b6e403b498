//! The bytes do not depend on the number of threads.

use crate::kernels::exercise;
use crate::large::long_stripe;
use crate::support::{builder_of, bytewise};
use fastrand::Rng;
use pyrit_core::{Codec, Construction};

#[test]
fn any_pool_gives_the_same_bytes() {
    let rng = &mut Rng::with_seed(80);
    let cases =
        [(3, 1, 3_000_001), (10, 4, 1_500_003), (40, 20, 200_005), (128, 128, 5000), (8, 4, 100)];
    let both = |(k, r, len)| {
        [(Codec::new(k, r).unwrap(), len), (bytewise(Construction::Vandermonde, k, r), len)]
    };
    for (codec, len) in cases.into_iter().flat_map(both) {
        let (k, streaming) = (codec.data_shards(), rng.bool());
        let codec = builder_of(&codec).parallel(true).streaming(streaming).build().unwrap();
        let shards = long_stripe(rng, &codec, len);
        for threads in [1, 2, 3, 8] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let mut buffers = shards.clone();
            pool.install(|| exercise(rng, &codec, &shards, &mut buffers));
            for offset in [0, len / 2, len - 1] {
                buffers[k][offset] ^= 1;
                assert!(!pool.install(|| codec.verify(&buffers[..k], &buffers[k..])).unwrap());
                buffers[k][offset] ^= 1;
            }
        }
    }
}
