//! What the figures depend on: the CPU, and the instructions that each contender uses on it.

use std::fs;

/// In bytes. Where the system does not tell, a large one is assumed.
pub fn last_level_cache() -> usize {
    let size = |index: usize| {
        let text =
            fs::read_to_string(format!("/sys/devices/system/cpu/cpu0/cache/index{index}/size"));
        text.ok()?.trim().strip_suffix('K')?.parse::<usize>().ok()
    };
    (0..8).filter_map(size).max().unwrap_or(64 << 10) << 10
}

/// The widest instructions that each Rust peer has for this CPU.
pub fn rust_peers() -> &'static str {
    #[cfg(target_arch = "x86_64")]
    return match (is_x86_feature_detected!("avx2"), is_x86_feature_detected!("gfni")) {
        (true, true) => {
            "tape, commonware and rusty_erasure use GFNI; rs-simd and rs-erasure run AVX2."
        }
        (true, false) => "The Rust peers run shuffle kernels.",
        (false, _) => "The Rust peers run SSSE3 at most, but rs-erasure is built for AVX2.",
    };
    #[cfg(not(target_arch = "x86_64"))]
    "The Rust peers run NEON on AArch64, and scalar code elsewhere."
}

pub fn describe() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let entry = |name: &str| {
        info.lines()
            .filter_map(|line| line.split_once(':'))
            .find(|(key, _)| key.trim() == name)
            .map(|(_, value)| value.trim())
    };
    let mut text = entry("model name").unwrap_or(std::env::consts::ARCH).to_owned();
    if let (Some(family), Some(model)) = (entry("cpu family"), entry("model")) {
        text += &format!(" (family {family}, model {model})");
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    text += &format!(", {cores} logical CPUs");
    if let Some(backend) = pyrit_core::Backend::available().last() {
        text += &format!(", default backend {backend:?}");
    }
    text
}
