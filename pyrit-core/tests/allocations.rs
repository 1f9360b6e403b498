//! The hot calls allocate nothing once warm. The counting allocator needs a program of its own.

mod counting;

use counting::allocations;
use pyrit_core::{Backend, Codec, Construction};

#[test]
fn warm_calls_do_not_allocate() {
    let both = |backend| [(backend, Construction::Cauchy), (backend, Construction::Vandermonde)];
    for (backend, construction) in Backend::available().flat_map(both) {
        for (k, r, len) in [
            (4, 1, 999),
            (10, 4, 4096),
            (10, 4, 99),
            (16, 4, 4096),
            (40, 20, 4096),
            (128, 128, 1003),
        ] {
            let at_start = allocations();
            let codec = Codec::builder(k, r)
                .construction(construction)
                .backend(backend)
                .streaming(k > 10)
                .build()
                .unwrap();
            let (data, mut parity, new) =
                (vec![vec![3; len]; k], vec![vec![0; len]; r], vec![9; len]);
            let plan =
                codec.plan(&(r..k + r).collect::<Vec<_>>(), &(0..r).collect::<Vec<_>>()).unwrap();
            codec.encode(&data, &mut parity).unwrap();

            let warm = allocations();
            assert!(warm > at_start, "the allocator does not count");
            codec.encode(&data, &mut parity).unwrap();
            assert!(codec.verify(&data, &parity).unwrap());
            codec.update(k - 1, &data[k - 1], &new, &mut parity).unwrap();
            codec.update_range(0, 5, &data[0][5..50], &new[5..50], &mut parity).unwrap();
            plan.apply(&data, &mut parity).unwrap();
            assert_eq!(allocations(), warm, "{codec:?}");
        }
    }
}
