//! `cargo xtask platforms`: hyflate on other targets, and what it costs to depend on it. See docs/platforms.md.

mod figures;
mod other_systems;
mod other_targets;
mod toolchain;
mod weight;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use figures::Verdicts;

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// Check the workspace with the oldest supported Rust, and compare tiers and targets on aarch64 and wasm
    Tests,
    /// Count instructions on aarch64, beside libdeflate
    Arm,
    /// Time wasm under Node.js, beside zlib-rs and miniz_oxide
    Wasm,
    /// Try the example page in headless Chromium
    Web,
    /// Time a release build, beside zlib-rs
    Build,
    /// Time an unoptimised build beside zlib-rs, and run it on a small stack
    Unoptimised,
    /// Weigh libz.so.1
    Size,
    /// Run the program's and the library's tests for Windows, under Wine
    Windows,
    /// Type-check for macOS on aarch64
    Macos,
}

#[derive(clap::Args)]
pub struct Args {
    /// What to do, if not everything
    parts: Vec<Part>,
}

pub fn main(args: Args) -> Result<()> {
    let mut verdicts = Verdicts::default();
    for part in if args.parts.is_empty() { Part::value_variants() } else { &args.parts } {
        match part {
            Part::Tests => other_targets::test(),
            Part::Arm => other_targets::count_on_arm(&mut verdicts),
            Part::Wasm => other_targets::time_wasm(&mut verdicts),
            Part::Web => other_targets::try_web_page(),
            Part::Build => weight::time_build(&mut verdicts),
            Part::Unoptimised => weight::time_unoptimised(&mut verdicts),
            Part::Size => weight::weigh_libz(&mut verdicts),
            Part::Windows => other_systems::test_under_wine(),
            Part::Macos => other_systems::check_for_macos(),
        }?;
    }
    let short = verdicts.print();
    ensure!(short == 0, "targets that are not met: {short}");
    Ok(())
}
