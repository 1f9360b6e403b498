//! Chooses the construction, the field, the transform and the backend of a codec.

use crate::construction::Shape;
use crate::dispatch::Family;
use crate::engine::Engine;
use crate::math::powers;
use crate::{Backend, Codec, Construction, Error, Field, Transform};

/// The settings of a [`Codec`], from [`Codec::builder`].
///
/// ```
/// use pyrit_core::{Backend, Codec, Field, Transform};
///
/// let builder = Codec::builder(10, 4).field(Field::Gf64).transform(Transform::Parity);
/// let codec = builder.backend(Backend::Portable).build()?;
/// assert_eq!(codec.block_len(), 384);
/// # Ok::<(), pyrit_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    shape: Shape,
    /// It is set by calls that are inlined, so that a program keeps only the kernels of the last.
    family: Family,
    field: Option<Field>,
    transform: Option<Transform>,
    backend: Option<Backend>,
    streaming: bool,
    #[cfg(feature = "rayon")]
    parallel: bool,
}

impl Builder {
    #[inline(always)]
    pub(crate) fn new(data: usize, parity: usize) -> Builder {
        Builder {
            shape: Shape { construction: Construction::Cauchy, data, parity },
            family: Construction::Cauchy.family(),
            field: None,
            transform: None,
            backend: None,
            streaming: false,
            #[cfg(feature = "rayon")]
            parallel: false,
        }
    }

    /// Sets the construction, which changes the parity bytes. If it is a constant, the program links only
    /// the kernels that it needs.
    ///
    /// ```
    /// use pyrit_core::{Codec, Construction};
    ///
    /// let codec = Codec::builder(64, 64).construction(Construction::Vandermonde).build()?;
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    #[inline(always)]
    pub fn construction(self, construction: Construction) -> Builder {
        Builder {
            shape: Shape { construction, ..self.shape },
            family: construction.family(),
            ..self
        }
    }

    /// Sets the field, which changes the parity bytes. The default is the smallest that holds the
    /// shape, or [`Field::Bytes`] in a bytewise construction.
    ///
    /// In the default construction, with the field and the transform fixed, a larger `r` only adds
    /// parity shards: the earlier ones stay valid.
    #[inline(always)]
    pub fn field(self, field: Field) -> Builder {
        Builder { field: Some(field), ..self }
    }

    /// Sets the transform, which changes the parity bytes. The default is the embedding when
    /// `k >= r`, and parity otherwise.
    #[inline(always)]
    pub fn transform(self, transform: Transform) -> Builder {
        Builder { transform: Some(transform), ..self }
    }

    /// Sets the backend, which changes only the speed. The default is the fastest on this CPU.
    #[inline(always)]
    pub fn backend(self, backend: Backend) -> Builder {
        Builder { backend: Some(backend), ..self }
    }

    /// Says that the shards come from memory and not from the caches, and that the outputs will not be
    /// read next. Calls of the codec and its plans then prefetch, and on x86-64 write past the caches.
    /// It changes only the speed: cached shards get slower.
    ///
    /// ```
    /// let codec = pyrit_core::Codec::builder(10, 4).streaming(true).build()?;
    /// let (data, mut parity) = (vec![vec![7; 1 << 16]; 10], vec![vec![0; 1 << 16]; 4]);
    /// codec.encode(&data, &mut parity)?;
    /// assert!(pyrit_core::Codec::new(10, 4)?.verify(&data, &parity)?);
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    #[inline(always)]
    pub fn streaming(self, streaming: bool) -> Builder {
        Builder { streaming, ..self }
    }

    /// Lets the codec and its plans split large jobs over the rayon pool that the caller is in, or
    /// else the global one. Small jobs stay on the calling thread. Needs the feature `rayon`.
    ///
    /// ```
    /// let codec = pyrit_core::Codec::builder(40, 20).parallel(true).build()?;
    /// let data = vec![vec![7; 1 << 16]; 40];
    /// let mut parity = vec![vec![0; 1 << 16]; 20];
    /// codec.encode(&data, &mut parity)?;
    /// assert!(pyrit_core::Codec::new(40, 20)?.verify(&data, &parity)?);
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    #[cfg(feature = "rayon")]
    #[inline(always)]
    pub fn parallel(self, parallel: bool) -> Builder {
        Builder { parallel, ..self }
    }

    /// Makes the codec.
    ///
    /// # Errors
    ///
    /// If `k` is zero, the field does not hold the shape, the construction does not take the shape,
    /// the field or the transform, or the CPU lacks the backend.
    #[inline(always)]
    pub fn build(self) -> Result<Codec, Error> {
        let family = self.family.asked_for(!self.shape.construction.is_bytewise(), self.backend);
        self.build_with(family)
    }

    fn build_with(self, family: Family) -> Result<Codec, Error> {
        let Shape { construction, data, parity } = self.shape;
        if data == 0 {
            return Err(Error::NoDataShards);
        }
        let holds_all = |field: &Field| self.shape.points() <= field.size();
        let field = match self.field {
            Some(field) if (field == Field::Bytes) != construction.is_bytewise() => {
                return Err(Error::ConstructionField { construction, field });
            }
            Some(field) => field,
            None if construction.is_bytewise() => Field::Bytes,
            None => Field::ALL.into_iter().find(holds_all).unwrap_or(Field::Gf256),
        };
        let transform = match (construction, self.transform) {
            (Construction::Fourier, _) if !holds_all(&field) => {
                return Err(Error::FourierShape { data, parity, field });
            }
            _ if !holds_all(&field) => return Err(Error::TooManyShards { data, parity, field }),
            (Construction::IsalVandermonde, _) if !powers::is_safe(data, parity) => {
                return Err(Error::IsalVandermondeShape { data, parity });
            }
            (Construction::Cauchy, Some(transform)) => transform,
            (Construction::Cauchy, None) if data < parity => Transform::Parity,
            (_, None | Some(Transform::Embedding)) => Transform::Embedding,
            (Construction::Fourier, Some(transform)) => {
                return Err(Error::FourierTransform { transform });
            }
            (_, Some(transform)) => {
                return Err(Error::BytewiseTransform { construction, transform });
            }
        };
        let backend = self.backend.unwrap_or_else(Backend::fastest);
        let engine = Engine::new(self.family, family.on(backend)?, field, transform, backend);
        let engine = Engine { streaming: self.streaming, ..engine };
        #[cfg(feature = "rayon")]
        let engine = Engine { parallel: self.parallel, ..engine };
        Ok(Codec::with_engine(self.shape, engine))
    }
}
