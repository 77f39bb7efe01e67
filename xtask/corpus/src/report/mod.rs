//! Lays the results out: as tables for people, as JSON, and as a chart.

#![forbid(unsafe_code)]

mod chart;
mod grid;

use std::iter;

use datasets::Set;
use hyflate_cpu::Cpu;
use serde_json::{Value, json};

use crate::check::{FILE_SETS, Verdict};
use crate::setting::{Direction, Engine, Feed, Setting, Task};
use crate::table::{Row, Scope, Table};
pub use chart::chart;
pub use grid::Grid;

/// The files of each table if asked for, then the totals of each task, then the verdicts.
pub fn grids(tables: &[Table], verdicts: &[Verdict], per_file: bool) -> Vec<Grid> {
    // The thousands of messages of the small set are left to the JSON.
    let mut grids: Vec<_> = tables.iter().filter(|table| per_file && table.set != Set::Small).flat_map(files).collect();
    // A check runs only zlib beside us on these, so a lead would flatter.
    let summed = || tables.iter().filter(|table| verdicts.is_empty() || !FILE_SETS.contains(&table.set));
    for task in distinct(summed().map(|table| table.task)) {
        grids.push(totals(task, &summed().filter(|table| table.task == task).collect::<Vec<_>>()));
    }
    grids.extend((!verdicts.is_empty()).then(|| targets(verdicts)));
    grids
}

/// The items, each once, in the order in which they first come.
fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}

fn speed(table: &Table, row: &Row, scope: Scope) -> String {
    let speed = table.speed(row, scope);
    let decimals = usize::from(speed < 100.0) + usize::from(speed < 10.0);
    format!("{speed:.decimals$}")
}

fn lead(table: &Table, row: &Row, scope: Scope) -> String {
    table.lead(row, scope).map_or(String::new(), |lead| format!("{lead:.2}"))
}

/// One line for each setting, and a group of columns for each set.
fn totals(task: Task, tables: &[&Table]) -> Grid {
    let compresses = task.direction == Direction::Compress;
    let mut heading = vec!["Engine".to_string()];
    for Table { set, .. } in tables {
        heading.extend(if compresses {
            vec![format!("{set}: size"), "MB/s".into()]
        } else {
            vec![format!("{set}: MB/s")]
        });
        heading.push("lead".into());
    }
    let line = |setting: Setting| {
        let mut line = vec![setting.to_string()];
        for table in tables {
            let cells = table.row(setting).map(|row| {
                let size = format!("{:.2}%", table.percent(row, Scope::Total));
                [size, speed(table, row, Scope::Total), lead(table, row, Scope::Total)]
            });
            line.extend(cells.unwrap_or_default().into_iter().skip(usize::from(!compresses)));
        }
        line
    };
    let settings = distinct(tables.iter().flat_map(|table| &table.rows).map(|row| row.setting));
    Grid { title: task.to_string(), rows: iter::once(heading).chain(settings.into_iter().map(line)).collect() }
}

/// One line for each file. In compression there is a grid for each of our settings, with the peers at its level.
fn files(table: &Table) -> Vec<Grid> {
    let grid = |ours: &Row| {
        let (compresses, level) = (table.task.direction == Direction::Compress, ours.setting.level);
        let is_shown = |row: &&Row| match row.setting.engine {
            Engine::Libdeflate | Engine::Zlib => row.setting.level == level,
            Engine::ZlibRs | Engine::ZlibNg if table.task.feed == Feed::Pieces => row.setting.level == level,
            engine => !engine.is_ours() && (!compresses || engine.is_zopfli() && level > Some(10)),
        };
        let peers: Vec<_> = table.rows.iter().filter(is_shown).collect();
        let mut heading = ["File", "bytes", "size", "MB/s", "lead"].map(String::from).to_vec();
        for peer in &peers {
            heading.extend(compresses.then(|| format!("size against {}", peer.setting)));
            heading.push(if compresses { "its MB/s".into() } else { peer.setting.to_string() });
        }
        let line = |(scope, name): (Scope, &str)| {
            let (size, percent) = (ours.point(scope).size, format!("{:.2}%", table.percent(ours, scope)));
            let mut line =
                vec![name.into(), size.to_string(), percent, speed(table, ours, scope), lead(table, ours, scope)];
            for peer in &peers {
                let excess = 100.0 * (size as f64 / peer.point(scope).size as f64 - 1.0);
                line.extend(compresses.then(|| format!("{excess:+.2}%")));
                line.push(speed(table, peer, scope));
            }
            line
        };
        let scopes = table.files.iter().enumerate().map(|(index, (name, _))| (Scope::File(index), &name[..]));
        let rows = iter::once(heading).chain(scopes.chain([(Scope::Total, "total")]).map(line)).collect();
        Grid { title: format!("{}, {}, by {}", table.task, table.set, ours.setting), rows }
    };
    table.rows.iter().filter(|row| row.setting.engine.is_ours()).map(grid).collect()
}

/// One line for each target, and a column for each set.
fn targets(verdicts: &[Verdict]) -> Grid {
    let sets = distinct(verdicts.iter().map(|verdict| verdict.set));
    let heading = ["What", "Target"].map(String::from).into_iter().chain(sets.iter().map(Set::to_string)).collect();
    let line = |(what, goal): (&String, String)| {
        let cell = |&set: &Set| {
            let verdict = verdicts.iter().find(|verdict| verdict.set == set && verdict.what == *what);
            verdict.map_or(String::new(), Verdict::cell)
        };
        [what.clone(), goal].into_iter().chain(sets.iter().map(cell)).collect()
    };
    let lines = distinct(verdicts.iter().map(|verdict| (&verdict.what, verdict.goal.to_string())));
    Grid { title: "Targets".into(), rows: iter::once(heading).chain(lines.into_iter().map(line)).collect() }
}

pub fn json(tables: &[Table], verdicts: &[Verdict]) -> String {
    let verdict = |verdict: &Verdict| {
        json!({
            "what": verdict.what,
            "set": verdict.set.name(),
            "target": verdict.goal.to_string(),
            "measured": verdict.figure.as_ref().ok().map(|figure| figure.value),
            "note": verdict.figure.as_ref().map_or_else(String::clone, |figure| figure.note.clone()),
            "met": verdict.is_met(),
        })
    };
    let report = json!({
        "version": 1,
        "tier": format!("{:?}", Cpu::detect().tier()),
        "tables": Value::from_iter(tables.iter().map(table_json)),
        "targets": Value::from_iter(verdicts.iter().map(verdict)),
    });
    format!("{report}\n")
}

/// A row's `files` holds one list for each figure, in the order of the table's `files`.
fn table_json(table: &Table) -> Value {
    let row = |row: &Row| {
        let leads = (0..row.files.len()).map(|index| table.lead(row, Scope::File(index)));
        json!({
            "engine": row.setting.engine.to_string(),
            "level": row.setting.level,
            "size": row.total.size,
            "seconds": row.total.seconds,
            "mb_per_second": table.speed(row, Scope::Total),
            "lead": table.lead(row, Scope::Total),
            "files": {
                "size": Value::from_iter(row.files.iter().map(|file| file.size)),
                "seconds": Value::from_iter(row.files.iter().map(|file| file.seconds)),
                "lead": row.setting.engine.is_ours().then(|| Value::from_iter(leads)),
            },
        })
    };
    let (direction, writer) = match table.task.direction {
        Direction::Compress => ("compress", None),
        Direction::Decompress(writer) => ("decompress", Some(writer.to_string())),
    };
    json!({
        "set": table.set.name(),
        "direction": direction,
        "streams_from": writer,
        "in_pieces": table.task.feed == Feed::Pieces,
        "files": Value::from_iter(table.files.iter().map(|(name, len)| json!({ "name": name, "len": len }))),
        "rows": Value::from_iter(table.rows.iter().map(row)),
    })
}
