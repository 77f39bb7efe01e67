//! A run without `--check`: measures what the command line chose.

#![forbid(unsafe_code)]

use anyhow::{Result, ensure};
use datasets::Set;
use hyflate_cpu::Cpu;

use crate::args::{Args, Peer};
use crate::engines::Engines;
use crate::race::{Rounds, Track};
use crate::setting::{Direction, Engine, Feed, Setting, Task};
use crate::table::Table;

const DEFAULT_ROUNDS: u32 = 3;

pub fn run(args: &Args, engines: &Engines) -> Result<Vec<Table>> {
    let feed = if args.pieces { Feed::Pieces } else { Feed::Whole };
    let (ours, peers) = (our_engines(args)?, peers(args, engines, feed)?);
    let levels: Vec<u8> = args.levels.iter().cloned().flatten().collect();
    let highest = levels.iter().copied().max().unwrap_or(0);

    let has_level = |setting: &Setting| setting.engine != Engine::Libz || !setting.is_slow();
    let mut compressors: Vec<_> =
        ours.iter().flat_map(|engine| engine.at_each(levels.clone())).filter(has_level).collect();
    compressors.extend(Engine::Hybrid.at_each(levels.iter().copied().filter(|_| args.hybrid)));
    let mut decompressors: Vec<_> = ours.iter().map(|engine| engine.plain()).collect();
    for peer in peers {
        let (engine, settings) = match peer {
            Peer::None => continue,
            Peer::Usual(engine) if engine.is_zopfli() && !args.peers.is_empty() => (engine, vec![engine.plain()]),
            Peer::Usual(engine) => (engine, engine.usual_levels(highest)),
            Peer::At(engine, levels) => (engine, engine.at_each(levels)),
        };
        compressors.extend(settings);
        if !engine.is_zopfli() && !decompressors.contains(&engine.plain()) {
            decompressors.push(engine.plain());
        }
    }

    let rounds = args.rounds.unwrap_or(DEFAULT_ROUNDS);
    let rounds = Rounds { usual: rounds, slow: rounds };
    let mut tables = Vec::new();
    for &set in if args.sets.is_empty() { &[Set::Classic][..] } else { &args.sets } {
        let mut files = datasets::load(set)?;
        files.retain(|file| args.files.is_empty() || args.files.iter().any(|text| file.name.contains(text)));
        ensure!(!files.is_empty(), "--files leaves no file of {set}");
        let mut track = Track::new(engines, set, files);
        if !args.decompress {
            tables.push(track.race(Task { direction: Direction::Compress, feed }, &compressors, rounds)?);
        }
        for writer in stream_writers(engines).filter(|_| !args.compress) {
            tables.push(track.race(Task { direction: Direction::Decompress(writer), feed }, &decompressors, rounds)?);
        }
    }
    Ok(tables)
}

/// The settings whose streams decompressors are measured on.
pub const STREAM_WRITERS: [Setting; 2] =
    [Setting { engine: Engine::Zlib, level: Some(6) }, Setting { engine: Engine::Isal, level: Some(1) }];

pub fn stream_writers(engines: &Engines) -> impl Iterator<Item = Setting> {
    STREAM_WRITERS.into_iter().filter(|writer| engines.require(writer.engine).is_ok())
}

fn our_engines(args: &Args) -> Result<Vec<Engine>> {
    let mut ours = Vec::new();
    for tier in args.tiers.iter().map(|&name| name.into()) {
        ensure!(Cpu::at_most(tier).tier() == tier, "this machine does not support the tier {tier:?}");
        ours.push(Engine::Hyflate(tier));
    }
    ours.extend(args.tiers.is_empty().then(Engine::best));
    ours.extend(args.libz.as_ref().map(|_| Engine::Libz));
    Ok(ours)
}

fn peers(args: &Args, engines: &Engines, feed: Feed) -> Result<Vec<Peer>> {
    let fits = |engine: Engine| feed == Feed::Whole || engine.streams();
    if args.all_peers {
        engines.require(Engine::Isal)?;
    }
    for peer in &args.peers {
        if let &(Peer::Usual(engine) | Peer::At(engine, _)) = peer {
            engines.require(engine)?;
            ensure!(fits(engine), "{engine} does not have zlib's interface, which --pieces needs");
        }
    }
    if !args.peers.is_empty() {
        return Ok(args.peers.clone());
    }
    let all = Engine::PEERS.into_iter().map(|(_, engine)| engine).filter(|&engine| engine != Engine::ZopfliProgram);
    Ok(all.filter(|&engine| fits(engine) && engines.require(engine).is_ok()).map(Peer::Usual).collect())
}
