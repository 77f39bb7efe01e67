//! A run without `--check`: measures what the command line chose.

#![forbid(unsafe_code)]

use anyhow::{Result, ensure};
use datasets::Set;
use hyflate_cpu::Cpu;

use crate::args::{Args, Peer};
use crate::engines::Engines;
use crate::race::{self, Interest, Rounds, Track};
use crate::setting::{Engine, Setting};
use crate::table::{self, Table};
use crate::task::{Feed, Task};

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

    let mut races = Vec::new();
    if !args.decompress {
        // No gain is measured against these two.
        let is_minor = |setting: Setting| matches!(setting.engine, Engine::Zlib | Engine::Miniz);
        let entrant = |setting| (setting, if is_minor(setting) { Interest::SpeedIfClose } else { Interest::Speed });
        races.push((Task::compression(feed), compressors.into_iter().map(entrant).collect::<Vec<_>>()));
    }
    for writer in Setting::STREAM_WRITERS {
        if !args.compress && engines.require(writer.engine).is_ok() {
            let entrants = decompressors.iter().map(|&setting| (setting, Interest::Speed));
            races.push((Task::decoding(writer, feed), entrants.collect()));
        }
    }

    let rounds = Rounds::exactly(args.rounds.unwrap_or(DEFAULT_ROUNDS));
    let mut tables = Vec::new();
    for &set in if args.sets.is_empty() { &[Set::Calgary, Set::Canterbury][..] } else { &args.sets } {
        let mut parts = Vec::new();
        for part in table::parts_of(set) {
            let mut track = Track::new(engines, part, race::load(part, &args.files)?);
            for (task, entrants) in if track.is_empty() { &[][..] } else { &races } {
                parts.push(track.race(*task, entrants, rounds)?);
            }
        }
        tables.extend(table::with_whole(set, parts));
    }
    ensure!(!tables.is_empty(), "--files leaves no file");
    Ok(tables)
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
