//! The module `pyrit_ec._native`. Comments on its classes and methods become their docstrings.

#![cfg(feature = "extension")]

mod arguments;
mod buffers;
mod checksums;
mod codec;
mod either;
mod matrix;
mod message;
mod plan;
mod settings;
mod stack;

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

/// Python has no `None` in a list of shards, so any empty one may have been meant as lost.
fn shards_refused(error: pyrit_core::Error) -> PyErr {
    use pyrit_core::Error::{EmptyShard, JoinLength, ShardLength};
    match error {
        ShardLength { index, expected, found: 0 } => refused(EmptyShard { index, expected }),
        JoinLength { len, shards, shard_len } if len < shards * shard_len => refused(format!(
            "{error}, and what follows is not padding of one value: if the length is right, decode all {} \
             bytes and cut them as their writer padded them",
            shards * shard_len
        )),
        _ => refused(error),
    }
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
