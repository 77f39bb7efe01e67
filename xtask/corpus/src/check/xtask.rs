//! Has the project's other tasks build and measure what lies outside this process.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// Runs `cargo xtask` with `args`, and gives what it prints.
pub fn run(args: &[&str]) -> Result<String> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    let outcome = cargo.arg("xtask").args(args).current_dir(root()).stderr(Stdio::inherit()).output();
    let outcome = outcome.context("cannot start cargo")?;
    ensure!(outcome.status.success(), "`cargo xtask {}` failed", args[0]);
    Ok(String::from_utf8_lossy(&outcome.stdout).into())
}

/// Builds the drop-in library, and gives its path.
pub fn build_libz() -> Result<PathBuf> {
    run(&["libz"])?;
    Ok(root().join(env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into())).join("libz/libz.so.1"))
}
