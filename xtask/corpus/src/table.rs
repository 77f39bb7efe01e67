//! The results of one task on one set, and the lead that follows from them.

#![forbid(unsafe_code)]

use datasets::Set;

use crate::setting::{Direction, Engine, Setting, Task};

/// What a setting made of one file, or of all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// The compressed size, in either direction.
    pub size: usize,
    pub seconds: f64,
}

/// One file, by its place in the set, or all together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Total,
    File(usize),
}

pub struct Row {
    pub setting: Setting,
    /// The best round.
    pub total: Point,
    /// Each file's best round.
    pub files: Vec<Point>,
    /// The CRC-32 of all its output.
    pub digest: u32,
}

impl Row {
    pub fn point(&self, scope: Scope) -> Point {
        match scope {
            Scope::Total => self.total,
            Scope::File(index) => self.files[index],
        }
    }
}

pub struct Table {
    pub set: Set,
    pub task: Task,
    /// Each file's name and plain length.
    pub files: Vec<(String, usize)>,
    pub rows: Vec<Row>,
}

impl Table {
    pub fn row(&self, setting: Setting) -> Option<&Row> {
        self.rows.iter().find(|row| row.setting == setting)
    }

    pub fn plain_len(&self, scope: Scope) -> usize {
        match scope {
            Scope::Total => self.files.iter().map(|(_, len)| len).sum(),
            Scope::File(index) => self.files[index].1,
        }
    }

    /// The compressed size, in percent of the plain one.
    pub fn percent(&self, row: &Row, scope: Scope) -> f64 {
        100.0 * row.point(scope).size as f64 / self.plain_len(scope) as f64
    }

    /// Millions of plain bytes per second.
    pub fn speed(&self, row: &Row, scope: Scope) -> f64 {
        self.plain_len(scope) as f64 / row.point(scope).seconds / 1e6
    }

    /// The lead of one of our rows over all peers.
    pub fn lead(&self, row: &Row, scope: Scope) -> Option<f64> {
        self.lead_over(|engine| !engine.is_ours(), row, scope).filter(|_| row.setting.engine.is_ours())
    }

    /// The time that the chosen peers need for the same result, over the time of `row`.
    pub fn lead_over(&self, chosen: impl Fn(Engine) -> bool, row: &Row, scope: Scope) -> Option<f64> {
        let peers = self.rows.iter().filter(|peer| chosen(peer.setting.engine)).map(|peer| peer.point(scope));
        let ours = row.point(scope);
        let seconds = match self.task.direction {
            Direction::Compress => seconds_for(&frontier(peers), ours.size),
            Direction::Decompress(_) => peers.map(|peer| peer.seconds).min_by(f64::total_cmp),
        };
        Some(seconds? / ours.seconds)
    }
}

/// The points that no other beats on both size and time, from the smallest to the fastest.
pub fn frontier(points: impl IntoIterator<Item = Point>) -> Vec<Point> {
    let mut points: Vec<_> = points.into_iter().collect();
    points.sort_by(|a, b| a.size.cmp(&b.size).then(a.seconds.total_cmp(&b.seconds)));
    points.dedup_by(|larger, kept| larger.seconds >= kept.seconds);
    points
}

/// Between two points the logarithm of time is linear in size. Outside them, the nearest point counts.
fn seconds_for(frontier: &[Point], size: usize) -> Option<f64> {
    let (smaller, larger) = frontier.split_at(frontier.partition_point(|point| point.size <= size));
    match (smaller.last(), larger.first()) {
        (Some(low), Some(high)) => {
            let share = (size - low.size) as f64 / (high.size - low.size) as f64;
            Some(low.seconds * (high.seconds / low.seconds).powf(share))
        }
        (low, high) => low.or(high).map(|nearest| nearest.seconds),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn points<const N: usize>(pairs: [(usize, f64); N]) -> [Point; N] {
        pairs.map(|(size, seconds)| Point { size, seconds })
    }

    #[test]
    fn beaten_points_are_not_on_the_frontier() {
        let all = points([(300, 1.0), (200, 9.0), (100, 8.0), (200, 2.0), (250, 2.0), (400, 1.5)]);
        assert_eq!(frontier(all), points([(100, 8.0), (200, 2.0), (300, 1.0)]));
    }

    #[test]
    fn time_is_interpolated_in_its_logarithm_and_held_outside() {
        let frontier = points([(100, 8.0), (200, 2.0)]);
        assert_eq!([50, 100, 150, 200, 900].map(|size| seconds_for(&frontier, size).unwrap()), [8., 8., 4., 2., 2.]);
        assert_eq!(seconds_for(&[], 100), None);
    }
}
