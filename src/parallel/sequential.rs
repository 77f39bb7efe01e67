//! Decodes a file from one place to its end. Once it proves long, reading, decoding and writing get a thread each.

use alloc::vec::Vec;
use core::mem;
use std::io::{self, Read, Write};
use std::sync::mpsc::{self, Receiver, Sender};
use std::{panic, thread};

use super::buffer::Buffer;
use super::members::{Event, Members};
use super::{Error, Options, Summary, memory};
use crate::Pause;

/// The lengths of one read and one write.
#[derive(Clone, Copy)]
struct Pace {
    read_len: usize,
    write_len: usize,
}

/// For short streams, which should not pay for large buffers.
const OPENING: Pace = Pace { read_len: 16 << 10, write_len: 64 << 10 };
/// A stream counts as long after this much input and output together, whose decoding outweighs starting two threads.
const OPENING_LEN: u64 = 512 << 10;
/// On one thread, both buffers stay in the second-level cache.
const ALONE: Pace = Pace { read_len: 128 << 10, write_len: 256 << 10 };
/// Each buffer that is handed over wakes a thread, so they are larger.
const OVERLAPPED: Pace = Pace { read_len: 256 << 10, write_len: 1 << 20 };
/// On each side of the decoder: one that it works on, and two for the other thread to get ahead or fall behind by.
const BUFFER_COUNT: usize = 3;

/// A reader, and the bytes that have been taken from it and not yet used.
pub(super) struct Source<R> {
    reader: R,
    bytes: Buffer,
    used: usize,
    has_ended: bool,
}

impl<R: Read> Source<R> {
    pub(super) fn new(reader: R) -> Self {
        Self { reader, bytes: Buffer::default(), used: 0, has_ended: false }
    }

    pub(super) fn at_hand(&self) -> &[u8] {
        &self.bytes[self.used..]
    }

    pub(super) fn consume(&mut self, len: usize) {
        self.used += len;
    }

    /// Adds one read's bytes to those at hand, and returns whether there were any.
    pub(super) fn read_more(&mut self, max_len: usize) -> Result<bool, Error> {
        self.bytes.remove_first(mem::take(&mut self.used));
        self.has_ended = self.has_ended || !self.bytes.read_some(&mut self.reader, max_len)?;
        Ok(!self.has_ended)
    }

    /// Has at least `len` bytes at hand, unless the input ends first.
    pub(super) fn peek(&mut self, len: usize) -> Result<&[u8], Error> {
        while self.at_hand().len() < len && self.read_more(OPENING.read_len)? {}
        Ok(self.at_hand())
    }

    /// Puts `bytes` before those at hand.
    pub(super) fn put_back(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let mut joined = Buffer::default();
        joined.extend(bytes)?;
        joined.extend(self.at_hand())?;
        (self.bytes, self.used) = (joined, 0);
        Ok(())
    }
}

/// Decodes from where `members` stands to the end of the file, and flushes `writer`, also after faulty data.
pub(super) fn decompress(
    mut source: Source<impl Read>,
    mut writer: impl Write + Send,
    mut members: Members,
    options: &Options,
) -> Result<Summary, Error> {
    let outcome = decode_all(&mut source, &mut writer, &mut members, options);
    if !matches!(outcome, Err(Error::Write(_))) {
        writer.flush().map_err(Error::Write)?;
    }
    outcome.and_then(|()| members.finish(source.at_hand().to_vec()))
}

/// Ends at the end of the input, or with junk at hand in `source`.
fn decode_all(
    source: &mut Source<impl Read>,
    writer: &mut (impl Write + Send),
    members: &mut Members,
    options: &Options,
) -> Result<(), Error> {
    let progress = |members: &Members| members.offsets().compressed + members.offsets().plain;
    let (long_from, mut is_long, mut output) = (progress(members) + OPENING_LEN, false, Buffer::default());
    loop {
        let pace = if is_long { ALONE } else { OPENING };
        let outcome = decode_piece(members, source.at_hand(), &mut output, pace.write_len);
        output.drain_to(writer)?;
        let (consumed, event) = outcome?;
        source.consume(consumed);
        if event == Event::Junk || (event == Event::NeedsInput && !source.read_more(pace.read_len)?) {
            return Ok(());
        }
        if !is_long && progress(members) >= long_from {
            is_long = true;
            if let Some(outcome) = (options.thread_count() > 1).then(|| overlap(source, writer, members)).flatten() {
                return outcome;
            }
        }
    }
}

/// Decodes until `output` holds `max_len` bytes, or `input` is used up, or junk comes. Returns how much it consumed.
fn decode_piece(
    members: &mut Members,
    input: &[u8],
    output: &mut Buffer,
    max_len: usize,
) -> Result<(usize, Event), Error> {
    let mut consumed = 0;
    loop {
        let step = members.decode(&input[consumed..], output.room(max_len - output.len())?, Pause::Never)?;
        consumed += step.consumed;
        output.advance(step.written);
        if let Event::NeedsInput | Event::NeedsOutput | Event::Junk = step.event {
            return Ok((consumed, step.event));
        }
    }
}

/// One end of a ring in which a fixed number of buffers pass between two threads.
struct RingEnd {
    outgoing: Sender<Buffer>,
    incoming: Receiver<Buffer>,
}

impl RingEnd {
    /// The end that fills buffers, and the end that empties them.
    fn pair() -> (Self, Self) {
        let ((full_sender, full), (empty_sender, empty)) = (mpsc::channel(), mpsc::channel());
        let emptier = Self { outgoing: empty_sender, incoming: full };
        (0..BUFFER_COUNT).for_each(|_| emptier.pass(Buffer::default()));
        (Self { outgoing: full_sender, incoming: empty }, emptier)
    }

    /// If the other thread has left, the next wait for a buffer shows it.
    fn pass(&self, buffer: Buffer) {
        drop(self.outgoing.send(buffer));
    }
}

/// As [`decode_all`], on three threads. Returns `None`, with nothing done, if they cannot be started.
fn overlap(
    source: &mut Source<impl Read>,
    writer: &mut (impl Write + Send),
    members: &mut Members,
) -> Option<Result<(), Error>> {
    let buffers_len = 2 * BUFFER_COUNT * (OVERLAPPED.read_len + OVERLAPPED.write_len);
    if memory::affordable_threads(2, buffers_len, 0) < 2 {
        return None;
    }
    thread::scope(|scope| {
        let ((reading, input), (output, writing)) = (RingEnd::pair(), RingEnd::pair());
        let write_all = move || {
            writing.incoming.iter().try_for_each(|mut buffer| buffer.drain_to(writer).map(|()| writing.pass(buffer)))
        };
        let writer = memory::new_thread().spawn_scoped(scope, write_all).ok()?;
        // The decoder hands its queue back, since junk may be waiting in it.
        let decode = move || (decode_between(members, &input, &output), input.incoming);
        let decoder = memory::new_thread().spawn_scoped(scope, decode).ok()?;

        let read = read_ahead(source, reading, || decoder.is_finished());

        let (decoded, queue) = decoder.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
        let written = writer.join().unwrap_or_else(|cause| panic::resume_unwind(cause));
        Some(written.and(decoded).and_then(|mut junk| {
            queue.try_iter().for_each(|buffer| junk.extend_from_slice(&buffer));
            source.put_back(&junk)?;
            read
        }))
    })
}

/// The calling thread's part. The first buffer holds what was at hand, even if that is nothing.
fn read_ahead(source: &mut Source<impl Read>, ring: RingEnd, is_done: impl Fn() -> bool) -> Result<(), Error> {
    source.bytes.remove_first(mem::take(&mut source.used));
    for mut spare in &ring.incoming {
        spare.clear();
        ring.pass(mem::replace(&mut source.bytes, spare));
        if is_done() || !source.read_more(OVERLAPPED.read_len)? {
            break;
        }
    }
    Ok(())
}

/// The decoding thread. Returns the junk in its last buffer.
fn decode_between(members: &mut Members, input: &RingEnd, output: &RingEnd) -> Result<Vec<u8>, Error> {
    // The writer's own error is the one that is reported.
    let next_output = || output.incoming.recv().map_err(|_| Error::Write(io::ErrorKind::BrokenPipe.into()));
    let (mut compressed, mut used, mut plain) = (None::<Buffer>, 0, next_output()?);
    loop {
        let Some(bytes) = compressed.take().or_else(|| input.incoming.recv().ok()) else { return Ok(Vec::new()) };
        let outcome = decode_piece(members, &bytes[used..], &mut plain, OVERLAPPED.write_len);
        match outcome {
            Ok((consumed, Event::NeedsOutput)) => (compressed, used) = (Some(bytes), used + consumed),
            Ok((_, Event::NeedsInput)) => {
                input.pass(bytes);
                (compressed, used) = (input.incoming.try_recv().ok(), 0);
                // Output is held only while there is more to add to it.
                if compressed.is_some() {
                    continue;
                }
            }
            _ => {
                output.pass(plain);
                return outcome.map(|(consumed, _)| bytes[used + consumed..].to_vec());
            }
        }
        output.pass(plain);
        plain = next_output()?;
    }
}
