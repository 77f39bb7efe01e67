//! The targets, each as a figure that is worked out from the tables.

use anyhow::{Context, Result};
use datasets::Set;
use hyflate::Tier;

use super::verdict::{Figure, Goal, Verdict};
use super::{MAIN_SETS, Part, Plan, SMALL_LEVELS, ZLIB_LEVELS, highest_level};
use crate::race::WHOLE_COMPRESSION;
use crate::setting::{Direction, Engine, Feed, Setting, Task};
use crate::survey::STREAM_WRITERS;
use crate::table::{Row, Scope, Table};

const NO_LARGER: Goal = Goal::Larger(0.0);
/// A file may be larger than zlib makes it by this many percent, or else by `FILE_SLACK_LEN` bytes.
const FILE_SLACK_PERCENT: usize = 2;
const FILE_SLACK_LEN: usize = 8;

/// Gives the verdicts on one set.
pub struct Judge<'a> {
    plan: &'a Plan<'a>,
    tables: &'a [Table],
    set: Set,
    verdicts: Vec<Verdict>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(plan: &'a Plan<'a>, tables: &'a [Table], set: Set) -> Self {
        Self { plan, tables, set, verdicts: Vec::new() }
    }

    /// `zlib_sizes` are zlib's totals at `ZLIB_LEVELS`, for the targets of the drop-in library.
    pub fn judge(mut self, zlib_sizes: &[usize]) -> Vec<Verdict> {
        let (is_main, is_small) = (MAIN_SETS.contains(&self.set), self.set == Set::Small);
        for part in self.plan.parts {
            match part {
                Part::Levels if is_main => self.levels(),
                Part::Smallest if is_main => self.smallest(),
                Part::Tiers if is_main => self.tiers(),
                Part::Files if !is_small => self.files(),
                Part::Small if is_small => self.small(),
                Part::Decoding if is_main || is_small => self.decoding(),
                Part::Libz if is_main => self.libz(zlib_sizes),
                _ => {}
            }
        }
        self.verdicts
    }

    fn levels(&mut self) {
        for level in 1..=9 {
            let (reference, lead) = match level {
                1 => (Engine::Zlib.at(1), 1.10),
                2 => (Engine::Libdeflate.at(1), 1.25),
                _ => (Engine::Libdeflate.at(level), 1.25),
            };
            let ours = Engine::best().at(level);
            self.add(format!("Level {level}: size against {reference}"), NO_LARGER, self.excess(ours, &[reference]));
            self.add(format!("Level {level}: lead"), Goal::Faster(lead), self.lead(WHOLE_COMPRESSION, ours));
        }
        self.add("Levels 2 to 9: larger than the level below", Goal::NoException, self.growing(2..=9));
        self.all_peers();
    }

    fn smallest(&mut self) {
        let (rival, zopflis) =
            ([Engine::Libdeflate.at(10)], [Engine::ZopfliCrate.plain(), Engine::ZopfliProgram.plain()]);
        let rows = [
            (10, "libdeflate 10", &rival[..], 0.0, 1.25),
            (11, "zopfli", &zopflis, 0.0, 10.0),
            (12, "zopfli", &zopflis, -0.1, 1.0),
        ];
        for (level, name, rivals, excess, ratio) in rows {
            if level == 10 || self.set == Set::Classic {
                let ours = Engine::best().at(level);
                self.add(
                    format!("Level {level}: size against {name}"),
                    Goal::Larger(excess),
                    self.excess(ours, rivals),
                );
                let speed = self.speed_over(WHOLE_COMPRESSION, ours, rivals);
                self.add(format!("Level {level}: speed over {name}"), Goal::Faster(ratio), speed);
            }
        }
        let growing = self.growing(10..=highest_level(self.set));
        self.add("Levels 10 to 12 (Silesia: 10): larger than the level below", Goal::NoException, growing);
    }

    fn tiers(&mut self) {
        let (avx2, portable) = (Engine::Hyflate(Tier::Avx2), Engine::Hyflate(Tier::Portable));
        for level in 1..=9 {
            let lead = self.row(WHOLE_COMPRESSION, avx2.at(level)).and_then(|(table, row)| {
                table.lead_over(|engine| engine == Engine::Libdeflate, row, Scope::Total).context("no libdeflate")
            });
            self.add(format!("AVX2 tier, level {level}: lead over libdeflate"), Goal::Faster(1.0), lead);
        }
        let speed = self.speed_over(WHOLE_COMPRESSION, portable.at(6), &[Engine::Miniz.at(6)]);
        self.add("Portable tier, level 6: speed over miniz_oxide 6", Goal::Faster(2.0), speed);
        for (name, ours, rival) in [("AVX2", avx2, Engine::Libdeflate), ("Portable", portable, Engine::Miniz)] {
            for writer in STREAM_WRITERS {
                let speed = self.speed_over(decoding(writer, Feed::Whole), ours.plain(), &[rival.plain()]);
                self.add(format!("{name} tier, decoding {writer}: speed over {rival}"), Goal::Faster(1.0), speed);
            }
        }
        let differing = self.row(WHOLE_COMPRESSION, portable.at(6)).map(|(table, _)| {
            let best = |row: &Row| table.row(Setting { engine: Engine::best(), ..row.setting });
            let ours = table.rows.iter().filter(|row| row.setting.engine.is_ours());
            let differing = ours.filter(|row| best(row).is_some_and(|best| best.digest != row.digest));
            differing.map(|row| row.setting.to_string()).collect::<Figure>()
        });
        self.add("Tiers whose bytes differ", Goal::NoException, differing);
    }

    fn files(&mut self) {
        for level in ZLIB_LEVELS {
            self.add(
                format!("Level {level}: files over zlib's size by 2%"),
                Goal::NoException,
                self.large_files(level),
            );
        }
        let shares: Result<Vec<_>> =
            (1..=self.plan.highest_file_level(self.set)).map(|level| self.slowest(level)).collect();
        let least =
            shares.and_then(|all| all.into_iter().min_by(|a, b| a.value.total_cmp(&b.value)).context("no level"));
        self.add("Slowest file and level: speed over that level's on classic", Goal::Faster(0.1), least);
    }

    fn small(&mut self) {
        for level in SMALL_LEVELS {
            let (ours, zlib) = (Engine::best().at(level), Engine::Zlib.at(level));
            self.add(
                format!("Level {level}, small messages: size against {zlib}"),
                NO_LARGER,
                self.excess(ours, &[zlib]),
            );
            self.add(
                format!("Level {level}, small messages: lead"),
                Goal::Faster(1.10),
                self.lead(WHOLE_COMPRESSION, ours),
            );
        }
        self.all_peers();
    }

    fn decoding(&mut self) {
        let (messages, target) = if self.set == Set::Small { (", small messages", 1.0) } else { ("", 1.10) };
        for writer in STREAM_WRITERS {
            let lead = self.lead(decoding(writer, Feed::Whole), Engine::best().plain());
            self.add(format!("Decoding {writer}{messages}: lead"), Goal::Faster(target), lead);
        }
    }

    fn libz(&mut self, zlib_sizes: &[usize]) {
        const GOAL: Goal = Goal::Faster(1.4);
        let (task, rivals) =
            (Task { direction: Direction::Compress, feed: Feed::Pieces }, [Engine::ZlibRs, Engine::ZlibNg]);
        for (index, level) in ZLIB_LEVELS.into_iter().enumerate() {
            let (ours, zlib) = (Engine::Libz.at(level), Engine::Zlib.at(level));
            let excess = self.row(task, ours).map(|(_, row)| percent_over(row.total.size, zlib_sizes[index]));
            self.add(format!("libz, level {level}: size against {zlib}"), NO_LARGER, excess);
            let speed = self.speed_over(task, ours, &rivals.map(|rival| rival.at(level)));
            self.add(format!("libz, level {level}: speed over zlib-rs and zlib-ng"), GOAL, speed);
            let speed = self.speed_over(decoding(zlib, Feed::Pieces), Engine::Libz.plain(), &rivals.map(Engine::plain));
            self.add(format!("libz, decoding {zlib}: speed over zlib-rs and zlib-ng"), GOAL, speed);
        }
    }

    /// A lead over fewer peers is still shown, but does not pass the check alone.
    fn all_peers(&mut self) {
        if let Err(error) = self.plan.can_run(Engine::Isal) {
            self.add("Peers missing from the frontier", Goal::NoException, Err::<f64, _>(error));
        }
    }

    fn add(&mut self, what: impl Into<String>, goal: Goal, figure: Result<impl Into<Figure>>) {
        let figure = figure.map(Into::into).map_err(|error| format!("{error:#}"));
        self.verdicts.push(Verdict { what: what.into(), set: self.set, goal, figure });
    }

    fn row(&self, task: Task, setting: Setting) -> Result<(&'a Table, &'a Row)> {
        self.row_in(self.set, task, setting)
    }

    fn row_in(&self, set: Set, task: Task, setting: Setting) -> Result<(&'a Table, &'a Row)> {
        let table = self.tables.iter().find(|table| table.set == set && table.task == task);
        if let Some(found) = table.and_then(|table| Some((table, table.row(setting)?))) {
            return Ok(found);
        }
        self.plan.can_run(setting.engine)?;
        if let Direction::Decompress(writer) = task.direction {
            self.plan.can_run(writer.engine)?;
        }
        anyhow::bail!("{setting} was not run on {set}")
    }

    fn lead(&self, task: Task, ours: Setting) -> Result<f64> {
        let (table, row) = self.row(task, ours)?;
        table.lead(row, Scope::Total).context("no peer was run")
    }

    /// By how many percent our total exceeds the smallest of the rivals'.
    fn excess(&self, ours: Setting, rivals: &[Setting]) -> Result<f64> {
        let size = |setting| self.row(WHOLE_COMPRESSION, setting).map(|(_, row)| row.total.size);
        let smallest = rivals.iter().try_fold(usize::MAX, |least, &rival| size(rival).map(|size| size.min(least)))?;
        Ok(percent_over(size(ours)?, smallest))
    }

    /// Our speed over the fastest of the rivals'.
    fn speed_over(&self, task: Task, ours: Setting, rivals: &[Setting]) -> Result<f64> {
        let seconds = |setting| self.row(task, setting).map(|(_, row)| row.total.seconds);
        let ours = seconds(ours)?;
        rivals.iter().try_fold(f64::MAX, |least, &rival| Ok(least.min(seconds(rival)? / ours)))
    }

    /// Those of `levels` whose total is larger than that of the level below.
    fn growing(&self, levels: impl Iterator<Item = u8>) -> Result<Figure> {
        let grows = |level: u8| {
            let excess = self.excess(Engine::best().at(level), &[Engine::best().at(level - 1)])?;
            Ok((excess > 0.0).then(|| format!("level {level} {excess:+.3}%")))
        };
        levels.map(grows).filter_map(Result::transpose).collect()
    }

    fn large_files(&self, level: u8) -> Result<Figure> {
        let (table, ours) = self.row(WHOLE_COMPRESSION, Engine::best().at(level))?;
        let (_, zlib) = self.row(WHOLE_COMPRESSION, Engine::Zlib.at(level))?;
        let sizes = ours.files.iter().zip(&zlib.files).map(|(ours, zlib)| (ours.size, zlib.size));
        let is_large = |ours, zlib: usize| ours > zlib + (zlib * FILE_SLACK_PERCENT / 100).max(FILE_SLACK_LEN);
        let large = table.files.iter().zip(sizes).filter(|&(_, (ours, zlib))| is_large(ours, zlib));
        Ok(large.map(|((name, _), (ours, zlib))| format!("{name} {:+.1}%", percent_over(ours, zlib))).collect())
    }

    /// The speed of `level` on its slowest file, over its speed on all of classic.
    fn slowest(&self, level: u8) -> Result<Figure> {
        let ours = Engine::best().at(level);
        let (classic, row) = self.row_in(Set::Classic, WHOLE_COMPRESSION, ours)?;
        let usual = classic.speed(row, Scope::Total);
        let (table, row) = self.row(WHOLE_COMPRESSION, ours)?;
        let shares = (0..table.files.len()).map(|index| (table.speed(row, Scope::File(index)) / usual, index));
        let (value, index) = shares.min_by(|a, b| a.0.total_cmp(&b.0)).context("the set is empty")?;
        Ok(Figure { value, note: format!("{} at level {level}", table.files[index].0) })
    }
}

fn decoding(writer: Setting, feed: Feed) -> Task {
    Task { direction: Direction::Decompress(writer), feed }
}

fn percent_over(size: usize, reference: usize) -> f64 {
    100.0 * (size as f64 - reference as f64) / reference as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engines::Engines;
    use crate::table::Point;

    /// Judges classic as if it were one file, with these sizes and times.
    fn verdicts(part: Part, results: &[(Setting, usize, f64)]) -> Vec<Verdict> {
        let row = |&(setting, size, seconds): &(Setting, usize, f64)| {
            let total = Point { size, seconds };
            Row { setting, total, files: vec![total], digest: 0 }
        };
        let (files, rows) = (vec![("file".into(), 100_000)], results.iter().map(row).collect());
        let tables = [Table { set: Set::Classic, task: WHOLE_COMPRESSION, files, rows }];
        let plan = Plan { parts: &[part], engines: &Engines::default(), rounds: None };
        Judge::new(&plan, &tables, Set::Classic).judge(&[])
    }

    fn cell(verdicts: &[Verdict], what: &str) -> String {
        verdicts.iter().find(|verdict| verdict.what.starts_with(what)).unwrap().cell()
    }

    #[test]
    fn a_level_is_short_if_it_is_a_byte_too_large_or_too_slow() {
        let judge = |size, seconds| {
            let results = [(Engine::best().at(6), size, seconds), (Engine::Libdeflate.at(6), 30_000, 5.0)];
            let verdicts = verdicts(Part::Levels, &results);
            [cell(&verdicts, "Level 6: size"), cell(&verdicts, "Level 6: lead")]
        };
        assert_eq!(judge(30_000, 4.0), ["+0.00%", "1.25"]);
        assert_eq!(judge(30_001, 4.001), ["short: +0.00%", "short: 1.24"]);
    }

    #[test]
    fn the_smaller_and_the_faster_zopfli_count() {
        let zopflis = [(Engine::ZopfliCrate.plain(), 1001, 9.0), (Engine::ZopfliProgram.plain(), 1000, 20.0)];
        let verdicts = verdicts(Part::Smallest, &[(Engine::best().at(11), 1001, 1.0), zopflis[0], zopflis[1]]);
        assert_eq!(cell(&verdicts, "Level 11: size"), "short: +0.10%");
        assert_eq!(cell(&verdicts, "Level 11: speed"), "short: 9.00");
    }

    #[test]
    fn a_file_may_exceed_zlib_by_two_percent_or_eight_bytes() {
        for (ours, zlib, expected) in [(1020, 1000, "0"), (1021, 1000, "short: 1"), (28, 20, "0"), (29, 20, "short: 1")]
        {
            let verdicts = verdicts(Part::Files, &[(Engine::best().at(1), ours, 1.0), (Engine::Zlib.at(1), zlib, 1.0)]);
            assert_eq!(cell(&verdicts, "Level 1: files"), expected);
        }
    }

    #[test]
    fn what_was_not_measured_is_not_met() {
        for part in [Part::Levels, Part::Smallest, Part::Tiers, Part::Files, Part::Decoding, Part::Libz] {
            let verdicts = verdicts(part, &[]);
            assert!(!verdicts.is_empty() && verdicts.iter().all(|verdict| !verdict.is_met()));
        }
    }
}
