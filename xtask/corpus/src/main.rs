//! `cargo xtask corpus`: hyflate's size and speed beside its peers, in one process and on one thread.

mod args;
mod check;
mod engines;
mod race;
mod report;
mod setting;
mod survey;
mod table;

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
    // A bare file name would be looked for among the system's libraries.
    let engines = Engines { libz: args.libz.as_ref().map(std::path::absolute).transpose()? };
    let (tables, verdicts) = match &args.check {
        Some(parts) => check::run(parts, args, engines)?,
        None => (survey::run(args, &engines)?, Vec::new()),
    };

    let grids = report::grids(&tables, &verdicts, args.per_file);
    save(args.json.as_deref(), || Ok(report::json(&tables, &verdicts)))?;
    save(args.markdown.as_deref(), || Ok(grids.iter().map(report::Grid::markdown).collect::<Vec<_>>().join("\n")))?;
    let mut stdout = io::stdout().lock();
    grids.iter().try_for_each(|grid| writeln!(stdout, "{}", grid.text()))?;
    save(args.svg.as_deref(), || report::chart(&tables))?;

    let failed: Vec<_> = verdicts.iter().filter(|verdict| !verdict.is_met()).collect();
    failed.iter().try_for_each(|verdict| writeln!(stdout, "{verdict}"))?;
    ensure!(failed.is_empty(), "{} of {} targets are short or could not be measured", failed.len(), verdicts.len());
    if args.check.is_some() {
        ensure!(!verdicts.is_empty(), "no target applies to this choice of parts and sets");
        writeln!(stdout, "All {} targets are met.", verdicts.len())?;
    }
    Ok(())
}

fn save(path: Option<&Path>, contents: impl FnOnce() -> Result<String>) -> Result<()> {
    let Some(path) = path else { return Ok(()) };
    fs::write(path, contents()?).with_context(|| format!("cannot write {}", path.display()))
}
