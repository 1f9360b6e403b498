//! The module `pyrit_ec._native`. Comments on its classes and methods become their docstrings.

#![cfg(feature = "extension")]

mod arguments;
mod buffers;
mod codec;
mod matrix;
mod message;
mod plan;

use pyo3::prelude::*;

pyo3::create_exception!(
    pyrit_ec,
    Error,
    pyo3::exceptions::PyValueError,
    "An argument has a wrong value, or the shards cannot give what was asked. No buffer was changed."
);

fn refused(reason: impl ToString) -> PyErr {
    Error::new_err(reason.to_string())
}

// The handling of buffers has been tested only under the GIL.
#[pymodule(gil_used = true)]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_class::<codec::Codec>()?;
    module.add("Error", module.py().get_type::<Error>())?;
    module.add_class::<matrix::Matrix>()?;
    module.add_class::<plan::Plan>()?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))
}
