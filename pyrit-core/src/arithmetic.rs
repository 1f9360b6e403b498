//! Field arithmetic for users, who may pass any byte.

use crate::{Error, Field};

impl Field {
    /// `a · b`. To add or subtract, use `a ^ b`.
    ///
    /// ```
    /// use pyrit_core::Field;
    ///
    /// // x² · x² = x⁴ = x³+x²+x+1
    /// assert_eq!(Field::Gf16.mul(0b100, 0b100)?, 0b1111);
    /// assert_eq!(Field::Gf16.mul(7, Field::Gf16.inverse(7)?)?, 1);
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If a value is not below [`Field::size`].
    pub fn mul(self, a: u8, b: u8) -> Result<u8, Error> {
        self.check_elements(&[a, b])?;
        Ok(self.logs().mul(a, b))
    }

    /// `a / b`.
    ///
    /// # Errors
    ///
    /// If `b` is zero, or a value is not below [`Field::size`].
    pub fn div(self, a: u8, b: u8) -> Result<u8, Error> {
        self.check_elements(&[a, b])?;
        if b == 0 {
            return Err(Error::DivisionByZero);
        }
        Ok(self.logs().div(a, b))
    }

    /// `1 / a`.
    ///
    /// # Errors
    ///
    /// As for [`Field::div`].
    pub fn inverse(self, a: u8) -> Result<u8, Error> {
        self.div(1, a)
    }

    pub(crate) fn check_elements(self, values: &[u8]) -> Result<(), Error> {
        match values.iter().find(|&&value| usize::from(value) >= self.size()) {
            Some(&value) => Err(Error::NotAnElement { value, field: self }),
            None => Ok(()),
        }
    }
}
