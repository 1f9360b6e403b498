//! Overlaps reading, hashing and writing, in bounded memory.

use crate::failure::{IoContext, Result};
use crate::format::{Run, Stripe};
use std::sync::mpsc::channel;
use std::{iter, panic, thread};

/// One for each stage, and one to take up their unevenness.
const BUFFERS: usize = 4;

/// Passes stripes through three stages, in order, until `fill` returns false or a stage fails.
/// Returns the hash of their content, which is the middle stage.
pub fn run(
    run: &Run,
    longest_chunk: usize,
    mut fill: impl FnMut(&mut Stripe) -> Result<bool> + Send,
    mut drain: impl FnMut(&Stripe) -> Result<()>,
) -> Result<[u8; 32]> {
    // Only the last stripe is short. If the first is, threads would cost more than all the work.
    let (mut first, mut hasher) = (Stripe::new(run, longest_chunk), blake3::Hasher::new());
    loop {
        if !fill(&mut first)? {
            return Ok(hasher.finalize().into());
        } else if first.content().len() == run.stripe_len() {
            break;
        }
        hasher.update(first.content());
        drain(&first)?;
    }

    thread::scope(|scope| {
        let (send_empty, empty) = channel();
        let (send_filled, filled) = channel::<Stripe>();
        let (send_hashed, hashed) = channel();

        // A stage that stops drops its ends of the channels, which stops the others.
        let filler = spawn(scope, move || -> Result<()> {
            for mut stripe in (1..BUFFERS).map(|_| Stripe::new(run, longest_chunk)).chain(empty) {
                if !fill(&mut stripe)? || send_filled.send(stripe).is_err() {
                    break;
                }
            }
            Ok(())
        })?;
        let hasher = spawn(scope, move || {
            let _ = iter::once(first).chain(filled).try_for_each(|stripe| {
                hasher.update(stripe.content());
                send_hashed.send(stripe).map_err(drop)
            });
            hasher.finalize().into()
        })?;
        for stripe in hashed {
            drain(&stripe)?;
            // The filler is gone once it has the last stripe out.
            let _ = send_empty.send(stripe);
        }
        join(filler)?;
        Ok(join(hasher))
    })
}

/// Fails where `Scope::spawn` would panic, if the system has no thread left.
pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope thread::Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Result<thread::ScopedJoinHandle<'scope, T>> {
    thread::Builder::new().spawn_scoped(scope, work).doing("start", "a thread")
}

pub fn join<T>(thread: thread::ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
}
