//! What can be wrong with a call.

use crate::math::{fourier, powers};
use crate::{Backend, Construction, Field, Transform, WideCode};
use core::fmt;

/// Why a call did nothing. The caller's buffers are as they were.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's text covers its fields")]
pub enum Error {
    /// `k` is zero.
    NoDataShards,
    /// `data + parity` shards are more than `field` has elements.
    TooManyShards { data: usize, parity: usize, field: Field },
    /// The field of `code` has too few elements for `data + parity` shards.
    WideShape { data: usize, parity: usize, code: WideCode },
    /// The symbols of `code` have two bytes, and shards of `len` bytes would end in half of one.
    OddLength { len: usize, code: WideCode },
    /// This CPU cannot run `backend`.
    UnavailableBackend { backend: Backend },
    /// The argument named `list` has `found` shards, not `expected`.
    ShardCount { list: &'static str, expected: usize, found: usize },
    /// The shard numbered `index` has `found` bytes, not `expected`. Where the shards of a call differ, it
    /// is the first that differs from most, or an empty one.
    ShardLength { index: usize, expected: usize, found: usize },
    /// A call that rebuilds was given the shard numbered `index` as present, with no bytes and not
    /// `expected`. Some other libraries take that for lost.
    EmptyShard { index: usize, expected: usize },
    /// `index` is not below `count`, the number of shards that it could name.
    IndexOutOfRange { index: usize, count: usize },
    /// The shard numbered `index` was given twice.
    RepeatedIndex { index: usize },
    /// Only `present` shards survive, and rebuilding takes `needed`.
    TooFewShards { present: usize, needed: usize },
    /// The shard numbered `index` is needed and was not given.
    MissingShard { index: usize },
    /// The shard numbered `index` is not one of the inputs.
    NotASource { index: usize },
    /// The bytes `start..end` are not a range within a shard of `shard_len` bytes.
    ByteRange { start: usize, end: usize, shard_len: usize },
    /// `shards` shards of `shard_len` bytes hold fewer than `len`, or more that are not padding.
    JoinLength { len: usize, shards: usize, shard_len: usize },
    /// The shards disagree, and no `limit` or fewer wrong ones explain it.
    Uncorrectable { limit: usize },
    /// `value` is too large to be an element of `field`.
    NotAnElement { value: u8, field: Field },
    /// Checksums were asked for pieces of no bytes.
    EmptyPiece,
    /// Zero has no inverse.
    DivisionByZero,
    /// `rows` or `columns` is outside 1 to 256, or their product is not `elements`.
    MatrixSize { rows: usize, columns: usize, elements: usize },
    /// A matrix of `rows` by `columns` is not square, and so has no inverse.
    NotSquare { rows: usize, columns: usize },
    /// The matrix has no inverse: `column` is a combination of those before it.
    SingularMatrix { column: usize },
    /// A matrix with `columns` columns cannot be multiplied by one with `rows` rows.
    MatrixProduct { columns: usize, rows: usize },
    /// A matrix over `left` cannot be multiplied by one over `right`.
    FieldMismatch { left: Field, right: Field },
    /// A [`Matrix`](crate::Matrix) takes shard lengths that are a `multiple` of the field's bits,
    /// which `len` is not.
    LengthNotMultiple { len: usize, multiple: usize },
    /// `field` has too few elements for `data + parity` shards in the Fourier construction.
    FourierShape { data: usize, parity: usize, field: Field },
    /// The Fourier construction does not take `transform`.
    FourierTransform { transform: Transform },
    /// Only the bytewise constructions take [`Field::Bytes`], and they take no other `field`.
    ConstructionField { construction: Construction, field: Field },
    /// A bytewise `construction` has no ring, and so does not take `transform`.
    BytewiseTransform { construction: Construction, transform: Transform },
    /// In [`Construction::IsalVandermonde`], some losses of `parity` among `data + parity` shards could
    /// not be rebuilt.
    IsalVandermondeShape { data: usize, parity: usize },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use Error::*;
        match self {
            NoDataShards => write!(f, "a code needs at least 1 data shard, got 0"),
            TooManyShards { data, parity, field } => {
                write!(f, "{data}+{parity} shards are too many: {field:?} holds {}", field.size())
            }
            &FourierShape { data, parity, field } => {
                let (points, size) = (fourier::points(data, parity), field.size());
                write!(
                    f,
                    "the Fourier construction of {data}+{parity} needs {points} elements, and {field:?} has {size}: "
                )?;
                write_what_would_fit(f, data, parity)
            }
            FourierTransform { transform } => {
                write!(
                    f,
                    "the Fourier construction takes the Embedding transform, not {transform:?}"
                )
            }
            ConstructionField { construction, field } => {
                let taken =
                    if construction.is_bytewise() { "Bytes" } else { "Gf16, Gf64 or Gf256" };
                write!(
                    f,
                    "the {construction:?} construction takes the field {taken}, not {field:?}"
                )
            }
            BytewiseTransform { construction, transform } => {
                write!(
                    f,
                    "the {construction:?} construction is bytewise, and has no {transform:?} transform"
                )
            }
            &IsalVandermondeShape { data, parity } => write!(
                f,
                "the IsalVandermonde construction of {data}+{parity} cannot rebuild every loss of \
                 {parity} shards, as parts of its matrix are singular: {}+{parity} or {data}+{} can, \
                 and so can any shape of IsalCauchy",
                powers::most_beside(parity),
                powers::most_beside(data)
            ),
            &WideShape { data, parity, code } => code.write_why_not(f, data, parity),
            OddLength { len, code } => {
                write!(f, "shards have {len} bytes, but the {code:?} code takes only even lengths")
            }
            UnavailableBackend { backend } => {
                write!(f, "this CPU cannot run the {backend:?} backend")
            }
            ShardCount { list, expected, found } => {
                write!(f, "`{list}` has {found} shards, expected {expected}")
            }
            EmptyShard { index, expected } => write!(
                f,
                "shard {index} has 0 bytes, expected {expected}: it is empty, which does not mark it \
                 as lost"
            ),
            ShardLength { index, expected, found } => {
                write!(f, "shard {index} has {found} bytes, expected {expected}")
            }
            IndexOutOfRange { index, count } => {
                write!(f, "shard index {index} is out of range, expected less than {count}")
            }
            RepeatedIndex { index } => write!(f, "shard {index} is given twice"),
            TooFewShards { present, needed } => {
                write!(f, "only {present} shards are present, {needed} are needed")
            }
            MissingShard { index } => write!(f, "shard {index} is missing"),
            NotASource { index } => write!(f, "shard {index} is not one of the inputs"),
            ByteRange { start, end, shard_len } => {
                write!(
                    f,
                    "bytes {start}..{end} are not a range within a shard of {shard_len} bytes"
                )
            }
            JoinLength { len, shards, shard_len } => {
                write!(f, "{len} bytes do not split into {shards} shards of {shard_len} bytes")
            }
            Uncorrectable { limit } => {
                write!(f, "the shards disagree, and more than {limit} of them are wrong")
            }
            NotAnElement { value, field } => {
                write!(
                    f,
                    "{value} is not an element of {field:?}, expected less than {}",
                    field.size()
                )
            }
            EmptyPiece => write!(f, "a checksum needs a piece of at least 1 byte, got 0"),
            DivisionByZero => write!(f, "0 has no inverse"),
            MatrixSize { rows, columns, elements } => write!(
                f,
                "cannot make a {rows}x{columns} matrix of {elements} elements: it takes 1 to 256 rows \
                 and columns, and an element for each place"
            ),
            NotSquare { rows, columns } => {
                write!(f, "a {rows}x{columns} matrix is not square, so it has no inverse")
            }
            SingularMatrix { column } => {
                write!(f, "the matrix is singular: column {column} depends on those before it")
            }
            MatrixProduct { columns, rows } => {
                write!(f, "cannot multiply a matrix with {columns} columns by one with {rows} rows")
            }
            FieldMismatch { left, right } => {
                write!(f, "cannot multiply a matrix over {left:?} by one over {right:?}")
            }
            LengthNotMultiple { len, multiple } => {
                write!(
                    f,
                    "shards have {len} bytes, but a custom matrix over this field needs a multiple of {multiple}"
                )
            }
        }
    }
}

/// A larger field, or else the nearest shapes with fewer shards on one side.
fn write_what_would_fit(f: &mut fmt::Formatter<'_>, k: usize, r: usize) -> fmt::Result {
    let fits = |k, r, field: Field| fourier::points(k, r) <= field.size();
    if let Some(field) = Field::ALL.into_iter().find(|&field| fits(k, r, field)) {
        return write!(f, "{field:?} would fit");
    }
    let most_beside = |other| (1..256).rfind(|&count| fits(count, other, Field::Gf256));
    match (most_beside(r), most_beside(k)) {
        (Some(fewer_k), Some(fewer_r)) => write!(f, "{fewer_k}+{r} or {k}+{fewer_r} would fit"),
        (Some(fewer_k), None) => write!(f, "{fewer_k}+{r} would fit"),
        (None, Some(fewer_r)) => write!(f, "{k}+{fewer_r} would fit"),
        (None, None) => write!(f, "128+128 would fit"),
    }
}

impl core::error::Error for Error {}

/// Lost or wrong shards become `InvalidData`, and the other errors `InvalidInput`.
#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        let kind = match error {
            Error::TooFewShards { .. }
            | Error::MissingShard { .. }
            | Error::Uncorrectable { .. } => std::io::ErrorKind::InvalidData,
            _ => std::io::ErrorKind::InvalidInput,
        };
        std::io::Error::new(kind, error)
    }
}
