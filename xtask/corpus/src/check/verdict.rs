//! One target's name and goal, beside what was measured.

use std::fmt;

use clap::ValueEnum;
use datasets::Set;

/// A table of targets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub enum Group {
    /// Whole files
    A,
    /// The ways programs call libz
    B,
    /// Decoding
    C,
    /// The portable tier
    D,
    /// Levels 10 to 12, small messages, libz in large pieces, the program and the Huffman builders
    E,
    /// The order of the levels, the tiers' bytes, and other guards
    F,
}

impl Group {
    pub fn name(self) -> &'static str {
        match self {
            Self::A => "A. Whole files",
            Self::B => "B. The ways programs call",
            Self::C => "C. Decoding",
            Self::D => "D. The portable tier",
            Self::E => "E. The smallest output, small messages, libz, the program and the builders",
            Self::F => "F. Further guards",
        }
    }
}

/// What a figure must be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Goal {
    /// A ratio of speeds, of at least this.
    Faster(f64),
    /// An excess of size in percent, of at most this.
    Larger(f64),
    /// Memory in MiB, of at most this.
    Mebibytes(f64),
    /// A number of exceptions, of which there must be none.
    NoException,
}

impl Goal {
    pub const NO_LARGER: Self = Self::Larger(0.0);
    pub const NO_SLOWER: Self = Self::Faster(1.0);
}

impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Faster(ratio) => write!(f, "at least {ratio:.2}"),
            Self::Larger(percent) => write!(f, "at most {percent}%"),
            Self::Mebibytes(memory) => write!(f, "at most {memory} MiB"),
            Self::NoException => f.write_str("0"),
        }
    }
}

/// A target, and its place in the report.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub group: Group,
    /// Names its row.
    pub what: String,
    /// Names its column: mostly the set.
    pub column: String,
    /// The set that it is measured on.
    pub set: Option<Set>,
    pub goal: Goal,
}

/// A measurement, with the files or settings behind it.
#[derive(Clone, Debug)]
pub struct Figure {
    pub value: f64,
    /// The worst first.
    pub culprits: Vec<String>,
}

impl From<f64> for Figure {
    fn from(value: f64) -> Self {
        Self { value, culprits: Vec::new() }
    }
}

/// Counts exceptions.
impl FromIterator<String> for Figure {
    fn from_iter<I: IntoIterator<Item = String>>(exceptions: I) -> Self {
        let culprits = Vec::from_iter(exceptions);
        Self { value: culprits.len() as f64, culprits }
    }
}

pub struct Verdict {
    pub label: Label,
    /// The figure, or why there is none.
    pub figure: Result<Figure, String>,
}

impl Verdict {
    pub fn is_met(&self) -> bool {
        self.figure.as_ref().is_ok_and(|figure| match self.label.goal {
            Goal::Faster(ratio) => figure.value >= ratio,
            Goal::Larger(most) | Goal::Mebibytes(most) => figure.value <= most,
            Goal::NoException => figure.value == 0.0,
        })
    }

    /// The figure and its worst culprit, for a table.
    pub fn cell(&self) -> String {
        /// A longer one, such as a recipe, would stretch the whole column.
        const MAX_CULPRIT_LEN: usize = 40;
        match &self.figure {
            Ok(Figure { culprits, .. }) if culprits.first().is_some_and(|worst| worst.len() <= MAX_CULPRIT_LEN) => {
                format!("{} ({})", self.number(), culprits[0])
            }
            _ => self.number(),
        }
    }

    fn number(&self) -> String {
        let Ok(Figure { value, .. }) = self.figure else { return "not measured".into() };
        let mark = if self.is_met() { "" } else { "short: " };
        match self.label.goal {
            Goal::Faster(_) => format!("{mark}{}", ratio(value)),
            Goal::Larger(_) => format!("{mark}{value:+.2}%"),
            Goal::Mebibytes(_) => format!("{mark}{value:.1}"),
            Goal::NoException => format!("{mark}{value}"),
        }
    }
}

/// A ratio of speeds, rounded down so that a short one never looks like its target.
pub fn ratio(value: f64) -> String {
    format!("{:.2}", (value * 100.0).floor() / 100.0)
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MAX_CULPRITS: usize = 8;
        let Label { group, what, column, goal, .. } = &self.label;
        write!(f, "{group:?}. {what} [{column}] must be {goal}; {}", self.number())?;
        match &self.figure {
            Err(reason) => write!(f, " ({reason})"),
            Ok(Figure { culprits, .. }) => match culprits.split_at(culprits.len().min(MAX_CULPRITS)) {
                ([], _) => Ok(()),
                (worst, []) => write!(f, " ({})", worst.join(", ")),
                (worst, rest) => write!(f, " ({} and {} more)", worst.join(", "), rest.len()),
            },
        }
    }
}
