//! The few operations that the kernels need of an instruction set.

#![allow(unsafe_code, reason = "intrinsics and raw pointers")]

mod methods;
pub mod part;
mod word;

pub(crate) use word::Words;

/// A register of plain bytes: a power of two of them, and at most a plane.
///
/// Operands are references because an unoptimized build gives every value that is passed a stack
/// slot of its own, and a kernel has thousands of calls.
///
/// # Safety
///
/// Every bit pattern must be a valid value. Every method needs the CPU features of its type, and
/// any pointer must be valid for `BYTES` bytes, or for `len` where there is one.
#[allow(clippy::missing_safety_doc, reason = "the trait states it for all")]
pub unsafe trait Vector: Copy {
    /// The size of the register.
    const BYTES: usize = size_of::<Self>();

    /// Whether [`Vector::stream`] is more than a store.
    const CAN_STREAM: bool = false;

    /// `a ^ b`.
    unsafe fn xor(a: &Self, b: &Self) -> Self;

    /// `a | b`.
    unsafe fn or(a: &Self, b: &Self) -> Self;

    /// Whether no bit is set.
    unsafe fn is_zero(a: &Self) -> bool;

    /// `sum ^= a`, followed by an empty `asm!` on `sum` where there is one. Without it LLVM merges
    /// the arms of a jump and regroups long chains of XORs until they spill.
    unsafe fn add(sum: &mut Self, a: &Self);

    /// `sum ^= a ^ b`, in the same manner.
    #[inline(always)]
    unsafe fn add_two(sum: &mut Self, a: &Self, b: &Self) {
        // SAFETY: the caller vouches for the CPU.
        unsafe {
            Self::add(sum, a);
            Self::add(sum, b);
        }
    }

    /// All bits clear.
    #[inline]
    unsafe fn zero() -> Self {
        // SAFETY: every bit pattern is valid.
        unsafe { core::mem::zeroed() }
    }

    /// Reads from any address.
    #[inline]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for the pointer, and every bit pattern is valid.
        unsafe { from.cast::<Self>().read_unaligned() }
    }

    /// Writes to any address.
    #[inline]
    unsafe fn store(to: *mut u8, a: &Self) {
        // SAFETY: the caller vouches for the pointer.
        unsafe { to.cast::<Self>().write_unaligned(*a) }
    }

    /// Reads `len` bytes, from 1 to `BYTES`. Which lanes they land in depends on `len` alone. A byte
    /// may be in several, and the other lanes are zero. The default is for 16-byte registers.
    #[inline(always)]
    unsafe fn load_part(from: *const u8, len: usize) -> Self {
        const { assert!(Self::BYTES == 16) };
        // SAFETY: the caller vouches for the bytes, and every bit pattern is valid.
        unsafe { core::mem::transmute_copy(&part::load_words(from, len)) }
    }

    /// Undoes [`Vector::load_part`].
    #[inline(always)]
    unsafe fn store_part(to: *mut u8, len: usize, a: &Self) {
        const { assert!(Self::BYTES == 16) };
        // SAFETY: the caller vouches for the bytes, and a vector is plain bytes.
        unsafe { part::store_words(to, len, core::mem::transmute_copy(a)) }
    }

    /// Writes past the caches, to a multiple of `BYTES`. [`Vector::fence`] must follow before the
    /// memory is used again.
    #[inline]
    unsafe fn stream(to: *mut u8, a: &Self) {
        // SAFETY: the caller vouches for the pointer.
        unsafe { Self::store(to, a) }
    }

    /// Waits for streamed writes.
    #[inline]
    unsafe fn fence() {}

    /// Starts to fetch a cache line. The address need not be valid.
    #[inline]
    unsafe fn prefetch(_line: *const u8) {}

    /// The same for a line that is needed within a microsecond, and so belongs in L1.
    #[inline(always)]
    unsafe fn prefetch_near(line: *const u8) {
        // SAFETY: the caller vouches for the CPU.
        unsafe { Self::prefetch(line) }
    }

    /// Marks the end of a stretch of loops over `sums`.
    #[inline(always)]
    fn settle<const S: usize>(_sums: &mut [Self; S]) {}

    /// The same address, hidden from the compiler where that would split it into a base and an index.
    /// Those cost Intel's CPUs a further step in each instruction.
    #[inline]
    unsafe fn in_one_register(address: *const u8) -> *const u8 {
        address
    }
}

/// A register whose bytes can be looked up in a table of 16. That may take further CPU features.
#[allow(clippy::missing_safety_doc, reason = "as for `Vector`")]
pub trait Shuffle: Vector {
    /// The table, as [`Shuffle::look_up`] takes it.
    unsafe fn table(entries: &[u8; 16]) -> Self;

    /// The low nibble of each byte, and the high one.
    unsafe fn nibbles(bytes: &Self) -> [Self; 2];

    /// The entry for each nibble.
    unsafe fn look_up(table: &Self, nibbles: &Self) -> Self;
}

/// A register whose bytes can be multiplied by a bit matrix. That takes GFNI.
#[allow(clippy::missing_safety_doc, reason = "as for `Vector`")]
pub trait Affine: Vector {
    /// The matrix, as [`Affine::transform`] takes it.
    unsafe fn bit_matrix(rows: u64) -> Self;

    /// The product for each byte.
    unsafe fn transform(bytes: &Self, matrix: &Self) -> Self;
}

/// A register whose bytes can be sorted into the low and the high ones of symbols of two bytes.
#[allow(clippy::missing_safety_doc, reason = "as for `Vector`")]
pub trait Interleave: Vector {
    /// The even bytes of both vectors, and the odd ones. They may be in any order, but in the same.
    unsafe fn unzip(pair: &[Self; 2]) -> [Self; 2];

    /// Undoes [`Interleave::unzip`].
    unsafe fn zip(pair: &[Self; 2]) -> [Self; 2];

    /// The first halves of both vectors, and the second halves. Only a register of 64 bytes has it.
    #[inline(always)]
    unsafe fn swap_halves(_pair: &[Self; 2]) -> [Self; 2] {
        unreachable!()
    }
}
