//! Times settings on one set. They take turns round by round, each keeps its best round, and every output is verified.

#![forbid(unsafe_code)]

use std::collections::HashMap;
use std::time::Instant;

use anyhow::{Context, Result};
use datasets::{File, Set};

use crate::engines::Engines;
use crate::lap::Lap;
use crate::setting::{Engine, Setting};
use crate::table::{Row, Table};
use crate::task::{Direction, Feed, Task};

/// More rounds cannot close a gap of this factor.
const HOPELESS_FACTOR: f64 = 1.5;

/// What is wanted of a setting, which decides how many rounds it gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interest {
    /// Only its output: one round.
    Size,
    /// Its speed, if that comes near to deciding anything.
    SpeedIfClose,
    /// Its speed: all rounds.
    Speed,
}

/// How often each setting runs.
#[derive(Clone, Copy)]
pub struct Rounds {
    pub usual: u32,
    /// For level 10, ours and libdeflate's alike.
    pub slow: u32,
    /// For levels 11 and 12. zopfli, at half a minute a round, always gets one.
    pub slowest: u32,
    /// Once a race has taken this long and had two rounds, no more are started.
    pub enough_seconds: f64,
}

impl Rounds {
    pub fn exactly(rounds: u32) -> Self {
        Self { usual: rounds, slow: rounds, slowest: rounds, enough_seconds: f64::INFINITY }
    }
}

/// One set, and the streams that have been made of it for decompressors.
pub struct Track<'a> {
    engines: &'a Engines,
    set: Set,
    files: Vec<File>,
    streams: HashMap<(Setting, Feed), Vec<Vec<u8>>>,
}

impl<'a> Track<'a> {
    pub fn new(engines: &'a Engines, set: Set, files: Vec<File>) -> Self {
        Self { engines, set, files, streams: HashMap::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    pub fn race(&mut self, task: Task, entrants: &[(Setting, Interest)], rounds: Rounds) -> Result<Table> {
        if let Direction::Decompress(writer) = task.direction {
            self.streams(writer, task.feed.for_writing())?;
        }
        let streams = task.writer().map(|writer| &self.streams[&(writer, task.feed.for_writing())][..]);
        let mut lap = Lap::new(self.engines, task, &self.files, streams)?;
        let codecs = entrants.iter().map(|&(setting, _)| self.engines.codec(setting, task));
        let mut codecs = codecs.collect::<Result<Vec<_>>>()?;
        let (mut rows, mut kept, start) = (Vec::<Row>::new(), Vec::new(), Instant::now());
        for round in 0..rounds.usual {
            if round >= 2 && start.elapsed().as_secs_f64() > rounds.enough_seconds {
                break;
            }
            for (index, (&(setting, interest), codec)) in entrants.iter().zip(&mut codecs).enumerate() {
                if round > 0 && !runs_again(interest, &rows[index], &rows, round, rounds) {
                    continue;
                }
                let row = lap.run(setting, codec, rows.get(index));
                let row = row.with_context(|| format!("{task}, {}, by {setting}", self.set))?;
                match rows.get_mut(index) {
                    Some(best) => keep_best(best, &row),
                    None => rows.push(row),
                }
                if round == 0 && task == Task::WHOLE_COMPRESSION && setting.engine == Engine::Zlib {
                    kept.push(((setting, Feed::Whole), lap.outputs().map(<[u8]>::to_vec).collect()));
                }
            }
        }
        let files = lap.names_and_lens();
        // zlib is too slow to be run again only for its streams.
        self.streams.extend(kept);
        Ok(Table { set: self.set, task, files, rows })
    }

    /// What `writer` makes of each file.
    pub fn streams(&mut self, writer: Setting, feed: Feed) -> Result<&[Vec<u8>]> {
        if !self.streams.contains_key(&(writer, feed)) {
            let task = Task::compression(feed);
            let mut lap = Lap::new(self.engines, task, &self.files, None)?;
            lap.run(writer, &mut self.engines.codec(writer, task)?, None)?;
            self.streams.insert((writer, feed), lap.outputs().map(<[u8]>::to_vec).collect());
        }
        Ok(&self.streams[&(writer, feed)])
    }
}

/// The files of `set` that have one of `texts` in their name, or all if there are no texts.
pub fn load(set: Set, texts: &[String]) -> Result<Vec<File>> {
    let mut files = datasets::load(set)?;
    files.retain(|file| texts.is_empty() || texts.iter().any(|text| file.name.contains(text)));
    Ok(files)
}

fn runs_again(interest: Interest, row: &Row, rows: &[Row], round: u32, rounds: Rounds) -> bool {
    let most = match row.setting.level {
        _ if row.setting.engine.is_zopfli() => 1,
        Some(11..) => rounds.slowest,
        Some(10) => rounds.slow,
        _ => rounds.usual,
    };
    match interest {
        _ if round >= most => false,
        Interest::Size => false,
        Interest::SpeedIfClose => is_near_frontier(row, rows) || is_zlib_near_us(row, rows),
        Interest::Speed => true,
    }
}

fn is_near_frontier(row: &Row, rows: &[Row]) -> bool {
    let mut peers = rows.iter().filter(|other| !other.setting.engine.is_ours());
    !peers.any(|peer| peer.total.size <= row.total.size && peer.total.seconds * HOPELESS_FACTOR < row.total.seconds)
}

/// No file may be slower than with zlib, so there one close file is enough.
fn is_zlib_near_us(row: &Row, rows: &[Row]) -> bool {
    let ours = rows.iter().filter(|other| other.setting.engine.is_ours() && other.setting.level == row.setting.level);
    let mut files = ours.flat_map(|ours| ours.files.iter().zip(&row.files));
    row.setting.engine == Engine::Zlib && files.any(|(ours, zlib)| ours.seconds * HOPELESS_FACTOR > zlib.seconds)
}

fn keep_best(best: &mut Row, new: &Row) {
    for (best, new) in best.files.iter_mut().zip(&new.files).chain([(&mut best.total, &new.total)]) {
        best.seconds = best.seconds.min(new.seconds);
    }
}

#[cfg(test)]
mod tests {
    use hyflate::Strategy;
    use testkit::{Rng, Shape};

    use super::*;
    use crate::task::Checksum;

    fn race(task: Task, engines: impl IntoIterator<Item = Engine>) -> Table {
        let file = |len: usize| File { name: format!("text-{len}"), data: Shape::Text.generate(&mut Rng::new(1), len) };
        let entrants: Vec<_> = engines.into_iter().map(|engine| (engine.at(1), Interest::Speed)).collect();
        let engines = Engines::default();
        let mut track = Track::new(&engines, Set::Mixed, [1, 3000, 100_000].map(file).into());
        let table = track.race(task, &entrants, Rounds::exactly(2)).unwrap();
        assert_eq!(table.rows.len(), entrants.len());
        table
    }

    #[test]
    fn every_engine_restores_the_files_in_both_directions_and_feeds() {
        let peers = Engine::decoding_peers().filter(|&engine| Engines::default().require(engine).is_ok());
        let all: Vec<_> = peers.chain([Engine::best()]).collect();
        for feed in [Feed::Whole, Feed::Pieces] {
            for task in [Task::compression(feed), Task::decoding(Engine::Zlib.at(6), feed)] {
                let table = race(task, all.iter().copied().filter(|engine| feed == Feed::Whole || engine.streams()));
                assert!(table.rows.iter().all(|row| (1000..80_000).contains(&row.total.size)));
            }
        }
    }

    #[test]
    fn every_way_of_calling_restores_the_files_and_has_its_effect_on_the_size() {
        let size = |feed| {
            let engines = [Engine::Zlib, Engine::ZlibRs];
            let size = race(Task::compression(feed), engines).rows[0].total.size;
            assert_eq!(race(Task::decoding(Engine::Zlib.at(1), feed), engines).rows[1].total.size, size, "{feed}");
            size
        };
        let whole = size(Feed::Whole);
        assert_eq!([Feed::Writes(16), Feed::Reads(16), Feed::Streams(1 << 20)].map(size), [whole; 3]);
        // gzip's framing is 12 bytes longer than zlib's, for each of three files.
        assert_eq!(size(Feed::Bytewise), whole + 36);
        assert_eq!(size(Feed::Flushed(200)), size(Feed::Messages(200)));
        assert!(whole < size(Feed::Flushed(200)) && size(Feed::Flushed(200)) < size(Feed::Streams(200)));
        assert!(size(Feed::Dictionary { len: 2048, message_len: 500 }) < size(Feed::Streams(500)) * 19 / 20);
        assert!(size(Feed::Memory { window_bits: 12, mem_level: 5 }) > whole);
        assert!(size(Feed::Strategy(Strategy::HuffmanOnly)) > whole);
    }

    #[test]
    fn checksums_in_pieces_are_those_of_the_whole_files() {
        for checksum in [Checksum::Crc32, Checksum::Adler32] {
            race(Task { direction: Direction::Sum(checksum), feed: Feed::Writes(16) }, [Engine::Zlib, Engine::ZlibRs]);
        }
    }
}
