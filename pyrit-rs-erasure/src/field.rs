//! What a code needs of its field.

use crate::Error;
use crate::code::{Code, Loss};
use core::fmt::Debug;

/// A finite field of characteristic 2, such as [`galois_8::Field`](crate::galois_8::Field).
pub trait Field: Sized {
    /// The number of elements, and so the most shards that a code can have.
    const ORDER: usize;

    /// An element. A shard is a slice of them.
    type Elem: Default + Clone + Copy + PartialEq + Debug;

    /// `a + b`.
    fn add(a: Self::Elem, b: Self::Elem) -> Self::Elem;

    /// `a · b`.
    fn mul(a: Self::Elem, b: Self::Elem) -> Self::Elem;

    /// `a / b`. It may panic if `b` is zero.
    fn div(a: Self::Elem, b: Self::Elem) -> Self::Elem;

    /// `aⁿ`.
    fn exp(a: Self::Elem, n: usize) -> Self::Elem;

    /// 0.
    fn zero() -> Self::Elem;

    /// 1.
    fn one() -> Self::Elem;

    /// [`Field::nth`] without its check.
    fn nth_internal(n: usize) -> Self::Elem;

    /// The element numbered `n`. No two numbers have the same one.
    ///
    /// # Panics
    ///
    /// Unless `n` is below [`Field::ORDER`].
    fn nth(n: usize) -> Self::Elem {
        assert!(n < Self::ORDER, "{n} out of bounds for GF(2^{}) member", Self::ORDER.ilog2());
        Self::nth_internal(n)
    }

    /// Overwrites `out` with `elem` times `input`.
    ///
    /// # Panics
    ///
    /// If their lengths differ.
    fn mul_slice(elem: Self::Elem, input: &[Self::Elem], out: &mut [Self::Elem]) {
        assert_eq!(input.len(), out.len());
        out.iter_mut().zip(input).for_each(|(product, &x)| *product = Self::mul(elem, x));
    }

    /// Adds `elem` times `input` to `out`.
    ///
    /// # Panics
    ///
    /// If their lengths differ.
    fn mul_slice_add(elem: Self::Elem, input: &[Self::Elem], out: &mut [Self::Elem]) {
        assert_eq!(input.len(), out.len());
        out.iter_mut().zip(input).for_each(|(sum, &x)| *sum = Self::add(*sum, Self::mul(elem, x)));
    }

    // The rest is how generic code reaches the kernels: `galois_8::Field` overrides it, and no other
    // crate can name its types. All arguments have been checked.

    #[doc(hidden)]
    fn pyrit_code(data: usize, parity: usize) -> Code<Self::Elem> {
        Code::new(data, parity, None)
    }

    #[doc(hidden)]
    fn pyrit_encode(
        code: &Code<Self::Elem>,
        data: &[impl AsRef<[Self::Elem]>],
        parity: &mut [impl AsMut<[Self::Elem]>],
    ) -> Result<(), Error> {
        for (index, shard) in data.iter().enumerate() {
            code.encode_one::<Self>(index, shard.as_ref(), parity);
        }
        Ok(())
    }

    #[doc(hidden)]
    fn pyrit_verify<T: AsRef<[Self::Elem]>>(
        code: &Code<Self::Elem>,
        data: &[T],
        parity: &[T],
    ) -> Result<bool, Error> {
        let mut expected =
            alloc::vec![alloc::vec![Self::zero(); data[0].as_ref().len()]; parity.len()];
        Self::pyrit_encode(code, data, &mut expected)?;
        Ok(parity.iter().map(T::as_ref).eq(&expected))
    }

    #[doc(hidden)]
    fn pyrit_rebuild(_: &Code<Self::Elem>, loss: Loss<'_, '_, Self::Elem>) -> Result<(), Error> {
        loss.interpolate::<Self>();
        Ok(())
    }
}
