//! One timed pass of one setting over all files, and the verification of what it wrote.

#![forbid(unsafe_code)]

use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use datasets::File;

use crate::engines::{Codec, Engines, overhead};
use crate::setting::{Engine, Setting};
use crate::table::{Point, Row};
use crate::task::{Checksum, Direction, Feed, Task};

/// One file's part in a lap. Each has its own output buffer, so that nothing runs between the timed calls.
struct Leg<'a> {
    name: &'a str,
    plain: &'a [u8],
    /// `plain`, or a stream of it.
    input: &'a [u8],
    buffer: Vec<u8>,
    /// How much of `buffer` the last pass wrote.
    len: usize,
}

pub struct Lap<'a> {
    task: Task,
    legs: Vec<Leg<'a>>,
    /// Decodes compressed outputs. zlib-rs is as strict as zlib, and faster.
    referee: Codec,
    decoded: Vec<u8>,
}

impl<'a> Lap<'a> {
    /// A lap over `files`, or over the `streams` that were made of them.
    pub fn new(engines: &Engines, task: Task, files: &'a [File], streams: Option<&'a [Vec<u8>]>) -> Result<Self> {
        let leg = |(index, file): (usize, &'a File)| {
            let plain = task.feed.cut(&file.data);
            let len = match task.direction {
                // Fixed codes, which some peers never leave, take up to nine bits a byte.
                Direction::Compress if task.feed.is_bulk() => plain.len() + plain.len() / 7 + 512,
                Direction::Compress => 2 * plain.len() + 512,
                Direction::Decompress(_) => plain.len(),
                Direction::Sum(_) => size_of::<u32>(),
            };
            let input = streams.map_or(plain, |streams| &streams[index]);
            Leg { name: &file.name, plain, input, buffer: vec![0; len], len }
        };
        let legs: Vec<_> = files.iter().enumerate().map(leg).collect();
        let feed = if matches!(task.feed, Feed::Pieces | Feed::Writes(_)) { Feed::Whole } else { task.feed };
        let decoded = vec![0; legs.iter().map(|leg| leg.plain.len()).max().unwrap_or(0)];
        Ok(Self { task, legs, referee: engines.decompressor(Engine::ZlibRs, feed)?, decoded })
    }

    pub fn names_and_lens(&self) -> Vec<(String, usize)> {
        self.legs.iter().map(|leg| (leg.name.into(), leg.plain.len())).collect()
    }

    pub fn outputs(&self) -> impl Iterator<Item = &[u8]> {
        self.legs.iter().map(|leg| &leg.buffer[..leg.len])
    }

    /// Times and verifies one pass. `earlier` is this setting's result from the rounds before.
    pub fn run(&mut self, setting: Setting, codec: &mut Codec, earlier: Option<&Row>) -> Result<Row> {
        // No output may pass for that of the engine before. The first time, this also maps the pages.
        self.legs.iter_mut().for_each(|leg| leg.buffer[..leg.len].fill(0xa5));
        let mut files = Vec::with_capacity(self.legs.len());
        let mut start = Instant::now();
        for leg in &mut self.legs {
            leg.len = codec(leg.input, &mut leg.buffer).with_context(|| leg.name.to_string())?;
            let end = Instant::now();
            let stream_len = if self.task.writer().is_some() { leg.input.len() } else { leg.len };
            let size = stream_len - overhead(self.task.feed, leg.plain.len());
            files.push(Point { size, seconds: (end - start).as_secs_f64() });
            start = end;
        }
        let mut digest = libdeflater::Crc::new();
        self.outputs().for_each(|output| digest.update(output));
        let row = Row { setting, total: Point::sum(files.iter().copied()), files, digest: digest.sum() };
        match earlier {
            Some(earlier) if (earlier.total.size, earlier.digest) == (row.total.size, row.digest) => {}
            Some(_) if setting.engine.is_ours() => bail!("the output differs from that of the first round"),
            _ => self.verify()?,
        }
        Ok(row)
    }

    fn verify(&mut self) -> Result<()> {
        for &Leg { name, plain, ref buffer, len, .. } in &self.legs {
            let output = &buffer[..len];
            let is_right = match self.task.direction {
                Direction::Compress => {
                    let decoded_len = (self.referee)(output, &mut self.decoded);
                    plain == &self.decoded[..decoded_len.with_context(|| format!("{name} does not decode"))?]
                }
                Direction::Decompress(_) => output == plain,
                Direction::Sum(Checksum::Crc32) => output == libdeflater::crc32(plain).to_le_bytes(),
                Direction::Sum(Checksum::Adler32) => output == libdeflater::adler32(plain).to_le_bytes(),
            };
            ensure!(is_right, "{name} comes back with wrong bytes");
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_or_missing_output_is_caught() {
        let (engines, files) = (Engines::default(), [File { name: "text".into(), data: b"some text".repeat(99) }]);
        let (setting, task) = (Engine::Zlib.at(1), Task::WHOLE_COMPRESSION);
        let mut lap = Lap::new(&engines, task, &files, None).unwrap();
        let good = || engines.codec(setting, task).unwrap();
        let earlier = lap.run(setting, &mut good(), None).unwrap();
        let (len, mut short, mut long) = (earlier.total.size, good(), good());
        let faulty: [Codec; 3] = [
            Box::new(move |_, _| Ok(len)),
            Box::new(move |input, output| short(&input[1..], output)),
            Box::new(move |input, output| Ok(long(input, output)? + 1)),
        ];
        for mut codec in faulty {
            let error = lap.run(setting, &mut codec, Some(&earlier)).err().unwrap();
            assert!(error.to_string().starts_with("text "), "{error}");
        }
    }
}
