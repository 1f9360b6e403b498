//! Pyrit, through its C API.

#![allow(unsafe_code, reason = "they are C calls")]

use super::{Coder, Shards};
use crate::case::Shape;
use crate::stripe::{List, Loss};
use ::pyrit::*;
use anyhow::{Result, ensure};
use std::ptr::{null, null_mut};

pub struct CApi {
    codec: *mut pyrit_codec,
    plan: *mut pyrit_plan,
    /// A C program has its list of pointers ready, so it is made only for new shards.
    pointers: List<*mut u8>,
}

// SAFETY: the handles may be used from any thread, and the pointers only during a call.
unsafe impl Send for CApi {}

fn check(status: pyrit_status) -> Result<()> {
    ensure!(status == PYRIT_OK, "the C API returned {status}");
    Ok(())
}

impl CApi {
    pub fn new(Shape { k, r }: Shape) -> Result<CApi> {
        let mut api = CApi { codec: null_mut(), plan: null_mut(), pointers: List::new() };
        // SAFETY: the result has a place.
        check(unsafe { pyrit_codec_new(k, r, null(), &mut api.codec) })?;
        Ok(api)
    }

    fn lists(&mut self, inputs: Shards, outputs: Shards) -> (*const *const u8, *const *mut u8) {
        if self.pointers.get(inputs.len()) != Some(&outputs[0].as_mut_ptr()) {
            self.pointers.clear();
            self.pointers.extend(inputs.iter_mut().map(|shard| shard.as_mut_ptr()));
            self.pointers.extend(outputs.iter_mut().map(|shard| shard.as_mut_ptr()));
        }
        (self.pointers.as_ptr().cast(), self.pointers[inputs.len()..].as_ptr())
    }
}

impl Coder for CApi {
    fn encode(&mut self, data: Shards, parity: Shards) -> Result<()> {
        let (inputs, outputs) = self.lists(data, parity);
        // SAFETY: the lists are those of the borrowed shards.
        check(unsafe { pyrit_encode(self.codec, inputs, outputs, data[0].len()) })
    }

    fn plan(&mut self, Loss { lost, sources }: &Loss) -> Result<()> {
        self.pointers.clear();
        // SAFETY: the old plan is not used again, and the counts are the lists'.
        check(unsafe {
            pyrit_plan_free(self.plan);
            pyrit_plan_new(
                self.codec,
                sources.as_ptr(),
                sources.len(),
                lost.as_ptr(),
                lost.len(),
                &mut self.plan,
            )
        })
    }

    fn rebuild(&mut self, _: &Loss, sources: Shards, outputs: Shards) -> Result<()> {
        let (inputs, outputs) = self.lists(sources, outputs);
        // SAFETY: the lists are those of the borrowed shards.
        check(unsafe { pyrit_plan_apply(self.plan, inputs, outputs, sources[0].len()) })
    }
}

impl Drop for CApi {
    fn drop(&mut self) {
        // SAFETY: neither is used again.
        unsafe {
            pyrit_plan_free(self.plan);
            pyrit_codec_free(self.codec);
        }
    }
}
