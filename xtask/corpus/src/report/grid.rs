//! A titled table of text, for the terminal or as Markdown.

#![forbid(unsafe_code)]

/// The first row is the heading. The first column is aligned left, and the others right.
pub struct Grid {
    pub title: String,
    pub rows: Vec<Vec<String>>,
}

impl Grid {
    pub fn new(title: impl Into<String>, heading: Vec<String>, lines: impl IntoIterator<Item = Vec<String>>) -> Self {
        Self { title: title.into(), rows: [heading].into_iter().chain(lines).collect() }
    }

    pub fn text(&self) -> String {
        let width = |column: usize| self.rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
        let widths: Vec<_> = (0..self.rows[0].len()).map(width).collect();
        let mut text = format!("{}\n", self.title);
        for row in &self.rows {
            let mut line = format!("{:1$}", row[0], widths[0]);
            line.extend(row.iter().zip(&widths).skip(1).map(|(cell, width)| format!("  {cell:>width$}")));
            text += line.trim_end();
            text.push('\n');
        }
        text
    }

    pub fn markdown(&self) -> String {
        let mut lines: Vec<_> = self.rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
        lines.insert(1, format!("|---|{}\n", "--:|".repeat(self.rows[0].len() - 1)));
        format!("### {}\n\n{}", self.title, lines.concat())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_is_aligned_as_text_and_valid_as_markdown() {
        let rows = [["Engine", "MB/s"], ["zlib 1", "96"]].map(|row| row.map(String::from).into()).into();
        let grid = Grid { title: "Speed".into(), rows };
        assert_eq!(grid.text(), "Speed\nEngine  MB/s\nzlib 1    96\n");
        assert_eq!(grid.markdown(), "### Speed\n\n| Engine | MB/s |\n|---|--:|\n| zlib 1 | 96 |\n");
    }
}
