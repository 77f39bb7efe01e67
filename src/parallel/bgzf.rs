//! BGZF (section 4.1 of the SAM specification): gzip members of at most 64 KiB, each with its length in its header.

use alloc::vec::Vec;
use std::io::{Read, Write};

use super::buffer::Buffer;
use super::compress::{append_trailer, compression_needs, new_compressor};
use super::options::Offsets;
use super::pipeline::{self, Filled, Needs};
use super::sequential::Source;
use super::{Error, Index, Options, Summary, memory};
use crate::checksum::crc32;
use crate::io::bgzf::{HEADER_LEN, HEADER_START, MAX_BLOCK_LEN, TRAILER_LEN, block_len, plain_len};
use crate::{
    Cause, CompressOptions, Compressor, DecompressError, DecompressOptions, Decompressor, Format, compress_bound,
};

/// What bgzip puts in a block: little enough to fit even if it does not compress.
const WRITTEN_PLAIN_LEN: usize = 0xff00;
const MAX_DEFLATE_LEN: usize = compress_bound(WRITTEN_PLAIN_LEN, Format::Raw);
const _: () = assert!(HEADER_LEN + MAX_DEFLATE_LEN + TRAILER_LEN <= MAX_BLOCK_LEN);
/// The rest of the empty block that marks the end of a file.
const END_MARKER_REST: [u8; 12] = [0x1b, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0];

/// Enough work to hide the cost of handing it over, and little enough to stay in a core's cache.
const BLOCKS_PER_JOB: usize = 8;
const READ_LEN: usize = 128 << 10;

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
/// If reading or writing fails, or memory is short even for one thread.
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
        let mut compressor = new_compressor(stream.format(Format::Raw))?;
        Ok(move |job: &mut Packing| {
            job.output.reserve(job.input.len() + MAX_BLOCK_LEN)?;
            for data in job.input.chunks(WRITTEN_PLAIN_LEN) {
                job.blocks.push((append_block(&mut compressor, data, &mut job.output)?, data.len()));
            }
            Ok(())
        })
    };
    let complete = |job: &mut Packing| {
        for (compressed_len, plain_len) in job.blocks.drain(..) {
            memory::push(&mut starts, total)?;
            total.advance(compressed_len, plain_len);
        }
        job.output.drain_to(&mut writer)
    };
    let needs = compression_needs(stream, (BLOCKS_PER_JOB + 1) * MAX_BLOCK_LEN);
    pipeline::run(&options, needs, fill, new_worker, complete).map_err(|failure| failure.error)?;
    let end_marker = [&HEADER_START[..], &END_MARKER_REST].concat();
    writer.write_all(&end_marker).and_then(|()| writer.flush()).map_err(Error::Write)?;
    total.advance(end_marker.len(), 0);
    Ok((total.into_summary(), Index::of_blocks(starts)))
}

/// Returns the block's length.
fn append_block(compressor: &mut Compressor, data: &[u8], output: &mut Buffer) -> Result<usize, Error> {
    let (header, body) = output.room(HEADER_LEN + compress_bound(data.len(), Format::Raw))?.split_at_mut(HEADER_LEN);
    let len = HEADER_LEN + compressor.compress_to_slice(data, body)? + TRAILER_LEN;
    header[..HEADER_START.len()].copy_from_slice(&HEADER_START);
    header[HEADER_START.len()..].copy_from_slice(&((len - 1) as u16).to_le_bytes());
    output.advance(len - TRAILER_LEN);
    append_trailer(Format::Gzip, crc32(0, data), data.len() as u64, output)?;
    Ok(len)
}

#[derive(Default)]
struct Unpacking {
    input: Buffer,
    claimed_len: usize,
    ends_with_data: bool,
    output: Buffer,
}

/// Decodes the BGZF blocks at the start of `source` side by side, and returns where they end, and whether the last
/// holds data.
///
/// The lengths in the blocks are only taken as hints. From the first job in which anything is amiss, all input goes back
/// to `source`, and the sequential decoder has the verdict.
pub(super) fn decompress_blocks(
    source: &mut Source<impl Read>,
    writer: &mut (impl Write + Send),
    stream: DecompressOptions,
    options: &Options,
) -> Result<(Offsets, bool), Error> {
    let (mut total, mut taken_len, mut ends_with_data) = (Offsets::default(), 0, false);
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
        Ok(move |job: &mut Unpacking| {
            let len = decompressor.decompress_to_slice(&job.input, job.output.room(job.claimed_len)?)?;
            job.output.advance(len);
            // Zeros after a member would end the file.
            let is_exact = decompressor.total_in() == job.input.len() as u64;
            if is_exact { Ok(()) } else { Err(DecompressError::at(0, Cause::TrailingData).into()) }
        })
    };
    let complete = |job: &mut Unpacking| {
        if job.output.len() as u64 > stream.max_output - total.plain {
            return Err(DecompressError::at(0, Cause::LimitExceeded).into());
        }
        total.advance(job.input.len(), job.output.len());
        ends_with_data = job.ends_with_data;
        job.output.drain_to(writer)
    };
    let needs = Needs { job: 2 * (BLOCKS_PER_JOB + 1) * MAX_BLOCK_LEN, worker: 0 };
    if let Err(failure) = pipeline::run(options, needs, fill, new_worker, complete) {
        let Error::Data { .. } = failure.error else { return Err(failure.error) };
        failure.unfinished.iter().rev().try_for_each(|job| source.put_back(&job.input))?;
    }
    Ok((total, ends_with_data))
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
        job.input.extend(block)?;
        job.ends_with_data = claimed_len > 0;
        job.claimed_len += claimed_len;
        source.consume(needed_len);
    }
    Ok(())
}
