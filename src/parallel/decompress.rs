//! Decompression between a reader and a writer, with an index or without.

use std::io::{Read, Seek, SeekFrom, Write};
use std::{panic, thread};

use super::buffer::Buffer;
use super::decode::{Detail, Engine, Reading};
use super::index::{Cursor, Span};
use super::members::Members;
use super::pipeline::{self, Filled, Needs};
use super::{Error, Index, Options, Summary, memory};
use crate::{DecompressOptions, Format};

/// A longer span, compressed or plain, is not held in memory but streamed on the calling thread.
const MAX_HELD_LEN: u64 = 8 << 20;
const STREAMED_PIECE_LEN: usize = 256 << 10;

/// Decodes a stream, or all members of a gzip file, on all threads, and flushes `writer`.
///
/// What has been decoded is written while the reader is waited for. The limit on the output applies to all members
/// together. [`DecompressReader`](super::DecompressReader) tells more, and never waits for a read once it has a
/// verdict.
///
/// # Errors
/// If reading or writing fails, or the data is faulty. Bytes after its end are no error: see [`Summary::trailing`].
pub fn decompress(
    reader: impl Read,
    writer: impl Write + Send,
    stream: DecompressOptions,
    options: Options,
) -> Result<Summary, Error> {
    decompress_rest(reader, writer, Members::new(stream), options)
}

/// Decodes from where `members` stands to the end of the file, and flushes `writer`, also after faulty data.
fn decompress_rest(
    mut reader: impl Read,
    mut writer: impl Write + Send,
    members: Members,
    options: Options,
) -> Result<Summary, Error> {
    let mut engine = Engine::new(members, options, Detail::Data);
    let outcome = write_all(&mut engine, Some(&mut reader), &mut writer);
    if !matches!(outcome, Err(Error::Write(_))) {
        writer.flush().map_err(Error::Write)?;
    }
    outcome.and_then(|()| engine.summary(u64::MAX))
}

fn write_all(
    engine: &mut Engine,
    mut reader: Option<&mut dyn Read>,
    writer: &mut (dyn Write + Send),
) -> Result<(), Error> {
    loop {
        if engine.starts_threads()
            && let Some(outcome) = reader.as_mut().and_then(|reader| write_on_thread(engine, *reader, writer))
        {
            return outcome;
        }
        if !engine.advance(reader.as_mut().map(|reader| &mut **reader as _))? {
            return Ok(());
        }
        writer.write_all(engine.bytes()).map_err(Error::Write)?;
    }
}

/// Leaves the calling thread to the reader alone. Returns `None`, with nothing done, if no thread can be started.
fn write_on_thread(
    engine: &mut Engine,
    reader: &mut dyn Read,
    writer: &mut (dyn Write + Send),
) -> Option<Result<(), Error>> {
    let crew = engine.crew();
    let write = || {
        engine.set_reading(Reading::Elsewhere);
        let outcome = panic::catch_unwind(panic::AssertUnwindSafe(|| write_all(engine, None, writer)));
        crew.close();
        outcome
    };
    let outcome = thread::scope(|scope| {
        let writing = memory::new_thread().spawn_scoped(scope, write).ok()?;
        crew.feed(reader);
        Some(writing.join().and_then(|outcome| outcome))
    });
    Some(outcome?.unwrap_or_else(|cause| panic::resume_unwind(cause)))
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
    decompress_rest(reader, writer, members, options)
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
    match pipeline::run(options, Needs { job, worker: STREAMED_PIECE_LEN }, fill, new_worker, complete) {
        Err(error @ (Error::Read(_) | Error::Write(_))) => Err(error),
        // Where memory is short, too, the rest is decoded without the index, which can do with less.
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
