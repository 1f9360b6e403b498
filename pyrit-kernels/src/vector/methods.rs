//! Macros for the methods of `Vector` that differ between instruction sets only in their names.

/// The methods `xor`, `or` and `add` of a [`Vector`](crate::vector::Vector) that wraps one register, from its target
/// features, its `asm!` register class and two intrinsics.
#[macro_export]
macro_rules! bitwise_methods {
    ($features:literal, $class:ident, $xor:ident, $or:ident) => {
        $crate::bitwise_methods!(@each $features, xor = $xor, or = $or);

        #[inline]
        #[target_feature(enable = $features)]
        unsafe fn add(sum: &mut Self, a: &Self) {
            sum.0 = $xor(sum.0, a.0);
            #[allow(asm_sub_register, reason = "the register is only named in a comment")]
            {
                core::arch::asm!("/* {0} */", inout($class) sum.0, options(nomem, nostack, preserves_flags));
            }
        }
    };
    (@each $features:literal, $($method:ident = $intrinsic:ident),*) => {$(
        #[inline]
        #[target_feature(enable = $features)]
        unsafe fn $method(a: &Self, b: &Self) -> Self {
            Self($intrinsic(a.0, b.0))
        }
    )*};
}

/// The methods `stream`, `in_one_register`, `fence` and `prefetch` of a [`Vector`](crate::vector::Vector) that wraps one x86 register.
#[macro_export]
macro_rules! x86_cache_methods {
    ($features:literal, $stream:ident) => {
        const CAN_STREAM: bool = true;

        #[inline]
        #[target_feature(enable = $features)]
        unsafe fn stream(to: *mut u8, a: &Self) {
            $stream(to.cast(), a.0);
        }

        #[inline]
        #[allow(clippy::pointers_in_nomem_asm_block, reason = "it is only passed through")]
        unsafe fn in_one_register(mut address: *const u8) -> *const u8 {
            core::arch::asm!("/* {0} */", inout(reg) address, options(pure, nomem, nostack, preserves_flags));
            address
        }

        #[inline]
        unsafe fn fence() {
            core::arch::x86_64::_mm_sfence();
        }

        #[inline]
        unsafe fn prefetch(line: *const u8) {
            // Into L2. On a Zen 4, fetching cold shards into L1 is slower than not prefetching at all.
            core::arch::x86_64::_mm_prefetch(line.cast(), core::arch::x86_64::_MM_HINT_T1);
        }
    };
}
