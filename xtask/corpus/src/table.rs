//! The results of one task on one set, and the gains and leads that follow from them.

#![forbid(unsafe_code)]

use datasets::Set;

use crate::setting::Setting;
use crate::task::{Direction, Task};

/// What a setting made of one file, or of all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// The compressed size, in either direction.
    pub size: usize,
    pub seconds: f64,
}

impl Point {
    pub fn sum(points: impl IntoIterator<Item = Self>) -> Self {
        let add = |sum: Self, point: Self| Self { size: sum.size + point.size, seconds: sum.seconds + point.seconds };
        points.into_iter().fold(Self { size: 0, seconds: 0.0 }, add)
    }
}

/// One file, by its place in the set, or all together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    Total,
    File(usize),
}

#[derive(Clone)]
pub struct Row {
    pub setting: Setting,
    /// The best round.
    pub total: Point,
    /// Each file's best round.
    pub files: Vec<Point>,
    /// A checksum of all its output.
    pub digest: u32,
}

impl Row {
    pub fn point(&self, scope: Scope) -> Point {
        match scope {
            Scope::Total => self.total,
            Scope::File(index) => self.files[index],
        }
    }

    /// For each file, its speed over that of whichever of `rivals` is the fastest on that file.
    pub fn speeds_over(&self, rivals: &[&Self]) -> Vec<f64> {
        let fastest = |index: usize| rivals.iter().map(|rival| rival.files[index].seconds).fold(f64::MAX, f64::min);
        self.files.iter().enumerate().map(|(index, file)| fastest(index) / file.seconds).collect()
    }
}

#[derive(Clone)]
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
        let peers = self.rows.iter().filter(|peer| !peer.setting.engine.is_ours());
        self.lead_over(peers, row, scope).filter(|_| row.setting.engine.is_ours())
    }

    /// The time that `peers` need for the same result, over the time of `row`.
    pub fn lead_over<'a>(&self, peers: impl Iterator<Item = &'a Row>, row: &Row, scope: Scope) -> Option<f64> {
        let (peers, ours) = (peers.map(|peer| peer.point(scope)), row.point(scope));
        let seconds = match self.task.direction {
            Direction::Compress => seconds_for(&frontier(peers), ours.size),
            _ => peers.map(|peer| peer.seconds).min_by(f64::total_cmp),
        };
        Some(seconds? / ours.seconds)
    }

    /// The rivals of one of our rows, as far as they were run.
    pub fn rivals(&self, row: &Row) -> Vec<&Row> {
        self.task.rivals(row.setting.level).into_iter().filter_map(|rival| self.row(rival)).collect()
    }

    /// The gain of one of our rows on each file.
    pub fn gains(&self, row: &Row) -> Option<Vec<f64>> {
        let rivals = self.rivals(row);
        (row.setting.engine.is_ours() && !rivals.is_empty()).then(|| row.speeds_over(&rivals))
    }

    /// The results of both tables as those of one set. They must have the same settings in the same order.
    fn join(set: Set, first: &Self, second: &Self) -> Self {
        let join = |(first, second): (&Row, &Row)| Row {
            setting: first.setting,
            total: Point::sum([first.total, second.total]),
            files: [&first.files[..], &second.files].concat(),
            digest: first.digest.rotate_left(1) ^ second.digest,
        };
        let rows = first.rows.iter().zip(&second.rows).map(join).collect();
        Self { set, task: first.task, files: [&first.files[..], &second.files].concat(), rows }
    }
}

/// The sets that are run for `set`. Classic is run as its two corpora, so that each can be shown by its name.
pub fn parts_of(set: Set) -> Vec<Set> {
    if set == Set::Classic { vec![Set::Calgary, Set::Canterbury] } else { vec![set] }
}

/// Adds the tables of `set` to `tables`, which are those of its [parts](parts_of).
pub fn with_whole(set: Set, mut tables: Vec<Table>) -> Vec<Table> {
    let mut wholes = Vec::<Table>::new();
    for part in tables.iter().filter(|table| table.set != set) {
        match wholes.iter_mut().find(|whole| whole.task == part.task) {
            Some(whole) => *whole = Table::join(set, whole, part),
            None => wholes.push(Table { set, ..part.clone() }),
        }
    }
    tables.extend(wholes);
    tables
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

pub fn percent_over(size: usize, reference: usize) -> f64 {
    100.0 * (size as f64 - reference as f64) / reference as f64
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
    fn classic_is_calgary_followed_by_canterbury() {
        let table = |set, size| {
            let total = Point { size, seconds: 1.0 };
            let row = Row { setting: Setting::STREAM_WRITERS[0], total, files: vec![total], digest: 0 };
            Table { set, task: Task::WHOLE_COMPRESSION, files: vec![(format!("{set}"), 1000)], rows: vec![row] }
        };
        let tables = with_whole(Set::Classic, vec![table(Set::Calgary, 100), table(Set::Canterbury, 300)]);
        let [_, _, classic] = &tables[..] else { panic!("{} tables", tables.len()) };
        assert_eq!((classic.set, classic.percent(&classic.rows[0], Scope::Total)), (Set::Classic, 20.0));
        assert_eq!((&classic.files[1].0[..], classic.rows[0].files[1].size), ("Canterbury", 300));
        assert_eq!(with_whole(Set::Mixed, vec![table(Set::Mixed, 1)]).len(), 1);
    }

    #[test]
    fn time_is_interpolated_in_its_logarithm_and_held_outside() {
        let frontier = points([(100, 8.0), (200, 2.0)]);
        assert_eq!([50, 100, 150, 200, 900].map(|size| seconds_for(&frontier, size).unwrap()), [8., 8., 4., 2., 2.]);
        assert_eq!(seconds_for(&[], 100), None);
    }
}
