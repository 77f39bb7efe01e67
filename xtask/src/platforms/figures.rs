//! Runs a probe on the set *today*, and judges figures against their targets.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use datasets::Set;

use crate::libz::target_folder;

/// The folder for all that this task makes.
pub fn work_folder() -> Result<PathBuf> {
    let folder = target_folder()?.join("platforms");
    std::fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// What `command` prints, if it succeeds.
pub fn output_of(command: &mut Command) -> Result<String> {
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot start {:?}", command.get_program()))?;
    ensure!(output.status.success(), "{command:?} ended with {}", output.status);
    Ok(String::from_utf8(output.stdout)?)
}

/// Six figures for each file.
pub struct Table(Vec<[f64; 6]>);

impl Table {
    /// Gives `probe` the first `max_len` bytes of each file, and prints its figures under `headings`.
    pub fn measure(probe: &mut Command, max_len: usize, title: &str, headings: [&str; 6]) -> Result<Self> {
        let (files, folder) = (datasets::load(Set::Today)?, work_folder()?);
        std::fs::create_dir_all(folder.join("data"))?;
        for file in &files {
            let path = Path::new("data").join(&file.name);
            std::fs::write(folder.join(&path), &file.data[..max_len.min(file.data.len())])?;
            probe.arg(path);
        }
        let (text, mut rows) = (output_of(probe.current_dir(folder))?, Vec::new());
        println!("\n{title}\n{:20}{}", "", headings.map(|heading| format!("{heading:>14}")).concat());
        for (file, line) in files.iter().zip(text.lines()) {
            let figures = line.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
            let row = <[f64; 6]>::try_from(figures).ok().with_context(|| format!("not six figures: {line}"))?;
            println!("{:20}{}", file.name, row.map(|figure| format!("{figure:14.2}")).concat());
            rows.push(row);
        }
        ensure!(rows.len() == files.len(), "the probe left out some files");
        Ok(Self(rows))
    }

    /// The geometric mean of one column over another.
    pub fn ratio(&self, ours: usize, theirs: usize) -> f64 {
        (self.0.iter().map(|row| (row[ours] / row[theirs]).ln()).sum::<f64>() / self.0.len() as f64).exp()
    }
}

/// Lines of a report, and whether each meets its target.
#[derive(Default)]
pub struct Verdicts(Vec<(String, bool)>);

impl Verdicts {
    pub fn at_most(&mut self, what: &str, figure: f64, target: f64) {
        self.holds(&format!("{what}: {figure:.2}, at most {target}"), figure <= target);
    }

    pub fn at_least(&mut self, what: &str, figure: f64, target: f64) {
        self.holds(&format!("{what}: {figure:.2}, at least {target}"), figure >= target);
    }

    pub fn holds(&mut self, what: &str, is_met: bool) {
        self.0.push((what.into(), is_met));
    }

    /// Prints them, and returns how many are short.
    pub fn print(&self) -> usize {
        for (what, is_met) in &self.0 {
            println!("{:7}{what}", if *is_met { "met" } else { "SHORT" });
        }
        self.0.iter().filter(|(_, is_met)| !is_met).count()
    }
}
