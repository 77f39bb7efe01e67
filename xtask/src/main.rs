//! The project's tasks: `cargo xtask --help` lists them.

#![forbid(unsafe_code)]

mod cli_bench;
mod dropin;
mod fuzz;
mod libz;
mod platforms;
mod released;

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask", bin_name = "cargo xtask")]
enum Task {
    /// Measure size and speed beside the peers
    #[command(disable_help_flag = true)]
    Corpus(Forwarded),
    /// Search for the inputs on which hyflate is largest, and slowest, beside zlib
    #[command(disable_help_flag = true)]
    Hunt(Forwarded),
    /// Measure the prefix-code methods
    #[command(disable_help_flag = true)]
    Codes(Forwarded),
    /// Measure the program beside gzip, pigz and igzip
    CliBench(cli_bench::Args),
    /// Build, and optionally install, the drop-in libz
    Libz(libz::Args),
    /// Run unmodified programs on the drop-in libz
    Dropin(dropin::Args),
    /// Check that the Rust API of the released commit is kept
    Released,
    /// Test and measure on ARM and wasm, and measure what it costs to depend on hyflate
    Platforms(platforms::Args),
    /// Run the fuzzers
    Fuzz(fuzz::Args),
}

/// The arguments of a task that is a package of its own, because it must be built with optimisation.
#[derive(clap::Args)]
struct Forwarded {
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    args: Vec<OsString>,
}

impl Forwarded {
    fn to(&self, package: &str, features: &str) -> Result<()> {
        let options = ["--manifest-path", "xtask/Cargo.toml", "--package", package, "--features", features];
        let status = cargo().args(["run", "--release"]).args(options).arg("--").args(&self.args).status();
        // The task, or cargo, has already said what went wrong.
        std::process::exit(status.context("cannot start cargo")?.code().unwrap_or(1))
    }

    fn has(&self, flag: &str) -> bool {
        self.args.iter().any(|arg| arg == flag)
    }

    /// ISA-L and zlib-ng are built on request, and for `--check` if their build tools are there.
    fn corpus_features(&self) -> Result<&'static str> {
        let path = std::env::var_os("PATH").unwrap_or_default();
        let missing: Vec<_> = ["nasm", "autoconf", "automake", "libtoolize", "make", "cmake"]
            .into_iter()
            .filter(|tool| !std::env::split_paths(&path).any(|folder| folder.join(tool).is_file()))
            .collect();
        ensure!(
            missing.is_empty() || !self.has("--all-peers"),
            "ISA-L and zlib-ng need {}; on Debian or Ubuntu: apt-get install nasm autoconf automake libtool make cmake",
            missing.join(", ")
        );
        Ok(if missing.is_empty() && (self.has("--all-peers") || self.has("--check")) { "all-peers" } else { "" })
    }
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Corpus(args) => args.to("corpus", args.corpus_features()?),
        Task::Hunt(args) => args.to("hunt", ""),
        Task::Codes(args) => args.to("codes", ""),
        Task::CliBench(args) => cli_bench::main(args),
        Task::Libz(args) => libz::main(args),
        Task::Dropin(args) => dropin::main(args),
        Task::Released => released::main(),
        Task::Platforms(args) => platforms::main(args),
        Task::Fuzz(args) => fuzz::main(args),
    }
}

/// The workspace's top folder.
fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies inside the workspace")
}

/// The cargo that started this task, set to run in the workspace.
fn cargo() -> Command {
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(root());
    cargo
}

/// Runs `command` to its end, and fails if it does.
fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {:?}", command.get_program()))?;
    ensure!(status.success(), "{command:?} ended with {status}");
    Ok(())
}
