//! Writes one ordinary stream from chunks that are compressed side by side.
//!
//! Each chunk becomes raw blocks, with the input before it as the dictionary. All but the last end with a sync flush,
//! so that they can be joined at byte boundaries. The checksums of the chunks are combined into that of the stream.

use std::io::{Read, Write};

use super::buffer::Buffer;
use super::chunks::{Chunk, Chunks};
use super::members::WINDOW_LEN;
use super::options::Offsets;
use super::pipeline::{self, Filled, Needs};
use super::sum::Sum;
use super::{Error, Options, Summary, memory};
use crate::memory::GLOBAL;
use crate::{CompressOptions, Compressor, Flush, Format, GzipHeader, Level, MemoryLevel, Status, compress_bound};

/// Enough for a flush marker, a trailer or a usual header.
const FRAMING_ROOM: usize = 256;
/// The output is given room in steps of this, so that only the part of its bound that it needs is ever touched.
const ROOM_STEP: usize = 128 << 10;

#[derive(Default)]
struct Job {
    chunk: Chunk,
    output: Buffer,
    checksum: u32,
}

/// Compresses all of `reader` into one stream or gzip member, and flushes `writer`.
///
/// The bytes are the same for any number of threads. For input that fits one chunk they are a [`Compressor`]'s; each
/// further chunk adds some tens of bytes. Each thread takes a compressor and up to about three times the chunk length.
///
/// # Errors
/// If reading or writing fails, memory is short even for one thread, or `header` is refused as by
/// [`Compressor::set_gzip_header`].
pub fn compress(
    reader: impl Read,
    mut writer: impl Write + Send,
    stream: CompressOptions,
    header: Option<&GzipHeader<'_>>,
    options: Options,
) -> Result<Summary, Error> {
    let (format, mut header) = (stream.format, stream_header(stream, header)?);
    let mut chunks = Chunks::new(reader, options);
    let (mut total, mut sum) = (Offsets::default(), Sum::new(format));
    let needs = compression_needs(stream, WINDOW_LEN + chunks.max_len());

    let fill = |job: &mut Job| {
        if !chunks.next(&mut job.chunk)? {
            return Ok(Filled::Nothing);
        }
        // The first job takes the header along.
        job.output.extend(&header)?;
        header.clear();
        Ok(if job.chunk.is_last { Filled::Minor } else { Filled::Job })
    };
    let new_worker = || {
        let mut compressor = new_compressor(stream.format(Format::Raw))?;
        Ok(move |Job { chunk, output, checksum }: &mut Job| {
            *checksum = Sum::of(format, chunk.data()).checksum;
            compressor.reset();
            if !chunk.history().is_empty() {
                compressor.set_dictionary(chunk.history())?;
            }
            compress_into(
                &mut compressor,
                chunk.data(),
                if chunk.is_last { Flush::Finish } else { Flush::Sync },
                output,
            )
        })
    };
    let complete = |job: &mut Job| {
        let len = job.chunk.data().len();
        sum.append(Sum { format, checksum: job.checksum, len: len as u64 });
        if job.chunk.is_last {
            append_trailer(sum, &mut job.output)?;
        }
        total.advance(job.output.len(), len);
        job.output.drain_to(&mut writer)
    };
    pipeline::run(&options, needs, fill, new_worker, complete)?;
    writer.flush().map_err(Error::Write)?;
    Ok(total.into_summary())
}

/// For jobs that hold up to `input_len` bytes, and as many of output.
pub(super) fn compression_needs(stream: CompressOptions, input_len: usize) -> Needs {
    // These are the bounds that a compressor promises.
    let worker = if stream.level > Level::BEST { 64 << 20 } else { 1 << 20 };
    Needs { job: input_len.saturating_mul(2), worker }
}

pub(super) fn new_compressor(stream: CompressOptions) -> Result<Compressor, Error> {
    memory::with_margin(Compressor::new_in(stream, GLOBAL))
}

/// What a compressor writes before it has any input. Its memory level does not show there.
fn stream_header(stream: CompressOptions, header: Option<&GzipHeader<'_>>) -> Result<Buffer, Error> {
    let (mut compressor, mut bytes) = (new_compressor(stream.memory_level(MemoryLevel::MIN))?, Buffer::default());
    header.map_or(Ok(()), |header| compressor.set_gzip_header(header))?;
    compress_into(&mut compressor, &[], Flush::None, &mut bytes)?;
    Ok(bytes)
}

fn compress_into(
    compressor: &mut Compressor,
    mut input: &[u8],
    flush: Flush,
    output: &mut Buffer,
) -> Result<(), Error> {
    let bound = compress_bound(input.len(), Format::Raw) + FRAMING_ROOM;
    output.reserve(bound)?;
    let mut left = bound;
    loop {
        let room = output.room(left.clamp(FRAMING_ROOM, ROOM_STEP))?;
        let progress = compressor.compress(input, room, flush)?;
        output.advance(progress.written);
        (input, left) = (&input[progress.consumed..], left.saturating_sub(progress.written));
        if progress.status != Status::NeedsOutput {
            return Ok(());
        }
    }
}

pub(super) fn append_trailer(Sum { format, checksum, len }: Sum, output: &mut Buffer) -> Result<(), Error> {
    match format {
        Format::Raw => Ok(()),
        Format::Zlib => output.extend(&checksum.to_be_bytes()),
        Format::Gzip => output.extend([checksum.to_le_bytes(), (len as u32).to_le_bytes()].as_flattened()),
    }
}
