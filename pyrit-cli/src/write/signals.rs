//! Stops at a signal, and takes the unfinished files along.

use crate::disk::{self, File};
use crate::failure::{IoContext, Result};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

/// Set by the handler itself. The thread that cleans up may wake much later.
static ARRIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

static UNFINISHED: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

pub fn install() -> Result<()> {
    // Catching SIGXFSZ is enough to make a file-size limit an ordinary write error.
    signal_hook::flag::register(SIGXFSZ, Arc::default()).doing("handle", "signals")?;
    let fatal: Vec<i32> =
        [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal)).collect();
    for &signal in &fatal {
        signal_hook::flag::register_usize(signal, ARRIVED.clone(), signal as usize)
            .doing("handle", "signals")?;
    }
    let mut signals = signal_hook::iterator::Signals::new(fatal).doing("handle", "signals")?;
    let watch = move || signals.forever().for_each(|_| drop(hold()));
    std::thread::Builder::new().spawn(watch).doing("handle", "signals")?;
    Ok(())
}

/// As `nohup` and a shell's background jobs have it. Safe code cannot ask directly, but a child
/// inherits it.
fn is_ignored(signal: i32) -> bool {
    let from_proc = || {
        let mut status = [0; 8192];
        let len = File::open(Path::new("/proc/self/status")).ok()?.fill(&mut status).ok()?;
        let text = String::from_utf8_lossy(&status[..len]);
        let mask = text.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        Some(u128::from_str_radix(mask.trim(), 16).ok()? >> (signal - 1) & 1 == 1)
    };
    from_proc().unwrap_or_else(|| {
        let mut shell = std::process::Command::new("/bin/sh");
        shell
            .args(["-c", &format!("kill -{signal} $$")])
            .status()
            .is_ok_and(|status| status.success())
    })
}

/// The files to remove if a signal arrives, which has to wait while they are held. If one has
/// arrived already, this removes them and ends the process.
pub fn hold() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    let unfinished = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    let signal = ARRIVED.load(Ordering::SeqCst) as i32;
    if signal != 0 {
        unfinished.iter().for_each(|path| drop(disk::remove_all(path)));
        let _ = signal_hook::low_level::emulate_default_handler(signal);
        std::process::exit(128 + signal);
    }
    unfinished
}
