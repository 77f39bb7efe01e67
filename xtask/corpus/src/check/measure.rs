//! The kinds of figure that come from races. Each says what must be run for it, and works itself out from the results.

use anyhow::{Context, Result, ensure};
use datasets::Set;

use super::verdict::{Figure, ratio};
use crate::race::Interest;
use crate::setting::{Engine, Setting};
use crate::table::{Row, Scope, Table, geometric_mean, percent_over};
use crate::task::Task;

/// One setting's work on one set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Run {
    pub set: Set,
    pub task: Task,
    pub setting: Setting,
}

impl Run {
    /// The same work by another setting.
    pub fn by(self, setting: Setting) -> Self {
        Self { setting, ..self }
    }

    /// The same work by another engine, at the same level.
    pub fn by_engine(self, engine: Engine) -> Self {
        self.by(Setting { engine, ..self.setting })
    }

    fn rivals(self) -> Vec<Setting> {
        self.task.rivals(self.setting.level)
    }

    fn find(self, tables: &[Table]) -> Result<(&Table, &Row)> {
        let table = tables.iter().find(|table| table.set == self.set && table.task == self.task);
        let found = table.and_then(|table| Some((table, table.row(self.setting)?)));
        found.with_context(|| format!("{} was not run on {}", self.setting, self.set))
    }

    fn others<'a>(self, settings: &[Setting], tables: &'a [Table]) -> Result<Vec<&'a Row>> {
        settings.iter().map(|&setting| Ok(self.by(setting).find(tables)?.1)).collect()
    }
}

/// By how much a file may be larger than another: it is too large only if it is over both.
#[derive(Clone, Copy, Debug)]
pub struct Slack {
    pub per_mille: usize,
    pub bytes: usize,
}

impl Slack {
    /// What "over zlib" allows.
    pub const ZLIB: Self = Self { per_mille: 10, bytes: 8 };

    fn is_exceeded(self, size: usize, reference: usize) -> bool {
        size > reference + (reference * self.per_mille / 1000).max(self.bytes)
    }
}

/// A figure. The first field is always our run.
#[derive(Clone, Debug)]
pub enum Measure {
    /// The geometric mean of the files' speeds over their fastest [rival](Task::rivals).
    Gain(Run),
    /// The least of those, among files of at least this length.
    WorstGain(Run, usize),
    /// The least of the files' speeds over zlib's.
    WorstOverZlib(Run),
    /// The total speed over that of the fastest of these.
    Speed(Run, Vec<Setting>),
    /// The lead over these peers.
    Lead(Run, Vec<Setting>),
    /// By how many percent the total size exceeds the smallest of these.
    Excess(Run, Vec<Run>),
    /// The files that are larger than from this run.
    LargerFiles(Run, Run, Slack),
    /// The runs whose total is larger than that of the one before.
    Growing(Vec<Run>),
    /// The runs whose bytes differ from those of the best tier.
    OtherBytes(Vec<Run>),
    /// The least speed on any file in these runs, over the same setting's speed on all of classic.
    Slowest(Vec<Run>),
}

impl Measure {
    /// What must be run.
    pub fn needs(&self) -> Vec<(Run, Interest)> {
        let timed = |ours: Run, others: &[Setting]| {
            others.iter().map(|&other| ours.by(other)).chain([ours]).map(|run| (run, Interest::Speed)).collect()
        };
        let sized = |runs: &[Run]| runs.iter().map(|&run| (run, Interest::Size)).collect();
        match *self {
            Self::Gain(ours) | Self::WorstGain(ours, _) => timed(ours, &ours.rivals()),
            Self::WorstOverZlib(ours) => {
                vec![(ours, Interest::Speed), (ours.by_engine(Engine::Zlib), Interest::SpeedIfClose)]
            }
            Self::Speed(ours, ref rivals) => timed(ours, rivals),
            Self::Lead(ours, ref peers) => {
                // These two mostly make the frontier, and one disturbed round must not weaken them.
                let interest = |peer: Setting| match peer.engine {
                    Engine::Libdeflate | Engine::Isal => Interest::Speed,
                    _ => Interest::SpeedIfClose,
                };
                peers.iter().map(|&peer| (ours.by(peer), interest(peer))).chain([(ours, Interest::Speed)]).collect()
            }
            Self::Excess(ours, ref others) => sized(&[others, &[ours][..]].concat()),
            Self::LargerFiles(ours, other, _) => sized(&[ours, other]),
            Self::Growing(ref runs) => sized(runs),
            Self::OtherBytes(ref runs) => {
                sized(&runs.iter().flat_map(|&run| [run, run.by_engine(Engine::best())]).collect::<Vec<_>>())
            }
            // Its goal is so coarse that one round will do.
            Self::Slowest(ref runs) => sized(&runs.iter().flat_map(|&run| [run, on_classic(run)]).collect::<Vec<_>>()),
        }
    }

    pub fn figure(&self, tables: &[Table]) -> Result<Figure> {
        let size = |run: Run| run.find(tables).map(|(_, row)| row.total.size);
        let file_speeds = |ours: Run, rivals: &[Setting]| -> Result<_> {
            let (table, row) = ours.find(tables)?;
            Ok((table, row.speeds_over(&ours.others(rivals, tables)?)))
        };
        match *self {
            Self::Gain(ours) => Ok(geometric_mean(&file_speeds(ours, &ours.rivals())?.1).into()),
            Self::WorstGain(ours, min_len) => worst_file(file_speeds(ours, &ours.rivals())?, min_len),
            Self::WorstOverZlib(ours) => worst_file(file_speeds(ours, &[ours.by_engine(Engine::Zlib).setting])?, 0),
            Self::Speed(ours, ref rivals) => {
                let fastest = ours.others(rivals, tables)?.iter().map(|row| row.total.seconds).fold(f64::MAX, f64::min);
                Ok((fastest / ours.find(tables)?.1.total.seconds).into())
            }
            Self::Lead(ours, ref peers) => {
                let (table, row) = ours.find(tables)?;
                let lead = table.lead_over(ours.others(peers, tables)?.into_iter(), row, Scope::Total);
                Ok(lead.context("no peer was run")?.into())
            }
            Self::Excess(ours, ref others) => {
                let least = others.iter().try_fold(usize::MAX, |least, &run| size(run).map(|size| size.min(least)))?;
                Ok(percent_over(size(ours)?, least).into())
            }
            Self::LargerFiles(ours, other, slack) => Ok(larger_files(ours.find(tables)?, other.find(tables)?.1, slack)),
            Self::Growing(ref runs) => {
                let grows = |pair: &[Run]| {
                    let excess = percent_over(size(pair[1])?, size(pair[0])?);
                    Ok((excess > 0.0).then(|| format!("{} {excess:+.3}%", pair[1].setting)))
                };
                runs.windows(2).map(grows).filter_map(Result::transpose).collect()
            }
            Self::OtherBytes(ref runs) => {
                let digest = |run: Run| run.find(tables).map(|(_, row)| row.digest);
                let differs = |&run: &Run| {
                    Ok((digest(run)? != digest(run.by_engine(Engine::best()))?).then(|| run.setting.to_string()))
                };
                runs.iter().map(differs).filter_map(Result::transpose).collect()
            }
            Self::Slowest(ref runs) => slowest(runs, tables),
        }
    }
}

fn on_classic(run: Run) -> Run {
    Run { set: Set::Classic, ..run }
}

/// The least of the files' speeds. Its culprits are that file, and all others that are slower than their rival.
fn worst_file((table, speeds): (&Table, Vec<f64>), min_len: usize) -> Result<Figure> {
    let mut files: Vec<_> = table.files.iter().zip(speeds).filter(|((_, len), _)| *len >= min_len).collect();
    files.sort_by(|a, b| a.1.total_cmp(&b.1));
    let (&((worst, _), value), rest) = files.split_first().context("no file is long enough")?;
    let others = rest.iter().filter(|file| file.1 < 1.0).map(|((name, _), speed)| format!("{name} {}", ratio(*speed)));
    Ok(Figure { value, culprits: [worst.clone()].into_iter().chain(others).collect() })
}

fn larger_files((table, ours): (&Table, &Row), other: &Row, slack: Slack) -> Figure {
    let sizes = table.files.iter().zip(ours.files.iter().zip(&other.files));
    let large = sizes.filter(|(_, (ours, other))| slack.is_exceeded(ours.size, other.size));
    let mut large: Vec<_> =
        large.map(|((name, _), (ours, other))| (percent_over(ours.size, other.size), name)).collect();
    large.sort_by(|a, b| b.0.total_cmp(&a.0));
    large.into_iter().map(|(excess, name)| format!("{name} {excess:+.1}%")).collect()
}

fn slowest(runs: &[Run], tables: &[Table]) -> Result<Figure> {
    let mut least = Figure::from(f64::INFINITY);
    for &run in runs {
        let ((classic, usual), (table, row)) = (on_classic(run).find(tables)?, run.find(tables)?);
        for (index, (name, _)) in table.files.iter().enumerate() {
            let value = table.speed(row, Scope::File(index)) / classic.speed(usual, Scope::Total);
            if value < least.value {
                least = Figure { value, culprits: vec![format!("{name}, level {}", run.setting.level.unwrap_or(0))] };
            }
        }
    }
    ensure!(least.value.is_finite(), "the set is empty");
    Ok(least)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::table::Point;

    fn ours() -> Run {
        Run { set: Set::Today, task: Task::WHOLE_COMPRESSION, setting: Engine::best().at(6) }
    }

    /// The figure for a short file and a long one, to which each engine at level 6 gave these sizes and times.
    fn figure(measure: Measure, results: &[(Engine, [(usize, f64); 2])]) -> Result<(f64, String)> {
        let row = |&(engine, files): &(Engine, [(usize, f64); 2])| {
            let files = files.map(|(size, seconds)| Point { size, seconds });
            Row { setting: engine.at(6), total: Point::sum(files), files: files.into(), digest: 0 }
        };
        let (files, rows) = (vec![("short".into(), 1000), ("long".into(), 100_000)], results.iter().map(row).collect());
        let figure = measure.figure(&[Table { set: Set::Today, task: Task::WHOLE_COMPRESSION, files, rows }])?;
        Ok(((figure.value * 1e6).round() / 1e6, figure.culprits.join(", ")))
    }

    #[test]
    fn a_gain_is_over_the_fastest_rival_of_each_file_and_needs_them_all() {
        let timed = |engine, short, long| (engine, [(1, short), (1, long)]);
        let results = [
            timed(Engine::best(), 2.0, 1.0),
            timed(Engine::Isal, 0.1, 0.1),
            timed(Engine::Libdeflate, 1.0, 9.0),
            timed(Engine::ZlibNg, 9.0, 8.0),
            timed(Engine::ZlibRs, 9.0, 9.0),
        ];
        assert_eq!(figure(Measure::Gain(ours()), &results).unwrap().0, 2.0);
        assert_eq!(figure(Measure::WorstGain(ours(), 0), &results).unwrap(), (0.5, "short".into()));
        assert_eq!(figure(Measure::WorstGain(ours(), 16 << 10), &results).unwrap(), (8.0, "long".into()));
        assert!(figure(Measure::Gain(ours()), &results[..4]).is_err());
    }

    #[test]
    fn a_file_is_over_zlib_only_beyond_both_one_percent_and_eight_bytes() {
        let over = |short, long| {
            let results = [(Engine::best(), [(short, 1.0), (long, 1.0)]), (Engine::Zlib, [(20, 1.0), (1000, 1.0)])];
            figure(Measure::LargerFiles(ours(), ours().by_engine(Engine::Zlib), Slack::ZLIB), &results).unwrap()
        };
        assert_eq!(over(28, 1010), (0.0, String::new()));
        assert_eq!(over(29, 1500), (2.0, "long +50.0%, short +45.0%".into()));
        assert_eq!(over(28, 1011).0, 1.0);
    }

    #[test]
    fn the_smaller_and_the_faster_of_two_rivals_count() {
        let results = [
            (Engine::best(), [(1, 1.0), (1009, 1.0)]),
            (Engine::Zlib, [(1, 9.0), (1004, 9.0)]),
            (Engine::Miniz, [(1, 20.0), (999, 20.0)]),
        ];
        let rivals = [Engine::Zlib.at(6), Engine::Miniz.at(6)];
        assert_eq!(
            figure(Measure::Excess(ours(), rivals.map(|rival| ours().by(rival)).into()), &results).unwrap().0,
            1.0
        );
        assert_eq!(figure(Measure::Speed(ours(), rivals.into()), &results).unwrap().0, 9.0);
    }
}
