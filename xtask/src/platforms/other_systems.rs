//! Tests for Windows, under Wine, and a type check for macOS.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};

use super::figures::{output_of, work_folder};
use super::toolchain::{Target, Toolchain};
use crate::{root, run};

const WINDOWS: &str = "x86_64-pc-windows-gnu";
const MACOS: &str = "aarch64-apple-darwin";
const MINGW: &str = "x86_64-w64-mingw32-gcc";
/// Linux puts a program's heap at a random address. Once in some thousand starts that is the one which Wine needs for
/// Windows's shared page, and Debian's Wine has no loader to reserve it. So addresses are not randomised.
const WINE: &str = "setarch --addr-no-randomize wine";
const DEBIAN_PACKAGES: [&str; 3] = ["gcc-mingw-w64-x86-64-win32", "wine", "wine64"];

pub fn test_under_wine() -> Result<()> {
    if [MINGW, "wine"].iter().any(|program| Command::new(program).arg("--version").output().is_err()) {
        install_packages().with_context(|| format!("cannot install {}", DEBIAN_PACKAGES.join(", ")))?;
    }
    let (toolchain, folder) = (Toolchain::get()?, work_folder()?.join("windows"));
    build_support(&toolchain, &folder)?;
    // Without the first flag `thread_local!` allocates on this target, and the tests' counting allocator uses one.
    let flags = format!("-Zhas-thread-local=yes\x1f-L{}", folder.display());
    for packages in ["--package=hyflate-cli", "--package=hyflate --all-features"] {
        let mut cargo = cargo_for(&toolchain, "test", WINDOWS)?;
        cargo.args(packages.split(' ')).args(["--tests", "--no-fail-fast"]).env("CARGO_ENCODED_RUSTFLAGS", &flags);
        cargo.env("CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER", WINE).env("WINEDEBUG", "-all");
        // Wine stores file names in the locale's encoding.
        run(cargo.env("WINEPREFIX", folder.join("wine")).env("WINEPATH", &folder).env("LC_ALL", "C.UTF-8"))?;
    }
    Ok(())
}

pub fn check_for_macos() -> Result<()> {
    let toolchain = Toolchain::get()?;
    run(cargo_for(&toolchain, "check", MACOS)?.args(["--package=hyflate", "--package=hyflate-flate2"]))?;
    // The libraries' tests need a C compiler for the target. The program's do not.
    run(cargo_for(&toolchain, "check", MACOS)?.args(["--package=hyflate-cli", "--all-targets"]))
}

/// conda-forge has no standard library for either target, so it is built.
fn cargo_for(toolchain: &Toolchain, verb: &str, target: &str) -> Result<Command> {
    let mut cargo = toolchain.cargo(verb, Target::Host)?;
    cargo.args(["--locked", "-Zbuild-std", "--target", target]).env("RUSTC_BOOTSTRAP", "1");
    Ok(cargo)
}

fn install_packages() -> Result<()> {
    let is_root = output_of(Command::new("id").arg("-u"))?.trim() == "0";
    let apt_get = || {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]);
        command
    };
    run(apt_get().arg("update"))?;
    run(apt_get().args(["install", "--yes", "--no-install-recommends"]).args(DEBIAN_PACKAGES))
}

/// Puts in `folder` the start-up code that `-Zbuild-std` leaves out, and a library that Wine 8 lacks.
fn build_support(toolchain: &Toolchain, folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    let sysroot = toolchain.sysroot();
    for name in ["rsbegin", "rsend"] {
        let mut rustc = Command::new(sysroot.join("bin/rustc"));
        rustc.env("RUSTC_BOOTSTRAP", "1").env_remove("LD_LIBRARY_PATH");
        rustc.args(["--target", WINDOWS, "--emit=obj", "-o"]).arg(folder.join(format!("{name}.o")));
        run(rustc.arg(sysroot.join(format!("lib/rustlib/src/rust/library/rtstartup/{name}.rs"))))?;
    }
    let source = root().join("xtask/src/platforms/process_prng.c");
    run(Command::new(MINGW).args(["-shared", "-o"]).arg(folder.join("bcryptprimitives.dll")).arg(source))
}
