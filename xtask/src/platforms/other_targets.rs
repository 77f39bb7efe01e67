//! Tests and figures on aarch64, under qemu, and on wasm, under Node.js and in Chromium.

use std::process::Command;

use anyhow::{Result, ensure};

use super::figures::{Table, Verdicts, output_of, work_folder};
use super::toolchain::{Target, Toolchain};
use crate::libz::tool;
use crate::{cargo, root, run};

/// The test programs that compare tiers, each with the names of the tests to run, if not all.
const TIER_TESTS: [(&str, &str); 4] = [
    ("--package=hyflate-cpu --package=hyflate-huffman --package=hyflate --lib", ""),
    ("--package=hyflate --test=deflate", "same_bytes::on_every_tier same_bytes::with_either"),
    ("--package=hyflate --test=optimal", "the_same_for_every_tier_split"),
    ("--package=hyflate --test=fuzzed", "tier"),
];

const DIGESTS: [&str; 4] = ["--locked", "--test=targets", "--", "--nocapture"];

pub fn test() -> Result<()> {
    let toolchain = Toolchain::get()?;
    run(toolchain.cargo("check", Target::Host)?.args(["--locked", "--workspace", "--all-features"]))?;
    let expected = output_of(cargo().args(["test", "--quiet", "--workspace"]).args(DIGESTS))?;
    for (target, tier) in [(Target::Arm, "Neon"), (Target::Wasi, "Simd128")] {
        for (programs, names) in TIER_TESTS {
            let mut cargo = toolchain.cargo("test", target)?;
            // On wasm a panic ends the program, and what was captured is lost.
            cargo.arg("--locked").args(programs.split(' ')).args(["--", "--nocapture"]).args(names.split_whitespace());
            let report = output_of(&mut cargo).inspect(|report| print!("{report}"))?;
            ensure!(!report.contains("running 0 tests"), "{cargo:?} found no test");
        }
        let found = output_of(toolchain.cargo("test", target)?.arg("--package=hyflate").args(DIGESTS))?;
        ensure!(found.contains(&format!("tier {tier}")), "{tier} was not chosen");
        let [found, expected] =
            [&found, &expected].map(|text| text.lines().filter(|line| line.starts_with("level")).collect::<Vec<_>>());
        ensure!(!found.is_empty() && found.len() == expected.len(), "{tier} left out some inputs");
        let difference = found.iter().zip(&expected).find(|(found, expected)| found != expected);
        ensure!(difference.is_none(), "{tier} writes other bytes than this machine: {difference:?}");
        println!("{tier} writes the same bytes as this machine");
    }
    Ok(())
}

pub fn count_on_arm(verdicts: &mut Verdicts) -> Result<()> {
    let plugin = work_folder()?.join("count.so");
    let source = root().join("xtask/src/platforms/count.c");
    run(tool("CC", "cc").args(["-O2", "-shared", "-fPIC", "-o"]).arg(&plugin).arg(source))?;
    let mut probe = Toolchain::get()?.probe("count", Target::Arm)?;
    let headings = ["level 1", "libdeflate", "level 6", "libdeflate", "decoding", "libdeflate"];
    let table =
        Table::measure(probe.env("QEMU_PLUGIN", plugin), usize::MAX, "Instructions per byte on aarch64", headings)?;
    for column in [0, 2, 4] {
        let what = format!("aarch64, {}, instructions over libdeflate's", headings[column]);
        verdicts.at_most(&what, table.ratio(column, column + 1), 1.0);
    }
    Ok(())
}

pub fn time_wasm(verdicts: &mut Verdicts) -> Result<()> {
    let probe = Toolchain::get()?.probe("timed", Target::Wasi)?;
    // Node.js optimises a function only once it has run for a while, unless it is told to at once.
    let mut node = Command::new(probe.get_program());
    node.arg("--no-liftoff").args(probe.get_args()).args(["5", "0"]);
    let headings = ["level 6", "zlib-rs", "miniz_oxide", "decoding", "zlib-rs", "miniz_oxide"];
    let table = Table::measure(&mut node, usize::MAX, "MB/s of wasm with simd128", headings)?;
    for (column, target) in [(0, 2.5), (3, 1.5)] {
        let what = format!("wasm, {}, speed over", headings[column]);
        verdicts.at_least(&format!("{what} zlib-rs's"), table.ratio(column, column + 1), 1.0);
        verdicts.at_least(&format!("{what} miniz_oxide's"), table.ratio(column, column + 2), target);
    }
    Ok(())
}

pub fn try_web_page() -> Result<()> {
    let module = Toolchain::get()?.web_example()?;
    let profile = tempfile::tempdir()?;
    let files =
        ["xtask/src/platforms/browse.mjs", "examples/web/index.html", "README.md"].map(|path| root().join(path));
    run(Command::new("node").args(files).arg(module).arg(profile.path()))
}
