//! Crates that name flate2 themselves run on hyflate, unmodified, after one `[patch.crates-io]` that names a git address.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use super::git::git;
use super::lab::{Lab, Zlib};
use crate::libz::target_folder;
use crate::root;

const DEPENDENTS: [&str; 3] = ["png", "zip", "async-compression"];

const MANIFEST: &str = r#"
[package]
name = "patched"
edition = "2024"

[workspace]

[dependencies]
async-compression = { version = "0.4", features = ["futures-io", "gzip"] }
futures-lite = "2"
png = "0.18"
zip = { version = "6", default-features = false, features = ["deflate-flate2-zlib-rs"] }

[profile.dev]
debug = false

[patch.crates-io]
"#;

/// Has stock zlib read what the program wrote, and write what the program then reads.
const PYTHON: &str = r#"
import gzip, struct, zipfile, zlib
data = open("data", "rb").read()
assert gzip.open("ours.gz").read() == data and zipfile.ZipFile("ours.zip").read("data") == data
png, rows = open("ours.png", "rb").read()[8:], b""
while png:
    length, kind = struct.unpack(">I4s", png[:8])
    rows, png = rows + png[8:8 + length] * (kind == b"IDAT"), png[12 + length:]
assert zlib.decompress(rows) == b"\0" + data
open("stock.gz", "wb").write(gzip.compress(data))
with zipfile.ZipFile("stock.zip", "w", zipfile.ZIP_DEFLATED) as archive:
    archive.write("data")
"#;

pub fn check(lab: &Lab, python: &Path) -> Result<()> {
    compare_features()?;
    // The folder outlasts the check, so that Cargo builds again only what has changed.
    let project = target_folder()?.join("patched");
    let repository = project.join("hyflate.git");
    fs::create_dir_all(project.join("src"))?;
    commit_working_tree(lab, &repository)?;
    fs::write(
        project.join("Cargo.toml"),
        format!("{MANIFEST}flate2 = {{ git = 'file://{}' }}\n", repository.display()),
    )?;
    fs::write(project.join("src/main.rs"), include_str!("patched.rs"))?;
    _ = fs::remove_file(project.join("Cargo.lock"));
    let cargo = |line| {
        let job = lab.stock("").arg(crate::cargo().get_program()).args(line).arg("--manifest-path");
        job.arg(project.join("Cargo.toml")).env("CARGO_TARGET_DIR", project.join("target")).talkative()
    };
    let users = cargo("tree --invert hyflate --prefix none").text()?;
    for name in DEPENDENTS {
        ensure!(users.lines().any(|line| line.starts_with(&format!("{name} v"))), "{name} is not among\n{users}");
    }
    lab.write("data", lab.mixture(30_000))?;
    cargo("run --quiet").args("-- write").run()?;
    lab.stock("").arg(python).arg("-c").arg(PYTHON).run()?;
    cargo("run --quiet").args("-- read").run().map(drop)
}

/// A feature that the stand-in lacks would make Cargo pass it over.
fn compare_features() -> Result<()> {
    let features = |folder: &str| -> Result<Vec<String>> {
        let manifest = fs::read_to_string(root().join(folder).join("Cargo.toml"))?;
        Ok(manifest.lines().filter(|line| line.ends_with(" = []")).map(String::from).collect())
    };
    ensure!(features("flate2")? == features("flate2/patch")?, "flate2/patch has other features than flate2");
    Ok(())
}

/// Makes `repository` hold the files as they are now, committed or not. The same files give the same commit.
fn commit_working_tree(lab: &Lab, repository: &Path) -> Result<()> {
    _ = fs::remove_dir_all(repository);
    git(lab, Zlib::Stock, ".", "init -q --bare").arg(repository).run()?;
    for line in ["add --all", "commit -q -m all"] {
        let job = git(lab, Zlib::Stock, ".", "-C").arg(root()).arg("--git-dir").arg(repository);
        let date = "2000-01-01T00:00:00Z";
        job.args("--work-tree .").args(line).env("GIT_AUTHOR_DATE", date).env("GIT_COMMITTER_DATE", date).run()?;
    }
    Ok(())
}
