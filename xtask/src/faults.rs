//! Plants faults, one at a time, to see that the tests catch each.

use crate::support::{self, root};
use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

/// What it is, the file, the text to replace, and the replacement. The command's come first, as
/// they need no new kernels.
const FAULTS: &[[&str; 4]] = &[
    [
        "a skipped chunk checksum",
        "pyrit-cli/src/read/chunks.rs",
        "tag == Tag::new(&run.id, index, stripe, chunk)",
        "tag.index_in(&run.id) == Some(index)",
    ],
    [
        "a skipped description checksum",
        "pyrit-cli/src/format/description.rs",
        "checksum(covered) == **stored",
        "checksum(covered) == **stored || true",
    ],
    ["a skipped content hash", "pyrit-cli/src/read/recover.rs", " && hash == run.content_hash", ""],
    ["stale bytes as padding", "pyrit-cli/src/commands/input.rs", "stripe.pad();", ""],
    [
        "a wrong matrix for the tail bytes",
        "pyrit-core/src/construction.rs",
        "decoding(Field::Gf256)",
        "decoding(engine.field)",
    ],
    [
        "a thread's range cut inside a block",
        "pyrit-core/src/threads.rs",
        "/ pieces * self.block_len",
        "/ pieces * self.block_len + 64",
    ],
    [
        "a dropped tail",
        "pyrit-kernels/src/plan/run.rs",
        "if done < shards.end() {\n            self.finish(shards",
        "if done + 1 < shards.end() {\n            self.finish(shards",
    ],
    [
        "a wanted parity shard without the data that is left",
        "pyrit-kernels/src/kernel/whole_matrix/syndromes.rs",
        "constants[row] = 1;",
        "constants[row] = 0;",
    ],
    [
        "a streamed output without its last bytes",
        "pyrit-kernels/src/kernel/stream.rs",
        "tile.add(len - skew), skew)",
        "tile.add(len - skew), 0)",
    ],
    [
        "a read past the last plane",
        "pyrit-kernels/src/kernel/xor.rs",
        "len: V::BYTES.min(shards.len - offset)",
        "len: V::BYTES",
    ],
    [
        "a wrong rotation for one constant",
        "pyrit-codegen/src/pass.rs",
        "self.form.multiply(constant, self",
        "self.form.multiply(if constant == 50 { 51 } else { constant }, self",
    ],
];

pub fn run(shell: &Shell) -> Result<()> {
    let (scratch, root) = (support::scratch()?, root());
    shell.change_dir(scratch.path());
    shell.set_var("CARGO_TARGET_DIR", scratch.path().join("target"));
    cmd!(shell, "git clone --quiet {root} .").run()?;
    // Both packages each time, so that their features and so the kernels stay the same.
    let tests = |suite: &str| {
        cmd!(
            shell,
            "cargo test --quiet --package pyrit-core --package pyrit-cli --all-features --test {suite}"
        )
    };
    tests("command").args(["--test", "library"]).output()?;

    let mut missed: Vec<&str> = Vec::new();
    for [fault, path, right, wrong] in FAULTS {
        let source = shell.read_file(path)?;
        ensure!(source.matches(right).count() == 1, "{path} does not have `{right}` exactly once");
        shell.write_file(path, source.replace(right, wrong))?;
        let suite = if path.starts_with("pyrit-cli") { "command" } else { "library" };
        // A fault that does not compile would show nothing.
        tests(suite).arg("--no-run").output()?;
        let is_caught = !tests(suite).ignore_status().output()?.status.success();
        println!("{}: {fault}", if is_caught { "caught" } else { "MISSED" });
        missed.extend((!is_caught).then_some(*fault));
        shell.write_file(path, source)?;
    }
    ensure!(missed.is_empty(), "the tests missed {missed:?}");
    Ok(())
}
