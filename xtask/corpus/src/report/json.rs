//! All figures, for each file too, as JSON.

use datasets::Set;
use hyflate_cpu::Cpu;
use serde_json::{Value, json};

use crate::check::Verdict;
use crate::table::{Row, Scope, Table, geometric_mean};
use crate::task::Direction;

pub fn json(tables: &[Table], verdicts: &[Verdict]) -> String {
    let verdict = |verdict: &Verdict| {
        json!({
            "what": verdict.label.what,
            "table": verdict.label.group.name(),
        "column": verdict.label.column,
        "set": verdict.label.set.map(Set::name),
            "target": verdict.label.goal.to_string(),
            "measured": verdict.figure.as_ref().ok().map(|figure| figure.value),
            "note": verdict.figure.as_ref().map_or_else(String::clone, |figure| figure.culprits.join(", ")),
            "met": verdict.is_met(),
        })
    };
    let report = json!({
        "version": 2,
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
            "gain": table.gains(row).map(|gains| geometric_mean(&gains)),
            "files": {
                "size": Value::from_iter(row.files.iter().map(|file| file.size)),
                "seconds": Value::from_iter(row.files.iter().map(|file| file.seconds)),
                "gain": table.gains(row),
                "lead": row.setting.engine.is_ours().then(|| Value::from_iter(leads)),
            },
        })
    };
    let direction = match table.task.direction {
        Direction::Compress => "compress".into(),
        Direction::Decompress(_) => "decompress".into(),
        Direction::Sum(checksum) => checksum.to_string(),
    };
    json!({
        "set": table.set.name(),
        "direction": direction,
        "streams_from": table.task.writer().map(|writer| writer.to_string()),
        "feed": table.task.feed.to_string(),
        "files": Value::from_iter(table.files.iter().map(|(name, len)| json!({ "name": name, "len": len }))),
        "rows": Value::from_iter(table.rows.iter().map(row)),
    })
}
