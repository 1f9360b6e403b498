//! The class `Codec`.

use crate::arguments::{self, choice, indices, name_of, number, ordered_indices};
use crate::buffers::{Shards, into_out, run};
use crate::plan::{Origin, Plan};
use crate::{message, refused};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBytes, PyDict};
use pyrit_core::Construction;
use std::hash::{Hash, Hasher};

/// An erasure code with k data shards and r parity shards, at most 256 in all.
///
/// Shards are numbered data first, then parity, and those of one call have one length. Each can be any
/// contiguous buffer, and a list of them can be a 2-D array.
///
/// `field` is "gf16", "gf64" or "gf256", and `transform` is "embedding" or "parity". Both change the
/// parity bytes, and have defaults that follow from k and r. `construction` changes them too: it is "cauchy", or
/// "fourier" for wide codes from about 32+32. "vandermonde", "isal-cauchy", "isal-vandermonde", "jerasure" and
/// "zfec" write other libraries' bytes, in the field "bytes". `backend` changes only the speed.
#[pyclass(module = "pyrit_ec", frozen, eq, hash)]
pub struct Codec(pyrit_core::Codec);

impl Codec {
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
        let (present, inputs) = Shards::by_index("shards", shards)?;
        if !inputs.is_even() {
            // The library refuses them, and knows which to blame.
            let pairs: Vec<_> = present.iter().copied().zip(inputs.read()).collect();
            self.0.rebuild(&pairs, &mut [(0, [0; 0]); 0]).map_err(refused)?;
        }
        Ok((present, inputs))
    }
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
        let mut builder = pyrit_core::Codec::builder(number("k", k)?, number("r", r)?);
        if let Some(text) = field {
            builder = builder.field(arguments::field(text)?);
        }
        if let Some(text) = transform {
            builder = builder.transform(arguments::transform(text)?);
        }
        if let Some(text) = construction {
            builder = builder.construction(choice(
                "construction",
                text,
                &[
                    Construction::Cauchy,
                    Construction::Fourier,
                    Construction::Vandermonde,
                    Construction::IsalCauchy,
                    Construction::Zfec,
                    Construction::IsalVandermonde,
                    Construction::Jerasure,
                ],
            )?);
        }
        if let Some(text) = backend {
            builder = builder.backend(arguments::backend(text)?);
        }
        builder.build().map(Codec).map_err(refused)
    }

    /// The number of data shards.
    #[getter]
    fn k(&self) -> usize {
        self.0.data_shards()
    }

    /// The number of parity shards.
    #[getter]
    fn r(&self) -> usize {
        self.0.parity_shards()
    }

    /// "gf16", "gf64", "gf256" or "bytes".
    #[getter]
    fn field(&self) -> String {
        name_of(self.0.field())
    }

    /// "embedding" or "parity".
    #[getter]
    fn transform(&self) -> String {
        name_of(self.0.transform())
    }

    /// "cauchy", "fourier", "vandermonde", "isal-cauchy", "isal-vandermonde", "jerasure" or "zfec".
    #[getter]
    fn construction(&self) -> String {
        name_of(self.0.construction())
    }

    /// The instruction set in use: "portable", "sse", "avx2", "avx512" or "neon".
    #[getter]
    fn backend(&self) -> String {
        name_of(self.0.backend())
    }

    /// Shards can be cut at multiples of this many bytes, and the pieces coded apart.
    #[getter]
    fn block_len(&self) -> usize {
        self.0.block_len()
    }

    /// Cut `message` into k shards, padded with zeros, and return those and the r parity shards.
    ///
    /// Shards record neither their number nor the message's length. Store both with them.
    fn encode_bytes<'py>(&self, message: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyBytes>>> {
        let (py, input) = (message.py(), Shards::each(&[("message", message)])?);
        let mut shards =
            Shards::new(py, self.0.total_shards(), input.total_len().div_ceil(self.k()))?;
        let (message, mut outputs) = (input.read()[0], shards.write(&input)?);
        run(py, message.len(), || message::encode(&self.0, message, &mut outputs))?;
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
        let lost: Vec<usize> = (0..self.k()).filter(|index| !present.contains(index)).collect();
        let (plan, shard_len) =
            (self.0.plan(&present, &lost).map_err(refused)?, inputs.shard_len());
        if len.div_ceil(self.k()) != shard_len {
            let sources = &inputs.read()[..self.k()];
            let decode = || message::decode_padded(&self.0, &plan, &lost, sources, len);
            return Ok(PyBytes::new(py, &run(py, inputs.total_len(), decode)?));
        }
        let mut message = Shards::new(py, 1, len)?;
        let (sources, mut output) = (inputs.read(), message.write(&inputs)?);
        run(py, len, || message::decode(&plan, &lost, &sources[..self.k()], output[0]))?;
        Ok(message.into_bytes().remove(0))
    }

    /// Return the r parity shards of the k shards `data`, or overwrite the buffers `out` and return those.
    #[pyo3(signature = (data, *, out = None))]
    fn encode<'py>(
        &self,
        data: &Bound<'py, PyAny>,
        out: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        into_out(data.py(), &Shards::list("data", data)?, (out, self.r()), |data, parity| {
            self.0.encode(data, parity)
        })
    }

    /// Tell whether `parity` is what `encode` gives for `data`.
    ///
    /// Zeros pass in every construction, and some shards in a wrong order. Only the content's hash tells.
    fn verify(&self, py: Python, data: &Bound<PyAny>, parity: &Bound<PyAny>) -> PyResult<bool> {
        let (data, parity) = (Shards::list("data", data)?, Shards::list("parity", parity)?);
        let (inputs, stored) = (data.read(), parity.read());
        run(py, data.total_len(), || self.0.verify(&inputs, &stored))
    }

    /// Update the r buffers `parity` in place, for data shard `index` changing from `old` to `new`.
    fn update<'py>(
        &self,
        index: &Bound<'py, PyAny>,
        old: &Bound<'py, PyAny>,
        new: &Bound<'py, PyAny>,
        parity: &Bound<'py, PyAny>,
    ) -> PyResult<()> {
        let (py, index) = (index.py(), number("index", index)?);
        let (versions, mut parity) =
            (Shards::each(&[("old", old), ("new", new)])?, Shards::list("parity", parity)?);
        let (inputs, mut outputs) = (versions.read(), parity.write(&versions)?);
        run(py, versions.total_len(), || self.0.update(index, inputs[0], inputs[1], &mut outputs))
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
        let missing =
            || Ok((0..self.0.total_shards()).filter(|index| !present.contains(index)).collect());
        let wanted = wanted.map_or_else(missing, |wanted| indices("wanted", wanted))?;
        let plan = self.0.plan(&present, &wanted).map_err(refused)?;
        let rebuilt = into_out(py, &inputs, (None, wanted.len()), |inputs, outputs| {
            plan.apply(&inputs[..self.k()], outputs)
        })?;
        wanted.into_iter().zip(rebuilt.extract::<Vec<Bound<PyAny>>>()?).into_py_dict(py)
    }

    /// Work out once how to compute the shards `wanted` from k of those `present`, for many stripes.
    fn plan(codec: Bound<Self>, present: &Bound<PyAny>, wanted: &Bound<PyAny>) -> PyResult<Plan> {
        let (present, wanted) = (indices("present", present)?, ordered_indices("wanted", wanted)?);
        let plan = codec.get().0.plan(&present, &wanted).map_err(refused)?;
        Ok(Plan { plan, origin: Origin::Codec(codec.into_any().unbind(), present), wanted })
    }

    /// Return the numbers of the shards among all k + r whose bytes are wrong.
    ///
    /// Up to r // 2 wrong shards, that is exact. Up to r, it is never the empty list: it raises Error,
    /// or names other shards if the damage lies that close to other valid data.
    fn find_corrupt(&self, py: Python, shards: &Bound<PyAny>) -> PyResult<Vec<usize>> {
        let shards = Shards::list("shards", shards)?;
        let inputs = shards.read();
        run(py, shards.total_len(), || self.0.find_corrupt(&inputs))
    }

    /// Rebuild in place the shards that `find_corrupt` names, and return their numbers.
    fn correct(&self, py: Python, shards: &Bound<PyAny>) -> PyResult<Vec<usize>> {
        let mut shards = Shards::list("shards", shards)?;
        let (len, mut buffers) = (shards.total_len(), shards.write(&Shards::default())?);
        run(py, len, || self.0.correct(&mut buffers))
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
