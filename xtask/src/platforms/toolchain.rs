//! The oldest supported Rust, set up to build for other targets and to run what it builds.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use super::figures::{output_of, work_folder};
use crate::{root, run};

const VERSION: &str = concat!(env!("CARGO_PKG_RUST_VERSION"), ".0");
const ARM: &str = "aarch64-unknown-linux-gnu";
const WASI: &str = "wasm32-wasip1";
const WEB: &str = "wasm32-unknown-unknown";
const SIMD128: &str = "-C target-feature=+simd128";
const QEMU: &str = "qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu";
/// Without the second option, Node.js 20 often crashes after a program has ended. The script is beside this file.
const NODE: &str = "node --no-warnings --no-turbo-fast-api-calls";

#[derive(Clone, Copy)]
pub enum Target {
    Host,
    Arm,
    /// wasm with files and a clock.
    Wasi,
    /// wasm with nothing.
    Web,
}

pub struct Toolchain {
    sysroot: PathBuf,
}

impl Toolchain {
    /// The one in the folder `$OLDEST_RUST`, or else rustup's, or else conda-forge's. Installs it if need be.
    pub fn get() -> Result<Self> {
        let own = work_folder()?.join("rust");
        if let Some(sysroot) = std::env::var_os("OLDEST_RUST") {
            return Ok(Self { sysroot: std::path::absolute(sysroot)? });
        } else if own.join("bin/cargo").exists() {
            return Ok(Self { sysroot: own });
        }
        let mut rustup = Command::new("rustup");
        rustup.args(["toolchain", "install", VERSION, "--no-self-update", "--profile=minimal", "--component=rust-src"]);
        if run(rustup.arg(format!("--target={ARM},{WEB}")).stderr(Stdio::null())).is_ok() {
            let sysroot = output_of(Command::new("rustup").args(["run", VERSION, "rustc", "--print=sysroot"]))?;
            return Ok(Self { sysroot: sysroot.trim().into() });
        }
        let host = format!("{}-unknown-linux-gnu", std::env::consts::ARCH);
        let packages = ["rust".into(), "rust-src".into()]
            .into_iter()
            .chain([&host, ARM, WEB].map(|target| format!("rust-std-{target}")));
        let mut micromamba = Command::new("micromamba");
        micromamba.args(["create", "--yes", "--quiet", "--no-deps", "--channel=conda-forge", "--prefix"]).arg(&own);
        run(micromamba.args(packages.map(|package| format!("{package}={VERSION}"))))
            .with_context(|| format!("neither rustup nor micromamba could install Rust {VERSION}"))?;
        Ok(Self { sysroot: own })
    }

    pub fn sysroot(&self) -> &Path {
        &self.sysroot
    }

    /// `cargo VERB` in the top folder, for `target`.
    pub fn cargo(&self, verb: &str, target: Target) -> Result<Command> {
        let mut cargo = Command::new(self.sysroot.join("bin/cargo"));
        let mut path = OsString::from(self.sysroot.join("bin"));
        path.extend([":".into(), std::env::var_os("PATH").unwrap_or_default()]);
        cargo.current_dir(root()).env("PATH", path).env_remove("LD_LIBRARY_PATH").env_remove("RUSTUP_TOOLCHAIN");
        cargo.env("CARGO_TARGET_DIR", work_folder()?.join("target")).args([verb, "--quiet"]);
        match target {
            Target::Host => &mut cargo,
            Target::Arm => cargo
                .args(["--target", ARM])
                .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc")
                .env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", QEMU),
            // conda-forge has no standard library for this target, so it is built, against Debian's C library.
            Target::Wasi => cargo
                .args(["--target", WASI, "-Zbuild-std=std,panic_abort", "--config"])
                .arg(format!("target.{WASI}.runner={:?}", node_words()))
                .env("RUSTC_BOOTSTRAP", "1")
                .env("CFLAGS_wasm32_wasip1", "--target=wasm32-wasi")
                .env("CARGO_TARGET_WASM32_WASIP1_RUSTFLAGS", format!("{SIMD128} -L /usr/lib/wasm32-wasi")),
            Target::Web => cargo.args(["--target", WEB]).env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS", SIMD128),
        };
        Ok(cargo)
    }

    /// Builds the program `name` of the package `probes`, and returns the command that runs it.
    pub fn probe(&self, name: &str, target: Target) -> Result<Command> {
        let package = ["--release", "--locked", "--manifest-path=xtask/Cargo.toml", "--package=probes", "--bin", name];
        run(self.cargo("build", target)?.args(package))?;
        let (mut words, file) = match target {
            Target::Arm => (QEMU.split(' ').map(String::from).collect(), format!("{ARM}/release/{name}")),
            Target::Wasi => (node_words(), format!("{WASI}/release/{name}.wasm")),
            Target::Host | Target::Web => (Vec::new(), format!("release/{name}")),
        };
        words.push(work_folder()?.join("target").join(file).display().to_string());
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]);
        Ok(command)
    }

    /// Builds the example for browsers, and returns its module.
    pub fn web_example(&self) -> Result<PathBuf> {
        run(self.cargo("build", Target::Web)?.args(["--release", "--manifest-path=examples/web/Cargo.toml"]))?;
        Ok(work_folder()?.join("target").join(WEB).join("release/hyflate_web.wasm"))
    }
}

fn node_words() -> Vec<String> {
    NODE.split(' ')
        .map(String::from)
        .chain([root().join("xtask/src/platforms/wasi.mjs").display().to_string()])
        .collect()
}
