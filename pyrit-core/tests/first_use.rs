//! Many threads at the very first use. It is a program of its own so that nothing is warm.

#[path = "library/reference.rs"]
mod reference;

use pyrit_core::Codec;
use std::sync::{Barrier, OnceLock};

#[test]
fn threads_racing_to_make_and_share_codecs_get_the_right_bytes() {
    const THREADS: usize = 32;
    let (barrier, shared) = (Barrier::new(THREADS), OnceLock::new());
    let race = |number: usize| {
        let mut rng = fastrand::Rng::with_seed(number as u64);
        let mut encode = |codec: &Codec| {
            let data: Vec<Vec<u8>> =
                (0..codec.data_shards()).map(|_| (0..1003).map(|_| rng.u8(..)).collect()).collect();
            let mut parity = vec![vec![0; 1003]; codec.parity_shards()];
            barrier.wait();
            codec.encode(&data, &mut parity).unwrap();
            parity == reference::encode(codec, &data)
        };
        barrier.wait();
        let own = encode(&Codec::new(3 + 3 * number, 1 + number).unwrap());
        // No early return, as the other threads would wait at the barrier for ever.
        own & encode(shared.get_or_init(|| Codec::new(40, 20).unwrap()))
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> =
            (0..THREADS).map(|number| scope.spawn(move || race(number))).collect();
        assert!(threads.into_iter().all(|thread| thread.join().unwrap()));
    });
}
