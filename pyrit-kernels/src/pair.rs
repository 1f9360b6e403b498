//! A vector of twice the width.

use crate::Vector;

/// Two registers used as one of twice the width, to halve the work of a loop around them.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Pair<V>(V, V);

// SAFETY: two vectors of plain bytes have no padding between them. Each method passes its caller's
// guarantees on to the two halves.
#[allow(unsafe_op_in_unsafe_fn)]
unsafe impl<V: Vector> Vector for Pair<V> {
    #[inline(always)]
    unsafe fn xor(a: &Self, b: &Self) -> Self {
        Pair(V::xor(&a.0, &b.0), V::xor(&a.1, &b.1))
    }

    #[inline(always)]
    unsafe fn and(a: &Self, b: &Self) -> Self {
        Pair(V::and(&a.0, &b.0), V::and(&a.1, &b.1))
    }

    #[inline(always)]
    unsafe fn or(a: &Self, b: &Self) -> Self {
        Pair(V::or(&a.0, &b.0), V::or(&a.1, &b.1))
    }

    #[inline(always)]
    unsafe fn is_zero(a: &Self) -> bool {
        V::is_zero(&V::or(&a.0, &a.1))
    }

    #[inline(always)]
    unsafe fn add(sum: &mut Self, a: &Self) {
        V::add(&mut sum.0, &a.0);
        V::add(&mut sum.1, &a.1);
    }

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        Pair(V::load(from), V::load(from.add(V::BYTES)))
    }

    #[inline(always)]
    unsafe fn store(to: *mut u8, a: &Self) {
        V::store(to, &a.0);
        V::store(to.add(V::BYTES), &a.1);
    }

    #[inline(always)]
    unsafe fn stream(to: *mut u8, a: &Self) {
        V::stream(to, &a.0);
        V::stream(to.add(V::BYTES), &a.1);
    }

    #[inline(always)]
    unsafe fn prefetch(line: *const u8) {
        V::prefetch(line);
    }
}
