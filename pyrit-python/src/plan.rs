//! The class `Plan`.

use crate::arguments::{MOST_NARROW, name_of};
use crate::buffers::{Limits, Shards, into_out};
use crate::checksums::{self, WithSums};
use crate::either::{AnyPlan, either};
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
    pub plan: AnyPlan,
    pub limits: Limits,
    pub origin: Origin,
    /// The numbers of the shards that `apply` gives, in that order.
    #[pyo3(get)]
    pub wanted: Vec<usize>,
}

/// The start of a list that may be long, for a message.
fn shortened(list: &[usize]) -> String {
    match list.split_at_checked(MOST_NARROW) {
        Some((start, [_, ..])) => format!("{start:?} and {} more", list.len() - start.len()),
        _ => format!("{list:?}"),
    }
}

impl Plan {
    fn source_list(&self) -> &[usize] {
        either!(&self.plan, sources())
    }

    /// From `{index: shard}`, or from a list that has the order of the sources.
    fn inputs<'py>(&self, shards: &Bound<'py, PyAny>) -> PyResult<Shards<'py>> {
        if shards.cast::<PyMapping>().is_err() {
            self.warn_of_order(shards.py())?;
            return Shards::list("shards", shards, self.limits.shards);
        }
        let source = |&index: &usize| match shards.contains(index)? {
            true => shards.get_item(index),
            false => Err(refused(pyrit_core::Error::MissingShard { index })),
        };
        let sources = self.source_list().iter().map(source).collect::<PyResult<Vec<_>>>()?;
        Shards::list("sources", PyList::new(shards.py(), sources)?.as_any(), self.limits.shards)
    }

    /// Shards in the caller's own order would give wrong bytes, and nothing shows which order they have.
    fn warn_of_order(&self, py: Python) -> PyResult<()> {
        let Origin::Codec(_, named) = &self.origin else { return Ok(()) };
        let sources = self.source_list();
        if named.starts_with(sources) {
            return Ok(());
        }
        let (sources, named) = (shortened(sources), shortened(named));
        let message = format!(
            "this plan takes a list in the order {sources}, not {named} as it was named: pass {{index: shard}} instead"
        );
        PyErr::warn(py, &py.get_type::<PyUserWarning>(), &std::ffi::CString::new(message)?, 1)
    }
}

#[pymethods]
impl Plan {
    /// The numbers of the shards that `apply` reads, in ascending order.
    #[getter]
    fn sources(&self) -> Vec<usize> {
        self.source_list().to_vec()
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
        let (inputs, out) = (self.inputs(shards)?, (out, self.wanted.len()));
        into_out(shards.py(), self.limits, &inputs, out, |inputs, outputs| {
            either!(&self.plan, apply(inputs, outputs))
        })
    }

    /// Return what `apply` does, and a list of CRCs for each of `sources` and then each of `wanted`.
    ///
    /// `crc` and `every` are as in `Codec.encode_with_checksums`. Compare the sources' sums with those that
    /// you stored: a wrong source gives a wrong output whose own sum looks right.
    #[pyo3(signature = (shards, crc = "crc32c", *, every = None, out = None))]
    fn apply_with_checksums<'py>(
        &self,
        shards: &Bound<'py, PyAny>,
        crc: &str,
        every: Option<&Bound<'py, PyAny>>,
        out: Option<Bound<'py, PyAny>>,
    ) -> PyResult<WithSums<'py>> {
        let (plan, mut sums) =
            (self.plan.narrow("apply_with_checksums")?, checksums::new(crc, every)?);
        let (inputs, out) = (self.inputs(shards)?, (out, self.wanted.len()));
        let outputs = into_out(
            shards.py(),
            self.limits.with_checksums(),
            &inputs,
            out,
            |inputs, outputs| plan.apply_with_checksums(inputs, outputs, &mut sums),
        )?;
        Ok((outputs, checksums::lists(&sums, plan.sources().len() + self.wanted.len())))
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Py<PyAny>, Bound<'py, PyTuple>)> {
        let (maker, arguments) = match &self.origin {
            Origin::Codec(codec, present) => (codec, (present, &self.wanted).into_pyobject(py)?),
            Origin::Matrix(matrix, transform) => (matrix, (name_of(transform),).into_pyobject(py)?),
        };
        Ok((maker.getattr(py, "plan")?, arguments))
    }

    fn __repr__(&self) -> String {
        format!(
            "<pyrit_ec.Plan from {} to {}>",
            shortened(self.source_list()),
            shortened(&self.wanted)
        )
    }
}
