//! BGZF (section 4.1 of the SAM specification): gzip members of at most 64 KiB, each with its length in its header.

use alloc::vec::Vec;
use std::io::{Read, Write};

use super::buffer::Buffer;
use super::compress::append_trailer;
use super::options::Offsets;
use super::pipeline::{self, Filled};
use super::sequential::Source;
use super::{Error, Index, Options, Summary};
use crate::checksum::crc32;
use crate::{
    Cause, CompressOptions, Compressor, DecompressError, DecompressOptions, Decompressor, Format, compress_bound,
};

/// A gzip header whose only optional part is an extra field with the one subfield `BC`. Its value comes next.
const HEADER_START: [u8; 16] = [0x1f, 0x8b, 8, 4, 0, 0, 0, 0, 0, 0xff, 6, 0, b'B', b'C', 2, 0];
pub(super) const HEADER_LEN: usize = HEADER_START.len() + 2;
const TRAILER_LEN: usize = 8;
/// The limit of a block, both compressed and plain.
pub(super) const MAX_BLOCK_LEN: usize = 1 << 16;
/// What bgzip puts in a block: little enough to fit even if it does not compress.
const WRITTEN_PLAIN_LEN: usize = 0xff00;
const MAX_DEFLATE_LEN: usize = compress_bound(WRITTEN_PLAIN_LEN, Format::Raw);
const _: () = assert!(HEADER_LEN + MAX_DEFLATE_LEN + TRAILER_LEN <= MAX_BLOCK_LEN);
/// The rest of the empty block that marks the end of a file.
const END_MARKER_REST: [u8; 12] = [0x1b, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0];

/// Enough work to hide the cost of handing it over, and little enough to stay in a core's cache.
const BLOCKS_PER_JOB: usize = 8;
const READ_LEN: usize = 128 << 10;

/// The length of the block that starts with `header`, if that is a BGZF header. Like htslib, this knows one layout.
pub(super) fn block_len(header: &[u8]) -> Option<usize> {
    let (start, len) = header.first_chunk::<HEADER_LEN>()?.split_last_chunk()?;
    // The time, the extra flags and the system lie between these two parts, and may be anything.
    let is_bgzf = start[..4] == HEADER_START[..4] && start[10..] == HEADER_START[10..];
    Some(usize::from(u16::from_le_bytes(*len)) + 1).filter(|&len| is_bgzf && len >= HEADER_LEN + TRAILER_LEN)
}

/// The plain length that the end of a block claims, if BGZF allows it.
pub(super) fn plain_len(block: &[u8]) -> Option<usize> {
    usize::try_from(u32::from_le_bytes(*block.last_chunk()?)).ok().filter(|&len| len <= MAX_BLOCK_LEN)
}

#[derive(Default)]
struct Packing {
    input: Buffer,
    output: Buffer,
    /// The compressed and the plain length of each block.
    blocks: Vec<(usize, usize)>,
}

/// Compresses all of `reader` into BGZF with its end marker, flushes `writer`, and also returns the file's index.
///
/// Every gzip decoder that reads all members reads BGZF. It is a few percent larger than one stream, since no match
/// crosses a block. The format in `stream` has no effect, and of `options` only the number of threads has.
///
/// # Errors
/// If reading or writing fails.
pub fn compress_bgzf(
    mut reader: impl Read,
    mut writer: impl Write + Send,
    stream: CompressOptions,
    options: Options,
) -> Result<(Summary, Index), Error> {
    let (mut total, mut starts, mut has_more) = (Offsets::default(), Vec::new(), true);
    let fill = |job: &mut Packing| {
        job.input.clear();
        has_more = has_more && job.input.read_up_to(&mut reader, BLOCKS_PER_JOB * WRITTEN_PLAIN_LEN)?;
        Ok(match job.input.len() {
            0 => Filled::Nothing,
            _ if has_more => Filled::Job,
            _ => Filled::Minor,
        })
    };
    let new_worker = || {
        let mut compressor = Compressor::new(stream.format(Format::Raw));
        move |job: &mut Packing| {
            for data in job.input.chunks(WRITTEN_PLAIN_LEN) {
                job.blocks.push((append_block(&mut compressor, data, &mut job.output)?, data.len()));
            }
            Ok(())
        }
    };
    let complete = |job: &mut Packing| {
        for (compressed_len, plain_len) in job.blocks.drain(..) {
            starts.push(total);
            total.advance(compressed_len, plain_len);
        }
        job.output.drain_to(&mut writer)
    };
    pipeline::run(&options, fill, new_worker, complete).map_err(|failure| failure.error)?;
    let end_marker = [&HEADER_START[..], &END_MARKER_REST].concat();
    writer.write_all(&end_marker).and_then(|()| writer.flush()).map_err(Error::Write)?;
    total.advance(end_marker.len(), 0);
    Ok((total.into_summary(), Index::of_blocks(starts)))
}

/// Returns the block's length.
fn append_block(compressor: &mut Compressor, data: &[u8], output: &mut Buffer) -> Result<usize, Error> {
    let (header, body) = output.room(HEADER_LEN + compress_bound(data.len(), Format::Raw)).split_at_mut(HEADER_LEN);
    let len = HEADER_LEN + compressor.compress_to_slice(data, body)? + TRAILER_LEN;
    header[..HEADER_START.len()].copy_from_slice(&HEADER_START);
    header[HEADER_START.len()..].copy_from_slice(&((len - 1) as u16).to_le_bytes());
    output.advance(len - TRAILER_LEN);
    append_trailer(Format::Gzip, crc32(0, data), data.len() as u64, output);
    Ok(len)
}

#[derive(Default)]
struct Unpacking {
    input: Buffer,
    claimed_len: usize,
    output: Buffer,
}

/// Decodes the BGZF blocks at the start of `source` side by side, and returns where they end.
///
/// The lengths in the blocks are only taken as hints. From the first job in which anything is amiss, all input goes back
/// to `source`, and the sequential decoder has the verdict.
pub(super) fn decompress_blocks(
    source: &mut Source<impl Read>,
    writer: &mut (impl Write + Send),
    stream: DecompressOptions,
    options: &Options,
) -> Result<Offsets, Error> {
    let (mut total, mut taken_len) = (Offsets::default(), 0);
    let fill = |job: &mut Unpacking| {
        take_blocks(source, job)?;
        taken_len += job.claimed_len as u64;
        Ok(match job.input.len() {
            0 => Filled::Nothing,
            _ if taken_len < 4 * MAX_BLOCK_LEN as u64 => Filled::Minor,
            _ => Filled::Job,
        })
    };
    let new_worker = || {
        let mut decompressor = Decompressor::new(stream);
        move |job: &mut Unpacking| {
            let len = decompressor.decompress_to_slice(&job.input, job.output.room(job.claimed_len))?;
            job.output.advance(len);
            // Zeros after a member would end the file.
            let is_exact = decompressor.total_in() == job.input.len() as u64;
            if is_exact { Ok(()) } else { Err(DecompressError::at(0, Cause::TrailingData).into()) }
        }
    };
    let complete = |job: &mut Unpacking| {
        if job.output.len() as u64 > stream.max_output - total.plain {
            return Err(DecompressError::at(0, Cause::LimitExceeded).into());
        }
        total.advance(job.input.len(), job.output.len());
        job.output.drain_to(writer)
    };
    if let Err(failure) = pipeline::run(options, fill, new_worker, complete) {
        let Error::Data { .. } = failure.error else { return Err(failure.error) };
        failure.unfinished.iter().rev().for_each(|job| source.put_back(&job.input));
    }
    Ok(total)
}

/// Moves whole blocks into `job`. It waits for input only while it has none, so that a slow pipe's data is not held up.
fn take_blocks(source: &mut Source<impl Read>, job: &mut Unpacking) -> Result<(), Error> {
    job.input.clear();
    job.claimed_len = 0;
    while job.claimed_len.max(job.input.len()) < BLOCKS_PER_JOB * WRITTEN_PLAIN_LEN {
        let at_hand = source.at_hand();
        let needed_len = block_len(at_hand).unwrap_or(HEADER_LEN);
        if at_hand.len() < needed_len {
            if job.input.is_empty() && source.read_more(READ_LEN)? {
                continue;
            }
            break;
        }
        let block = &at_hand[..needed_len];
        let Some(claimed_len) = block_len(block).and(plain_len(block)) else { break };
        job.input.extend(block);
        job.claimed_len += claimed_len;
        source.consume(needed_len);
    }
    Ok(())
}
