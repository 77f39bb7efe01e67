//! Times settings on one set. They take turns round by round, each keeps its best round, and every output is verified.

#![forbid(unsafe_code)]

use std::collections::HashMap;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use datasets::{File, Set};

use crate::engines::{Codec, Engines};
use crate::setting::{Direction, Engine, Feed, Setting, Task};
use crate::table::{Point, Row, Table};

/// A peer that is this many times slower than another, and no smaller, cannot reach the frontier by more rounds.
const HOPELESS_FACTOR: f64 = 2.0;

/// How often each setting runs.
#[derive(Clone, Copy)]
pub struct Rounds {
    pub usual: u32,
    /// For levels from 10 up, ours and libdeflate's alike. zopfli, at a minute a round, gets one.
    pub slow: u32,
}

/// One set, and the streams that have been made of it for decompressors.
pub struct Track<'a> {
    engines: &'a Engines,
    set: Set,
    files: Vec<File>,
    streams: HashMap<Setting, Vec<Vec<u8>>>,
}

impl<'a> Track<'a> {
    pub fn new(engines: &'a Engines, set: Set, files: Vec<File>) -> Self {
        Self { engines, set, files, streams: HashMap::new() }
    }

    pub fn race(&mut self, task: Task, settings: &[Setting], rounds: Rounds) -> Result<Table> {
        if let Direction::Decompress(writer) = task.direction {
            self.streams(writer)?;
        }
        let inputs: Vec<&[u8]> = match task.direction {
            Direction::Compress => self.files.iter().map(|file| &file.data[..]).collect(),
            Direction::Decompress(writer) => self.streams[&writer].iter().map(|stream| &stream[..]).collect(),
        };
        let mut lap = Lap::new(self.engines, task.direction, &self.files, inputs)?;
        let codec = |setting: &Setting| match task.direction {
            Direction::Compress => self.engines.compressor(*setting, task.feed),
            Direction::Decompress(_) => self.engines.decompressor(setting.engine, task.feed),
        };
        let mut codecs = settings.iter().map(codec).collect::<Result<Vec<_>>>()?;
        let (mut rows, mut kept) = (Vec::<Row>::new(), Vec::new());
        for round in 0..rounds.usual {
            for (index, (&setting, codec)) in settings.iter().zip(&mut codecs).enumerate() {
                if round > 0 && !runs_again(task, &rows[index], &rows, round, rounds) {
                    continue;
                }
                let row = lap.run(setting, codec, rows.get(index));
                let row = row.with_context(|| format!("{task}, {}, by {setting}", self.set))?;
                match rows.get_mut(index) {
                    Some(best) => keep_best(best, &row),
                    None => rows.push(row),
                }
                if round == 0 && task == WHOLE_COMPRESSION && setting.engine == Engine::Zlib {
                    kept.push((setting, lap.outputs().map(<[u8]>::to_vec).collect()));
                }
            }
        }
        // zlib is too slow to be run again only for its streams.
        self.streams.extend(kept);
        let files = self.files.iter().map(|file| (file.name.clone(), file.data.len())).collect();
        Ok(Table { set: self.set, task, files, rows })
    }

    /// What `writer` makes of each file.
    pub fn streams(&mut self, writer: Setting) -> Result<&[Vec<u8>]> {
        if !self.streams.contains_key(&writer) {
            let inputs = self.files.iter().map(|file| &file.data[..]).collect();
            let mut lap = Lap::new(self.engines, Direction::Compress, &self.files, inputs)?;
            lap.run(writer, &mut self.engines.compressor(writer, Feed::Whole)?, None)?;
            self.streams.insert(writer, lap.outputs().map(<[u8]>::to_vec).collect());
        }
        Ok(&self.streams[&writer])
    }
}

pub const WHOLE_COMPRESSION: Task = Task { direction: Direction::Compress, feed: Feed::Whole };

fn runs_again(task: Task, row: &Row, rows: &[Row], round: u32, rounds: Rounds) -> bool {
    let Setting { engine, level } = row.setting;
    if row.setting.is_slow() {
        return round < rounds.slow && !engine.is_zopfli();
    }
    let beats_it = |other: &Row| {
        !other.setting.engine.is_ours()
            && other.total.size <= row.total.size
            && other.total.seconds * HOPELESS_FACTOR < row.total.seconds
    };
    // Those that decide targets keep all their rounds, so that one disturbed round cannot weaken them.
    let is_rival = matches!((engine, level), (Engine::Libdeflate | Engine::Isal, _) | (Engine::Miniz, Some(6)));
    task != WHOLE_COMPRESSION || engine.is_ours() || is_rival || !rows.iter().any(beats_it)
}

fn keep_best(best: &mut Row, new: &Row) {
    for (best, new) in best.files.iter_mut().zip(&new.files).chain([(&mut best.total, &new.total)]) {
        best.seconds = best.seconds.min(new.seconds);
    }
}

/// One pass over all files. Each has its own output buffer, so that nothing runs between the timed calls.
struct Lap<'a> {
    direction: Direction,
    files: &'a [File],
    inputs: Vec<&'a [u8]>,
    buffers: Vec<Vec<u8>>,
    lens: Vec<usize>,
    /// Decodes compressed outputs. zlib-rs is as strict as zlib, and faster.
    referee: Codec,
    decoded: Vec<u8>,
}

impl<'a> Lap<'a> {
    fn new(engines: &Engines, direction: Direction, files: &'a [File], inputs: Vec<&'a [u8]>) -> Result<Self> {
        let room = |len: usize| match direction {
            // Fixed codes, which some peers never leave, take up to nine bits a byte.
            Direction::Compress => len + len / 7 + 512,
            Direction::Decompress(_) => len,
        };
        Ok(Self {
            direction,
            files,
            inputs,
            buffers: files.iter().map(|file| vec![0; room(file.data.len())]).collect(),
            lens: files.iter().map(|file| room(file.data.len())).collect(),
            referee: engines.decompressor(Engine::ZlibRs, Feed::Whole)?,
            decoded: vec![0; files.iter().map(|file| file.data.len()).max().unwrap_or(0)],
        })
    }

    fn outputs(&self) -> impl Iterator<Item = &[u8]> {
        self.buffers.iter().zip(&self.lens).map(|(buffer, &len)| &buffer[..len])
    }

    /// Times and verifies one pass. `earlier` is this setting's result from the rounds before.
    fn run(&mut self, setting: Setting, codec: &mut Codec, earlier: Option<&Row>) -> Result<Row> {
        // No output may pass for that of the engine before. The first time, this also maps the pages.
        self.buffers.iter_mut().zip(&self.lens).for_each(|(buffer, &len)| buffer[..len].fill(0xa5));
        let mut files = Vec::with_capacity(self.files.len());
        let mut start = Instant::now();
        for (index, (input, buffer)) in self.inputs.iter().zip(&mut self.buffers).enumerate() {
            self.lens[index] = codec(input, buffer).with_context(|| self.files[index].name.clone())?;
            let end = Instant::now();
            let size = if self.direction == Direction::Compress { self.lens[index] } else { input.len() };
            files.push(Point { size, seconds: (end - start).as_secs_f64() });
            start = end;
        }
        let mut digest = libdeflater::Crc::new();
        self.outputs().for_each(|output| digest.update(output));
        let (size, seconds) = files.iter().fold((0, 0.0), |sum, file| (sum.0 + file.size, sum.1 + file.seconds));
        let row = Row { setting, total: Point { size, seconds }, files, digest: digest.sum() };
        match earlier {
            Some(earlier) if (earlier.total.size, earlier.digest) == (size, row.digest) => {}
            Some(_) if setting.engine.is_ours() => anyhow::bail!("the output differs from that of the first round"),
            _ => self.verify()?,
        }
        Ok(row)
    }

    fn verify(&mut self) -> Result<()> {
        for ((file, buffer), &len) in self.files.iter().zip(&self.buffers).zip(&self.lens) {
            let mut plain = &buffer[..len];
            if self.direction == Direction::Compress {
                let decoded_len = (self.referee)(plain, &mut self.decoded);
                plain = &self.decoded[..decoded_len.with_context(|| format!("{} does not decode", file.name))?];
            }
            ensure!(plain == file.data, "{} comes back with wrong bytes", file.name);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use testkit::{Rng, Shape};

    use super::*;

    fn files() -> Vec<File> {
        let file = |len: usize| File { name: format!("text-{len}"), data: Shape::Text.generate(&mut Rng::new(1), len) };
        [1, 3000, 100_000].map(file).into()
    }

    #[test]
    fn every_engine_restores_the_files_in_both_directions_and_feeds() {
        let engines = Engines::default();
        let mut track = Track::new(&engines, Set::Mixed, files());
        let peers = Engine::PEERS.map(|(_, engine)| engine).into_iter().filter(|engine| !engine.is_zopfli());
        let all: Vec<_> = peers.filter(|&engine| engines.require(engine).is_ok()).chain([Engine::best()]).collect();
        for feed in [Feed::Whole, Feed::Pieces] {
            for direction in [Direction::Compress, Direction::Decompress(Engine::Zlib.at(6))] {
                let fit = all.iter().filter(|engine| feed == Feed::Whole || engine.streams());
                let settings: Vec<_> = fit.map(|engine| engine.at(1)).collect();
                let table = track.race(Task { direction, feed }, &settings, Rounds { usual: 2, slow: 1 }).unwrap();
                assert_eq!(table.rows.len(), settings.len());
                assert!(table.rows.iter().all(|row| (1000..80_000).contains(&row.total.size)));
            }
        }
    }

    #[test]
    fn a_wrong_or_missing_output_is_caught() {
        let (engines, files) = (Engines::default(), files());
        let setting = Engine::Zlib.at(1);
        let inputs = files.iter().map(|file| &file.data[..]).collect();
        let mut lap = Lap::new(&engines, Direction::Compress, &files, inputs).unwrap();
        let good = || engines.compressor(setting, Feed::Whole).unwrap();
        let earlier = lap.run(setting, &mut good(), None).unwrap();
        let mut lens = lap.lens.clone().into_iter();
        let (mut short, mut long) = (good(), good());
        let faulty: [Codec; 3] = [
            Box::new(move |_, _| Ok(lens.next().unwrap())),
            Box::new(move |input, output| short(&input[1..], output)),
            Box::new(move |input, output| Ok(long(input, output)? + 1)),
        ];
        for mut codec in faulty {
            let error = lap.run(setting, &mut codec, Some(&earlier)).err().unwrap();
            assert!(error.to_string().starts_with("text-1 "), "{error}");
        }
    }
}
