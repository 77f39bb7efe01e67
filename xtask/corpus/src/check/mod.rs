//! `--check`: chooses targets, runs what they need, and judges each.

#![forbid(unsafe_code)]

mod builder;
mod measure;
mod targets;
mod trials;
mod verdict;
mod xtask;

use std::cmp::Reverse;
use std::time::Instant;

use anyhow::{Result, ensure};
use datasets::Set;

use crate::distinct::distinct;
use crate::engines::Engines;
use crate::race::{self, Interest, Rounds, Track};
use crate::setting::{Engine, Setting};
use crate::table::{self, Table};
use crate::task::{Direction, Task};
use measure::Run;
use targets::{Source, Target};
use trials::Trials;
pub use verdict::{Group, Verdict, ratio};

/// What is checked. An empty list stands for all.
pub struct Choice<'a> {
    pub groups: &'a [Group],
    /// Parts of the rows' names.
    pub rows: &'a [String],
    pub sets: &'a [Set],
    /// Parts of the files' names.
    pub files: &'a [String],
    pub rounds: Option<u32>,
}

impl Choice<'_> {
    fn has(&self, Target { label, .. }: &Target) -> bool {
        let what = label.what.to_lowercase();
        (self.groups.is_empty() || self.groups.contains(&label.group))
            && (self.rows.is_empty() || self.rows.iter().any(|text| what.contains(&text.to_lowercase())))
            && (self.sets.is_empty() || label.set.is_some_and(|set| self.sets.contains(&set)))
    }
}

pub fn run(choice: &Choice<'_>, mut engines: Engines) -> Result<(Vec<Table>, Vec<Verdict>)> {
    let targets: Vec<_> = targets::all().into_iter().filter(|target| choice.has(target)).collect();
    ensure!(!targets.is_empty(), "no target is in this choice of tables, rows and sets");
    let mut needs: Vec<_> = targets.iter().flat_map(Target::needs).collect();
    if needs.iter().any(|(run, _)| run.setting.engine == Engine::Libz) && engines.require(Engine::Libz).is_err() {
        // Its rows then count as not measured.
        _ = xtask::build_libz().and_then(|path| engines.load_libz(&path)).inspect_err(|error| eprintln!("{error:#}"));
    }
    needs.retain(|&(run, _)| can_run(&engines, run).is_ok());

    let mut tables = Vec::new();
    for set in Set::ALL.into_iter().filter(|&set| needs.iter().any(|(run, _)| run.set == set)) {
        tables.extend(race_on(set, &races(set, &needs), choice, &engines)?);
    }
    let mut trials = Trials::default();
    let verdict = |target: Target| {
        let runnable = target.needs().into_iter().try_for_each(|(run, _)| can_run(&engines, run));
        let figure = runnable.and_then(|()| match target.source {
            Source::Races(measure) => measure.figure(&tables),
            Source::Trial(trial) => trials.figure(trial),
        });
        Verdict { label: target.label, figure: figure.map_err(|error| format!("{error:#}")) }
    };
    let verdicts = targets.into_iter().map(verdict).collect();
    Ok((tables, verdicts))
}

fn can_run(engines: &Engines, run: Run) -> Result<()> {
    run.task.writer().into_iter().chain([run.setting]).try_for_each(|setting| engines.require(setting.engine))
}

type Race = (Task, Vec<(Setting, Interest)>);

/// The races that serve all `needs` on `set`. Each setting runs once for each task, however many targets use it.
fn races(set: Set, needs: &[(Run, Interest)]) -> Vec<Race> {
    let needs = || needs.iter().filter(|(run, _)| run.set == set);
    let mut tasks = distinct(needs().map(|(run, _)| run.task));
    // Its zlib streams serve the decompressors.
    tasks.sort_by_key(|&task| task != Task::WHOLE_COMPRESSION);
    let race = |task: Task| {
        let entrants = needs().filter(|(run, _)| run.task == task).map(|&(run, interest)| (run.setting, interest));
        let mut entrants: Vec<_> = entrants.collect();
        let place = |engine| match engine {
            Engine::Hyflate(tier) => (0, Some(Reverse(tier))),
            _ => (Engine::PEERS.iter().position(|peer| peer.1 == engine).map_or(1, |place| place + 2), None),
        };
        entrants.sort_by_key(|&(setting, interest)| (place(setting.engine), setting.level, Reverse(interest)));
        entrants.dedup_by_key(|entrant| entrant.0);
        (task, entrants)
    };
    tasks.into_iter().map(race).collect()
}

fn race_on(set: Set, races: &[Race], choice: &Choice<'_>, engines: &Engines) -> Result<Vec<Table>> {
    let mut tables = Vec::new();
    for part in table::parts_of(set) {
        let mut track = Track::new(engines, part, race::load(part, choice.files)?);
        for (task, entrants) in if track.is_empty() { &[] } else { races } {
            let start = Instant::now();
            tables.push(track.race(*task, entrants, choice.rounds.map_or(rounds(set, *task), Rounds::exactly))?);
            eprintln!("{task}, {part}: {} settings, {:.1} s", entrants.len(), start.elapsed().as_secs_f64());
        }
    }
    Ok(table::with_whole(set, tables))
}

/// Short races get more rounds, since one round evens out less of the noise. All together take about seven minutes.
fn rounds(set: Set, task: Task) -> Rounds {
    if task != Task::WHOLE_COMPRESSION {
        let usual = if task.direction == Direction::Compress { 5 } else { 20 };
        return Rounds { usual, slow: 1, slowest: 1, enough_seconds: 0.6 };
    }
    let (usual, slow) = match set {
        Set::Silesia | Set::Cliffs | Set::Snappy => (2, 1),
        _ => (3, 2),
    };
    Rounds { usual, slow, slowest: 1, enough_seconds: f64::INFINITY }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_setting_that_two_targets_need_runs_once_with_the_greater_interest() {
        let run = Run { set: Set::Today, task: Task::WHOLE_COMPRESSION, setting: Engine::Zlib.at(6) };
        let needs = [(run, Interest::Size), (Run { set: Set::Small, ..run }, Interest::Size), (run, Interest::Speed)];
        assert_eq!(races(Set::Today, &needs), [(run.task, vec![(run.setting, Interest::Speed)])]);
    }

    #[test]
    fn no_two_targets_share_a_cell_and_none_is_met_without_results() {
        let targets = targets::all();
        let cells = targets.iter().map(|Target { label, .. }| (label.group, &label.what, &label.column));
        assert_eq!(distinct(cells).len(), targets.len());
        for Target { label, source } in targets {
            assert!(!matches!(source, Source::Races(measure) if measure.figure(&[]).is_ok()), "{label:?}");
        }
    }
}
