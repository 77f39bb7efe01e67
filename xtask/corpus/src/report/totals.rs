//! The totals of each task: a line for each setting, and a group of columns for each set.

use super::grid::Grid;
use crate::check::ratio;
use crate::distinct::distinct;
use crate::setting::Setting;
use crate::table::{Row, Scope, Table, geometric_mean};
use crate::task::{Direction, Task};

/// More sets than this side by side do not fit a page.
const MAX_SETS: usize = 4;

pub fn speed(table: &Table, row: &Row, scope: Scope) -> String {
    let speed = table.speed(row, scope);
    let decimals = usize::from(speed < 100.0) + usize::from(speed < 10.0);
    format!("{speed:.decimals$}")
}

pub fn grids(tables: Vec<&Table>) -> Vec<Grid> {
    let mut grids = Vec::new();
    for task in distinct(tables.iter().map(|table| table.task).filter(|task| task.feed.is_bulk())) {
        let own: Vec<_> = tables.iter().copied().filter(|table| table.task == task).collect();
        grids.extend(own.chunks(own.len().div_ceil(own.len().div_ceil(MAX_SETS))).map(|some| grid(task, some)));
    }
    grids
}

fn grid(task: Task, tables: &[&Table]) -> Grid {
    // A decompressor's size would be that of its input.
    let skipped = usize::from(task.direction != Direction::Compress);
    let mut heading = vec!["Engine".to_string()];
    for Table { set, .. } in tables {
        let names = &["size", "MB/s", "gain", "lead"][skipped..];
        heading.push(format!("{set}: {}", names[0]));
        heading.extend(names[1..].iter().map(|&name| name.into()));
    }
    let line = |setting: Setting| {
        let cells = |table: &Table, row: &Row| {
            [
                format!("{:.2}%", table.percent(row, Scope::Total)),
                speed(table, row, Scope::Total),
                table.gains(row).map(|gains| ratio(geometric_mean(&gains))).unwrap_or_default(),
                table.lead(row, Scope::Total).map(ratio).unwrap_or_default(),
            ]
        };
        let groups = tables.iter().map(|table| table.row(setting).map(|row| cells(table, row)).unwrap_or_default());
        [setting.to_string()].into_iter().chain(groups.flat_map(|group| group.into_iter().skip(skipped))).collect()
    };
    let mut settings = distinct(tables.iter().flat_map(|table| &table.rows).map(|row| row.setting));
    // A setting that only a later set has goes with the others of its engine.
    let engines = distinct(settings.iter().map(|setting| setting.engine));
    settings.sort_by_key(|setting| {
        (!setting.engine.is_ours(), engines.iter().position(|&engine| engine == setting.engine))
    });
    Grid::new(task.to_string(), heading, settings.into_iter().map(line))
}
