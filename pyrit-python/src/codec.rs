//! The class `Codec`.

use crate::arguments::{indices, name_of, number, ordered_indices};
use crate::buffers::{Limits, Shards, into_out, run};
use crate::checksums::{self, WithSums};
use crate::either::{AnyCodec, either};
use crate::message;
use crate::plan::{Origin, Plan};
use crate::settings::Keywords;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBytes, PyDict};
use std::hash::{Hash, Hasher};

/// An erasure code with k data shards and r parity shards, at most 256 in all, or 65,536 in a wide code.
///
/// Shards are numbered data first, then parity, and those of one call have one length. Each can be any
/// contiguous buffer, and a list of them can be a 2-D array.
///
/// `field` is "gf16", "gf64" or "gf256", and `transform` is "embedding" or "parity". Both change the
/// parity bytes, and have defaults that follow from k and r. `construction` changes them too: it is "cauchy", or
/// "fourier" for shards that have it. "vandermonde", "isal-cauchy", "isal-vandermonde", "jerasure" and
/// "zfec" write other libraries' bytes, in the field "bytes". `backend` changes only the speed.
///
/// The wide codes are the constructions "reed-solomon-simd", "leopard16", "jam" and "leopard8". All but the
/// last take only even lengths. They encode, verify and rebuild, and the other methods raise Error.
#[pyclass(module = "pyrit_ec", frozen, eq, hash)]
pub struct Codec(AnyCodec);

impl Codec {
    fn limits(&self) -> Limits {
        Limits { shards: self.0.most_shards(), stack: self.0.stack() }
    }

    fn list<'py>(&self, name: &'static str, list: &Bound<'py, PyAny>) -> PyResult<Shards<'py>> {
        Shards::list(name, list, self.0.most_shards())
    }

    /// The keywords that decide the bytes.
    fn settings(&self) -> Vec<(&'static str, String)> {
        vec![
            ("field", self.field()),
            ("transform", self.transform()),
            ("construction", self.construction()),
        ]
    }

    /// From `{index: shard}`, in ascending order. All have one length.
    fn by_index<'py>(&self, shards: &Bound<'py, PyAny>) -> PyResult<(Vec<usize>, Shards<'py>)> {
        let (present, inputs) = Shards::by_index("shards", shards, self.0.most_shards())?;
        if !inputs.is_even() {
            // The library refuses them, and knows which to blame.
            let pairs: Vec<_> = present.iter().copied().zip(inputs.read()).collect();
            let refuse = || either!(&self.0, rebuild(&pairs, &mut [(0, [0; 0]); 0]));
            run(shards.py(), self.0.stack(), 0, refuse)?;
        }
        Ok((present, inputs))
    }
}

/// The numbers below `count` that the ascending list `present` lacks.
fn absent(count: usize, present: &[usize]) -> Vec<usize> {
    (0..count).filter(|index| present.binary_search(index).is_err()).collect()
}

impl PartialEq for Codec {
    fn eq(&self, other: &Codec) -> bool {
        self.__repr__() == other.__repr__()
    }
}

impl Hash for Codec {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.__repr__().hash(state);
    }
}

#[pymethods]
impl Codec {
    #[new]
    #[pyo3(signature = (k, r, *, field = None, transform = None, construction = None, backend = None))]
    fn new(
        k: &Bound<PyAny>,
        r: &Bound<PyAny>,
        field: Option<&str>,
        transform: Option<&str>,
        construction: Option<&str>,
        backend: Option<&str>,
    ) -> PyResult<Codec> {
        let keywords = Keywords { field, transform, construction, backend };
        keywords.build(number("k", k)?, number("r", r)?).map(Codec)
    }

    /// The number of data shards.
    #[getter]
    fn k(&self) -> usize {
        either!(&self.0, data_shards())
    }

    /// The number of parity shards.
    #[getter]
    fn r(&self) -> usize {
        either!(&self.0, parity_shards())
    }

    /// "gf16", "gf64", "gf256" or "bytes", and in the wide codes "cantor16" or "cantor8".
    #[getter]
    fn field(&self) -> String {
        self.0.field()
    }

    /// "embedding" or "parity".
    #[getter]
    fn transform(&self) -> String {
        self.0.transform()
    }

    /// One of the names that `Codec` takes, such as "cauchy".
    #[getter]
    fn construction(&self) -> String {
        self.0.construction()
    }

    /// The instruction set in use: "portable", "sse", "avx2", "avx512" or "neon".
    #[getter]
    fn backend(&self) -> String {
        name_of(either!(&self.0, backend()))
    }

    /// Shards can be cut at multiples of this many bytes, and the pieces coded apart.
    #[getter]
    fn block_len(&self) -> usize {
        either!(&self.0, block_len())
    }

    /// Cut `message` into k shards, padded with zeros, and return those and the r parity shards.
    ///
    /// Shards record neither their number nor the message's length. Store both with them.
    fn encode_bytes<'py>(&self, message: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyBytes>>> {
        let (py, input) = (message.py(), Shards::each(&[("message", message)])?);
        let mut shards = Shards::new(py, self.k() + self.r(), self.0.shard_len(input.total_len()))?;
        let (message, mut outputs) = (input.read()[0], shards.write(&input)?);
        run(py, self.0.stack(), message.len(), || message::encode(&self.0, message, &mut outputs))?;
        Ok(shards.into_bytes())
    }

    /// Return the message of `length` bytes from `{index: shard}` with any k of its shards.
    ///
    /// Their writer may have padded the message, with any one value, before it cut it.
    fn decode_bytes<'py>(
        &self,
        shards: &Bound<'py, PyAny>,
        length: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let (py, len, (present, inputs)) =
            (shards.py(), number("length", length)?, self.by_index(shards)?);
        let lost = absent(self.k(), &present);
        let (plan, shard_len) = (self.0.plan(&present, &lost)?, inputs.shard_len());
        if self.0.shard_len(len) != shard_len {
            let sources = &inputs.read()[..self.k()];
            let decode = || message::decode_padded(&self.0, &plan, &lost, sources, len);
            return Ok(PyBytes::new(py, &run(py, self.0.stack(), inputs.total_len(), decode)?));
        }
        let mut message = Shards::new(py, 1, len)?;
        let (sources, mut output) = (inputs.read(), message.write(&inputs)?);
        run(py, self.0.stack(), len, || {
            message::decode(&plan, &lost, &sources[..self.k()], output[0])
        })?;
        Ok(message.into_bytes().remove(0))
    }

    /// Return the r parity shards of the k shards `data`, or overwrite the buffers `out` and return those.
    #[pyo3(signature = (data, *, out = None))]
    fn encode<'py>(
        &self,
        data: &Bound<'py, PyAny>,
        out: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        into_out(
            data.py(),
            self.limits(),
            &self.list("data", data)?,
            (out, self.r()),
            |data, parity| either!(&self.0, encode(data, parity)),
        )
    }

    /// Return what `encode` does, and `sums`, in which `sums[index]` lists the CRCs of that shard.
    ///
    /// `crc` is "crc32c", "crc32" (zlib's) or "crc64-nvme". A shard has one sum, or with `every` one for each
    /// piece of that many bytes, of which the last may be short.
    #[pyo3(signature = (data, crc = "crc32c", *, every = None, out = None))]
    fn encode_with_checksums<'py>(
        &self,
        data: &Bound<'py, PyAny>,
        crc: &str,
        every: Option<&Bound<'py, PyAny>>,
        out: Option<Bound<'py, PyAny>>,
    ) -> PyResult<WithSums<'py>> {
        let codec = self.0.narrow("encode_with_checksums")?;
        let (mut sums, inputs) = (checksums::new(crc, every)?, self.list("data", data)?);
        let parity = into_out(
            data.py(),
            self.limits().with_checksums(),
            &inputs,
            (out, self.r()),
            |data, parity| codec.encode_with_checksums(data, parity, &mut sums),
        )?;
        Ok((parity, checksums::lists(&sums, codec.total_shards())))
    }

    /// Tell whether `parity` is what `encode` gives for `data`.
    ///
    /// Zeros pass in every construction, and some shards in a wrong order. Only the content's hash tells.
    fn verify(&self, py: Python, data: &Bound<PyAny>, parity: &Bound<PyAny>) -> PyResult<bool> {
        let (data, parity) = (self.list("data", data)?, self.list("parity", parity)?);
        let (inputs, stored) = (data.read(), parity.read());
        run(py, self.0.stack(), data.total_len(), || either!(&self.0, verify(&inputs, &stored)))
    }

    /// Update the r buffers `parity` in place, for data shard `index` changing from `old` to `new`.
    fn update<'py>(
        &self,
        index: &Bound<'py, PyAny>,
        old: &Bound<'py, PyAny>,
        new: &Bound<'py, PyAny>,
        parity: &Bound<'py, PyAny>,
    ) -> PyResult<()> {
        let codec = self.0.narrow("update")?;
        let (py, index) = (index.py(), number("index", index)?);
        let (versions, mut parity) =
            (Shards::each(&[("old", old), ("new", new)])?, self.list("parity", parity)?);
        let (inputs, mut outputs) = (versions.read(), parity.write(&versions)?);
        run(py, self.0.stack(), versions.total_len(), || {
            codec.update(index, inputs[0], inputs[1], &mut outputs)
        })
    }

    /// Return `{index: shard}` for the numbers `wanted`, from `{index: shard}` with any k shards.
    ///
    /// By default, all that are missing are wanted. The shards that are given are trusted.
    #[pyo3(signature = (shards, wanted = None))]
    fn rebuild<'py>(
        &self,
        shards: &Bound<'py, PyAny>,
        wanted: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (py, (present, inputs)) = (shards.py(), self.by_index(shards)?);
        let missing = || Ok(absent(self.k() + self.r(), &present));
        let wanted = wanted
            .map_or_else(missing, |wanted| indices("wanted", wanted, self.0.most_shards()))?;
        let plan = self.0.plan(&present, &wanted)?;
        let rebuilt =
            into_out(py, self.limits(), &inputs, (None, wanted.len()), |inputs, outputs| {
                either!(&plan, apply(&inputs[..self.k()], outputs))
            })?;
        wanted.into_iter().zip(rebuilt.extract::<Vec<Bound<PyAny>>>()?).into_py_dict(py)
    }

    /// Work out once how to compute the shards `wanted` from k of those `present`, for many stripes.
    fn plan(codec: Bound<Self>, present: &Bound<PyAny>, wanted: &Bound<PyAny>) -> PyResult<Plan> {
        let limits = codec.get().limits();
        let present = indices("present", present, limits.shards)?;
        let wanted = ordered_indices("wanted", wanted, limits.shards)?;
        let plan = codec.get().0.plan(&present, &wanted)?;
        Ok(Plan { plan, limits, origin: Origin::Codec(codec.into_any().unbind(), present), wanted })
    }

    /// Return the numbers of the shards among all k + r whose bytes are wrong.
    ///
    /// Up to r // 2 wrong shards, that is exact. Up to r, it is never the empty list: it raises Error,
    /// or names other shards if the damage lies that close to other valid data.
    fn find_corrupt(&self, py: Python, shards: &Bound<PyAny>) -> PyResult<Vec<usize>> {
        let codec = self.0.narrow("find_corrupt")?;
        let shards = self.list("shards", shards)?;
        let inputs = shards.read();
        run(py, self.0.stack(), shards.total_len(), || codec.find_corrupt(&inputs))
    }

    /// Rebuild in place the shards that `find_corrupt` names, and return their numbers.
    fn correct(&self, py: Python, shards: &Bound<PyAny>) -> PyResult<Vec<usize>> {
        let codec = self.0.narrow("correct")?;
        let mut shards = self.list("shards", shards)?;
        let (len, mut buffers) = (shards.total_len(), shards.write(&Shards::default())?);
        run(py, self.0.stack(), len, || codec.correct(&mut buffers))
    }

    fn __repr__(&self) -> String {
        let keywords: String =
            self.settings().iter().map(|(name, value)| format!(", {name}='{value}'")).collect();
        format!("Codec({}, {}{keywords})", self.k(), self.r())
    }

    /// The backend is left out, as the copy may be for another machine.
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (usize, usize))> {
        let partial = py.import("functools")?.getattr("partial")?;
        let maker =
            partial.call((py.get_type::<Codec>(),), Some(&self.settings().into_py_dict(py)?))?;
        Ok((maker, (self.k(), self.r())))
    }
}
