//! One target on one set, beside what was measured.

use std::fmt;

use datasets::Set;

/// What a figure must be.
#[derive(Clone, Copy, Debug)]
pub enum Goal {
    /// A ratio of speeds, of at least this.
    Faster(f64),
    /// An excess of size in percent, of at most this.
    Larger(f64),
    /// A number of exceptions, of which there must be none.
    NoException,
}

impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Faster(ratio) => write!(f, "at least {ratio:.2}"),
            Self::Larger(percent) => write!(f, "at most {percent}%"),
            Self::NoException => f.write_str("0"),
        }
    }
}

/// A measurement, with the names of the files or settings behind it.
pub struct Figure {
    pub value: f64,
    pub note: String,
}

impl From<f64> for Figure {
    fn from(value: f64) -> Self {
        Self { value, note: String::new() }
    }
}

/// Counts exceptions.
impl FromIterator<String> for Figure {
    fn from_iter<I: IntoIterator<Item = String>>(exceptions: I) -> Self {
        let exceptions = Vec::from_iter(exceptions);
        Self { value: exceptions.len() as f64, note: exceptions.join(", ") }
    }
}

pub struct Verdict {
    pub what: String,
    pub set: Set,
    pub goal: Goal,
    /// The figure, or why there is none.
    pub figure: Result<Figure, String>,
}

impl Verdict {
    pub fn is_met(&self) -> bool {
        self.figure.as_ref().is_ok_and(|figure| match self.goal {
            Goal::Faster(ratio) => figure.value >= ratio,
            Goal::Larger(percent) => figure.value <= percent,
            Goal::NoException => figure.value == 0.0,
        })
    }

    /// The figure for a table.
    pub fn cell(&self) -> String {
        let Ok(Figure { value, .. }) = self.figure else { return "not measured".into() };
        let mark = if self.is_met() { "" } else { "short: " };
        match self.goal {
            // Rounded down, so that a short figure never looks like its target.
            Goal::Faster(_) => format!("{mark}{:.2}", (value * 100.0).floor() / 100.0),
            Goal::Larger(_) => format!("{mark}{value:+.2}%"),
            Goal::NoException => format!("{mark}{value}"),
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, on {}, must be {}; {}", self.what, self.set, self.goal, self.cell())?;
        let note = self.figure.as_ref().map_or_else(|reason| reason, |figure| &figure.note);
        if note.is_empty() { Ok(()) } else { write!(f, " ({note})") }
    }
}
