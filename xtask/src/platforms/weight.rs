//! What a user pays beside run time: building, an unoptimised build's speed and stack, and the size of libz.

use std::fs;
use std::process::Command;
use std::time::Instant;

use anyhow::Result;
use tempfile::TempDir;

use super::figures::{Table, Verdicts, work_folder};
use crate::libz::{self, SONAME, tool};
use crate::{cargo, root, run};

const ZLIB_RS: &str = "zlib-rs = \"0.6\"\n";

/// A new crate outside the workspace, where its profiles do not apply.
struct Fresh(TempDir);

impl Fresh {
    fn new(dependencies: &str, source_name: &str, source: &str) -> Result<Self> {
        let fresh = Self(tempfile::tempdir()?);
        let manifest =
            format!("[package]\nname = \"fresh\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n{dependencies}");
        fs::create_dir(fresh.0.path().join("src"))?;
        fs::write(fresh.0.path().join("Cargo.toml"), manifest)?;
        fs::write(fresh.0.path().join("src").join(source_name), source)?;
        run(fresh.cargo().arg("fetch"))?;
        Ok(fresh)
    }

    fn cargo(&self) -> Command {
        let mut cargo = cargo();
        cargo.current_dir(self.0.path()).env("CARGO_TARGET_DIR", self.0.path().join("target")).arg("--quiet");
        cargo
    }
}

fn hyflate() -> String {
    format!("hyflate = {{ path = {:?} }}\n", root())
}

fn seconds_to_build(dependency: &str) -> Result<f64> {
    let (fresh, start) = (Fresh::new(dependency, "lib.rs", "")?, Instant::now());
    run(fresh.cargo().args(["build", "--release"]))?;
    Ok(start.elapsed().as_secs_f64())
}

pub fn time_build(verdicts: &mut Verdicts) -> Result<()> {
    /// They take turns, and each keeps its best round. On a virtual machine the first may take twice as long.
    const ROUNDS: usize = 3;
    let (mut ours, mut theirs) = (f64::MAX, f64::MAX);
    for _ in 0..ROUNDS {
        ours = ours.min(seconds_to_build(&hyflate())?);
        theirs = theirs.min(seconds_to_build(ZLIB_RS)?);
    }
    verdicts.at_most(&format!("release build, {ours:.1} s over zlib-rs's {theirs:.1} s"), ours / theirs, 2.0);
    Ok(())
}

pub fn time_unoptimised(verdicts: &mut Verdicts) -> Result<()> {
    /// Enough of each file for the parsers to settle.
    const MAX_LEN: usize = 128 << 10;
    const STACK_KIB: &str = "256";
    let dependencies = hyflate() + ZLIB_RS + "miniz_oxide = { version = \"0.9\", features = [\"simd\"] }\n";
    let fresh = Fresh::new(&dependencies, "main.rs", include_str!("../../probes/src/bin/timed.rs"))?;
    run(fresh.cargo().arg("build"))?;
    let probe = || Command::new(fresh.0.path().join("target/debug/fresh"));
    let headings = ["level 6", "zlib-rs", "miniz_oxide", "decoding", "zlib-rs", "miniz_oxide"];
    let table = Table::measure(probe().args(["2", "0"]), MAX_LEN, "MB/s without optimisation", headings)?;
    verdicts.at_least("unoptimised, level 6, speed over zlib-rs's", table.ratio(0, 1), 1.0);
    let files =
        fs::read_dir(work_folder()?.join("data"))?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    let fits = probe().args(["1", STACK_KIB]).args(files).output()?.status.success();
    verdicts.holds(&format!("unoptimised, level 6 and decoding, on a stack of {STACK_KIB} KiB"), fits);
    Ok(())
}

pub fn weigh_libz(verdicts: &mut Verdicts) -> Result<()> {
    let stripped = work_folder()?.join(SONAME);
    run(tool("STRIP", "strip").arg("-o").arg(&stripped).arg(libz::build()?.join(SONAME)))?;
    verdicts.at_most("libz.so.1, stripped, in KB", stripped.metadata()?.len() as f64 / 1000.0, 600.0);
    Ok(())
}
