//! Matrices of the user's own.

use crate::dispatch::Family;
use crate::engine::Engine;
use crate::{Backend, Error, Field, Plan, Transform};
use alloc::{vec, vec::Vec};
use pyrit_kernels::{MAX_SHARDS, Program, Structure};

/// A matrix over one of the fields, for codes of your own. Zeros are fine.
///
/// ```
/// use pyrit_core::{Field, Matrix, Transform};
///
/// let matrix = Matrix::new(Field::Gf16, 2, 2, &[1, 7, 0, 3])?;
/// let (mut mixed, mut back) = ([[0; 8]; 2], [[0; 8]; 2]);
/// matrix.plan(Transform::Embedding).apply(&[b"abcdefgh", b"12345678"], &mut mixed)?;
/// matrix.inverse()?.plan(Transform::Embedding).apply(&mixed, &mut back)?;
/// assert_eq!(back, [*b"abcdefgh", *b"12345678"]);
/// # Ok::<(), pyrit_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    field: Field,
    columns: usize,
    elements: Vec<u8>,
}

impl Matrix {
    /// A matrix of `elements`, given row after row.
    ///
    /// # Errors
    ///
    /// If `rows` or `columns` is outside 1 to 256, there are not `rows * columns` elements, or one
    /// is not in the field.
    pub fn new(
        field: Field,
        rows: usize,
        columns: usize,
        elements: &[u8],
    ) -> Result<Matrix, Error> {
        let sizes = 1..=MAX_SHARDS;
        if !sizes.contains(&rows) || !sizes.contains(&columns) || elements.len() != rows * columns {
            return Err(Error::MatrixSize { rows, columns, elements: elements.len() });
        }
        field.check_elements(elements)?;
        Ok(Matrix { field, columns, elements: elements.to_vec() })
    }

    /// The field.
    pub fn field(&self) -> Field {
        self.field
    }

    /// The number of rows: one for each output.
    pub fn rows(&self) -> usize {
        self.elements.len() / self.columns
    }

    /// The number of columns: one for each input.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The elements, row after row.
    pub fn elements(&self) -> &[u8] {
        &self.elements
    }

    /// `self · right`: the matrix that applies `right` and then `self`.
    ///
    /// # Errors
    ///
    /// If the fields differ, or `self` does not have a column for each row of `right`.
    pub fn mul(&self, right: &Matrix) -> Result<Matrix, Error> {
        if self.field != right.field {
            return Err(Error::FieldMismatch { left: self.field, right: right.field });
        }
        if self.columns != right.rows() {
            return Err(Error::MatrixProduct { columns: self.columns, rows: right.rows() });
        }
        let mut elements = vec![0; self.rows() * right.columns];
        for (sum, factors) in
            elements.chunks_mut(right.columns).zip(self.elements.chunks(self.columns))
        {
            for (&factor, row) in factors.iter().zip(right.elements.chunks(right.columns)) {
                self.add_multiple(sum, factor, row);
            }
        }
        Ok(Matrix { elements, ..*right })
    }

    /// The inverse.
    ///
    /// # Errors
    ///
    /// If the matrix is singular or not square.
    pub fn inverse(&self) -> Result<Matrix, Error> {
        let size = self.columns;
        if self.rows() != size {
            return Err(Error::NotSquare { rows: self.rows(), columns: size });
        }
        // Gauss-Jordan elimination on the matrix with the identity to its right.
        let with_unit = |(index, row): (usize, &[u8])| {
            row.iter().copied().chain((0..size).map(|at| u8::from(at == index))).collect()
        };
        let mut rows: Vec<Vec<u8>> =
            self.elements.chunks(size).enumerate().map(with_unit).collect();
        for column in 0..size {
            let found = (column..size).find(|&row| rows[row][column] != 0);
            rows.swap(column, found.ok_or(Error::SingularMatrix { column })?);
            let pivot: Vec<u8> = rows[column]
                .iter()
                .map(|&element| self.field.logs().div(element, rows[column][column]))
                .collect();
            for row in &mut rows {
                let factor = row[column];
                self.add_multiple(row, factor, &pivot);
            }
            rows[column] = pivot;
        }
        Ok(Matrix {
            elements: rows.iter().flat_map(|row| &row[size..]).copied().collect(),
            ..*self
        })
    }

    fn add_multiple(&self, sum: &mut [u8], factor: u8, row: &[u8]) {
        for (sum, &element) in sum.iter_mut().zip(row) {
            *sum ^= self.field.logs().mul(factor, element);
        }
    }

    /// A plan that multiplies shards by this matrix: output `j` is the sum over `i` of the element
    /// at row `j` and column `i` times input `i`.
    ///
    /// Its shards are numbered inputs first, then outputs. Over [`Field::Bytes`] they can have any length,
    /// and `transform` does not matter. Otherwise they must be a multiple of [`Field::bits`] long, and
    /// it takes the same `transform` to undo it.
    pub fn plan(&self, transform: Transform) -> Plan {
        let (rows, columns) = (self.rows(), self.columns);
        let family = if self.field == Field::Bytes { Family::BYTEWISE } else { Family::RING };
        let backend = Backend::fastest();
        let kernels = family.on(backend).expect("the fastest backend is an available one");
        let engine = Engine::new(family, kernels, self.field, transform, backend);
        let program =
            Program::new(engine.target(), (columns, rows), Structure::Unknown, &|matrix, tail| {
                for (at, element) in matrix.iter_mut().enumerate() {
                    *element = self.elements[at % rows * columns + at / rows];
                }
                // No length leaves a tail. Ones keep the plain XOR open to a matrix of ones.
                tail.fill(1);
            });
        let (sources, wanted) = ((0..columns).collect(), (columns..columns + rows).collect());
        Plan { engine, program, sources, wanted, shape: None }
    }
}
