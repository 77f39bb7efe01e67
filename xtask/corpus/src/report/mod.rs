//! Lays the results out: as tables for people, as JSON, and as a chart.

#![forbid(unsafe_code)]

mod chart;
mod files;
mod glance;
mod grid;
mod json;
mod targets;
mod totals;

use std::path::Path;

use datasets::Set;

use crate::check::Verdict;
use crate::table::Table;
pub use chart::chart;
use grid::Grid;
pub use json::json;

/// The tables for people.
pub struct Report {
    glance: Option<Grid>,
    /// The long ones.
    details: Vec<Grid>,
    targets: Vec<Grid>,
}

impl Report {
    /// Each file's gain is always shown for today. With `per_file`, so are all figures of all files.
    pub fn new(tables: &[Table], verdicts: &[Verdict], per_file: bool) -> Self {
        // Classic is shown as its two corpora, and the thousands of messages of small are left to the JSON.
        let by_file = || tables.iter().filter(|table| !matches!(table.set, Set::Classic | Set::Small));
        let mut details = files::gains(by_file().filter(|table| per_file || table.set == Set::Today).collect());
        // A check runs few peers on these, so a lead would flatter.
        let is_summed = |table: &&Table| verdicts.is_empty() || !matches!(table.set, Set::Cliffs | Set::Snappy);
        details.extend(totals::grids(tables.iter().filter(is_summed).collect()));
        details.extend(by_file().filter(|_| per_file).flat_map(files::in_full));
        Self { glance: glance::grid(tables), details, targets: targets::grids(verdicts) }
    }

    /// For a terminal, which shows the end: the long tables come first.
    pub fn text(&self) -> String {
        self.details.iter().chain(&self.targets).chain(&self.glance).map(|grid| grid.text() + "\n").collect()
    }

    /// For a page, which is read from the top: the chart, which must lie beside it, and the small table come first.
    pub fn markdown(&self, chart: Option<&Path>) -> String {
        let name = chart.and_then(Path::file_name);
        let chart = name.map(|name| format!("![Size against speed for hyflate and its peers]({})\n", name.display()));
        let grids = self.glance.iter().chain(&self.details).chain(&self.targets).map(Grid::markdown);
        chart.into_iter().chain(grids).collect::<Vec<_>>().join("\n")
    }
}
