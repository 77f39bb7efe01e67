//! hyflate, through its Rust interface.

#![forbid(unsafe_code)]

use anyhow::{Result, ensure};
use hyflate::{CompressOptions, Compressor, DecompressOptions, Decompressor};
use hyflate::{Flush, Format, Level, MemoryLevel, Progress, Status, Tier};

use super::codec::{Codec, Limits, Step, in_pieces};
use crate::task::Feed;

pub const ZLIB: CompressOptions = CompressOptions::new(Format::Zlib);

pub fn compressor(options: CompressOptions, level: u8, feed: Feed) -> Result<Codec> {
    let options = options.level(Level::new(level)?);
    if feed == Feed::Whole {
        let mut compressor = Compressor::new(options);
        return Ok(Box::new(move |input, output| Ok(compressor.compress_to_slice(input, output)?)));
    }
    require_pieces(feed)?;
    let mut compressor = Compressor::new(options.memory_level(MemoryLevel::new(8)?));
    Ok(Box::new(move |input, output| {
        compressor.reset();
        in_pieces(Limits::of(feed), input, output, |input, output, is_last| {
            Ok(compressor.compress(input, output, if is_last { Flush::Finish } else { Flush::None })?.into())
        })
    }))
}

pub fn decompressor(tier: Tier, feed: Feed) -> Result<Codec> {
    let options = DecompressOptions::new(Format::Zlib).max_tier(tier);
    if feed == Feed::Whole {
        let mut decompressor = Decompressor::new(options);
        return Ok(Box::new(move |input, output| Ok(decompressor.decompress_to_slice(input, output)?)));
    }
    require_pieces(feed)?;
    let mut decompressor = Decompressor::new(options.exact_output(true));
    Ok(Box::new(move |input, output| {
        decompressor.reset();
        in_pieces(Limits::of(feed), input, output, |input, output, _| {
            Ok(decompressor.decompress(input, output)?.into())
        })
    }))
}

fn require_pieces(feed: Feed) -> Result<()> {
    ensure!(feed == Feed::Pieces, "\"{feed}\" is measured through libz");
    Ok(())
}

impl From<Progress> for Step {
    fn from(Progress { consumed, written, status, .. }: Progress) -> Self {
        Self { consumed, written, finished: status == Status::Finished }
    }
}
