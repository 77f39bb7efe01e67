//! The figures that do not come from races: those of the program, and of the Huffman builders.

use std::collections::HashMap;
use std::io::Write;

use anyhow::{Context, Result};
use datasets::Set;
use hyflate::HuffmanBuilder;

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
        let figure = figure_in(&report, row).with_context(|| format!("cli-bench has no row {row:?}"));
        self.program.insert(input, report);
        figure
    }
}

fn cli_bench(input: Input) -> Result<String> {
    eprintln!("The program, on {input:?}");
    if input == Input::Silesia {
        return xtask::run(["cli-bench", "level6", "memory", "--rounds", "3"]);
    }
    let today = datasets::load(Set::Today)?;
    let logs: Vec<_> = today.into_iter().filter(|file| LOGS.contains(&&file.name[..])).map(|file| file.data).collect();
    let mut file = tempfile::NamedTempFile::new()?;
    file.write_all(&logs.concat().repeat(LOG_REPEATS))?;
    let path = file.path().to_str().context("the folder for temporary files has no name in UTF-8")?;
    xtask::run(["cli-bench", "level6", "--rounds", "3", "--input", path])
}

/// The number beside `row` in a Markdown table.
fn figure_in(report: &str, row: &str) -> Option<f64> {
    report.lines().find_map(|line| {
        let mut cells = line.split('|').map(str::trim).skip(1);
        (cells.next()? == row).then(|| cells.next()?.parse().ok())?
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_of_the_program_is_found_by_its_whole_name() {
        let report =
            "82 MB of input\n| What | Measured |\n|---|--:|\n| speed, twice |  9.000 |\n| speed   |  4.250 | met |";
        assert_eq!([figure_in(report, "speed"), figure_in(report, "size")], [Some(4.25), None]);
    }
}
