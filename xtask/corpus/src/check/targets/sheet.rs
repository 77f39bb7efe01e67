//! What the tables of targets are written with.

use datasets::Set;
use hyflate::Tier;
use hyflate_cpu::Cpu;

use crate::check::measure::{Measure, Run};
use crate::check::trials::Trial;
use crate::check::verdict::{Goal, Group, Label};
use crate::race::Interest;
use crate::setting::{Engine, Setting};
use crate::task::{Feed, Task};

/// The older sets, whose totals have targets.
pub const MAIN_SETS: [Set; 3] = [Set::Classic, Set::Silesia, Set::Mixed];
/// The levels that programs mostly ask zlib for.
pub const ZLIB_LEVELS: [u8; 3] = [1, 6, 9];

/// Where a target's figure comes from.
pub enum Source {
    Races(Measure),
    Trial(Trial),
}

pub struct Target {
    pub label: Label,
    pub source: Source,
}

impl Target {
    pub fn needs(&self) -> Vec<(Run, Interest)> {
        if let Source::Races(measure) = &self.source { measure.needs() } else { Vec::new() }
    }
}

/// One table of targets.
pub struct Sheet {
    group: Group,
    pub targets: Vec<Target>,
}

impl Sheet {
    pub fn new(group: Group) -> Self {
        Self { group, targets: Vec::new() }
    }

    pub fn cell(&mut self, what: &str, column: &str, set: Option<Set>, goal: Goal, source: Source) {
        let label = Label { group: self.group, what: what.into(), column: column.into(), set, goal };
        self.targets.push(Target { label, source });
    }

    /// A row with a column for each of `sets`.
    pub fn row(&mut self, what: impl AsRef<str>, goal: Goal, sets: &[Set], measure: impl Fn(Set) -> Measure) {
        for &set in sets {
            self.cell(what.as_ref(), &set.to_string(), Some(set), goal, Source::Races(measure(set)));
        }
    }

    pub fn trial(&mut self, what: impl AsRef<str>, goal: Goal, set: Set, trial: Trial) {
        self.cell(what.as_ref(), &set.to_string(), Some(set), goal, Source::Trial(trial));
    }

    /// A row that holds our total at `level` to the size of `reference`.
    pub fn no_larger(&mut self, level: u8, reference: Setting, sets: &[Set]) {
        self.row(format!("Level {level}: size against {reference}"), Goal::NO_LARGER, sets, |set| {
            Measure::Excess(whole(set, Engine::best().at(level)), vec![whole(set, reference)])
        });
    }

    /// A row that holds the lead of `engine` at `level` over all peers.
    pub fn lead(&mut self, engine: Engine, level: u8, lead: f64, sets: &[Set]) {
        let peers: Vec<_> = Engine::PEERS.into_iter().flat_map(|(_, peer)| peer.usual_levels(9)).collect();
        self.row(format!("Level {level}{}: lead", on_tier(engine)), Goal::Faster(lead), sets, |set| {
            Measure::Lead(whole(set, engine.at(level)), peers.clone())
        });
    }
}

/// Whole files, compressed.
pub fn whole(set: Set, setting: Setting) -> Run {
    Run { set, task: Task::WHOLE_COMPRESSION, setting }
}

pub fn decoding(set: Set, writer: Setting, feed: Feed, engine: Engine) -> Run {
    Run { set, task: Task::decoding(writer, feed), setting: engine.plain() }
}

/// The tiers that the targets for speed hold on: the machine's best, and AVX2 if that is another.
pub fn tiers() -> Vec<Engine> {
    let avx2 = Some(Engine::Hyflate(Tier::Avx2)).filter(|_| Cpu::at_most(Tier::Avx2).tier() == Tier::Avx2);
    [Engine::best()].into_iter().chain(avx2.filter(|&avx2| avx2 != Engine::best())).collect()
}

/// What a row's name says of `engine`: nothing if it is the Rust library at its best.
pub fn on_tier(engine: Engine) -> &'static str {
    match engine {
        _ if engine == Engine::best() => "",
        Engine::Libz => ", through libz",
        Engine::Hyflate(Tier::Portable) => ", portable tier",
        _ => ", AVX2 tier",
    }
}
