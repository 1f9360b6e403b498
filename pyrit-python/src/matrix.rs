//! The class `Matrix`.

use crate::arguments::{self, MOST_NARROW, name_of, number, ordered_items, wrong_type};
use crate::buffers::Limits;
use crate::either::Either;
use crate::plan::{Origin, Plan};
use crate::{refused, stack};
use pyo3::prelude::*;
use pyo3::types::PyMapping;
use pyrit_core::{Field, Transform};
use std::hash::{Hash, Hasher};

type Rows = Vec<Vec<usize>>;

/// A matrix of your own, from a list of rows: one for each output, with an element for each input.
///
/// It has 1 to 256 rows and columns. `field` is "bytes", which is ISA-L's and Jerasure's, or "gf16", "gf64"
/// or "gf256". `left @ right` applies `right` and then `left`.
#[pyclass(module = "pyrit_ec", frozen, eq, hash)]
#[derive(PartialEq)]
pub struct Matrix(pyrit_core::Matrix);

impl Hash for Matrix {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.elements().hash(state);
    }
}

fn row(name: &str, row: &Bound<PyAny>, field: Field) -> PyResult<Vec<u8>> {
    let element = |(at, element): (usize, &Bound<PyAny>)| {
        let (name, size) = (format!("{name}[{at}]"), field.size());
        let value = number(&name, element)?;
        let element = u8::try_from(value).ok().filter(|_| value < size);
        element.ok_or_else(|| refused(format!("`{name}` is {value}, expected less than {size}")))
    };
    let expected = "a list of elements";
    // Its keys would pass for elements.
    if row.cast::<PyMapping>().is_ok() {
        return Err(wrong_type(name, expected, row));
    }
    ordered_items(name, expected, row, MOST_NARROW)?.iter().enumerate().map(element).collect()
}

#[pymethods]
impl Matrix {
    #[new]
    #[pyo3(signature = (rows, field = "bytes"))]
    fn new(rows: &Bound<PyAny>, field: &str) -> PyResult<Matrix> {
        let field = arguments::field(field)?;
        let rows =
            ordered_items("rows", "a list of rows", rows, MOST_NARROW)?.into_iter().enumerate();
        let rows: Vec<_> = rows
            .map(|(at, elements)| row(&format!("rows[{at}]"), &elements, field))
            .collect::<PyResult<_>>()?;
        let columns = rows.first().map_or(0, Vec::len);
        if let Some(at) = rows.iter().position(|row| row.len() != columns) {
            let found = rows[at].len();
            return Err(refused(format!(
                "`rows[{at}]` has {found} elements, and `rows[0]` has {columns}"
            )));
        }
        pyrit_core::Matrix::new(field, rows.len(), columns, &rows.concat())
            .map(Matrix)
            .map_err(refused)
    }

    /// "bytes", "gf16", "gf64" or "gf256".
    #[getter]
    fn field(&self) -> String {
        name_of(self.0.field())
    }

    /// The elements, as a new list of rows.
    #[getter]
    fn rows(&self) -> Rows {
        let numbers = |row: &[u8]| row.iter().map(|&element| element.into()).collect();
        self.0.elements().chunks(self.0.columns()).map(numbers).collect()
    }

    /// Return the inverse. A matrix that is singular or not square raises Error.
    fn inverse(&self) -> PyResult<Matrix> {
        self.0.inverse().map(Matrix).map_err(refused)
    }

    /// Return a plan whose output j is the sum over i of `rows[j][i]` times input i.
    ///
    /// Its shards are numbered inputs first, then outputs. Over "bytes" they can have any length. Otherwise
    /// it must be a multiple of the field's 4, 6 or 8 bits, and `transform` can also be "parity".
    #[pyo3(signature = (transform = "embedding", *, backend = None))]
    fn plan(matrix: Bound<Self>, transform: &str, backend: Option<&str>) -> PyResult<Plan> {
        let (elements, transform) = (&matrix.get().0, arguments::transform(transform)?);
        if (elements.field(), transform) == (Field::Bytes, Transform::Parity) {
            return Err(refused("a matrix over bytes has no parity transform"));
        }
        stack::require(stack::TO_PREPARE)?;
        let mut plan = elements.plan(transform);
        if let Some(text) = backend {
            plan = plan.with_backend(arguments::backend(text)?).map_err(refused)?;
        }
        let wanted = (elements.columns()..).take(elements.rows()).collect();
        let origin = Origin::Matrix(matrix.into_any().unbind(), transform);
        let limits = Limits { shards: MOST_NARROW, stack: stack::TO_CODE };
        Ok(Plan { plan: Either::Narrow(plan), limits, origin, wanted })
    }

    fn __matmul__(&self, right: &Matrix) -> PyResult<Matrix> {
        self.0.mul(&right.0).map(Matrix).map_err(refused)
    }

    fn __repr__(&self) -> String {
        format!("Matrix({:?}, field='{}')", self.rows(), self.field())
    }

    fn __reduce__(&self, py: Python) -> (Py<PyAny>, (Rows, String)) {
        (py.get_type::<Matrix>().into_any().unbind(), (self.rows(), self.field()))
    }
}
