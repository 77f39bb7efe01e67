//! The tables that have a line for each file.

use super::glance::{against_libdeflate, main_rows};
use super::grid::Grid;
use super::totals::speed;
use crate::check::ratio;
use crate::distinct::distinct;
use crate::setting::Engine;
use crate::table::{Row, Scope, Table, geometric_mean, percent_over};
use crate::task::Direction;

/// Each file with its name, and then all together.
fn scopes(table: &Table) -> impl Iterator<Item = (Scope, &str)> {
    let files = table.files.iter().enumerate().map(|(index, (name, _))| (Scope::File(index), &name[..]));
    files.chain([(Scope::Total, "all")])
}

fn gain(table: &Table, row: &Row, scope: Scope) -> String {
    table.gains(row).map_or(String::new(), |gains| match scope {
        Scope::File(index) => ratio(gains[index]),
        Scope::Total => ratio(geometric_mean(&gains)),
    })
}

/// For each set, the gain of each file at the main levels and in decoding.
pub fn gains(tables: Vec<&Table>) -> Vec<Grid> {
    let grid = |set| {
        let own = tables.iter().filter(|table| table.set == set);
        let columns: Vec<_> =
            own.flat_map(|&table| main_rows(table).into_iter().map(move |row| (table, row))).collect();
        let mut heading = vec!["File".to_string()];
        for (table, (name, row)) in &columns {
            heading.push(name.clone());
            heading.extend(against_libdeflate(table, row, Scope::Total).map(|_| "size".into()));
        }
        let line = |(scope, name): (Scope, &str)| {
            let mut line = vec![name.to_string()];
            for (table, (_, row)) in &columns {
                line.push(gain(table, row, scope));
                line.extend(against_libdeflate(table, row, scope));
            }
            line
        };
        let title = format!("Gain on each file of {set}, and size against libdeflate");
        columns.first().map(|(table, _)| Grid::new(title, heading, scopes(table).map(line)))
    };
    distinct(tables.iter().map(|table| table.set)).into_iter().filter_map(grid).collect()
}

/// For each of our settings, all figures of each file beside those of the peers at its level.
pub fn in_full(table: &Table) -> Vec<Grid> {
    let grid = |ours: &Row| {
        let (compresses, level) = (table.task.direction == Direction::Compress, ours.setting.level);
        let is_shown = |row: &&Row| match row.setting.engine {
            Engine::Libdeflate | Engine::ZlibNg | Engine::ZlibRs | Engine::Zlib => row.setting.level == level,
            Engine::Isal if compresses => level == Some(1) && row.setting.level == level,
            engine => !engine.is_ours() && (!compresses || engine.is_zopfli() && level > Some(10)),
        };
        let peers: Vec<_> = table.rows.iter().filter(is_shown).collect();
        let mut heading = ["File", "bytes", "size", "MB/s", "gain", "lead"].map(String::from).to_vec();
        for peer in &peers {
            heading.push(format!("{}: MB/s", peer.setting));
            heading.extend(compresses.then(|| "size against it".into()));
        }
        let line = |(scope, name): (Scope, &str)| {
            let (size, percent) = (ours.point(scope).size, format!("{:.2}%", table.percent(ours, scope)));
            let lead = table.lead(ours, scope).map(ratio).unwrap_or_default();
            let mut line =
                vec![name.into(), size.to_string(), percent, speed(table, ours, scope), gain(table, ours, scope), lead];
            for peer in &peers {
                line.push(speed(table, peer, scope));
                line.extend(compresses.then(|| format!("{:+.2}%", percent_over(size, peer.point(scope).size))));
            }
            line
        };
        Grid::new(format!("{}, {}, by {}", table.task, table.set, ours.setting), heading, scopes(table).map(line))
    };
    table.rows.iter().filter(|row| row.setting.engine.is_ours()).map(grid).collect()
}
