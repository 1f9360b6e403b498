//! Overlaps reading, hashing and writing, in bounded memory.

use crate::failure::Result;
use crate::format::Run;
use crate::stripe::Stripe;
use std::sync::mpsc::channel;
use std::{panic, thread};

/// One for each stage, and one to take up their unevenness.
const BUFFERS: usize = 4;

/// Passes stripes through three stages, in order, until `fill` returns false or a stage fails.
/// Returns the hash of their content, which is the middle stage.
pub fn run(
    run: &Run,
    mut fill: impl FnMut(&mut Stripe) -> Result<bool> + Send,
    mut drain: impl FnMut(&Stripe) -> Result<()>,
) -> Result<[u8; 32]> {
    thread::scope(|scope| {
        let (send_empty, empty) = channel();
        let (send_filled, filled) = channel::<Stripe>();
        let (send_hashed, hashed) = channel();

        // A stage that stops drops its ends of the channels, which stops the others.
        let filler = scope.spawn(move || -> Result<()> {
            for mut stripe in (0..BUFFERS).map(|_| Stripe::new(run)).chain(empty) {
                if !fill(&mut stripe)? || send_filled.send(stripe).is_err() {
                    break;
                }
            }
            Ok(())
        });
        let hasher = scope.spawn(move || {
            let mut hasher = blake3::Hasher::new();
            let _ = filled.into_iter().try_for_each(|stripe| {
                hasher.update(stripe.content());
                send_hashed.send(stripe).map_err(drop)
            });
            hasher.finalize().into()
        });
        for stripe in hashed {
            drain(&stripe)?;
            // The filler is gone once it has the last stripe out.
            let _ = send_empty.send(stripe);
        }
        filler.join().unwrap_or_else(|cause| panic::resume_unwind(cause))?;
        Ok(hasher.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
    })
}
