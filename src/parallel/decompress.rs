//! Decompression between a reader and a writer: side by side where the file or an index says where to start, and in
//! sequence for the rest.

use std::io::{Read, Seek, SeekFrom, Write};

use super::buffer::Buffer;
use super::index::{Cursor, Span};
use super::members::Members;
use super::pipeline::{self, Filled, Needs};
use super::sequential::{self, Source};
use super::{Error, Index, Options, Summary, bgzf};
use crate::io::bgzf::{HEADER_LEN, block_len};
use crate::{DecompressOptions, Format};

/// A longer span, compressed or plain, is not held in memory but streamed on the calling thread.
const MAX_HELD_LEN: u64 = 8 << 20;
const STREAMED_PIECE_LEN: usize = 256 << 10;

/// Decodes a stream, or all members of a gzip file, and flushes `writer`.
///
/// BGZF is decoded on all threads. Anything else is decoded on one, while two others read and write. What has been
/// decoded is written before the reader is waited for. The limit on the output applies to all members together.
///
/// # Errors
/// If reading or writing fails, or the data is faulty. Bytes after its end are no error: see [`Summary::trailing`].
pub fn decompress(
    reader: impl Read,
    mut writer: impl Write + Send,
    stream: DecompressOptions,
    options: Options,
) -> Result<Summary, Error> {
    let (mut source, mut members) = (Source::new(reader), Members::new(stream));
    // No gzip file is shorter than a BGZF header, so looking at that much holds nothing up for long.
    let may_be_gzip = matches!(stream.format, None | Some(Format::Gzip)) && source.peek(1)?.starts_with(&[0x1f]);
    if !may_be_gzip || block_len(source.peek(HEADER_LEN)?).is_none() {
        return sequential::decompress(source, writer, members, &options);
    }
    let (end, ends_with_data) = bgzf::decompress_blocks(&mut source, &mut writer, stream, &options)?;
    members.go_between(end);
    let mut summary = sequential::decompress(source, writer, members, &options)?;
    summary.lacks_bgzf_end |= ends_with_data && summary.read == end.compressed;
    Ok(summary)
}

/// Decodes the gzip file that `index` was made for on all threads, and flushes `writer`.
///
/// The result is always that of [`decompress`], checksums included, since each checkpoint is compared with the state in
/// which the data before it ends. From one that differs, the rest is decoded without the index. Spans between
/// checkpoints that are longer than 8 MiB are decoded one at a time.
///
/// # Errors
/// As [`decompress`], and [`Error::IndexMismatch`], before any output, as [`SeekReader::new`](super::SeekReader::new).
pub fn decompress_indexed(
    mut reader: impl Read + Seek,
    index: &Index,
    mut writer: impl Write + Send,
    options: Options,
) -> Result<Summary, Error> {
    let index = index.fitted_to(&mut reader)?;
    if index.is_bgzf() {
        reader.rewind().map_err(Error::Read)?;
        return decompress(reader, writer, DecompressOptions::new(Format::Gzip), options);
    }
    let (mut cursor, mut next) = (Cursor::new(), 0);
    loop {
        next = decode_short_spans(&mut reader, &index, next, &mut writer, &options)?;
        cursor.go_to(&index, next)?;
        match inner_span(&index, next) {
            Some(span) if is_long(&span) && stream_span(&mut reader, &span, &mut cursor, &mut writer)? => next += 1,
            _ => break,
        }
    }
    let members = cursor.into_members();
    reader.seek(SeekFrom::Start(members.offsets().compressed)).map_err(Error::Read)?;
    sequential::decompress(Source::new(reader), writer, members, &options)
}

/// Any span but the last. That one is left to the ordinary decoder, which sees how the file ends.
fn inner_span(index: &Index, number: usize) -> Option<Span<'_>> {
    index.span(number + 1).and(index.span(number))
}

fn is_long(span: &Span<'_>) -> bool {
    span.compressed_len().max(span.plain_len()) > MAX_HELD_LEN
}

#[derive(Default)]
struct Job {
    number: usize,
    input: Buffer,
    output: Buffer,
}

/// Decodes spans from `first` on, side by side. Returns the number of the first that is long, faulty or not there.
fn decode_short_spans(
    reader: &mut (impl Read + Seek),
    index: &Index,
    first: usize,
    writer: &mut (impl Write + Send),
    options: &Options,
) -> Result<usize, Error> {
    let short_span = |number| inner_span(index, number).filter(|span| !is_long(span));
    let (mut filled, mut completed) = (first, first);
    let fill = |job: &mut Job| {
        let Some(span) = short_span(filled) else { return Ok(Filled::Nothing) };
        (job.number, filled) = (filled, filled + 1);
        job.input.clear();
        span.seek_to_start(reader)?;
        let len = span.compressed_len() as usize;
        job.input.room(len)?;
        job.input.read_up_to(reader, len)?;
        Ok(if short_span(filled).is_some() { Filled::Job } else { Filled::Minor })
    };
    let new_worker = || {
        let mut cursor = Cursor::new();
        Ok(move |job: &mut Job| {
            let span = index.span(job.number).ok_or(Error::IndexMismatch)?;
            cursor.go_to(index, job.number)?;
            let has_arrived =
                cursor.decode(&span, &mut &job.input[..], &mut job.output, span.plain_len() as usize + 1)?;
            if has_arrived { Ok(()) } else { Err(Error::IndexMismatch) }
        })
    };
    let complete = |job: &mut Job| {
        completed += 1;
        job.output.drain_to(writer)
    };
    let longest = |len: fn(&Span<'_>) -> u64| (first..).map_while(short_span).map(|span| len(&span)).max().unwrap_or(0);
    let job = (longest(|span| span.compressed_len()) + longest(|span| span.plain_len())) as usize;
    match pipeline::run(options, Needs { job, worker: STREAMED_PIECE_LEN }, fill, new_worker, complete)
        .map_err(|failure| failure.error)
    {
        Err(error @ (Error::Read(_) | Error::Write(_))) => Err(error),
        // Where memory is short, too, the rest is decoded in sequence, which takes less.
        _ => Ok(completed),
    }
}

/// Decodes and writes `span`, at whose start `cursor` stands, and returns whether it ended as the index says.
fn stream_span(
    reader: &mut (impl Read + Seek),
    span: &Span<'_>,
    cursor: &mut Cursor,
    writer: &mut impl Write,
) -> Result<bool, Error> {
    let mut output = Buffer::default();
    span.seek_to_start(reader)?;
    loop {
        let outcome = cursor.decode(span, reader, &mut output, STREAMED_PIECE_LEN);
        output.drain_to(writer)?;
        match outcome {
            Ok(false) => {}
            Err(Error::Read(error)) => return Err(Error::Read(error)),
            outcome => return Ok(outcome.is_ok()),
        }
    }
}
