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
    let host = nightly_host()?;
    for target in targets {
        // Tracing comparisons slows the targets several times, and the recipes hold no magic numbers to discover.
        let options = ["--sanitizer", "address", "--no-trace-compares", "--codegen-units", "8", "--target", &host];
        run(nightly("cargo").args(["fuzz", "build", target]).args(options).args(["--target-dir", "fuzz/target"]))?;
    }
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

/// A program of the nightly toolchain, set to run in the workspace.
fn nightly(program: &str) -> Command {
    let mut command = Command::new("rustup");
    command.args(["run", "nightly", program]).current_dir(root()).env_remove("CARGO");
    command
}

/// Checks that the tools are there, and returns this machine's target triple.
fn nightly_host() -> Result<String> {
    let output = |command: &mut Command| command.output().ok().filter(|output| output.status.success());
    let version = output(nightly("rustc").arg("-vV")).context("fuzzing needs `rustup toolchain install nightly`")?;
    output(nightly("cargo").args(["fuzz", "--version"])).context("fuzzing needs `cargo install cargo-fuzz`")?;
    let version = String::from_utf8_lossy(&version.stdout);
    Ok(version.lines().find_map(|line| line.strip_prefix("host: ")).context("rustc names no host")?.into())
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
