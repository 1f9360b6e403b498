//! Finds out at run time which kernels the CPU can run.

#![allow(unsafe_code, reason = "this is where a CPU check becomes a proof")]

use crate::Error;
use core::num::NonZeroUsize;
use once_cell::race::OnceNonZeroUsize;
use pyrit_kernels::{Ffts, Kernels, portable};

/// An instruction set that Pyrit has kernels for. All give the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// 64-bit words, for any CPU.
    Portable,
    /// SSE2, on x86-64. Bytes are multiplied with SSSE3 where the CPU has it.
    Sse,
    /// AVX2, on x86-64. Bytes are multiplied with GFNI where the CPU has it.
    Avx2,
    /// AVX-512 F and BW, on x86-64. Bytes are multiplied with GFNI where the CPU has it.
    Avx512,
    /// NEON, on AArch64, with the three-way XOR of the SHA3 extension where the CPU has it.
    Neon,
    /// WebAssembly's SIMD, in a build with `-C target-feature=+simd128`.
    Wasm,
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
        let all = [
            Backend::Portable,
            Backend::Sse,
            Backend::Avx2,
            Backend::Avx512,
            Backend::Neon,
            Backend::Wasm,
        ];
        all.into_iter().filter(|backend| backend.is_available())
    }

    pub(crate) fn fastest() -> Backend {
        Backend::available().next_back().unwrap_or(Backend::Portable)
    }

    /// It names no kernels, and so links none.
    pub(crate) fn is_available(self) -> bool {
        self == Backend::Portable || has_vectors(self)
    }
}

/// The way to the kernels of some constructions. A program links only the families that it names.
#[derive(Clone, Copy)]
pub(crate) struct Family(fn(Backend) -> Option<Kernels>);

impl core::fmt::Debug for Family {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str("..")
    }
}

impl Family {
    pub const RING: Family = Family(ring);
    pub const FOURIER: Family = Family(|backend| Some(ring(backend)?.with_ffts(ffts(backend))));
    pub const BYTEWISE: Family = Family(|backend| {
        bytewise(backend).or_else(|| (backend == Backend::Portable).then(portable::bytewise))
    });

    /// Where there are vectors, no CPU chooses the ring's portable kernels. So they are no part of its
    /// families, and a program links them only if it may ask for them.
    #[inline(always)]
    pub fn asked_for(self, is_ring: bool, backend: Option<Backend>) -> Family {
        let lacks_it = is_ring && matches!(backend, Some(Backend::Portable)) && HAS_VECTORS;
        if lacks_it { Family(|_| Some(portable::ring())) } else { self }
    }

    pub fn on(self, backend: Backend) -> Result<Kernels, Error> {
        self.0(backend).ok_or(Error::UnavailableBackend { backend })
    }
}

/// The lines that one set of the L1 data cache holds. It only tunes speed.
pub(crate) fn l1_ways() -> usize {
    // Asking takes a virtual machine many microseconds.
    static WAYS: OnceNonZeroUsize = OnceNonZeroUsize::new();
    const USUAL: NonZeroUsize = NonZeroUsize::new(8).unwrap();
    WAYS.get_or_init(|| NonZeroUsize::new(reported_l1_ways()).unwrap_or(USUAL)).get()
}

/// 0 if the CPU does not tell.
fn reported_l1_ways() -> usize {
    #[cfg(all(target_arch = "x86_64", not(target_env = "sgx"), not(miri)))]
    {
        use core::arch::x86_64::{__cpuid, __cpuid_count};
        // Intel lists its caches in leaf 4, the L1 data cache first. AMD leaves that empty.
        let first = __cpuid_count(4, 0);
        if __cpuid(0).eax >= 4 && first.eax & 0xff == 0x21 {
            return (first.ebx >> 22) as usize + 1;
        } else if __cpuid(0x8000_0000).eax >= 0x8000_0005 {
            return (__cpuid(0x8000_0005).ecx >> 16 & 0xff) as usize;
        }
    }
    0
}

cfg_select! {
    all(target_arch = "x86_64", target_feature = "sse2") => {
        cpufeatures::new!(avx2, "avx2");
        // To the compiler, AVX-512 implies the other three.
        cpufeatures::new!(avx512, "avx512f", "avx512bw", "avx2", "fma", "f16c");

        cpufeatures::new!(ssse3, "ssse3");
        cpufeatures::new!(gfni, "gfni");

        /// Tests and benchmarks reach the other kernels through the environment. It is read only once.
        pub(crate) fn uses_gfni() -> bool {
            #[cfg(feature = "std")]
            {
                static IS_OFF: once_cell::race::OnceBool = once_cell::race::OnceBool::new();
                if IS_OFF.get_or_init(|| std::env::var_os("PYRIT_NO_GFNI").is_some_and(|value| value == "1")) {
                    return false;
                }
            }
            gfni::get()
        }

        const HAS_VECTORS: bool = true;

        fn has_vectors(backend: Backend) -> bool {
            match backend {
                Backend::Avx2 => avx2::get(),
                Backend::Avx512 => avx512::get(),
                backend => backend == Backend::Sse,
            }
        }

        macro_rules! family {
            ($name:ident) => {
                fn $name(backend: Backend) -> Option<Kernels> {
                    // SAFETY: the guards and the arguments have checked the CPU and the operating system.
                    unsafe {
                        match backend {
                            Backend::Sse => Some(pyrit_kernels_sse::$name(ssse3::get())),
                            Backend::Avx2 if avx2::get() => Some(pyrit_kernels_avx2::$name(uses_gfni())),
                            Backend::Avx512 if avx512::get() => Some(pyrit_kernels_avx512::$name(uses_gfni())),
                            _ => None,
                        }
                    }
                }
            };
        }

        fn ffts(backend: Backend) -> [Option<Ffts>; 2] {
            // SAFETY: the guards have checked the CPU and the operating system, and AVX-512 implies AVX2.
            unsafe {
                match backend {
                    Backend::Sse => [Some(pyrit_kernels_sse::ffts()), None],
                    Backend::Avx2 if avx2::get() => [Some(pyrit_kernels_avx2::ffts()), None],
                    Backend::Avx512 if avx512::get() => [pyrit_kernels_avx512::ffts(), pyrit_kernels_avx2::ffts()].map(Some),
                    _ => [None; 2],
                }
            }
        }
    }
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little") => {
        cpufeatures::new!(sha3, "sha3");

        const HAS_VECTORS: bool = true;

        fn has_vectors(backend: Backend) -> bool {
            backend == Backend::Neon
        }

        macro_rules! family {
            ($name:ident) => {
                fn $name(backend: Backend) -> Option<Kernels> {
                    // SAFETY: the guard has checked SHA3, and NEON is a feature of the target.
                    unsafe {
                        match backend {
                            Backend::Neon if sha3::get() => Some(pyrit_kernels_neon::sha3::$name()),
                            Backend::Neon => Some(pyrit_kernels_neon::plain::$name()),
                            _ => None,
                        }
                    }
                }
            };
        }

        fn ffts(backend: Backend) -> [Option<Ffts>; 2] {
            [has_vectors(backend).then(pyrit_kernels_neon::ffts), None]
        }
    }
    all(target_arch = "wasm32", target_feature = "simd128") => {
        const HAS_VECTORS: bool = true;

        fn has_vectors(backend: Backend) -> bool {
            backend == Backend::Wasm
        }

        macro_rules! family {
            ($name:ident) => {
                fn $name(backend: Backend) -> Option<Kernels> {
                    has_vectors(backend).then(pyrit_kernels_wasm::$name)
                }
            };
        }

        fn ffts(backend: Backend) -> [Option<Ffts>; 2] {
            [has_vectors(backend).then(pyrit_kernels_wasm::ffts), None]
        }
    }
    _ => {
        const HAS_VECTORS: bool = false;

        fn has_vectors(_: Backend) -> bool {
            false
        }

        macro_rules! family {
            ($name:ident) => {
                fn $name(backend: Backend) -> Option<Kernels> {
                    (backend == Backend::Portable).then(portable::$name)
                }
            };
        }

        fn ffts(_: Backend) -> [Option<Ffts>; 2] {
            [portable::ffts(), None]
        }
    }
}

family!(ring);
family!(bytewise);

/// The kernels of the wide codes. They are found apart from the others, so that a program links only
/// those that it uses.
impl Backend {
    pub(crate) fn wide_kernels(self) -> Result<pyrit_kernels::wide::Kernels, Error> {
        match self {
            Backend::Portable => Ok(pyrit_kernels::wide::portable_kernels()),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            // SAFETY: the argument has checked the CPU.
            Backend::Sse => Ok(unsafe { pyrit_kernels_sse::wide_kernels(ssse3::get()) }),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Backend::Avx2 if avx2::get() => {
                // SAFETY: the guard and the argument have checked the CPU and the operating system.
                Ok(unsafe { pyrit_kernels_avx2::wide_kernels(uses_gfni()) })
            }
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Backend::Avx512 if avx512::get() => {
                // SAFETY: the guard and the argument have checked the CPU and the operating system.
                Ok(unsafe { pyrit_kernels_avx512::wide_kernels(uses_gfni()) })
            }
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            Backend::Neon => Ok(pyrit_kernels_neon::wide_kernels()),
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            Backend::Wasm => Ok(pyrit_kernels_wasm::wide_kernels()),
            backend => Err(Error::UnavailableBackend { backend }),
        }
    }
}
