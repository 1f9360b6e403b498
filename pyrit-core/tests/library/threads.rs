//! The bytes do not depend on the number of threads.

use crate::kernels::exercise;
use crate::large::long_stripe;
use fastrand::Rng;
use pyrit_core::Codec;

#[test]
fn any_pool_gives_the_same_bytes() {
    let rng = &mut Rng::with_seed(80);
    for (k, r, len) in
        [(3, 1, 3_000_001), (10, 4, 1_500_003), (40, 20, 200_005), (128, 128, 5000), (8, 4, 100)]
    {
        let codec = Codec::builder(k, r).parallel(true).build().unwrap();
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
