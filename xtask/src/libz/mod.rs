//! `cargo xtask libz`: builds the drop-in library, and installs it.
//!
//! Rust's own shared libraries cannot have symbol versions. So the crate is built as an archive and linked into one
//! object, in which every symbol but zlib's is made local. Both libraries are made of that object, which also lets
//! `libz.a` go into a program that has a Rust runtime of its own.

pub mod exports;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{cargo, root, run};

pub const SONAME: &str = "libz.so.1";
const HEADERS: [&str; 2] = ["zlib.h", "zconf.h"];
/// What the Rust runtime needs beside the C library. Since glibc 2.34 they are empty.
const SYSTEM_LIBRARIES: [&str; 2] = ["-lpthread", "-ldl"];
/// A release build that is optimised as a whole, and that unwinds so that a panic can become an error code.
const PROFILE: [&str; 3] = [r#"inherits="release""#, "lto=true", r#"panic="unwind""#];

#[derive(clap::Args)]
pub struct Args {
    /// Also install into DIR/lib, DIR/lib/pkgconfig and DIR/include
    #[arg(long, value_name = "DIR")]
    prefix: Option<PathBuf>,
    /// Build for this Linux target, with the tools that CC and OBJCOPY name
    #[arg(long, value_name = "TRIPLE")]
    target: Option<String>,
}

pub fn main(args: Args) -> Result<()> {
    let built = build_for(args.target.as_deref())?;
    println!("built {}", built.display());
    if let Some(prefix) = args.prefix {
        let prefix = std::path::absolute(prefix)?;
        install(&built, &prefix)?;
        println!("installed in {}", prefix.display());
    }
    Ok(())
}

/// Cargo's folder for what it builds.
pub fn target_folder() -> Result<PathBuf> {
    Ok(std::env::var_os("CARGO_TARGET_DIR").map_or(Ok(root().join("target")), std::path::absolute)?)
}

/// The program that `variable` names, or else `default`.
pub fn tool(variable: &str, default: &str) -> Command {
    Command::new(std::env::var_os(variable).unwrap_or_else(|| default.into()))
}

/// Builds the libraries, and returns the folder that holds them with their headers.
pub fn build() -> Result<PathBuf> {
    build_for(None)
}

/// As [`build`], for the target that `triple` names, if any.
fn build_for(triple: Option<&str>) -> Result<PathBuf> {
    ensure!(cfg!(target_os = "linux"), "libz.so.1 can be built only on Linux");
    let target = target_folder()?;
    let [work, built] = ["capi", "libz"].map(|name| target.join(triple.unwrap_or_default()).join(name));
    let mut rustc = cargo();
    rustc.args(["rustc", "--package", "hyflate-capi", "--crate-type", "staticlib", "--profile", "capi"]);
    rustc.args(PROFILE.iter().flat_map(|setting| ["--config".into(), format!("profile.capi.{setting}")]));
    rustc.args(triple.iter().flat_map(|&triple| ["--target", triple]));
    run(rustc.arg("--target-dir").arg(&target).args(["--", "--cfg", "export"]))?;
    link(&work)?;
    let include = root().join("capi/include");
    place(&work, &include, &built, &built)?;
    write_pkg_config(&built, &built, "", "")?;
    Ok(built)
}

/// Makes both libraries in `work`, of the archive that cargo left there.
fn link(work: &Path) -> Result<()> {
    let step = |variable, default| {
        let mut command = tool(variable, default);
        command.current_dir(work);
        command
    };
    fs::write(work.join("symbols"), exports::symbols().map(|symbol| format!("{symbol}\n")).collect::<String>())?;
    fs::write(work.join("versions"), exports::version_script())?;
    let sources = ["gzprintf.c", "unwind.c"].map(|name| root().join("capi/src").join(name));
    let include = root().join("capi/include");
    run(step("CC", "cc").args(["-O2", "-fPIC", "-Wall", "-Wextra", "-c"]).args(sources).arg("-I").arg(include))?;
    run(step("CC", "cc")
        .args(["-r", "-nostdlib", "-Wl,--gc-sections", "-o", "libz.o", "gzprintf.o", "unwind.o", "libhyflate_capi.a"])
        .args(exports::symbols().map(|symbol| format!("-Wl,--require-defined={symbol}"))))?;
    // Without its section group, the reference to the unwinder's routine cannot be merged with another runtime's.
    run(step("OBJCOPY", "objcopy")
        .args(["--strip-debug", "--keep-global-symbols=symbols"])
        .args([".group", ".llvmbc", ".llvmcmd"].map(|section| format!("--remove-section={section}")))
        .arg("libz.o"))?;
    _ = fs::remove_file(work.join("libz.a"));
    run(step("AR", "ar").args(["rcsD", "libz.a", "libz.o"]))?;
    // With the unwinder linked in, the library needs nothing that zlib does not.
    run(step("CC", "cc")
        .args(["-shared", "-static-libgcc", "-o", SONAME, "libz.o", &format!("-Wl,-soname,{SONAME}")])
        .args(["-Wl,--version-script=versions,-Bsymbolic,--exclude-libs=ALL,--gc-sections", "-Wl,-z,defs,-z,relro"])
        .arg("-Wl,--as-needed")
        .args(SYSTEM_LIBRARIES))
}

/// Copies what [`build`] made into `prefix`.
pub fn install(built: &Path, prefix: &Path) -> Result<()> {
    place(built, built, &prefix.join("lib"), &prefix.join("include"))?;
    write_pkg_config(&prefix.join("lib/pkgconfig"), prefix, "/lib", "/include")
}

/// Copies the libraries and the headers.
fn place(libraries: &Path, headers: &Path, lib: &Path, include: &Path) -> Result<()> {
    for name in [SONAME, "libz.a"] {
        replace(&lib.join(name), |new| fs::copy(libraries.join(name), new).map(drop))?;
    }
    for name in HEADERS {
        replace(&include.join(name), |new| fs::copy(headers.join(name), new).map(drop))?;
    }
    #[cfg(unix)]
    replace(&lib.join("libz.so"), |new| std::os::unix::fs::symlink(SONAME, new))?;
    Ok(())
}

fn write_pkg_config(folder: &Path, prefix: &Path, lib: &str, include: &str) -> Result<()> {
    let (prefix, private) = (prefix.display().to_string().replace(' ', "\\ "), SYSTEM_LIBRARIES.join(" "));
    let text = format!(
        "prefix={prefix}\nlibdir=${{prefix}}{lib}\nincludedir=${{prefix}}{include}\n\n\
         Name: zlib\nDescription: zlib's API over hyflate\nVersion: 1.3.1\n\
         Libs: -L${{libdir}} -lz\nLibs.private: {private}\nCflags: -I${{includedir}}\n"
    );
    replace(&folder.join("zlib.pc"), |new| fs::write(new, text))
}

/// Has `make` create a file beside `path`, and renames it. Running programs keep the old file, and a link at `path`
/// is not followed into another zlib.
fn replace(path: &Path, make: impl FnOnce(&Path) -> std::io::Result<()>) -> Result<()> {
    let mut new = OsString::from(path);
    new.push(".new");
    _ = fs::remove_file(&new);
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    let replaced = folder.and_then(|()| make(new.as_ref())).and_then(|()| fs::rename(&new, path));
    replaced.with_context(|| format!("cannot write {}", path.display()))
}
