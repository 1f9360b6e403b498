//! Numbers, names and lists from Python.

use crate::refused;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyIterator, PyList, PySet, PyTuple};
use pyrit_core::{Backend, Field, Transform};
use std::fmt::{Debug, Display};

/// The most shards of a code that is not wide, and the most rows or columns of a matrix.
pub const MOST_NARROW: usize = 256;

pub fn wrong_type(name: &str, expected: &str, found: &Bound<PyAny>) -> PyErr {
    let found = found.get_type().name().map_or_else(|_| "that".to_owned(), |name| name.to_string());
    PyTypeError::new_err(format!("`{name}` must be {expected}, not {found}"))
}

/// Whether its type has one of these methods. If so, what goes wrong in there is the caller's own
/// exception, and passes as it is.
fn has_any(value: &Bound<PyAny>, methods: &[&str]) -> bool {
    let kind = value.get_type();
    methods.iter().any(|&method| kind.getattr(method).is_ok_and(|found| !found.is_none()))
}

/// A negative or huge number is a wrong value like any other, and no `OverflowError`.
pub fn number(name: impl Display, value: &Bound<PyAny>) -> PyResult<usize> {
    let integer = match value.is_instance_of::<PyInt>() {
        true => value.clone(),
        false if has_any(value, &["__index__"]) => {
            value.py().import("operator")?.call_method1("index", (value,))?
        }
        false => return Err(wrong_type(&name.to_string(), "an integer", value)),
    };
    integer
        .extract()
        .map_err(|_: PyErr| refused(format!("`{name}` is {integer}, which is out of range")))
}

/// It may have `most` entries, so an endless one is cut off.
pub fn items<'py>(
    name: &str,
    expected: &str,
    list: &Bound<'py, PyAny>,
    most: usize,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let items = list.try_iter().map_err(|error| match has_any(list, &["__iter__"]) {
        true => error,
        false => wrong_type(name, expected, list),
    })?;
    let items: Vec<_> = items.take(most + 1).collect::<PyResult<_>>()?;
    if items.len() > most {
        return Err(refused(format!("`{name}` has more than {most} entries")));
    }
    Ok(items)
}

/// [`items`], where the place of each has a meaning. A set's order changes from run to run.
pub fn ordered_items<'py>(
    name: &str,
    expected: &str,
    list: &Bound<'py, PyAny>,
    most: usize,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    if !list.is_instance_of::<PyList>() && !list.is_instance_of::<PyTuple>() && lacks_order(list)? {
        let found = list.get_type().name()?;
        let message = format!("`{name}` must be {expected}, not {found}, which has no order");
        return Err(PyTypeError::new_err(message));
    }
    items(name, expected, list, most)
}

/// The sets that do have an order, such as the keys of a dict, can be reversed.
fn lacks_order(list: &Bound<PyAny>) -> PyResult<bool> {
    if list.is_instance_of::<PyIterator>() {
        return Ok(list.get_type().is(PySet::empty(list.py())?.try_iter()?.get_type()));
    }
    let is_a = |kind| list.is_instance(&list.py().import("collections.abc")?.getattr(kind)?);
    Ok(has_any(list, &["isdisjoint"]) && is_a("Set")? && !is_a("Reversible")?)
}

/// Shard numbers whose order means nothing.
pub fn indices(name: &str, list: &Bound<PyAny>, most: usize) -> PyResult<Vec<usize>> {
    numbers(name, items(name, "a list of shard numbers", list, most)?)
}

pub fn ordered_indices(name: &str, list: &Bound<PyAny>, most: usize) -> PyResult<Vec<usize>> {
    numbers(name, ordered_items(name, "a list of shard numbers", list, most)?)
}

fn numbers(name: &str, items: Vec<Bound<PyAny>>) -> PyResult<Vec<usize>> {
    let numbered = items.into_iter().enumerate();
    numbered.map(|(at, index)| number(format_args!("{name}[{at}]"), &index)).collect()
}

/// `IsalCauchy` is "isal-cauchy".
pub fn name_of(value: impl Debug) -> String {
    let text = format!("{value:?}");
    let (first, rest) = text.split_at(1);
    let spaced = rest
        .chars()
        .flat_map(|letter| letter.is_uppercase().then_some('-').into_iter().chain([letter]));
    first.chars().chain(spaced).collect::<String>().to_lowercase()
}

pub fn choice<T: Debug + Copy>(name: &str, text: &str, choices: &[T]) -> PyResult<T> {
    choices.iter().copied().find(|choice| name_of(choice).eq_ignore_ascii_case(text)).ok_or_else(
        || {
            let names: Vec<_> = choices.iter().map(name_of).collect();
            refused(format!("`{name}` is {text:?}, expected one of {}", names.join(", ")))
        },
    )
}

pub fn field(text: &str) -> PyResult<Field> {
    choice("field", text, &[Field::Gf16, Field::Gf64, Field::Gf256, Field::Bytes])
}

pub fn transform(text: &str) -> PyResult<Transform> {
    choice("transform", text, &[Transform::Embedding, Transform::Parity])
}

pub fn backend(text: &str) -> PyResult<Backend> {
    choice("backend", text, &Backend::available().collect::<Vec<_>>())
}
