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

/// The items `CAN_STREAM`, `stream`, `in_one_register`, `fence` and the prefetches of a [`Vector`](crate::vector::Vector) that wraps one x86 register.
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

        #[inline(always)]
        unsafe fn prefetch_near(line: *const u8) {
            core::arch::x86_64::_mm_prefetch(line.cast(), core::arch::x86_64::_MM_HINT_T0);
        }
    };
}

/// [`Shuffle`](crate::vector::Shuffle) for a type that wraps one x86 register, from its target features
/// and the names of five intrinsics.
#[macro_export]
macro_rules! x86_shuffle {
    ($vector:ty, $features:literal, $broadcast:path, $splat:ident, $and:ident, $shift:ident, $shuffle:ident) => {
        impl $crate::vector::Shuffle for $vector {
            #[inline]
            #[target_feature(enable = $features)]
            unsafe fn table(entries: &[u8; 16]) -> Self {
                Self($broadcast(core::arch::x86_64::_mm_loadu_si128(entries.as_ptr().cast())))
            }

            #[inline]
            #[target_feature(enable = $features)]
            unsafe fn nibbles(bytes: &Self) -> [Self; 2] {
                [Self($and(bytes.0, $splat(15))), Self($and($shift(bytes.0, 4), $splat(15)))]
            }

            #[inline]
            #[target_feature(enable = $features)]
            unsafe fn look_up(table: &Self, nibbles: &Self) -> Self {
                Self($shuffle(table.0, nibbles.0))
            }
        }
    };
}

/// [`Affine`](crate::vector::Affine) in the same manner, from two intrinsics.
#[macro_export]
macro_rules! x86_affine {
    ($vector:ty, $features:literal, $splat:ident, $affine:ident) => {
        impl $crate::vector::Affine for $vector {
            #[inline]
            #[target_feature(enable = $features)]
            unsafe fn bit_matrix(rows: u64) -> Self {
                Self($splat(rows.cast_signed()))
            }

            #[inline]
            #[target_feature(enable = $features)]
            unsafe fn transform(bytes: &Self, matrix: &Self) -> Self {
                Self($affine(bytes.0, matrix.0, 0))
            }
        }
    };
}

/// The methods `unzip` and `zip` of an [`Interleave`](crate::vector::Interleave) that wraps one x86
/// register, from its target features and the intrinsics that unpack words and bytes.
#[macro_export]
macro_rules! x86_zip_methods {
    ($features:literal, $low_words:ident, $high_words:ident, $low_bytes:ident, $high_bytes:ident) => {
        #[inline]
        #[target_feature(enable = $features)]
        unsafe fn unzip([a, b]: &[Self; 2]) -> [Self; 2] {
            use $crate::vector::Shuffle;
            let order = Self::table(&[0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15]);
            let (a, b) = (Self::look_up(a, &order).0, Self::look_up(b, &order).0);
            [Self($low_words(a, b)), Self($high_words(a, b))]
        }

        #[inline]
        #[target_feature(enable = $features)]
        unsafe fn zip([a, b]: &[Self; 2]) -> [Self; 2] {
            [Self($low_bytes(a.0, b.0)), Self($high_bytes(a.0, b.0))]
        }
    };
}
