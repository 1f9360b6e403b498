//! Streaming changes only the speed, wherever in a cache line the outputs start.

use crate::kernels::{Guarded, exercise};
use crate::large::long_stripe;
use crate::support::*;
use fastrand::Rng;
use pyrit_core::{Codec, Construction};
use std::sync::mpsc::channel;

fn streaming(codec: &Codec) -> Codec {
    builder_of(codec).streaming(true).build().unwrap()
}

#[test]
fn every_kernel_streams_to_any_address() {
    let rng = &mut Rng::with_seed(110);
    let fourier = Codec::builder(24, 20).construction(Construction::Fourier).build().unwrap();
    let too_wide = Codec::new(5, 60).unwrap();
    for codec in codes_for_every_kernel().chain([fourier, too_wide]) {
        for len in [2049, 3072, 6144, 6144 + rng.usize(..1536)] {
            let shards = long_stripe(rng, &codec, len);
            for codec in on_every_backend(&streaming(&codec)) {
                let mut buffers: Vec<_> =
                    shards.iter().map(|shard| Guarded::new(rng, shard)).collect();
                exercise(rng, &codec, &shards, &mut buffers);
            }
        }
    }
}

#[test]
fn a_plan_streams_at_every_distance_from_a_line() {
    let (rng, codec) = (&mut Rng::with_seed(111), Codec::new(4, 2).unwrap());
    let shards = long_stripe(rng, &codec, 3072);
    let plan = codec.plan(&[1, 2, 4, 5], &[3, 0]).unwrap().with_streaming(true);
    for skew in 0..64 {
        let mut outputs = [skew, 63 - skew].map(|skew| Guarded::at(skew, &[0xff; 3072]));
        plan.apply(&pick(&shards, plan.sources()), &mut outputs).unwrap();
        assert_shards(&outputs, &pick(&shards, &[3, 0]), skew);
    }
}

#[test]
#[cfg_attr(target_family = "wasm", ignore = "it has no threads")]
fn another_thread_sees_streamed_outputs() {
    let (rng, codec) = (&mut Rng::with_seed(112), streaming(&Codec::new(4, 2).unwrap()));
    let stripes = &[(); 2].map(|()| long_stripe(rng, &codec, 3072));
    let ((send, written), (send_back, checked)) = (channel(), channel());
    send_back.send(vec![vec![0; 3072]; 2]).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            for (round, mut parity) in (0..2000).zip(checked) {
                codec.encode(&stripes[round % 2][..4], &mut parity).unwrap();
                send.send(parity).unwrap();
            }
        });
        let send_back = send_back;
        for (round, parity) in written.iter().enumerate() {
            assert_shards(&parity, &stripes[round % 2][4..], round);
            let _ = send_back.send(parity);
        }
    });
}
