//! The one small table that sums a run up.

use datasets::Set;

use super::grid::Grid;
use super::totals::speed;
use crate::check::ratio;
use crate::distinct::distinct;
use crate::setting::{Engine, Setting};
use crate::table::{Row, Scope, Table, geometric_mean, percent_over};
use crate::task::{Direction, Feed, Task};

/// The sets of the chart and the small table: today and Silesia if either was run, or else the first two.
pub fn headline_sets<'a>(tables: impl Iterator<Item = &'a Table>) -> Vec<Set> {
    let mut sets = distinct(tables.map(|table| table.set));
    let is_headline = |set: &Set| matches!(set, Set::Today | Set::Silesia);
    if sets.iter().any(is_headline) {
        sets.retain(is_headline);
    }
    sets.truncate(2);
    sets
}

/// The rows of `table` that most people meet, each with a short name: levels 1, 6 and 9, and decoding.
pub fn main_rows(table: &Table) -> Vec<(String, &Row)> {
    let named = |name: String, setting: Setting| Some((name, table.row(setting)?));
    let rows = match table.task {
        Task::WHOLE_COMPRESSION => {
            [1, 6, 9].map(|level| named(format!("level {level}"), Engine::best().at(level))).into()
        }
        Task { direction: Direction::Decompress(writer), feed: Feed::Whole } => {
            vec![named(format!("decoding {writer}"), Engine::best().plain())]
        }
        _ => Vec::new(),
    };
    rows.into_iter().flatten().filter(|(_, row)| !table.rivals(row).is_empty()).collect()
}

/// By how much our size exceeds libdeflate's at the same level, if that was run.
pub fn against_libdeflate(table: &Table, row: &Row, scope: Scope) -> Option<String> {
    let libdeflate = table.row(Engine::Libdeflate.at(row.setting.level?))?;
    Some(format!("{:+.1}%", percent_over(row.point(scope).size, libdeflate.point(scope).size)))
}

pub fn grid(tables: &[Table]) -> Option<Grid> {
    let sets = headline_sets(tables.iter());
    let (mut lines, mut peers) = (Vec::new(), Vec::new());
    for table in tables.iter().filter(|table| sets.contains(&table.set)) {
        for (name, row) in main_rows(table) {
            let gains = table.gains(row)?;
            let ((worst, _), &least) = table.files.iter().zip(&gains).min_by(|a, b| a.1.total_cmp(b.1))?;
            lines.push(vec![
                format!("{}, {name}", table.set),
                speed(table, row, Scope::Total),
                ratio(geometric_mean(&gains)),
                format!("{} ({worst})", ratio(least)),
                against_libdeflate(table, row, Scope::Total).unwrap_or_default(),
            ]);
            peers.extend(table.rivals(row).iter().map(|rival| rival.setting.engine));
        }
    }
    peers.sort_by_key(|&peer| peer == Engine::Isal);
    let name = |peer: Engine| if peer == Engine::Isal { "and in decoding ISA-L".into() } else { peer.to_string() };
    let peers: Vec<_> = distinct(peers).into_iter().map(name).collect();
    let title = format!("Gain: speed over the fastest peer on each file ({})", peers.join(", "));
    let heading = ["What", "MB/s", "gain", "worst file", "size against libdeflate"].map(String::from).into();
    (!lines.is_empty()).then(|| Grid::new(title, heading, lines))
}
