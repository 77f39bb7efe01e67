//! Draws compressed size against speed as SVG, with a panel for each set and a line for each engine.

use anyhow::{Result, ensure};
use plotters::coord::Shift;
use plotters::prelude::*;

use super::glance::headline_sets;
use crate::distinct::distinct;
use crate::setting::Engine;
use crate::table::{Row, Scope, Table};
use crate::task::Direction;

const PANEL_SIZE: (u32, u32) = (620, 460);
const FONT: &str = "sans-serif";
/// Output this much larger than our largest is left off, since it would squeeze the rest together.
const MAX_SIZE_FACTOR: f64 = 1.15;

pub fn chart(tables: &[Table]) -> Result<String> {
    let compression =
        || tables.iter().filter(|table| table.task.direction == Direction::Compress && table.task.feed.is_bulk());
    let sets = headline_sets(compression());
    ensure!(!sets.is_empty(), "there is no compression to draw");
    let mut svg = String::new();
    {
        let root =
            SVGBackend::with_string(&mut svg, (PANEL_SIZE.0 * sets.len() as u32, PANEL_SIZE.1)).into_drawing_area();
        root.fill(&WHITE)?;
        let first_of_each = sets.iter().filter_map(|&set| compression().find(|table| table.set == set));
        for (area, table) in root.split_evenly((1, sets.len())).iter().zip(first_of_each) {
            panel(area, table)?;
        }
        root.present()?;
    }
    Ok(svg)
}

fn panel(area: &DrawingArea<SVGBackend<'_>, Shift>, table: &Table) -> Result<()> {
    let place = |row: &Row| (table.speed(row, Scope::Total), table.percent(row, Scope::Total));
    let (_, our_largest) = span(table.rows.iter().filter(|row| row.setting.engine.is_ours()).map(|row| place(row).1));
    // Beside the best tier, the others would hide its line.
    let has_best = table.rows.iter().any(|row| row.setting.engine == Engine::best());
    let is_hidden = |engine: Engine| has_best && engine.is_ours() && engine != Engine::best();
    let is_shown = |row: &&Row| place(row).1 <= our_largest * MAX_SIZE_FACTOR && !is_hidden(row.setting.engine);
    let rows: Vec<_> = table.rows.iter().filter(is_shown).collect();
    let (slowest, fastest) = span(rows.iter().map(|row| place(row).0));
    let (smallest, largest) = span(rows.iter().map(|row| place(row).1));
    let pad = (largest - smallest).max(0.1) * 0.07;

    let decades = (-3..6).map(|power| 10f64.powi(power));
    let ticks = decades.flat_map(|decade| [1.0, 2.0, 5.0].map(|step| step * decade));
    let speeds = slowest / 1.3..fastest * 1.3;
    let ticks = ticks.filter(|tick| speeds.contains(tick)).collect();
    let mut chart = ChartBuilder::on(area)
        .caption(format!("{}: lower and further right is better", table.set), (FONT, 20))
        .margin(14)
        .x_label_area_size(44)
        .y_label_area_size(60)
        .build_cartesian_2d(speeds.log_scale().with_key_points(ticks), smallest - pad..largest + pad)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .label_style((FONT, 15))
        .x_desc("MB/s on one thread")
        .y_desc("compressed size, % of the input")
        .x_label_formatter(&|speed| format!("{}", (speed * 1e3).round() / 1e3))
        .y_label_formatter(&|percent| format!("{percent:.1}"))
        .draw()?;

    for engine in distinct(rows.iter().map(|row| row.setting.engine)) {
        let (colour, width) = (colour(engine), if engine.is_ours() { 3 } else { 1 });
        let own = || rows.iter().filter(|row| row.setting.engine == engine);
        chart
            .draw_series(LineSeries::new(own().map(|row| place(row)), colour.stroke_width(width)))?
            .label(engine.to_string())
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(3)));
        chart.draw_series(own().map(|row| {
            let level = row.setting.level.map_or(String::new(), |level| level.to_string());
            let offset = if engine.is_ours() { (6, 4) } else { (-11, -14) };
            EmptyElement::at(place(row))
                + Circle::new((0, 0), width + 2, colour.filled())
                + Text::new(level, offset, (FONT, 14).into_font().color(&colour))
        }))?;
    }
    let mut legend = chart.configure_series_labels();
    legend.position(SeriesLabelPosition::UpperLeft).label_font((FONT, 15)).background_style(WHITE.mix(0.85)).draw()?;
    Ok(())
}

/// The least and the greatest.
fn span(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, 0.0), |(least, greatest), value| (least.min(value), greatest.max(value)))
}

/// Mostly from Okabe and Ito's palette, which colour-blind readers can tell apart.
fn colour(engine: Engine) -> RGBColor {
    match engine {
        Engine::Hyflate(_) | Engine::Hybrid | Engine::Libz => RGBColor(213, 94, 0),
        Engine::Libdeflate => RGBColor(0, 114, 178),
        Engine::Isal => RGBColor(0, 158, 115),
        Engine::ZlibNg => RGBColor(204, 121, 167),
        Engine::ZlibRs => RGBColor(86, 180, 233),
        Engine::Zlib => RGBColor(0, 0, 0),
        Engine::Miniz => RGBColor(150, 150, 150),
        Engine::ZopfliCrate => RGBColor(230, 159, 0),
        Engine::ZopfliProgram => RGBColor(120, 80, 160),
    }
}
