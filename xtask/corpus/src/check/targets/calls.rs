//! Table B: the ways in which programs call libz, on the first MiB of each file of today.

use datasets::Set;
use hyflate::Strategy;

use super::sheet::{Sheet, Source, decoding};
use crate::check::measure::{Measure, Run, Slack};
use crate::check::verdict::{Goal, Group};
use crate::setting::Engine;
use crate::task::{Checksum, Direction, Feed, Task};

const LEVELS: [u8; 2] = [1, 6];
const GAIN: f64 = 1.25;

const FEEDS: [Feed; 17] = [
    Feed::Streams(200),
    Feed::Streams(4 << 10),
    Feed::Streams(64 << 10),
    Feed::Flushed(50),
    Feed::Flushed(200),
    Feed::Flushed(2 << 10),
    Feed::Dictionary { len: 2 << 10, message_len: 500 },
    Feed::Dictionary { len: 32 << 10, message_len: 500 },
    Feed::Memory { window_bits: 15, mem_level: 1 },
    Feed::Memory { window_bits: 15, mem_level: 4 },
    Feed::Memory { window_bits: 12, mem_level: 5 },
    Feed::Strategy(Strategy::Filtered),
    Feed::Strategy(Strategy::Rle),
    Feed::Strategy(Strategy::Fixed),
    Feed::Strategy(Strategy::HuffmanOnly),
    Feed::Writes(16),
    Feed::Bytewise,
];

pub fn table_b() -> Sheet {
    let mut sheet = Sheet::new(Group::B);
    for feed in FEEDS {
        let name = if feed == Feed::Bytewise { "gzputc".into() } else { feed.to_string() };
        for level in LEVELS {
            let ours = Run { set: Set::Today, task: Task::compression(feed), setting: Engine::Libz.at(level) };
            row(&mut sheet, &format!("Level {level}, {name}"), GAIN, ours);
        }
    }
    for level in LEVELS {
        let ours = decoding(Set::Today, Engine::Zlib.at(level), Feed::Bytewise, Engine::Libz);
        row(&mut sheet, &format!("Level {level}, gzgetc"), GAIN, ours);
    }
    for checksum in [Checksum::Crc32, Checksum::Adler32] {
        for len in [16, 256, 64 << 10] {
            let task = Task { direction: Direction::Sum(checksum), feed: Feed::Writes(len) };
            row(&mut sheet, &task.to_string(), 1.0, Run { set: Set::Today, task, setting: Engine::Libz.plain() });
        }
    }
    sheet
}

fn row(sheet: &mut Sheet, what: &str, gain: f64, ours: Run) {
    let mut cell = |column, goal, measure| sheet.cell(what, column, Some(ours.set), goal, Source::Races(measure));
    cell("gain over zlib and zlib-rs", Goal::Faster(gain), Measure::Gain(ours));
    cell("worst speed over zlib", Goal::NO_SLOWER, Measure::WorstOverZlib(ours));
    if ours.task.direction == Direction::Compress {
        cell(
            "files over zlib",
            Goal::NoException,
            Measure::LargerFiles(ours, ours.by_engine(Engine::Zlib), Slack::ZLIB),
        );
    }
}
