//! What an encoder works with. Many programs make one for each stripe, and for a small stripe that takes
//! longer than encoding it. So each thread keeps that of its last small one.

use crate::rows::Rows;
use alloc::boxed::Box;
use pyrit_core::WideCodec;

#[derive(Default)]
pub struct Tools {
    pub codec: Option<WideCodec>,
    pub rows: Rows,
}

/// [`Tools`] that go back to the thread when they are dropped.
pub struct Lent(Option<Box<Tools>>);

impl Lent {
    #[inline]
    pub fn new() -> Lent {
        #[cfg(feature = "std")]
        if let Ok(spare @ Some(_)) = SPARE.try_with(core::cell::Cell::take) {
            return Lent(spare);
        }
        Lent(Some(Box::default()))
    }
}

impl core::ops::Deref for Lent {
    type Target = Tools;

    #[inline]
    fn deref(&self) -> &Tools {
        self.0.as_deref().expect("only dropping takes them")
    }
}

impl core::ops::DerefMut for Lent {
    #[inline]
    fn deref_mut(&mut self) -> &mut Tools {
        self.0.as_deref_mut().expect("only dropping takes them")
    }
}

#[cfg(feature = "std")]
std::thread_local! {
    static SPARE: core::cell::Cell<Option<Box<Tools>>> = const { core::cell::Cell::new(None) };
}

#[cfg(feature = "std")]
impl Drop for Lent {
    #[inline]
    fn drop(&mut self) {
        const MOST_ROW_BYTES: usize = 256 << 10;
        /// Up to here, a codec's scratch is small.
        const MOST_SHARDS: usize = 256;
        let shards = self.codec.as_ref().map_or(0, WideCodec::total_shards);
        if self.rows.capacity() <= MOST_ROW_BYTES && shards <= MOST_SHARDS {
            // A thread that is ending keeps nothing.
            let _ = SPARE.try_with(|spare| spare.set(self.0.take()));
        }
    }
}
