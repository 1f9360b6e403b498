//! The class `Plan`.

use crate::arguments::name_of;
use crate::buffers::{Shards, into_out};
use crate::refused;
use pyo3::exceptions::PyUserWarning;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyMapping, PyTuple};
use pyrit_core::Transform;

/// What made a plan, and can make it again.
pub enum Origin {
    /// With the shards present, as the caller named them.
    Codec(Py<PyAny>, Vec<usize>),
    Matrix(Py<PyAny>, Transform),
}

/// Computes some shards from others, as often as you like. `Codec.plan` and `Matrix.plan` make one.
#[pyclass(module = "pyrit_ec", frozen)]
pub struct Plan {
    pub plan: pyrit_core::Plan,
    pub origin: Origin,
    /// The numbers of the shards that `apply` gives, in that order.
    #[pyo3(get)]
    pub wanted: Vec<usize>,
}

impl Plan {
    /// Shards in the caller's own order would give wrong bytes, and nothing shows which order they have.
    fn warn_of_order(&self, py: Python) -> PyResult<()> {
        let Origin::Codec(_, named) = &self.origin else { return Ok(()) };
        let sources = self.plan.sources();
        if named.starts_with(sources) {
            return Ok(());
        }
        let message = format!(
            "this plan takes a list in the order {sources:?}, not {named:?} as it was named: pass {{index: shard}} instead"
        );
        PyErr::warn(py, &py.get_type::<PyUserWarning>(), &std::ffi::CString::new(message)?, 1)
    }
}

#[pymethods]
impl Plan {
    /// The numbers of the shards that `apply` reads, in ascending order.
    #[getter]
    fn sources(&self) -> Vec<usize> {
        self.plan.sources().to_vec()
    }

    /// Return the wanted shards as a list of bytes, or overwrite the buffers `out` and return those.
    ///
    /// `shards` is `{index: shard}` with at least the sources, or a list in the order of `sources`. A list
    /// gets a warning if `Codec.plan` was given another order.
    #[pyo3(signature = (shards, *, out = None))]
    fn apply<'py>(
        &self,
        shards: &Bound<'py, PyAny>,
        out: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let inputs = if shards.cast::<PyMapping>().is_ok() {
            let source = |&index: &usize| match shards.contains(index)? {
                true => shards.get_item(index),
                false => Err(refused(pyrit_core::Error::MissingShard { index })),
            };
            let sources = self.plan.sources().iter().map(source).collect::<PyResult<Vec<_>>>()?;
            Shards::list("sources", PyList::new(shards.py(), sources)?.as_any())?
        } else {
            self.warn_of_order(shards.py())?;
            Shards::list("shards", shards)?
        };
        into_out(shards.py(), &inputs, (out, self.wanted.len()), |inputs, outputs| {
            self.plan.apply(inputs, outputs)
        })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Py<PyAny>, Bound<'py, PyTuple>)> {
        let (maker, arguments) = match &self.origin {
            Origin::Codec(codec, present) => (codec, (present, &self.wanted).into_pyobject(py)?),
            Origin::Matrix(matrix, transform) => (matrix, (name_of(transform),).into_pyobject(py)?),
        };
        Ok((maker.getattr(py, "plan")?, arguments))
    }

    fn __repr__(&self) -> String {
        format!("<pyrit_ec.Plan from {:?} to {:?}>", self.plan.sources(), self.wanted)
    }
}
