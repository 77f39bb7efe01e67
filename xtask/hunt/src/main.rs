//! `cargo xtask hunt`: searches structured data for the inputs on which hyflate is largest, and slowest, beside zlib.

#![forbid(unsafe_code)]

mod duel;
mod search;
mod space;

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum, value_parser};
use hyflate::{Level, Tier};
use interop::Case;
use testkit::recipe::{self, KINDS, Kind};

use duel::Duel;
use search::{Budget, Goal};
use space::Space;

const HEADING: &str = "| What | Figure | Bytes | zlib's | MB/s | zlib's | Recipe |\n|---|--:|--:|--:|--:|--:|---|";

/// Searches for the inputs on which hyflate is largest, and slowest, beside zlib with the same settings and calls.
#[derive(Parser)]
#[command(name = "cargo xtask hunt", bin_name = "cargo xtask hunt", after_help = kinds_help())]
struct Args {
    /// What to search for [default: both]
    goals: Vec<Goal>,
    /// The same seed tries the same cases in the search for size
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The time for each goal
    #[arg(long, default_value_t = 30)]
    seconds: u64,
    /// Stop sooner, after this many cases for each goal
    #[arg(long)]
    steps: Option<usize>,
    /// The levels to try
    #[arg(short, long, value_delimiter = ',', default_value = "1,6,9", value_parser = value_parser!(u8).range(1..=9))]
    levels: Vec<u8>,
    /// The kinds of data to try [default: all]
    #[arg(short, long, value_delimiter = ',', value_parser = recipe::kind)]
    kinds: Vec<&'static Kind>,
    /// Try no flush, dictionary, strategy, or less memory than zlib's default
    #[arg(short, long)]
    whole_files: bool,
    /// Hold hyflate to the AVX2 tier
    #[arg(long)]
    avx2: bool,
    /// How many cases to print for each goal. No two have the same level and first kind
    #[arg(long, default_value_t = 10)]
    top: usize,
    /// Measure this recipe, and do not search. May be given more than once
    #[arg(short, long, conflicts_with = "goals")]
    recipe: Vec<Case>,
    /// Write the first recipe's bytes to this file: its dictionary, if it has one, and then its input
    #[arg(long, value_name = "FILE", requires = "recipe")]
    write: Option<PathBuf>,
}

fn kinds_help() -> String {
    let kind = |kind: &Kind| {
        let knobs: Vec<_> = kind.knobs.iter().map(|knob| format!("{}={}..{}", knob.0, knob.1, knob.2)).collect();
        format!("  {:9}{}\n           {}\n", kind.name, kind.about, knobs.join(" "))
    };
    format!(
        "A recipe is a line such as\n  \
         level=1 strategy=rle window=12 mem=5 flush=200 dictionary=2000 len=50000 stretch=9000 log hosts=9 prose words=500\n\
         Its kinds take turns, each for about `stretch` bytes. A knob that is not named has its least value.\n\n\
         The figure for size is the excess in percent: of zlib's size, or of a fiftieth of the input if that is more.\n\
         The figure for speed is ours over zlib's.\n\nKinds:\n{}",
        KINDS.map(kind).concat()
    )
}

fn main() -> Result<()> {
    let args = Args::parse();
    let max_tier = if args.avx2 { Tier::Avx2 } else { Tier::Avx512 };
    if let (Some(path), Some(case)) = (&args.write, args.recipe.first()) {
        let script = case.script();
        let written = fs::write(path, [script.dictionary, script.input].concat());
        written.with_context(|| format!("cannot write {}", path.display()))?;
    }
    println!("{HEADING}");
    if args.recipe.is_empty() {
        return hunt(&args, max_tier);
    }
    for case in &args.recipe {
        let mut script = case.script();
        script.options.max_tier = max_tier;
        let mut duel = Duel::new(&script).with_context(|| case.to_string())?;
        duel.repeat(&script, 9)?;
        Goal::value_variants().iter().for_each(|&goal| print_row(goal, case, &duel));
    }
    Ok(())
}

fn hunt(args: &Args, max_tier: Tier) -> Result<()> {
    let kinds = if args.kinds.is_empty() { KINDS.into() } else { args.kinds.clone() };
    let levels = args.levels.iter().map(|&level| Level::new(level)).collect::<Result<_, _>>()?;
    let space = Space { kinds, levels, whole_files: args.whole_files, max_tier };
    let budget = Budget { steps: args.steps.unwrap_or(usize::MAX), time: Duration::from_secs(args.seconds) };
    for &goal in if args.goals.is_empty() { Goal::value_variants() } else { &args.goals } {
        let (finds, steps) = search::search(&space, goal, args.seed, budget)?;
        finds.iter().take(args.top).for_each(|find| print_row(goal, &find.case, &find.duel));
        eprintln!("{goal:?}: {steps} cases from seed {}", args.seed);
    }
    Ok(())
}

fn print_row(goal: Goal, case: &Case, duel: &Duel) {
    let (name, figure) = if goal == Goal::Size { ("size", duel.excess()) } else { ("speed", duel.speed()) };
    let [ours, zlib] = [duel.ours, duel.zlib].map(|side| duel.len as f64 / side.seconds / 1e6);
    println!(
        "| {name:5} | {figure:7.3} | {:6} | {:6} | {ours:6.1} | {zlib:6.1} | {case} |",
        duel.ours.size, duel.zlib.size
    );
}
