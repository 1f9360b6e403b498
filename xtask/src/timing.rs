//! Times a shell script that runs the command.

use anyhow::{Context, Result};
use std::path::Path;
use std::time::Instant;
use xshell::{Shell, cmd};

/// The program that finds the peak memory, and its package.
pub const GNU_TIME: (&str, &str) = ("/usr/bin/time", "time");

#[derive(Clone, Copy)]
pub struct Measured {
    pub seconds: f64,
    pub mib: f64,
}

/// In `script`, `$0` is `pyrit`.
pub fn measure(shell: &Shell, script: &str, pyrit: &Path) -> Result<Measured> {
    let (time, start) = (GNU_TIME.0, Instant::now());
    cmd!(shell, "{time} -f %M -o memory sh -c {script} {pyrit}").output()?;
    let seconds = start.elapsed().as_secs_f64();
    let kib: f64 = shell.read_file("memory")?.trim().parse().context("no peak memory")?;
    Ok(Measured { seconds, mib: kib / 1024.0 })
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
