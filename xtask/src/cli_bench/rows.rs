//! The table of results beside their targets.

use std::fmt;

#[derive(Default)]
pub struct Rows(Vec<Row>);

struct Row {
    label: String,
    value: f64,
    /// The target in words, and whether it is met.
    target: Option<(String, bool)>,
}

impl Rows {
    pub fn at_least(&mut self, label: &str, value: f64, target: f64) {
        self.0.push(Row { label: label.into(), value, target: Some((format!("at least {target}"), value >= target)) });
    }

    pub fn at_most(&mut self, label: &str, value: f64, target: f64) {
        self.0.push(Row { label: label.into(), value, target: Some((format!("at most {target}"), value <= target)) });
    }

    /// A result that has no target.
    pub fn figure(&mut self, label: &str, value: f64) {
        self.0.push(Row { label: label.into(), value, target: None });
    }
}

/// As a Markdown table.
impl fmt::Display for Rows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.0.iter().map(|row| row.label.len()).max().unwrap_or(0);
        writeln!(f, "| {:width$} | Measured | Target       |       |", "What")?;
        writeln!(f, "|-{:-<width$}-|---------:|--------------|-------|", "")?;
        for Row { label, value, target } in &self.0 {
            let (target, verdict) = match target {
                Some((target, met)) => (target.as_str(), if *met { "met" } else { "SHORT" }),
                None => ("", ""),
            };
            writeln!(f, "| {label:width$} | {value:8.3} | {target:12} | {verdict:5} |")?;
        }
        Ok(())
    }
}
