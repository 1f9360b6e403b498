//! Draws the README's chart and the paper's two speed figures.

use crate::case::{self, Job, Peers, Placement, Shape};
use crate::coders::Contender;
use crate::measure::Row;
use crate::suites::{self, Grid, KIB, MIB, PAPER_SHAPES};
use anyhow::{Context, Result};
use itertools::Itertools;
use plotters::coord::Shift;
use plotters::prelude::*;
use std::path::Path;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const FONT: &str = "sans-serif";
const SIZE_LOGS: std::ops::RangeInclusive<u32> = 7..=23;
const THREADS: [usize; 4] = [1, 2, 4, 8];

/// Who is drawn, in the order of the legend.
const COLOURS: [(Contender, RGBColor); 6] = [
    (Contender::Pyrit, RGBColor(213, 94, 0)),
    (Contender::IsalShuffle, RGBColor(0, 114, 178)),
    (Contender::IsalDefault, RGBColor(86, 180, 233)),
    (Contender::Tape, RGBColor(0, 158, 115)),
    (Contender::Commonware, RGBColor(204, 121, 167)),
    (Contender::RustyErasure, RGBColor(130, 130, 130)),
];

/// The cases of the paper's first figure, and those that its second adds.
pub fn paper_grids() -> Vec<(&'static str, Grid)> {
    let one = Grid {
        sizes: SIZE_LOGS.map(|log| 1 << log).collect(),
        peers: Peers::Isal,
        placements: vec![Placement::Aligned],
        ..Grid::default()
    };
    let several = Grid { threads: THREADS[1..].to_vec(), ..one.clone() };
    vec![("One thread", one), ("Several threads", several)]
}

fn canvas<'a>(path: &'a Path, size: (u32, u32), title: &str, machine: &str) -> Result<Area<'a>> {
    let area = SVGBackend::new(path, size).into_drawing_area();
    area.fill(&WHITE)?;
    Ok(area.margin(8, 4, 8, 8).titled(title, (FONT, 22))?.titled(machine, (FONT, 16))?)
}

/// Draws the legend as one line, and returns the area below it.
fn legend<'a>(area: &Area<'a>, entries: &[(String, ShapeStyle)]) -> Result<Area<'a>> {
    let (line, rest) = area.split_vertically(34);
    for ((label, style), cell) in
        entries.iter().zip(line.margin(0, 0, 40, 0).split_evenly((1, entries.len())))
    {
        cell.draw(&PathElement::new([(0, 16), (22, 16)], *style))?;
        cell.draw(&Text::new(label.as_str(), (28, 11), (FONT, 15)))?;
    }
    Ok(rest)
}

struct Curve {
    style: ShapeStyle,
    contender: Contender,
    threads: usize,
}

fn speed_by_size(
    area: &Area,
    rows: &[Row],
    (shape, job): (Shape, Job),
    curves: &[Curve],
) -> Result<()> {
    let points = |curve: &Curve| -> Vec<(u32, f64)> {
        let rows = rows.iter().filter(|row| {
            (row.case.shape, row.case.job, row.case.threads) == (shape, job, curve.threads)
        });
        rows.filter_map(|row| Some((row.case.len.ilog2(), row.paired_speed(curve.contender)?)))
            .collect()
    };
    let top = curves.iter().flat_map(points).map(|(_, speed)| speed).fold(0.1, f64::max);
    let sizes =
        (*SIZE_LOGS.start()..*SIZE_LOGS.end()).with_key_points(SIZE_LOGS.step_by(4).collect());
    let mut chart = ChartBuilder::on(area)
        .caption(format!("{shape} {}", case::name(job)), (FONT, 18))
        .margin(8)
        .margin_right(24)
        .x_label_area_size(24)
        .y_label_area_size(40)
        .build_cartesian_2d(sizes, 0.0..1.05 * top)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .y_labels(6)
        .label_style((FONT, 14))
        .x_label_formatter(&|log| case::size_name(1 << log))
        .draw()?;
    for curve in curves {
        chart.draw_series(LineSeries::new(points(curve), curve.style))?;
    }
    Ok(())
}

/// A panel for each of the paper's shapes, encoding above rebuilding.
fn panels(area: &Area, rows: &[Row], curves: Vec<(String, Curve)>) -> Result<()> {
    let (labels, curves): (Vec<_>, Vec<_>) =
        curves.into_iter().map(|(label, curve)| ((label, curve.style), curve)).unzip();
    let cells = legend(area, &labels)?.split_evenly((2, PAPER_SHAPES.len()));
    for (cell, (job, shape)) in cells.iter().zip(
        [Job::Encode, Job::Rebuild].into_iter().cartesian_product(suites::shapes(&PAPER_SHAPES)),
    ) {
        speed_by_size(cell, rows, (shape, job), &curves)?;
    }
    Ok(area.present()?)
}

pub fn paper(folder: &Path, rows: &[Row], machine: &str) -> Result<()> {
    let one_thread = |&(contender, colour): &(Contender, RGBColor)| {
        (
            contender.name().to_owned(),
            Curve { style: colour.stroke_width(2), contender, threads: 1 },
        )
    };
    let path = folder.join("speed-by-size.svg");
    let area = canvas(
        &path,
        (1200, 660),
        "GB/s of data by shard length, one thread, aligned buffers (the best case)",
        machine,
    )?;
    panels(&area, rows, COLOURS[..3].iter().map(one_thread).collect())?;

    let shaded =
        |((contender, colour), (shade, threads)): ((Contender, RGBColor), (usize, usize))| {
            let style = colour.mix(1.0 - 0.22 * (3 - shade) as f64).stroke_width(2);
            (format!("{}, {threads}", contender.name()), Curve { style, contender, threads })
        };
    let contenders = [COLOURS[0], (Contender::IsalDefault, COLOURS[1].1)];
    let path = folder.join("speed-by-threads.svg");
    let area = canvas(
        &path,
        (1200, 660),
        "GB/s of data by shard length, on 1, 2, 4 and 8 threads",
        machine,
    )?;
    panels(
        &area,
        rows,
        contenders
            .into_iter()
            .cartesian_product(THREADS.into_iter().enumerate())
            .map(shaded)
            .collect(),
    )
}

/// Bars for the strongest contenders at 10+4: on the buffers that users have, and in the best case.
pub fn headline(folder: &Path, rows: &[Row], machine: &str) -> Result<()> {
    let path = folder.join("headline.svg");
    let area = canvas(&path, (900, 620), "GB/s of data at 10+4, one thread", machine)?;
    let buffers = [
        (Placement::Vec, 64 * KIB, "Vec<u8>"),
        (Placement::Vec, 4 * MIB, "Vec<u8>"),
        (Placement::Aligned, 32 * KIB, "aligned (best case)"),
    ];
    let cases = buffers.into_iter().cartesian_product([Job::Encode, Job::Rebuild]);
    for (cell, ((placement, len, label), job)) in area.split_evenly((3, 2)).iter().zip(cases) {
        let wanted = (Shape { k: 10, r: 4 }, job, len, placement);
        let is_wanted =
            |Row { case, .. }: &&Row| (case.shape, case.job, case.len, case.placement) == wanted;
        let row = rows.iter().find(is_wanted).with_context(|| format!("{wanted:?} was not run"))?;
        let title = format!("{}, {} shards, {label}", case::name(job), case::size_name(len));
        let cell = cell.margin(10, 0, 0, 0).titled(&title, (FONT, 18))?;
        let bars: Vec<_> = COLOURS
            .iter()
            .filter_map(|&(contender, colour)| {
                Some((contender, row.paired_speed(contender)?, colour))
            })
            .collect();
        let top = bars.iter().map(|&(_, speed, _)| speed).fold(0.1, f64::max);
        for ((contender, speed, colour), y) in bars.into_iter().zip((4..).step_by(24)) {
            let end = 115 + (270.0 * speed / top) as i32;
            cell.draw(&Text::new(contender.name(), (10, y + 4), (FONT, 16)))?;
            cell.draw(&Rectangle::new([(115, y), (end, y + 19)], colour.filled()))?;
            cell.draw(&Text::new(format!("{speed:.1}"), (end + 5, y + 4), (FONT, 16)))?;
        }
    }
    Ok(area.present()?)
}
