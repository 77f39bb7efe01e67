//! `--check`: measures what the targets need, and has it judged.

#![forbid(unsafe_code)]

mod builder;
mod targets;
mod verdict;

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use datasets::Set;
use hyflate::Tier;
use hyflate_cpu::Cpu;

use crate::args::Args;
use crate::engines::Engines;
use crate::race::{Rounds, Track, WHOLE_COMPRESSION};
use crate::setting::{Direction, Engine, Feed, Setting, Task};
use crate::survey::stream_writers;
use crate::table::Table;
use targets::Judge;
pub use verdict::Verdict;

/// The levels that are held to zlib's sizes file by file, and measured through the C interface.
const ZLIB_LEVELS: [u8; 3] = [1, 6, 9];
const SMALL_LEVELS: [u8; 2] = [1, 6];
/// The sets whose totals have targets.
const MAIN_SETS: [Set; 3] = [Set::Classic, Set::Silesia, Set::Mixed];
/// The sets that are looked at only file by file.
pub const FILE_SETS: [Set; 2] = [Set::Cliffs, Set::Snappy];

/// A group of targets.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Part {
    /// Size and lead of levels 1 to 9
    Levels,
    /// Levels 10 to 12
    Smallest,
    /// The AVX2 and portable tiers
    Tiers,
    /// No cliff in size or time on any file
    Files,
    /// Messages of 1 KiB
    Small,
    /// Whole-buffer decompression
    Decoding,
    /// The drop-in library, in 32 KiB pieces
    Libz,
    /// The hybrid Huffman builder
    Builder,
}

/// Checks `parts`, or all parts if there are none.
pub fn run(parts: &[Part], args: &Args, mut engines: Engines) -> Result<(Vec<Table>, Vec<Verdict>)> {
    let parts = if parts.is_empty() { Part::value_variants() } else { parts };
    if parts.contains(&Part::Libz) && engines.libz.is_none() {
        engines.libz = build_libz().inspect_err(|error| eprintln!("{error:#}")).ok();
    }
    let plan = Plan { parts, engines: &engines, rounds: args.rounds };
    let (mut tables, mut verdicts) = (Vec::new(), Vec::new());
    let all_sets = MAIN_SETS.into_iter().chain([Set::Small]).chain(FILE_SETS);
    for set in all_sets.filter(|set| args.sets.is_empty() || args.sets.contains(set)) {
        let races = plan.races(set);
        let mut zlib_sizes = Vec::new();
        if !races.is_empty() {
            let mut track = Track::new(&engines, set, datasets::load(set)?);
            for (task, settings) in races {
                eprintln!("{task}, {set}: {} settings", settings.len());
                tables.push(track.race(task, &settings, plan.rounds(set, task))?);
            }
            for level in ZLIB_LEVELS.into_iter().filter(|_| plan.has(Part::Libz) && MAIN_SETS.contains(&set)) {
                zlib_sizes.push(track.streams(Engine::Zlib.at(level))?.iter().map(Vec::len).sum());
            }
        }
        verdicts.extend(Judge::new(&plan, &tables, set).judge(&zlib_sizes));
        if set == Set::Classic && plan.has(Part::Builder) {
            verdicts.extend(builder::judge()?);
        }
    }
    Ok((tables, verdicts))
}

/// Runs `cargo xtask libz`, and gives the path of its library.
fn build_libz() -> Result<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    let status = cargo.args(["xtask", "libz"]).current_dir(&root).stdout(std::io::stderr()).status();
    ensure!(status.context("cannot start cargo")?.success(), "`cargo xtask libz` failed");
    Ok(root.join(env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into())).join("libz/libz.so.1"))
}

/// What is measured for the chosen parts.
struct Plan<'a> {
    parts: &'a [Part],
    engines: &'a Engines,
    rounds: Option<u32>,
}

impl Plan<'_> {
    fn has(&self, part: Part) -> bool {
        self.parts.contains(&part)
    }

    /// Fewer on the large set, where one round is long enough to even out more of the noise.
    fn rounds(&self, set: Set, task: Task) -> Rounds {
        let (usual, slow) = match (set, task.direction) {
            (Set::Silesia, Direction::Compress) => (2, 1),
            (Set::Silesia, Direction::Decompress(_)) => (3, 1),
            (Set::Cliffs | Set::Snappy, _) => (2, 1),
            (_, Direction::Compress) => (5, 2),
            (_, Direction::Decompress(_)) => (10, 1),
        };
        self.rounds.map_or(Rounds { usual, slow }, |rounds| Rounds { usual: rounds, slow: rounds })
    }

    /// The races on `set`, among the engines that can be run.
    fn races(&self, set: Set) -> Vec<(Task, Vec<Setting>)> {
        let mut races = vec![(WHOLE_COMPRESSION, self.compressors(set))];
        for writer in stream_writers(self.engines) {
            races.push((Task { direction: Direction::Decompress(writer), feed: Feed::Whole }, self.decompressors(set)));
        }
        if self.has(Part::Libz) && MAIN_SETS.contains(&set) && self.engines.require(Engine::Libz).is_ok() {
            let (engines, feed) = ([Engine::Libz, Engine::ZlibNg, Engine::ZlibRs], Feed::Pieces);
            let compressors = engines.iter().flat_map(|engine| engine.at_each(ZLIB_LEVELS)).collect();
            races.push((Task { direction: Direction::Compress, feed }, compressors));
            for writer in Engine::Zlib.at_each(ZLIB_LEVELS) {
                races
                    .push((Task { direction: Direction::Decompress(writer), feed }, engines.map(Engine::plain).into()));
            }
        }
        for (_, settings) in &mut races {
            settings.retain(|setting| self.can_run(setting.engine).is_ok());
            let place = |engine| Engine::PEERS.iter().position(|peer| peer.1 == engine);
            let tier = |engine| if let Engine::Hyflate(tier) = engine { Some(std::cmp::Reverse(tier)) } else { None };
            settings.sort_by_key(|setting| (place(setting.engine), tier(setting.engine), setting.level));
            settings.dedup();
        }
        races.retain(|(_, settings)| !settings.is_empty());
        races
    }

    fn can_run(&self, engine: Engine) -> Result<()> {
        if let Engine::Hyflate(tier) = engine {
            ensure!(Cpu::at_most(tier).tier() == tier, "this machine does not support the tier {tier:?}");
        }
        self.engines.require(engine)
    }

    fn compressors(&self, set: Set) -> Vec<Setting> {
        let best = Engine::best();
        let frontier = || Engine::PEERS.into_iter().flat_map(|(_, engine)| engine.usual_levels(9));
        let mut settings = Vec::new();
        if MAIN_SETS.contains(&set) {
            if self.has(Part::Levels) {
                settings.extend(best.at_each(1..=9).into_iter().chain(frontier()));
            }
            if self.has(Part::Smallest) {
                settings.extend(best.at_each(9..=highest_level(set)).into_iter().chain([Engine::Libdeflate.at(10)]));
            }
            if self.has(Part::Smallest) && set == Set::Classic {
                settings.extend(Engine::Libdeflate.at_each(11..=12));
                settings.extend([Engine::ZopfliCrate.plain(), Engine::ZopfliProgram.plain()]);
            }
            if self.has(Part::Tiers) {
                settings
                    .extend([Engine::Hyflate(Tier::Avx2).at_each(1..=9), Engine::Libdeflate.at_each(1..=10)].concat());
                settings.extend([best, Engine::Hyflate(Tier::Portable), Engine::Miniz].map(|engine| engine.at(6)));
            }
        }
        if set == Set::Small && self.has(Part::Small) {
            settings.extend(best.at_each(SMALL_LEVELS).into_iter().chain(frontier()));
        }
        if set != Set::Small && self.has(Part::Files) {
            settings
                .extend([best.at_each(1..=self.highest_file_level(set)), Engine::Zlib.at_each(ZLIB_LEVELS)].concat());
        }
        settings
    }

    fn highest_file_level(&self, set: Set) -> u8 {
        if self.has(Part::Smallest) { highest_level(set) } else { 9 }
    }

    fn decompressors(&self, set: Set) -> Vec<Setting> {
        let mut engines = Vec::new();
        let is_main = MAIN_SETS.contains(&set);
        if self.has(Part::Decoding) && (is_main || set == Set::Small) {
            engines.extend(Engine::PEERS.map(|(_, engine)| engine).into_iter().filter(|engine| !engine.is_zopfli()));
            engines.push(Engine::best());
        }
        if self.has(Part::Tiers) && is_main {
            engines.extend([Engine::Hyflate(Tier::Avx2), Engine::Hyflate(Tier::Portable)]);
            engines.extend([Engine::Libdeflate, Engine::Miniz]);
        }
        engines.into_iter().map(Engine::plain).collect()
    }
}

/// Levels 11 and 12 would take minutes on Silesia, where they have no target of their own.
fn highest_level(set: Set) -> u8 {
    if set == Set::Silesia { 10 } else { 12 }
}
