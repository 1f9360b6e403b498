//! Finds out at run time which kernels the CPU can run.

#![allow(unsafe_code, reason = "this is where a CPU check becomes a proof")]

use crate::Error;
use pyrit_kernels::Kernels;

/// An instruction set that Pyrit has kernels for. All give the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// 64-bit words, for any CPU.
    Portable,
    /// SSE2, on x86-64.
    Sse,
    /// AVX2, on x86-64.
    Avx2,
    /// AVX-512 F and BW, on x86-64.
    Avx512,
    /// NEON, on AArch64, with the three-way XOR of the SHA3 extension where the CPU has it.
    Neon,
}

impl Backend {
    /// The backends that this CPU can run, slowest first. The last is the default.
    ///
    /// ```
    /// use pyrit_core::{Backend, Codec};
    ///
    /// assert_eq!(Backend::available().last(), Some(Codec::new(10, 4)?.backend()));
    /// # Ok::<(), pyrit_core::Error>(())
    /// ```
    pub fn available() -> impl DoubleEndedIterator<Item = Backend> + Clone {
        let all = [Backend::Portable, Backend::Sse, Backend::Avx2, Backend::Avx512, Backend::Neon];
        all.into_iter().filter(|backend| backend.kernels().is_ok())
    }

    pub(crate) fn fastest() -> Backend {
        Backend::available().next_back().unwrap_or(Backend::Portable)
    }

    pub(crate) fn kernels(self) -> Result<Kernels, Error> {
        match self {
            Backend::Portable => Ok(pyrit_kernels::portable::kernels()),
            backend => vector_kernels(backend).ok_or(Error::UnavailableBackend { backend }),
        }
    }
}

cfg_select! {
    all(target_arch = "x86_64", target_feature = "sse2") => {
        cpufeatures::new!(avx2, "avx2");
        // To the compiler, AVX-512 implies the other three.
        cpufeatures::new!(avx512, "avx512f", "avx512bw", "avx2", "fma", "f16c");

        fn vector_kernels(backend: Backend) -> Option<Kernels> {
            match backend {
                Backend::Sse => Some(pyrit_kernels_sse::kernels()),
                // SAFETY: the guard has checked the CPU and the operating system.
                Backend::Avx2 if avx2::get() => Some(unsafe { pyrit_kernels_avx2::kernels() }),
                // SAFETY: the guard has checked the CPU and the operating system.
                Backend::Avx512 if avx512::get() => Some(unsafe { pyrit_kernels_avx512::kernels() }),
                _ => None,
            }
        }
    }
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little") => {
        cpufeatures::new!(sha3, "sha3");

        fn vector_kernels(backend: Backend) -> Option<Kernels> {
            match backend {
                // SAFETY: the guard has checked SHA3, and NEON is a feature of the target.
                Backend::Neon if sha3::get() => Some(unsafe { pyrit_kernels_neon::sha3_kernels() }),
                // SAFETY: NEON is a feature of the target.
                Backend::Neon => Some(unsafe { pyrit_kernels_neon::kernels() }),
                _ => None,
            }
        }
    }
    _ => {
        fn vector_kernels(_: Backend) -> Option<Kernels> {
            None
        }
    }
}
