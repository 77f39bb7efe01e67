//! The figures that do not come from races: those of the program, of the hunt, and of the Huffman builders.

use std::collections::HashMap;
use std::io::Write;

use anyhow::{Context, Result};
use datasets::Set;
use hyflate::{HuffmanBuilder, Tier};

use super::verdict::Figure;
use super::{builder, xtask};

/// The logs of today.
const LOGS: [&str; 4] = ["access.log", "nginx.jsonl", "kafka.log", "gc.log"];
/// How often they are repeated: to 113 MB, so that starting a process does not count.
const LOG_REPEATS: usize = 20;

/// What the program compresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Input {
    Logs,
    Silesia,
}

#[derive(Clone, Copy, Debug)]
pub enum Trial {
    /// The row of `cargo xtask cli-bench` that has this name.
    Program(Input, &'static str),
    /// The largest whole file that `cargo xtask hunt` finds.
    Largest,
    /// The slowest, on at most this tier.
    Slowest(Tier),
    BuilderSpeed(HuffmanBuilder),
    BuilderNotOptimal(HuffmanBuilder),
}

/// Keeps what has been measured, since one measurement serves several trials.
#[derive(Default)]
pub struct Trials {
    program: HashMap<Input, String>,
    builders: Vec<builder::Finding>,
}

impl Trials {
    pub fn figure(&mut self, trial: Trial) -> Result<Figure> {
        match trial {
            Trial::Program(input, row) => self.program(input, row).map(Figure::from),
            Trial::Largest => hunt("size", &[]),
            Trial::Slowest(tier) => hunt("speed", if tier == Tier::Avx2 { &["--avx2"] } else { &[] }),
            Trial::BuilderSpeed(builder) => Ok(self.builder(builder)?.speed_over_heap.into()),
            Trial::BuilderNotOptimal(builder) => Ok(self.builder(builder)?.not_optimal.clone()),
        }
    }

    fn builder(&mut self, builder: HuffmanBuilder) -> Result<&builder::Finding> {
        if self.builders.is_empty() {
            self.builders = builder::measure()?;
        }
        self.builders.iter().find(|finding| finding.builder == builder).context("this builder was not measured")
    }

    fn program(&mut self, input: Input, row: &str) -> Result<f64> {
        let report = match self.program.get(&input) {
            Some(report) => report.clone(),
            None => cli_bench(input)?,
        };
        let figure =
            row_in(&report, row).map(|(figure, _)| figure).with_context(|| format!("cli-bench has no row {row:?}"));
        self.program.insert(input, report);
        figure
    }
}

fn cli_bench(input: Input) -> Result<String> {
    eprintln!("The program, on {input:?}");
    if input == Input::Silesia {
        return xtask::run(&["cli-bench", "level6", "memory", "--rounds", "3"]);
    }
    let today = datasets::load(Set::Today)?;
    let logs: Vec<_> = today.into_iter().filter(|file| LOGS.contains(&&file.name[..])).map(|file| file.data).collect();
    let mut file = tempfile::NamedTempFile::new()?;
    file.write_all(&logs.concat().repeat(LOG_REPEATS))?;
    let path = file.path().to_str().context("the folder for temporary files has no name in UTF-8")?;
    xtask::run(&["cli-bench", "level6", "--rounds", "3", "--input", path])
}

/// The worst case that a short search finds, with its recipe.
fn hunt(goal: &str, options: &[&str]) -> Result<Figure> {
    let report = xtask::run(&[&["hunt", goal, "--whole-files", "--seconds", "10", "--top", "1"], options].concat())?;
    let (value, recipe) = row_in(&report, goal).context("the hunt printed no case")?;
    Ok(Figure { value, culprits: vec![recipe.into()] })
}

/// The first figure and the last cell of the row of a Markdown table that has this name.
fn row_in<'a>(report: &'a str, name: &str) -> Option<(f64, &'a str)> {
    report.lines().find_map(|line| match line.trim_matches('|').split('|').map(str::trim).collect::<Vec<_>>()[..] {
        [first, figure, .., last] if first == name => Some((figure.parse().ok()?, last)),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_is_found_by_its_whole_name() {
        let report =
            "82 MB of input\n| What | Measured |\n|---|--:|\n| speed, twice |  9.000 |\n| speed   |  4.250 | met |";
        assert_eq!([row_in(report, "speed"), row_in(report, "size")], [Some((4.25, "met")), None]);
    }
}
