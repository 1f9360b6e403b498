//! Times the command on one file at 10+4, beside a plain copy, par2 and zfec.

use crate::support;
use crate::timing::{self, GNU_TIME, Measured, median};
use anyhow::Result;
use xshell::{Shell, cmd};

/// par2 takes minutes, so the peers get only this many turns.
const PEER_ROUNDS: usize = 1;

/// Every job starts with its input cached, nothing waiting to be written, and memory that was just
/// in use. A virtual machine may give idle memory back to its host, and is slow to get it again.
const PREPARE: &str = "sync; cat f g s/* > /dev/null 2>&1; cat f g > warm && rm warm && sync";

/// Shell commands. `$0` is `pyrit`, `f` is the file, and `g` is as long as its shards together.
struct Contender {
    name: &'static str,
    needs: Option<&'static str>,
    /// Writes into the folder `s`.
    encode: &'static str,
    /// Takes away four tenths of the data, untimed.
    lose: &'static str,
    /// Writes `s/f`.
    decode: &'static str,
}

const CONTENDERS: [Contender; 4] = [
    Contender {
        name: "copy",
        needs: None,
        encode: "cp --reflink=never g s/g && sync s/g",
        lose: "true",
        decode: "cp --reflink=never f s/f && sync s/f",
    },
    Contender {
        name: "pyrit",
        needs: None,
        encode: "$0 encode f -o s",
        lose: "rm s/f.00[0-3].pyrit",
        decode: "$0 decode s -o s/f",
    },
    Contender {
        name: "zfec",
        needs: Some("zfec"),
        encode: "zfec -q -k 10 -m 14 -d s f && sync s/*",
        lose: "rm s/f.0[0-3]_14.fec",
        decode: "zunfec -o s/f s/*.fec && sync s/f",
    },
    Contender {
        name: "par2",
        needs: Some("par2"),
        encode: "ln f s/file && par2 create -qq -b10 -c4 s/file && sync s/*",
        lose: "rm s/file && head -c $(($(wc -c < f) * 601 / 1000)) f > s/file",
        decode: "par2 repair -qq s/file.par2 && mv s/file s/f && sync s/f",
    },
];

pub fn run(shell: &Shell, len: u64, rounds: usize) -> Result<()> {
    support::require(shell, &[GNU_TIME])?;
    let (pyrit, scratch) = (support::build_pyrit(shell)?, support::scratch()?);
    shell.change_dir(scratch.path());
    support::write_random(&scratch.path().join("f"), len)?;
    support::write_random(&scratch.path().join("g"), len / 10 * 14)?;
    let measure = |script: &str| -> Result<Measured> {
        cmd!(shell, "sh -c {PREPARE}").quiet().run()?;
        timing::measure(shell, script, &pyrit)
    };

    let mut results: [Vec<[Measured; 2]>; CONTENDERS.len()] = Default::default();
    for round in 0..rounds {
        for (Contender { name, needs, encode, lose, decode }, results) in
            CONTENDERS.iter().zip(&mut results)
        {
            if needs.is_some_and(|program| {
                round + PEER_ROUNDS < rounds || !support::is_installed(shell, program)
            }) {
                continue;
            }
            eprintln!("round {} of {rounds}: {name}", round + 1);
            shell.create_dir("s")?;
            let encoded = measure(encode)?;
            cmd!(shell, "sh -c {lose}").quiet().run()?;
            results.push([encoded, measure(decode)?]);
            cmd!(shell, "cmp f s/f").quiet().run()?;
            shell.remove_path("s")?;
        }
    }

    println!(
        "| | encode | × copy | peak memory | decode | × copy | peak memory |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    for (contender, own) in CONTENDERS.iter().zip(&results) {
        let cells = |job: usize| {
            let seconds = median(own.iter().map(|turn| turn[job].seconds));
            let ratio = median(
                own.iter()
                    .rev()
                    .zip(results[0].iter().rev())
                    .map(|(own, copy)| own[job].seconds / copy[job].seconds),
            );
            format!(
                "{seconds:.2} s | {ratio:.2} | {:.0} MiB",
                median(own.iter().map(|turn| turn[job].mib))
            )
        };
        println!(
            "| {} | {} |",
            contender.name,
            if own.is_empty() { "not installed".to_owned() } else { [0, 1].map(cells).join(" | ") }
        );
    }
    Ok(())
}
