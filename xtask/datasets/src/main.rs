//! Writes data sets out as ordinary files, for tools that cannot link the library.

#![forbid(unsafe_code)]

use std::path::PathBuf;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use datasets::Set;

fn main() -> Result<()> {
    let args: Vec<_> = env::args_os().skip(1).collect();
    ensure!(args.len() >= 2, "usage: datasets DIR SET...\nWrites each file of each set to DIR/SET/NAME.");
    for name in &args[1..] {
        let set: Set = name.to_string_lossy().parse()?;
        let folder = PathBuf::from(&args[0]).join(set.name());
        fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;
        for file in datasets::load(set)? {
            let path = folder.join(file.name);
            fs::write(&path, file.data).with_context(|| format!("cannot write {}", path.display()))?;
        }
    }
    Ok(())
}
