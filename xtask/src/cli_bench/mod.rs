//! `cargo xtask cli-bench`: the program beside its peers, as whole processes, with its targets as rows.

mod no_index;
mod process;
mod rows;

use std::fs;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use datasets::Set;

use no_index::Workshop;
use process::{Bench, Best, MIB, Output};
use rows::Rows;

#[derive(clap::Args)]
pub struct Args {
    /// What to measure [default: all]
    parts: Vec<Part>,
    /// How often the commands take turns. Each keeps its best time
    #[arg(long, default_value = "9")]
    rounds: NonZeroUsize,
    /// Measure on this file in place of the seven Silesia files joined
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// The least data in each file of the parts `no-index` and `logs`
    #[arg(long, default_value = "250")]
    megabytes: NonZeroUsize,
    /// Take the gzip files of the part `awkward` from this folder, and not from the built-in recipes
    #[arg(long, value_name = "FOLDER")]
    awkward: Option<PathBuf>,
    /// Measure this program in place of a fresh release build
    #[arg(long, value_name = "FILE")]
    program: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// Level 6 beside pigz and gzippy, and beside one thread
    Level6,
    /// Level 6 beside pigz and gzippy, on the logs of the set `today` joined and repeated
    Logs,
    /// Level 1 beside igzip and gzippy
    Level1,
    /// Decompression beside igzip, and of BGZF and indexed files
    Decompress,
    /// Decompression of large ordinary files beside rapidgzip, gzippy, igzip and pigz, and its serial part (Linux only)
    NoIndex,
    /// Decompression of files in which threads gain little, beside one thread, and its memory (Linux only)
    Awkward,
    /// Peak memory, on the input and on ten times as much (Linux only)
    Memory,
    /// Start-up, and a folder of small files, beside gzip and pigz
    Small,
}

pub fn main(args: Args) -> Result<()> {
    let program = match args.program {
        Some(program) => program,
        None => build()?,
    };
    let data = match &args.input {
        Some(path) => fs::read(path).with_context(|| format!("cannot read {}", path.display()))?,
        None => datasets::load(Set::Silesia)?.into_iter().map(|file| file.data).collect::<Vec<_>>().concat(),
    };
    ensure!(!data.is_empty(), "the input is empty");
    println!(
        "{:.1} MB of input, best of {} rounds, {} cores",
        data.len() as f64 / 1e6,
        args.rounds,
        std::thread::available_parallelism()?
    );
    let (bench, megabytes) = (Bench::new(&program, data, args.rounds.get())?, args.megabytes.get());

    let mut rows = Rows::default();
    for part in if args.parts.is_empty() { Part::value_variants() } else { &args.parts } {
        match part {
            Part::Level6 => level_6(&bench, &mut rows)?,
            Part::Logs => logs(&Bench::new(&program, joined_logs(megabytes)?, args.rounds.get())?, &mut rows)?,
            Part::Level1 => level_1(&bench, &mut rows)?,
            Part::Decompress => decompress(&bench, &mut rows)?,
            Part::NoIndex => no_index::ordinary(&bench, &Workshop::new(&target_folder()?)?, megabytes, &mut rows)?,
            Part::Awkward => {
                no_index::awkward(&bench, &Workshop::new(&target_folder()?)?, args.awkward.as_deref(), &mut rows)?
            }
            Part::Memory => memory(&bench, &mut rows)?,
            Part::Small => small(&bench, &mut rows)?,
        }
    }
    print!("\n{rows}");
    Ok(())
}

fn build() -> Result<PathBuf> {
    crate::run(crate::cargo().args(["build", "--release", "--package", "hyflate-cli"]))?;
    Ok(target_folder()?.join("release/hyflate"))
}

/// This task is in it too, wherever it is.
fn target_folder() -> Result<PathBuf> {
    Ok(std::env::current_exe()?.ancestors().nth(2).context("cannot find the target folder")?.into())
}

fn level_6(bench: &Bench, rows: &mut Rows) -> Result<()> {
    let commands =
        ["hyflate -6 -p2 -c input", "hyflate -6 -p1 -c input", "pigz -6 -p2 -c input", "gzippy -6 -p2 -c input"];
    let [ours, single, pigz, gzippy] = bench.race(commands, Output::Gzip)?;
    rows.at_least("Level 6, 2 threads: speed over pigz -p2", pigz.seconds / ours.seconds, 4.0);
    rows.at_most("Level 6, 2 threads: size over pigz -p2", ours.len as f64 / pigz.len as f64, 1.0);
    rows.at_least("Level 6, 2 threads: speed over 1 thread", single.seconds / ours.seconds, 1.8);
    beside_gzippy("Level 6", ours, gzippy, rows);
    Ok(())
}

fn beside_gzippy(name: &str, ours: Best, gzippy: Best, rows: &mut Rows) {
    rows.figure(&format!("{name}, 2 threads: speed over gzippy -p2"), gzippy.seconds / ours.seconds);
    rows.figure(&format!("{name}, 2 threads: size over gzippy -p2"), ours.len as f64 / gzippy.len as f64);
}

fn joined_logs(megabytes: usize) -> Result<Vec<u8>> {
    let logs = datasets::load(Set::Today)?
        .into_iter()
        .filter(|file| file.name.ends_with(".log") || file.name.ends_with(".jsonl"));
    let once = Vec::from_iter(logs.map(|file| file.data)).concat();
    Ok(once.repeat((megabytes * 1_000_000).div_ceil(once.len())))
}

fn logs(bench: &Bench, rows: &mut Rows) -> Result<()> {
    let commands = ["hyflate -6 -p2 -c input", "pigz -6 -p2 -c input", "gzippy -6 -p2 -c input"];
    let [ours, pigz, gzippy] = bench.race(commands, Output::Gzip)?;
    rows.at_least("Logs, level 6, 2 threads: speed over pigz -p2", pigz.seconds / ours.seconds, 3.0);
    rows.figure("Logs, level 6, 2 threads: size over pigz -p2", ours.len as f64 / pigz.len as f64);
    beside_gzippy("Logs, level 6", ours, gzippy, rows);
    Ok(())
}

fn level_1(bench: &Bench, rows: &mut Rows) -> Result<()> {
    let commands = ["hyflate -1 -p2 -c input", "igzip -1 -T2 -c input", "gzippy -1 -p2 -c input"];
    let [ours, igzip, gzippy] = bench.race(commands, Output::Gzip)?;
    if (0.1..1.3).contains(&igzip.cores) {
        println!("igzip kept one core busy. Debian's has no threads: put a build with threads first on PATH.");
    }
    rows.at_least("Level 1, 2 threads: speed over igzip -1 -T2", igzip.seconds / ours.seconds, 1.0);
    rows.figure("Level 1, 2 threads: size over igzip -1 -T2", ours.len as f64 / igzip.len as f64);
    beside_gzippy("Level 1", ours, gzippy, rows);
    Ok(())
}

fn decompress(bench: &Bench, rows: &mut Rows) -> Result<()> {
    bench.make("pigz.gz", "pigz -6 -c input")?;
    bench.make("bgzf.gz", "hyflate --bgzf -c input")?;
    fs::copy(bench.path("pigz.gz"), bench.path("indexed.gz"))?;
    bench.make("log", "hyflate --index indexed.gz")?;
    let commands = [
        "hyflate -p2 -dc pigz.gz",
        "igzip -dc pigz.gz",
        "hyflate -p1 -dc pigz.gz",
        "hyflate -p2 -dc indexed.gz",
        "hyflate -p2 -dc bgzf.gz",
        "igzip -dc bgzf.gz",
    ];
    let [ours, igzip, single, indexed, bgzf, igzip_bgzf] = bench.race(commands, Output::Plain)?;
    rows.at_least("Decompression: speed over igzip -d", igzip.seconds / ours.seconds, 1.2);
    rows.figure("Decompression, 1 thread: speed over igzip -d", igzip.seconds / single.seconds);
    rows.figure("Decompression with an index: speed over igzip -d", igzip.seconds / indexed.seconds);
    rows.figure("Decompression of BGZF: speed over igzip -d", igzip_bgzf.seconds / bgzf.seconds);
    Ok(())
}

fn memory(bench: &Bench, rows: &mut Rows) -> Result<()> {
    /// Peaks differ by a chunk or so from run to run, with the order in which the threads get their turns.
    const SAME_WITHIN_MIB: f64 = 1.0;

    bench.make("input.gz", "hyflate -1 -c input")?;
    let peaks = |command, file| -> Result<_> {
        Ok((bench.peak_memory(command, file, 1)? as f64 / MIB, bench.peak_memory(command, file, 10)? as f64 / MIB))
    };
    for (name, command, file) in
        [("Level 6", "hyflate -6 -p2", "input"), ("Decompression, 1 thread", "hyflate -d -p1", "input.gz")]
    {
        let (once, tenfold) = peaks(command, file)?;
        rows.at_most(&format!("{name}: peak memory, MiB"), once.max(tenfold), 32.0);
        rows.at_most(&format!("{name}: more on ten times the input, MiB"), tenfold - once, SAME_WITHIN_MIB);
    }
    // How far guesses get ahead differs from run to run, so only their bound is checked.
    let (once, tenfold) = peaks("hyflate -d -p2", "input.gz")?;
    rows.at_most("Decompression, 2 threads: peak memory, MiB", once.max(tenfold), 32.0 + 2.0 * 24.0);
    rows.figure("Decompression, 2 threads: more on ten times the input, MiB", tenfold - once);
    Ok(())
}

fn small(bench: &Bench, rows: &mut Rows) -> Result<()> {
    const FILES: usize = 1000;
    const FILE_LEN: usize = 4096;

    bench.cut_into_files("small", FILES, FILE_LEN)?;
    let [ours, gzip, pigz] = bench.race_in_place(["hyflate", "gzip", "pigz"], "small")?;
    for (way, name) in ["compression", "decompression"].into_iter().enumerate() {
        let label = format!("{FILES} files of {FILE_LEN} bytes, {name}: speed over gzip or pigz");
        rows.figure(&label, gzip[way].min(pigz[way]) / ours[way]);
    }
    let [ours, gzip] = bench.race(["hyflate -c small/0", "gzip -c small/0"], Output::Brief)?;
    rows.figure("One such file: speed over gzip", gzip.seconds / ours.seconds);
    Ok(())
}
