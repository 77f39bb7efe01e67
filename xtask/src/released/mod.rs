//! `cargo xtask released`: checks that the Rust API of the released commit is all still there.
//!
//! It has rustdoc describe both commits, and compares the declarations. The other promises are held elsewhere: the C
//! symbols by `cargo xtask dropin library`, and the program's options and index files by `cli/tests/released`.

mod declarations;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::libz::target_folder;
use crate::{cargo, root, run};

/// The commit that was released.
pub const COMMIT: &str = "a6e766a8857e324f36ab4590a784b13241f52684";
/// The published libraries and their folders. `hyflate-lz77` is internal.
const PACKAGES: [(&str, &str); 4] =
    [("hyflate", "."), ("hyflate-cpu", "cpu"), ("hyflate-flate2", "flate2"), ("hyflate-huffman", "huffman")];

pub fn main() -> Result<()> {
    let work = target_folder()?.join("released");
    let released = work.join(COMMIT);
    if !released.exists() {
        unpack(&work, &released)?;
    }
    let promised = promises(&released, &work.join("then"))?;
    let mut kept = promises(root(), &work.join("now"))?;
    // A function may become `const`.
    kept.extend(kept.clone().iter().map(|promise| promise.replace("const fn", "fn")));
    let broken: Vec<_> = promised.difference(&kept).map(String::as_str).collect();
    ensure!(broken.is_empty(), "these were released, and have gone or changed:\n{}", broken.join("\n"));
    println!("released: all {} declarations and features are kept", promised.len());
    Ok(())
}

fn unpack(work: &Path, released: &Path) -> Result<()> {
    fs::create_dir_all(work)?;
    let (folder, archive) = (tempfile::tempdir_in(work)?, work.join("source.tar"));
    run(Command::new("git").current_dir(root()).args(["archive", COMMIT, "--output"]).arg(&archive))
        .context("this needs a clone with the whole history: try `git fetch --unshallow`")?;
    run(Command::new("tar").current_dir(&folder).arg("-xf").arg(&archive))?;
    Ok(fs::rename(folder.path(), released)?)
}

/// All that a user of the workspace at `source` may rely on, one sentence each.
fn promises(source: &Path, target: &Path) -> Result<BTreeSet<String>> {
    // rustdoc leaves the pages of items that have gone.
    _ = fs::remove_dir_all(target.join("doc"));
    let mut doc = cargo();
    doc.current_dir(source).args(["doc", "--quiet", "--no-deps", "--all-features", "--target-dir"]).arg(target);
    run(doc.args(PACKAGES.iter().flat_map(|&(name, _)| ["--package", name])))?;
    let mut all = BTreeSet::new();
    for (name, folder) in PACKAGES {
        let (count, library) = (all.len(), name.replace('-', "_"));
        read_pages(&target.join("doc").join(&library), &library, &mut all)?;
        ensure!(all.len() > count, "no declaration of {name} was found: rustdoc's pages may have changed");
        let manifest = fs::read_to_string(source.join(folder).join("Cargo.toml"))?;
        let section = manifest.lines().skip_while(|&line| line != "[features]").skip(1);
        let features = section.take_while(|line| !line.starts_with('[')).filter_map(|line| line.split_once(" = ["));
        all.extend(features.map(|(feature, _)| format!("{name}: the feature {feature}")));
    }
    Ok(all)
}

fn read_pages(path: &Path, name: &str, all: &mut BTreeSet<String>) -> Result<()> {
    if path.is_dir() {
        for entry in fs::read_dir(path)? {
            let entry = entry?;
            read_pages(&entry.path(), &format!("{name}/{}", entry.file_name().display()), all)?;
        }
    } else if let Some(item) = name.strip_suffix(".html") {
        let found = declarations::on_page(&fs::read_to_string(path)?);
        all.extend(found.into_iter().map(|declaration| format!("{item}: {declaration}")));
    }
    Ok(())
}
