//! Derives the checked-in tables from the math of `pyrit-core`.

mod search;

use crate::math::{cauchy::Cauchy, field::Field, ring::Ring, transform::Transform};
use anyhow::{Result, ensure};
use std::fmt::Display;
use xshell::Shell;

const BANNER: &str = "//! Written by `cargo xtask gen-tables`. Do not edit.\n";

/// Writes the tables, or with `check` fails if one differs from what would be written.
pub fn generate(shell: &Shell, check: bool) -> Result<()> {
    let found = Field::ALL.map(search::search);
    let matrices = Field::ALL.map(|field| found[field as usize].cauchy(field));
    let files = [
        ("pyrit-core/src/math/tables.rs", core_tables(&matrices)),
        ("pyrit-codegen/src/tables.rs", codegen_tables(&matrices)),
    ];
    for (path, text) in files {
        if check {
            ensure!(
                shell.read_file(path)? == text,
                "{path} is stale: run `cargo xtask gen-tables`"
            );
        } else {
            shell.write_file(path, text)?;
        }
    }
    Ok(())
}

fn core_tables(matrices: &[Cauchy]) -> String {
    let mut text =
        format!("{BANNER}\n/// For each field. These values are part of the byte format.\n");
    text += &format!("pub const POINTS_AND_ROW_SCALES: [(&[u8], &[u8]); {}] = [\n", matrices.len());
    for cauchy in matrices {
        let (points, row_scales) = (slice(cauchy.points), slice(cauchy.row_scales));
        text += &format!("    (\n        {points},\n        {row_scales},\n    ),\n");
    }
    text + "];\n"
}

fn codegen_tables(matrices: &[Cauchy]) -> String {
    let mut text = format!("{BANNER}\nuse crate::field::FieldTable;\n\n");
    text += &format!("pub static FIELDS: [FieldTable; {}] = [\n", matrices.len());
    for &cauchy in matrices {
        text += "    FieldTable {\n";
        for (name, value) in field_table(cauchy) {
            text += &format!("        {name}: {value},\n");
        }
        text += "    },\n";
    }
    text + "];\n"
}

fn field_table(cauchy: Cauchy) -> Vec<(&'static str, String)> {
    let (field, ring) = (cauchy.field, Ring(cauchy.field));
    let elements = || (0..field.size()).map(|element| element as u8);
    let planes = || (0..field.bits()).map(|bit| 1u8 << bit);
    let extend = |symbol| Transform::Parity.to_ring(ring, symbol);
    let truncate = |element| Transform::Parity.to_symbol(ring, element);
    let times_cofactor = |symbol: u8| ring.mul(symbol.into(), ring.cofactor());
    let by_cofactor = |plane| elements().find(|&symbol| truncate(times_cofactor(symbol)) == plane);
    let orbit_forms = elements().filter_map(|element| ring.orbit_form(element));
    let row = |row: usize| {
        slice((0..field.size() - 1 - row).map(|column| cauchy.coefficient(row, column)))
    };
    let rows: String =
        (0..unrolled_rows(field)).map(|index| format!("            {},\n", row(index))).collect();
    vec![
        ("name", format!("\"{field:?}\"")),
        ("planes", field.bits().to_string()),
        ("ring_planes", ring.bits().to_string()),
        ("sparse", slice(elements().map(|element| ring.sparse(element)))),
        (
            "orbit_forms",
            slice(orbit_forms.map(|form| format!("({}, {})", form.orbit, form.rotation))),
        ),
        ("reduce", slice((0..ring.bits()).map(|bit| ring.to_field(1 << bit)))),
        ("extend", slice(planes().map(extend))),
        ("times_cofactor", slice(planes().map(times_cofactor))),
        ("by_cofactor", slice(planes().filter_map(by_cofactor))),
        ("next_orbit", slice(planes().map(|plane| truncate(ring.mul(extend(plane), 0b11))))),
        ("matrix", format!("&[\n{rows}        ]")),
    ]
}

/// The most rows that a whole-matrix encoder may ask for.
fn unrolled_rows(field: Field) -> usize {
    match field {
        Field::Gf16 => 15,
        Field::Gf64 => 63,
        Field::Gf256 | Field::Bytes => 0,
    }
}

fn slice(items: impl IntoIterator<Item = impl Display>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    let lines: Vec<String> = items.chunks(16).map(|line| line.join(", ")).collect();
    format!("&[{}]", lines.join(",\n            "))
}
