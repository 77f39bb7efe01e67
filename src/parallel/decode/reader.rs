//! Decompressing out of a source, on all cores.

use core::fmt;
use core::time::Duration;
use std::io::{self, BufRead, Read};
use std::sync::mpsc;

use super::crew::Reading;
use super::engine::Engine;
use super::piece::Detail;
use crate::parallel::members::Members;
use crate::parallel::{Options, Summary, Trailing, memory};
use crate::{Cause, DecompressError, DecompressOptions, Format};

/// Reads a gzip file, or a zlib or raw stream, from a source, and yields it decompressed. It uses all cores, and needs
/// no index and no seeking.
///
/// For any number of threads, the bytes and the fault that ends them are those of
/// [`io::DecompressReader`](crate::io::DecompressReader), except that it takes no dictionary, and that the end of the
/// source is final. Threads start once a stream has proved longer than about a megabyte. They run only so far ahead of
/// the caller that all takes at most 32 MiB, and 24 MiB for each thread. They end when the reader is dropped.
///
/// ```
/// use std::io::{BufRead, Cursor};
/// use hyflate::parallel::{DecompressReader, Options};
/// use hyflate::{DecompressOptions, Format, Level};
///
/// let file = Cursor::new(hyflate::compress(&b"a line\n".repeat(500_000), Format::Gzip, Level::FAST));
/// let reader = DecompressReader::new(file, DecompressOptions::detect(), Options::new());
/// assert_eq!(reader.lines().count(), 500_000);
/// ```
pub struct DecompressReader<R> {
    engine: Engine,
    /// `None` once a thread has it.
    source: Option<R>,
    /// Arranges for the reading once there are threads, and gives the source back if the caller is to do it.
    start_reading: fn(&mut Engine, R) -> Option<R>,
    /// How much of the engine's output has been read.
    consumed: usize,
    /// Set once all the data has been read, and was sound.
    summary: Option<Summary>,
}

impl<R: Read + Send + 'static> DecompressReader<R> {
    /// Decompresses `source`, which may be a pipe or a socket. A thread of its own reads it, so that neither data nor a
    /// fault ever waits for a read that blocks. If the reader is dropped during such a read, that thread stays until
    /// the read returns, and then drops the source.
    pub fn new(source: R, stream: DecompressOptions, options: Options) -> Self {
        Self { start_reading: move_to_thread, ..Self::without_read_thread(source, stream, options) }
    }
}

fn move_to_thread<R: Read + Send + 'static>(engine: &mut Engine, source: R) -> Option<R> {
    // The source follows once the thread is there, so that it is not lost with a thread that cannot start.
    let ((sender, receiver), crew) = (mpsc::sync_channel::<R>(1), engine.crew());
    let feed = move || receiver.recv().into_iter().for_each(|mut source| crew.feed(&mut source));
    let Ok(thread) = memory::new_thread().spawn(feed) else { return Some(source) };
    engine.keep_reader(thread);
    sender.send(source).err().map(|refused| refused.0)
}

impl<R: Read> DecompressReader<R> {
    /// Decompresses a source that cannot move to another thread, such as a slice or a borrowed file. Calls read it
    /// ahead of what they return, so if it blocks, it holds up data that has been decoded.
    pub fn without_read_thread(source: R, stream: DecompressOptions, options: Options) -> Self {
        let engine = Engine::new(Members::new(stream), options, Detail::Data);
        engine.stop_after_only_stream();
        let start_reading = |engine: &mut Engine, source| {
            engine.set_reading(Reading::Ahead);
            Some(source)
        };
        Self { engine, source: Some(source), start_reading, consumed: 0, summary: None }
    }

    /// Once reading has ended or met trailing data, returns everything that follows the last stream. Before that, and
    /// after any other fault, it returns nothing.
    pub fn into_leftover(self) -> impl Read {
        let at_end = self.engine.at_end(|lead| (lead.taken_after_last_member(), lead.offsets().compressed));
        let (taken, offset) = at_end.filter(|_| self.summary.is_some()).unzip();
        let (byte, count) = taken.unwrap_or_default();
        io::repeat(byte).take(count).chain(Leftover { reader: self, offset })
    }
}

impl<R> DecompressReader<R> {
    /// How much of the source has been decoded. Once reading has ended, that is up to the end of the last stream.
    pub fn total_in(&self) -> u64 {
        self.summary.as_ref().map_or(self.engine.end().compressed, |summary| summary.read)
    }

    /// How many decompressed bytes have been read.
    pub fn total_out(&self) -> u64 {
        self.engine.end().plain - (self.engine.bytes().len() - self.consumed) as u64
    }

    /// Once reading has ended: see [`Summary::lacks_bgzf_end`].
    pub fn lacks_bgzf_end(&self) -> bool {
        self.summary.as_ref().is_some_and(|summary| summary.lacks_bgzf_end)
    }

    /// For measurements: times the work that any thread could do, with a clock for the asking thread's CPU time.
    #[doc(hidden)]
    pub fn time_guesses(&mut self, thread_time: fn() -> Duration) {
        self.engine.set_clock(thread_time);
    }

    /// For measurements: the bytes of output that have come from guesses, and that time.
    #[doc(hidden)]
    pub fn guessed(&self) -> (u64, Duration) {
        self.engine.guessed()
    }
}

impl<R: Read> BufRead for DecompressReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.consumed == self.engine.bytes().len() && self.summary.is_none() {
            if self.engine.starts_threads() {
                self.source = self.source.take().and_then(|source| (self.start_reading)(&mut self.engine, source));
            }
            self.consumed = 0;
            if !self.engine.advance(self.source.as_mut().map(|source| source as _))? {
                self.summary = Some(self.engine.summary(1)?);
            }
        }
        if let Some(Summary { read, trailing: Trailing::Junk(_), .. }) = self.summary
            && self.engine.at_end(Members::format) == Some(Some(Format::Gzip))
        {
            return Err(DecompressError::at(read, Cause::TrailingData).into());
        }
        Ok(&self.engine.bytes()[self.consumed..])
    }

    fn consume(&mut self, len: usize) {
        self.consumed = self.consumed.saturating_add(len).min(self.engine.bytes().len());
    }
}

impl<R: Read> Read for DecompressReader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if output.is_empty() {
            return Ok(0);
        }
        let len = self.fill_buf()?.read(output)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R> fmt::Debug for DecompressReader<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut debug = f.debug_struct("DecompressReader");
        debug.field("total_in", &self.total_in()).field("total_out", &self.total_out()).finish_non_exhaustive()
    }
}

/// The input from `offset` on.
struct Leftover<R> {
    reader: DecompressReader<R>,
    offset: Option<u64>,
}

impl<R: Read> Read for Leftover<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let (Some(offset), DecompressReader { engine, source, .. }) = (&mut self.offset, &mut self.reader) else {
            return Ok(0);
        };
        let len = engine.read_leftover(*offset, source.as_mut().map(|source| source as _), bytes)?;
        *offset += len as u64;
        Ok(len)
    }
}
