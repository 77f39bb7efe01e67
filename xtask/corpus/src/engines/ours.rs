//! hyflate, through its Rust interface.

#![forbid(unsafe_code)]

use anyhow::Result;
use hyflate::{CompressOptions, Compressor, DecompressOptions, Decompressor};
use hyflate::{Flush, Format, Level, MemoryLevel, Progress, Status, Tier};

use super::{Codec, Step, in_pieces};
use crate::setting::Feed;

pub const ZLIB: CompressOptions = CompressOptions::new(Format::Zlib);

pub fn compressor(options: CompressOptions, level: u8, feed: Feed) -> Result<Codec> {
    let options = options.level(Level::new(level)?);
    if feed == Feed::Whole {
        let mut compressor = Compressor::new(options);
        return Ok(Box::new(move |input, output| Ok(compressor.compress_to_slice(input, output)?)));
    }
    let mut compressor = Compressor::new(options.memory_level(MemoryLevel::new(8)?));
    Ok(Box::new(move |input, output| {
        compressor.reset();
        in_pieces(feed, input, output, |input, output, is_last| {
            Ok(compressor.compress(input, output, if is_last { Flush::Finish } else { Flush::None })?.into())
        })
    }))
}

pub fn decompressor(tier: Tier, feed: Feed) -> Codec {
    let options = DecompressOptions::new(Format::Zlib).max_tier(tier);
    if feed == Feed::Whole {
        let mut decompressor = Decompressor::new(options);
        return Box::new(move |input, output| Ok(decompressor.decompress_to_slice(input, output)?));
    }
    let mut decompressor = Decompressor::new(options.exact_output(true));
    Box::new(move |input, output| {
        decompressor.reset();
        in_pieces(feed, input, output, |input, output, _| Ok(decompressor.decompress(input, output)?.into()))
    })
}

impl From<Progress> for Step {
    fn from(Progress { consumed, written, status, .. }: Progress) -> Self {
        Self { consumed, written, finished: status == Status::Finished }
    }
}
