//! Finds out at run time which CRC kernels the CPU can run. They are no wider than the backend.

#![allow(unsafe_code, reason = "this is where a CPU check becomes a proof")]

use super::Crc;
use crate::Backend;
use alloc::boxed::Box;
use once_cell::race::OnceBox;
use pyrit_kernels::crc::{CrcKernels, Polynomial, Tables};

pub fn kernels(crc: Crc, backend: Backend) -> CrcKernels {
    static TABLES: [OnceBox<Tables>; 3] = [const { OnceBox::new() }; _];
    let polynomial = match crc {
        Crc::Crc32c => Polynomial::Castagnoli,
        Crc::Crc32 => Polynomial::Ieee,
        Crc::Crc64Nvme => Polynomial::Nvme,
    };
    let tables = TABLES[crc as usize].get_or_init(|| Box::new(Tables::new(polynomial)));
    vector_kernels(tables, backend).unwrap_or_else(|| CrcKernels::portable(tables))
}

cfg_select! {
    all(target_arch = "x86_64", target_feature = "sse2") => {
        use pyrit_kernels::crc::x86::{self, Width};

        // To the compiler, SSE4.2 implies the three before it.
        cpufeatures::new!(pclmul, "pclmulqdq", "sse3", "ssse3", "sse4.1", "sse4.2");
        cpufeatures::new!(vpclmul, "vpclmulqdq");

        /// AMD's CPUs take two cycles for a carry-less product and half of one for a bit matrix. Intel's take one
        /// for either, so bit matrices would gain nothing there.
        fn is_amd() -> bool {
            // Asking takes a virtual machine many microseconds.
            static IS_AMD: once_cell::race::OnceBool = once_cell::race::OnceBool::new();
            let can_ask = cfg!(not(any(target_env = "sgx", miri)));
            IS_AMD.get_or_init(|| can_ask && core::arch::x86_64::__cpuid(0).ebx.to_le_bytes() == *b"Auth")
        }

        fn vector_kernels(tables: &'static Tables, backend: Backend) -> Option<CrcKernels> {
            if backend == Backend::Portable || !pclmul::get() {
                return None;
            }
            let width = match backend {
                Backend::Avx512 if vpclmul::get() && backend.is_available() => Width::Bits512,
                Backend::Avx2 if vpclmul::get() && backend.is_available() => Width::Bits256,
                _ => Width::Bits128,
            };
            let gfni = crate::dispatch::uses_gfni() && is_amd();
            // SAFETY: the guards and the argument have checked the CPU and the operating system.
            Some(unsafe { x86::kernels(tables, width, gfni) })
        }
    }
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little") => {
        cpufeatures::new!(pmull, "aes");
        cpufeatures::new!(crc, "crc");

        fn vector_kernels(tables: &'static Tables, backend: Backend) -> Option<CrcKernels> {
            // SAFETY: the arguments have checked the CPU.
            let kernels = || unsafe { pyrit_kernels::crc::aarch64::kernels(tables, pmull::get(), crc::get()) };
            (backend == Backend::Neon).then(kernels)
        }
    }
    _ => {
        fn vector_kernels(_: &'static Tables, _: Backend) -> Option<CrcKernels> {
            None
        }
    }
}
