//! The XORs that a coefficient costs for each plane, in each of the paper's representations.

use crate::math::{cauchy::Cauchy, field::Field, ring::Ring};
use anyhow::Result;
use std::io::Write;

pub fn print() -> Result<()> {
    let out = &mut std::io::stdout();
    writeln!(out, "| matrix | field | ring | sparse ring |\n|---|--:|--:|--:|")?;
    for field in Field::ALL {
        let constants = (1..field.size()).map(|constant| constant as u8);
        writeln!(out, "| every constant of `{field:?}` | {} |", means(field, constants.collect()))?;
    }
    for (k, r) in [
        (4, 2),
        (6, 3),
        (8, 4),
        (10, 4),
        (12, 4),
        (17, 3),
        (16, 4),
        (28, 4),
        (40, 20),
        (20, 40),
        (80, 20),
    ] {
        let field =
            Field::ALL.into_iter().find(|field| k + r <= field.size()).unwrap_or(Field::Gf256);
        let constants = (0..k * r).map(|at| Cauchy::of(field).coefficient(at / k, at % k));
        writeln!(out, "| {k}+{r} | {} |", means(field, constants.collect()))?;
    }
    Ok(())
}

fn means(field: Field, constants: Vec<u8>) -> String {
    let (ring, planes) = (Ring(field), field.bits() as u32);
    let mean = |ones: &dyn Fn(u8) -> u32| {
        let total: u32 = constants.iter().map(|&constant| ones(constant)).sum();
        format!("{:.2}", f64::from(total) / f64::from(planes) / constants.len() as f64)
    };
    [
        mean(&|constant| {
            (0..planes).map(|bit| field.logs().mul(constant, 1 << bit).count_ones()).sum()
        }),
        mean(&|constant| planes * ring.to_ideal(constant).count_ones()),
        mean(&|constant| planes * ring.sparse(constant).count_ones()),
    ]
    .join(" | ")
}
