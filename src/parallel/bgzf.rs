//! Writes BGZF (section 4.1 of the SAM specification), with its blocks compressed side by side.

use alloc::vec::Vec;
use std::io::{Read, Write};

use super::buffer::Buffer;
use super::compress::{append_trailer, compression_needs, new_compressor};
use super::options::Offsets;
use super::pipeline::{self, Filled};
use super::sum::Sum;
use super::{Error, Index, Options, Summary, memory};
use crate::io::bgzf::{HEADER_LEN, HEADER_START, MAX_BLOCK_LEN, TRAILER_LEN};
use crate::{CompressOptions, Compressor, Format, compress_bound};

/// What bgzip puts in a block: little enough to fit even if it does not compress.
const WRITTEN_PLAIN_LEN: usize = 0xff00;
const MAX_DEFLATE_LEN: usize = compress_bound(WRITTEN_PLAIN_LEN, Format::Raw);
const _: () = assert!(HEADER_LEN + MAX_DEFLATE_LEN + TRAILER_LEN <= MAX_BLOCK_LEN);
/// The rest of the empty block that marks the end of a file.
const END_MARKER_REST: [u8; 12] = [0x1b, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0];

/// Enough work to hide the cost of handing it over, and little enough to stay in a core's cache.
const BLOCKS_PER_JOB: usize = 8;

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
    pipeline::run(&options, needs, fill, new_worker, complete)?;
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
    append_trailer(Sum::of(Format::Gzip, data), output)?;
    Ok(len)
}
