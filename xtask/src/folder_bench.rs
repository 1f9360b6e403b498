//! Times the command on many small files, beside the pipes through tar.

use crate::support;
use crate::timing::{self, GNU_TIME, Measured, median};
use anyhow::Result;
use xshell::{Shell, cmd};

const FILES: usize = 100_000;

/// For each job, ours and then the pipe. `$0` is `pyrit`. Each ends with its files on the disk.
const JOBS: [(&str, [&str; 2]); 2] = [
    ("encode", ["$0 encode top -o out", "tar -c top | $0 encode - -o out"]),
    (
        "unpack",
        [
            "$0 decode s --unpack -o out",
            "mkdir out && $0 decode s -o - | tar -x -C out && sync -f out",
        ],
    ),
];

pub fn run(shell: &Shell, rounds: usize) -> Result<()> {
    support::require(shell, &[GNU_TIME])?;
    let (pyrit, scratch) = (support::build_pyrit(shell)?, support::scratch()?);
    shell.change_dir(scratch.path());
    for number in 0..FILES {
        shell
            .write_file(format!("top/{}/file-{number}", number / 100), vec![b'x'; number % 2000])?;
    }
    cmd!(shell, "{pyrit} encode top -o s").output()?;
    let mut turn = 0;
    let mut measure = |script: &str| -> Result<Measured> {
        cmd!(shell, "sync").quiet().run()?;
        let measured = timing::measure(shell, script, &pyrit)?;
        // ext4 is slow to make files where it has just deleted some.
        turn += 1;
        cmd!(shell, "mv out").arg(format!("out-{turn}")).quiet().run()?;
        Ok(measured)
    };
    for (name, [own, pipe]) in JOBS {
        let turns =
            (0..rounds).map(|_| Ok((measure(own)?, measure(pipe)?))).collect::<Result<Vec<_>>>()?;
        println!(
            "{name} {FILES} files: {:.2} s, {:.2} of the time through tar, {:.0} MiB",
            median(turns.iter().map(|(own, _)| own.seconds)),
            median(turns.iter().map(|(own, pipe)| own.seconds / pipe.seconds)),
            median(turns.iter().map(|(own, _)| own.mib))
        );
    }
    Ok(())
}
