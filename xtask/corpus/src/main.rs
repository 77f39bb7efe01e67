//! `cargo xtask corpus`: hyflate's size and speed beside its peers, in one process and on one thread.

mod args;
mod check;
mod distinct;
mod engines;
mod lap;
mod race;
mod report;
mod setting;
mod survey;
mod table;
mod task;

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::Parser;

use args::Args;
use engines::Engines;

fn main() -> ExitCode {
    let outcome = run(&Args::parse()).inspect_err(|error| eprintln!("error: {error:#}"));
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn run(args: &Args) -> Result<()> {
    let mut engines = Engines::default();
    args.libz.iter().try_for_each(|path| engines.load_libz(path))?;
    let (tables, verdicts) = if args.check {
        let Args { table: groups, rows, sets, files, rounds, .. } = args;
        check::run(&check::Choice { groups, rows, sets, files, rounds: *rounds }, engines)?
    } else {
        (survey::run(args, &engines)?, Vec::new())
    };

    let report = report::Report::new(&tables, &verdicts, args.per_file);
    save(args.json.as_deref(), || Ok(report::json(&tables, &verdicts)))?;
    save(args.markdown.as_deref(), || Ok(report.markdown(args.svg.as_deref())))?;
    let mut stdout = io::stdout().lock();
    stdout.write_all(report.text().as_bytes())?;
    save(args.svg.as_deref(), || report::chart(&tables))?;

    let failed: Vec<_> = verdicts.iter().filter(|verdict| !verdict.is_met()).collect();
    failed.iter().try_for_each(|verdict| writeln!(stdout, "{verdict}"))?;
    ensure!(failed.is_empty(), "{} of {} targets are short or could not be measured", failed.len(), verdicts.len());
    if args.check {
        writeln!(stdout, "All {} targets are met.", verdicts.len())?;
    }
    Ok(())
}

fn save(path: Option<&Path>, contents: impl FnOnce() -> Result<String>) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    fs::write(path, contents()?).with_context(|| format!("cannot write {}", path.display()))
}
