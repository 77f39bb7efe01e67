//! `cargo xtask fuzz`: builds the targets in fuzz/ with AddressSanitizer, and runs them a few at a time.

use std::fs::{self, File};
use std::num::NonZero;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::thread;

use anyhow::{Context, Result, ensure};

use crate::{root, run};

/// The targets' inputs are recipes, and a few hundred bytes describe a long stream. Longer ones only run slower.
const MAX_INPUT_LEN: usize = 1024;
/// A run that takes this long counts as a hang. Level 12 under the sanitizer needs several seconds for its longest.
const HANG_SECONDS: u32 = 120;
/// How much of a failed target's log is shown.
const SHOWN_LINES: usize = 60;

/// The sanitizer, the checks of a debug build, and the counters that guide libFuzzer. Comparisons are not traced: that
/// slows the targets several times, and the recipes hold no magic numbers to discover.
const RUSTC_FLAGS: [&str; 8] = [
    "--cfg=fuzzing",
    "-Zsanitizer=address",
    "-Cdebug-assertions",
    "-Ccodegen-units=8",
    "-Cpasses=sancov-module",
    "-Cllvm-args=-sanitizer-coverage-level=4",
    "-Cllvm-args=-sanitizer-coverage-inline-8bit-counters",
    "-Cllvm-args=-sanitizer-coverage-pc-table",
];

#[derive(clap::Args)]
pub struct Args {
    /// The targets in fuzz/fuzz_targets to run [default: all]
    targets: Vec<String>,
    /// How long to run each target; 0 only builds them
    #[arg(long, default_value_t = 600)]
    seconds: u32,
    /// How many targets to run at once
    #[arg(long, default_value = "1")]
    jobs: NonZero<usize>,
    /// Run each target once on this saved input, instead of searching
    #[arg(long, value_name = "FILE")]
    replay: Option<PathBuf>,
}

pub fn main(args: Args) -> Result<()> {
    let known = known_targets()?;
    let targets = if args.targets.is_empty() { &known } else { &args.targets };
    for target in targets {
        ensure!(known.contains(target), "there is no target {target}; there are {}", known.join(", "));
    }
    let host = host()?;
    build(targets, &host)?;
    let program = |target: &str| Command::new(root().join("fuzz/target").join(&host).join("release").join(target));
    if let Some(input) = &args.replay {
        return targets.iter().try_for_each(|target| run(program(target).arg(input)));
    }
    if args.seconds == 0 {
        return Ok(());
    }
    let (queue, failed) = (Mutex::new(targets.iter()), Mutex::new(Vec::new()));
    let next = || queue.lock().expect("no thread panics").next();
    thread::scope(|scope| {
        for _ in 0..args.jobs.get().min(targets.len()) {
            scope.spawn(|| {
                while let Some(target) = next() {
                    if let Err(error) = search(program(target), target, args.seconds) {
                        eprintln!("{target}: {error:#}");
                        failed.lock().expect("no thread panics").push(target.as_str());
                    }
                }
            });
        }
    });
    let failed = failed.into_inner().expect("no thread panics");
    ensure!(failed.is_empty(), "failed: {}. To see it again: cargo xtask fuzz TARGET --replay FILE", failed.join(", "));
    Ok(())
}

fn known_targets() -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(root().join("fuzz/fuzz_targets")).context("cannot list fuzz/fuzz_targets")? {
        names.extend(entry?.file_name().to_string_lossy().strip_suffix(".rs").map(String::from));
    }
    names.sort();
    Ok(names)
}

/// This machine's target triple.
fn host() -> Result<String> {
    let version = Command::new("rustc").arg("-vV").output().context("cannot run rustc")?;
    let version = String::from_utf8_lossy(&version.stdout);
    Ok(version.lines().find_map(|line| line.strip_prefix("host: ")).context("rustc names no host")?.into())
}

/// Naming the target keeps the flags away from build scripts. `RUSTC_BOOTSTRAP` lets a stable compiler take them.
fn build(targets: &[String], host: &str) -> Result<()> {
    let mut cargo = Command::new("cargo");
    cargo.args(["build", "--release", "--target", host, "--target-dir", "target"]).current_dir(root().join("fuzz"));
    cargo.args(targets.iter().flat_map(|target| ["--bin", target]));
    run(cargo.env("RUSTC_BOOTSTRAP", "1").env("CARGO_ENCODED_RUSTFLAGS", RUSTC_FLAGS.join("\x1f")))
}

/// Runs one target on its corpus, which grows from run to run, and prints how far it got.
fn search(mut program: Command, target: &str, seconds: u32) -> Result<()> {
    let [corpus, artifacts] = ["fuzz/corpus", "fuzz/artifacts"].map(|folder| root().join(folder).join(target));
    fs::create_dir_all(&corpus).and_then(|()| fs::create_dir_all(&artifacts))?;
    let log_path = artifacts.join("log");
    println!("{target}: running for {seconds} s, with its log in {}", log_path.display());
    let status = program
        .arg(&corpus)
        .arg(format!("-artifact_prefix={}/", artifacts.display()))
        .arg(format!("-max_total_time={seconds}"))
        .arg(format!("-max_len={MAX_INPUT_LEN}"))
        .arg(format!("-timeout={HANG_SECONDS}"))
        // Inputs lengthen soon, and slow ones are mutated less often.
        .args(["-len_control=10", "-entropic_scale_per_exec_time=1"])
        .stdout(Stdio::null())
        .stderr(File::create(&log_path)?)
        .status()
        .context("cannot start it")?;
    let log = String::from_utf8_lossy(&fs::read(&log_path)?).into_owned();
    let is_progress = |line: &&str| line.starts_with('#') || line.starts_with("INFO:");
    let report: Vec<_> = log.lines().filter(|line| !is_progress(line)).take(SHOWN_LINES).collect();
    ensure!(status.success(), "{status}, with the input saved in {}\n{}", artifacts.display(), report.join("\n"));
    let summary = log.lines().rfind(|line| line.contains("DONE")).unwrap_or("");
    println!("{target}: no fault. {summary}");
    Ok(())
}
