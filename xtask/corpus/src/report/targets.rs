//! The verdicts: a grid for each table of targets.

use super::grid::Grid;
use crate::check::{Group, Verdict};
use crate::distinct::distinct;

pub fn grids(verdicts: &[Verdict]) -> Vec<Grid> {
    let groups = distinct(verdicts.iter().map(|verdict| verdict.label.group));
    let own = |group| verdicts.iter().filter(move |verdict| verdict.label.group == group).collect::<Vec<_>>();
    groups.into_iter().map(|group| grid(group, &own(group))).collect()
}

/// A row whose columns differ in their targets names each target once, from left to right.
fn grid(group: Group, verdicts: &[&Verdict]) -> Grid {
    let mut by_set = verdicts.to_vec();
    by_set.sort_by_key(|verdict| (verdict.label.set.is_none(), verdict.label.set));
    let columns = distinct(by_set.iter().map(|verdict| &verdict.label.column[..]));
    let heading = ["What", "Target"].iter().chain(&columns).map(|&name| name.into()).collect();
    let line = |what: &String| {
        let find = |&column: &&str| {
            verdicts.iter().find(|verdict| verdict.label.what == *what && verdict.label.column == column)
        };
        let goals = distinct(columns.iter().filter_map(find).map(|verdict| verdict.label.goal.to_string()));
        let cells = columns.iter().map(|column| find(column).map_or(String::new(), |verdict| verdict.cell()));
        [what.clone(), goals.join("; ").replace("; at least", ";")].into_iter().chain(cells).collect()
    };
    let rows = distinct(verdicts.iter().map(|verdict| &verdict.label.what));
    Grid::new(format!("Targets: {}", group.name()), heading, rows.into_iter().map(line))
}
