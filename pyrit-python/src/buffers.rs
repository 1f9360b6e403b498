//! Python's buffers as slices, without copying.
//!
//! An object cannot be resized or closed while its buffer is held, so the slices stay valid without the
//! GIL. Only NumPy's `resize(refcheck=False)` breaks that, at its caller's risk.
//!
//! Another thread can still write to them. That garbles the result and nothing else: the library
//! never takes an address or a length from a shard's bytes.

#![allow(unsafe_code, reason = "this is the edge to Python's buffer protocol")]

use crate::arguments::{items, number, ordered_items, wrong_type};
use crate::{refused, shards_refused, stack};
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMapping};
use std::ffi::{CStr, c_char};
use std::{fmt, ptr};

/// Below this many bytes in all, giving up the GIL costs more than the call takes.
const RELEASE_FROM: usize = 128 << 10;

/// Up to this many outputs, comparing each with every other shard is faster than sorting them.
const MOST_UNSORTED: usize = 32;

/// Runs `work`, which needs that much `stack`, on `len` bytes. Other threads run meanwhile if those are many.
pub fn run<T: Send>(
    py: Python,
    stack: usize,
    len: usize,
    work: impl FnOnce() -> Result<T, pyrit_core::Error> + Send,
) -> PyResult<T> {
    stack::require(stack)?;
    let work = || apart(work);
    if len < RELEASE_FROM { work() } else { py.detach(work) }.map_err(shards_refused)
}

/// Keeps the library's frames out of the one that checks the stack for them.
#[inline(never)]
fn apart<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// An argument, or one entry of it.
#[derive(Clone, Copy)]
struct Name(&'static str, Option<usize>);

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.0)?;
        self.1.map_or(Ok(()), |at| write!(f, "[{at}]"))
    }
}

/// Boxed, as it may point into itself.
struct View<'py>(Box<ffi::Py_buffer>, Python<'py>);

impl<'py> View<'py> {
    /// `None` if the object is of a kind that has no buffer.
    fn of(name: Name, object: &Bound<'py, PyAny>) -> PyResult<Option<View<'py>>> {
        let mut buffer = Box::new(ffi::Py_buffer::new());
        // SAFETY: the object is alive, the GIL is held, and a format is a C string.
        unsafe {
            if ffi::PyObject_CheckBuffer(object.as_ptr()) == 0 {
                return Ok(None);
            } else if ffi::PyObject_GetBuffer(object.as_ptr(), &mut *buffer, ffi::PyBUF_RECORDS_RO)
                != 0
            {
                return Err(PyErr::fetch(object.py()));
            }
            let view = View(buffer, object.py());
            // Every other stretch between colons is the name of a field.
            let has_objects = |format: &CStr| {
                format
                    .to_bytes()
                    .split(|&byte| byte == b':')
                    .step_by(2)
                    .any(|codes| codes.contains(&b'O'))
            };
            if !view.0.format.is_null() && has_objects(CStr::from_ptr(view.0.format)) {
                return Err(wrong_type(&name.to_string(), "a buffer of bytes or numbers", object));
            }
            Ok(Some(view))
        }
    }

    fn whole(&self, name: Name) -> PyResult<Shard> {
        // SAFETY: the buffer is held.
        if unsafe { ffi::PyBuffer_IsContiguous(&*self.0, b'C' as c_char) } == 0 {
            return Err(refused(format!("`{name}` is strided, and a shard must be contiguous")));
        }
        Ok(Shard {
            name,
            start: self.0.buf.cast(),
            len: self.0.len as usize,
            is_writable: self.0.readonly == 0,
        })
    }

    /// Of a buffer with two dimensions.
    fn rows(&self, name: &'static str, most: usize) -> PyResult<Vec<Shard>> {
        let ffi::Py_buffer { buf, itemsize, readonly, shape, strides, .. } = *self.0;
        // SAFETY: the shape was asked for, and has two entries. So have the strides, if there are any.
        let ([rows, columns], strides) =
            unsafe { (*shape.cast::<[isize; 2]>(), strides.cast::<[isize; 2]>().as_ref()) };
        let [row_stride, column_stride] =
            strides.copied().unwrap_or([columns * itemsize, itemsize]);
        if columns > 1 && column_stride != itemsize {
            return Err(refused(format!(
                "the rows of `{name}` are strided, by {column_stride} bytes, and a shard must be contiguous: use C order"
            )));
        } else if rows as usize > most {
            return Err(refused(format!("`{name}` has {rows} rows, expected at most {most}")));
        }
        let row = |row: isize| Shard {
            name: Name(name, Some(row as usize)),
            start: buf.cast::<u8>().wrapping_offset(row * row_stride),
            len: (columns * itemsize) as usize,
            is_writable: readonly == 0,
        };
        Ok((0..rows).map(row).collect())
    }
}

impl Drop for View<'_> {
    fn drop(&mut self) {
        // SAFETY: the buffer is held, and the token shows that the GIL is.
        unsafe { ffi::PyBuffer_Release(&mut *self.0) }
    }
}

struct Shard {
    name: Name,
    start: *mut u8,
    len: usize,
    is_writable: bool,
}

impl Shard {
    /// An empty buffer may have no address.
    fn slice(&self) -> *mut [u8] {
        ptr::slice_from_raw_parts_mut(
            if self.len == 0 { ptr::dangling_mut() } else { self.start },
            self.len,
        )
    }

    fn end(&self) -> usize {
        self.start.addr() + self.len
    }

    fn overlaps(&self, other: &Shard) -> bool {
        self.start.addr().max(other.start.addr()) < self.end().min(other.end())
    }
}

/// One of `outputs`, and an input or an earlier output that it overlaps.
fn find_overlap<'a>(outputs: &'a [Shard], inputs: &'a [Shard]) -> Option<(&'a Shard, &'a Shard)> {
    if outputs.len() <= MOST_UNSORTED {
        return outputs.iter().enumerate().find_map(|(at, shard)| {
            Some((shard, inputs.iter().chain(&outputs[..at]).find(|other| shard.overlaps(other))?))
        });
    }
    let mut sorted: Vec<_> = outputs.iter().filter(|shard| shard.len > 0).collect();
    sorted.sort_unstable_by_key(|shard| shard.start);
    if let Some(&[a, b]) = sorted.array_windows().find(|[a, b]| a.overlaps(b)) {
        return Some(if a.name.1 < b.name.1 { (b, a) } else { (a, b) });
    }
    inputs.iter().find_map(|input| {
        let next =
            *sorted.get(sorted.partition_point(|shard| shard.end() <= input.start.addr()))?;
        next.overlaps(input).then_some((next, input))
    })
}

/// Shards, and what keeps them alive.
#[derive(Default)]
pub struct Shards<'py> {
    shards: Vec<Shard>,
    views: Vec<View<'py>>,
    /// The objects of [`Shards::new`].
    fresh: Vec<Bound<'py, PyBytes>>,
}

impl<'py> Shards<'py> {
    /// Each of these arguments is one shard.
    pub fn each(arguments: &[(&'static str, &Bound<'py, PyAny>)]) -> PyResult<Self> {
        let mut shards = Shards::default();
        arguments.iter().try_for_each(|&(name, object)| shards.push(Name(name, None), object))?;
        Ok(shards)
    }

    /// From a list of up to `most` buffers, or the rows of one.
    pub fn list(name: &'static str, list: &Bound<'py, PyAny>, most: usize) -> PyResult<Self> {
        let (expected, mut shards) = ("a list of buffers or a 2-D array", Shards::default());
        match View::of(Name(name, None), list)? {
            Some(view) if view.0.ndim == 2 => {
                (shards.shards, shards.views) = (view.rows(name, most)?, vec![view])
            }
            Some(_) => return Err(wrong_type(name, expected, list)),
            None => {
                for (at, item) in ordered_items(name, expected, list, most)?.iter().enumerate() {
                    shards.push(Name(name, Some(at)), item)?;
                }
            }
        }
        Ok(shards)
    }

    /// From `{index: shard}`, in ascending order.
    pub fn by_index(
        name: &'static str,
        mapping: &Bound<'py, PyAny>,
        most: usize,
    ) -> PyResult<(Vec<usize>, Self)> {
        let expected = "a mapping of shard numbers to buffers";
        mapping.cast::<PyMapping>().map_err(|_| wrong_type(name, expected, mapping))?;
        let entry =
            |key: Bound<'py, PyAny>| Ok((number("a key of shards", &key)?, mapping.get_item(key)?));
        let mut entries: Vec<_> = items(name, expected, mapping, most)?
            .into_iter()
            .map(entry)
            .collect::<PyResult<_>>()?;
        entries.sort_by_key(|(index, _)| *index);
        let mut shards = Shards::default();
        entries
            .iter()
            .try_for_each(|(index, shard)| shards.push(Name(name, Some(*index)), shard))?;
        Ok((entries.into_iter().map(|(index, _)| index).collect(), shards))
    }

    /// New `bytes` objects. They are not zeroed, so every byte must be written before [`Shards::into_bytes`].
    pub fn new(py: Python<'py>, count: usize, len: usize) -> PyResult<Self> {
        let mut shards = Shards::default();
        for at in 0..count {
            // SAFETY: without a source, this makes a `bytes` that its maker may fill.
            unsafe {
                let object = Bound::from_owned_ptr_or_err(
                    py,
                    ffi::PyBytes_FromStringAndSize(ptr::null(), len as isize),
                )?;
                let start = ffi::PyBytes_AsString(object.as_ptr()).cast();
                shards.shards.push(Shard {
                    name: Name("out", Some(at)),
                    start,
                    len,
                    is_writable: true,
                });
                shards.fresh.push(object.cast_into_unchecked());
            }
        }
        Ok(shards)
    }

    fn push(&mut self, name: Name, object: &Bound<'py, PyAny>) -> PyResult<()> {
        let view = View::of(name, object)?
            .ok_or_else(|| wrong_type(&name.to_string(), "a buffer", object))?;
        self.shards.push(view.whole(name)?);
        self.views.push(view);
        Ok(())
    }

    pub fn into_bytes(self) -> Vec<Bound<'py, PyBytes>> {
        self.fresh
    }

    /// That of the first.
    pub fn shard_len(&self) -> usize {
        self.shards.first().map_or(0, |shard| shard.len)
    }

    pub fn is_even(&self) -> bool {
        self.shards.iter().all(|shard| shard.len == self.shard_len())
    }

    pub fn total_len(&self) -> usize {
        self.shard_len().saturating_mul(self.shards.len())
    }

    pub fn read(&self) -> Vec<&[u8]> {
        // SAFETY: the buffers are held for as long as `self` is borrowed.
        self.shards.iter().map(|shard| unsafe { &*shard.slice() }).collect()
    }

    /// Fails if one is read-only, or overlaps another of these or one of `inputs`.
    pub fn write(&mut self, inputs: &Shards) -> PyResult<Vec<&mut [u8]>> {
        let given = &self.shards[self.fresh.len()..];
        if let Some(shard) = given.iter().find(|shard| !shard.is_writable) {
            return Err(refused(format!("`{}` is read-only", shard.name)));
        } else if let Some((shard, other)) = find_overlap(given, &inputs.shards) {
            return Err(refused(format!("`{}` overlaps `{}`", shard.name, other.name)));
        }
        // SAFETY: the buffers are held for as long as `self` is borrowed, and are writable and apart.
        Ok(self.shards.iter().map(|shard| unsafe { &mut *shard.slice() }).collect())
    }
}

/// What a codec or a plan allows its lists, and what it needs to code them.
#[derive(Clone, Copy)]
pub struct Limits {
    pub shards: usize,
    pub stack: usize,
}

impl Limits {
    pub fn with_checksums(self) -> Limits {
        Limits { stack: self.stack + stack::FOR_CHECKSUMS, ..self }
    }
}

/// Has `work` overwrite `out` and returns that, or else returns `count` new shards.
pub fn into_out<'py>(
    py: Python<'py>,
    limits: Limits,
    inputs: &Shards,
    (out, count): (Option<Bound<'py, PyAny>>, usize),
    work: impl FnOnce(&[&[u8]], &mut [&mut [u8]]) -> Result<(), pyrit_core::Error> + Send,
) -> PyResult<Bound<'py, PyAny>> {
    // `work` will refuse uneven inputs, and empty outputs take no side in which of them it blames.
    let len = if inputs.is_even() { inputs.shard_len() } else { 0 };
    let mut outputs = out.as_ref().map_or_else(
        || Shards::new(py, count, len),
        |out| Shards::list("out", out, limits.shards),
    )?;
    let (read, mut written) = (inputs.read(), outputs.write(inputs)?);
    run(py, limits.stack, inputs.total_len(), || work(&read, &mut written))?;
    out.map_or_else(|| outputs.into_bytes().into_pyobject(py), Ok)
}
