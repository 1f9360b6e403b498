//! Lengths that do not fit in 32 bits.

use crate::support::{self, run_tests};
use anyhow::Result;
use xshell::{Shell, cmd};

pub fn run(shell: &Shell) -> Result<()> {
    println!("shards above 4 GiB:");
    run_tests(
        cmd!(shell, "cargo test --workspace --test library -- --ignored"),
        &["shards_above_4_gib"],
    )?;

    // At 1+1 the shard files are that long too.
    let (pyrit, scratch) = (support::build_pyrit(shell)?, support::scratch()?);
    let _here = shell.push_dir(scratch.path());
    support::write_random(&scratch.path().join("f"), (4 << 30) + 12_345_678)?;
    cmd!(shell, "{pyrit} encode f -k 1 -r 1 -o s").run()?;
    shell.remove_path("s/f.000.pyrit")?;
    cmd!(shell, "{pyrit} repair s").run()?;
    let script = "set -o pipefail; $0 decode s/f.000.pyrit -o - | cmp - f";
    Ok(cmd!(shell, "bash -c {script} {pyrit}").run()?)
}
