//! The command line.

#![forbid(unsafe_code)]

use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::{Parser, ValueEnum, value_parser};
use datasets::Set;
use hyflate::Tier;

use crate::check::Group;
use crate::setting::Engine;

const EXAMPLES: &str = "\
Examples:
  cargo xtask corpus                                     Calgary and Canterbury, levels 1 to 9, both directions
  cargo xtask corpus -c -l 6 -p libdeflate:5-8 -f        one level beside its nearest rivals, file by file
  cargo xtask corpus -d -s silesia,small --all-peers     decompression, with ISA-L and zlib-ng
  cargo xtask corpus -s today -l 1,6,9 --all-peers       the gain on each file of today
  cargo xtask corpus --check --markdown out.md --svg out.svg
  cargo xtask corpus --check --table a -s today          one table of targets, on one set
  cargo xtask corpus --check --rows 'flush per' -f       some rows, file by file

A file's gain is our speed over the fastest of libdeflate, zlib-ng and zlib-rs at the same level; in decompression, of
those and ISA-L. A set's gain is the geometric mean of its files'.
A level's lead is the time that the peers' frontier needs for its total size, over its own time.
In decompression it is the fastest peer's time over ours.";

/// Measures hyflate's size and speed beside its peers, and verifies every output.
#[derive(Parser)]
#[command(name = "cargo xtask corpus", bin_name = "cargo xtask corpus", after_help = EXAMPLES)]
pub struct Args {
    /// today, classic, calgary, canterbury, silesia, snappy, mixed, small or cliffs [default: calgary,canterbury]
    #[arg(short, long, value_delimiter = ',')]
    pub sets: Vec<Set>,
    /// Only the files with one of these in their name
    #[arg(long, value_delimiter = ',', value_name = "TEXT")]
    pub files: Vec<String>,
    /// hyflate's levels, such as 1-3,6
    #[arg(short, long, value_delimiter = ',', default_value = "1-9", value_parser = our_levels, conflicts_with = "check")]
    pub levels: Vec<RangeInclusive<u8>>,
    /// hyflate's instruction sets [default: the machine's best]
    #[arg(short, long, value_delimiter = ',', conflicts_with = "check")]
    pub tiers: Vec<TierName>,
    /// Also compress with the Huffman builder of Guilford and Gopal: a heap, and an array-minimum above 140 symbols
    #[arg(long, conflicts_with_all = ["decompress", "check"])]
    pub hybrid: bool,
    /// NAME or NAME:LEVELS, or none. Names: libdeflate, isal, zlib-ng, zlib-rs, zlib, miniz_oxide, zopfli, zopfli-program
    #[arg(short, long, value_delimiter = ',', value_parser = peer, conflicts_with = "check")]
    pub peers: Vec<Peer>,
    /// Add ISA-L and zlib-ng, which need nasm, autotools and cmake
    #[arg(long)]
    pub all_peers: bool,
    /// Rounds, of which each setting keeps its best [default: 3; with --check, up to 20 by the set and the task]
    #[arg(short, long, value_parser = value_parser!(u32).range(1..))]
    pub rounds: Option<u32>,
    /// Only compression
    #[arg(short, long, conflicts_with_all = ["decompress", "check"])]
    pub compress: bool,
    /// Only decompression
    #[arg(short, long, conflicts_with = "check")]
    pub decompress: bool,
    /// Hand data over in 32 KiB pieces at memLevel 8, beside the peers that have zlib's interface
    #[arg(long, conflicts_with = "check")]
    pub pieces: bool,
    /// Also measure this drop-in library. Without it, --check builds one
    #[arg(long, value_name = "FILE")]
    pub libz: Option<PathBuf>,
    /// Show each file too
    #[arg(short = 'f', long)]
    pub per_file: bool,
    /// Compare with the targets, and fail if one is short or cannot be measured
    #[arg(long)]
    pub check: bool,
    /// Check only these tables of targets
    #[arg(long, value_delimiter = ',', ignore_case = true, requires = "check")]
    pub table: Vec<Group>,
    /// Check only the rows with this in their name. May be given more than once
    #[arg(long, value_name = "TEXT", requires = "check")]
    pub rows: Vec<String>,
    /// Write all figures, for each file too, as JSON
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Write the tables as Markdown
    #[arg(long, value_name = "FILE")]
    pub markdown: Option<PathBuf>,
    /// Draw compression's size against its speed
    #[arg(long, value_name = "FILE", conflicts_with = "decompress")]
    pub svg: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum TierName {
    Portable,
    Avx2,
    Avx512,
}

impl From<TierName> for Tier {
    fn from(name: TierName) -> Self {
        match name {
            TierName::Portable => Self::Portable,
            TierName::Avx2 => Self::Avx2,
            TierName::Avx512 => Self::Avx512,
        }
    }
}

/// One item of `--peers`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Peer {
    None,
    Usual(Engine),
    At(Engine, RangeInclusive<u8>),
}

fn peer(text: &str) -> Result<Peer> {
    if text == "none" {
        return Ok(Peer::None);
    }
    let (name, range) = text.split_once(':').map_or((text, None), |(name, range)| (name, Some(range)));
    let (_, engine) = Engine::PEERS.into_iter().find(|peer| peer.0 == name).with_context(|| {
        format!("there is no such peer; there are {}", Engine::PEERS.map(|(name, _)| name).join(", "))
    })?;
    range.map_or(Ok(Peer::Usual(engine)), |range| Ok(Peer::At(engine, levels(range, engine.levels())?)))
}

fn our_levels(text: &str) -> Result<RangeInclusive<u8>> {
    levels(text, 0..=12)
}

fn levels(text: &str, known: RangeInclusive<u8>) -> Result<RangeInclusive<u8>> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    let (first, last) = (first.parse()?, last.parse()?);
    let is_known = first <= last && known.contains(&first) && known.contains(&last);
    ensure!(is_known, "the levels run from {} up to {}", known.start(), known.end());
    Ok(first..=last)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn peers_take_a_range_of_their_own_levels() {
        let args = Args::parse_from(["corpus", "-p", "zlib,libdeflate:5-8,isal:0"]);
        let expected = [Peer::Usual(Engine::Zlib), Peer::At(Engine::Libdeflate, 5..=8), Peer::At(Engine::Isal, 0..=0)];
        assert_eq!(args.peers, expected);
        for bad in ["brotli", "isal:4", "zlib:6-1", "zlib:", "zlib:x"] {
            assert!(peer(bad).is_err(), "{bad}");
        }
    }
}
