//! A sink, and the bytes that wait for it.
//!
//! As in flate2, what one call makes goes to the sink at the start of the next. So the sink is only asked while no
//! input has been taken, and each of its errors, `Interrupted` too, is the result of the call that met it.

use std::io::{self, ErrorKind, Write};
use std::ops::Range;
use std::{fmt, mem};

use hyflate::Progress;

/// flate2's size. It decides which call a sink's error comes from, and how much one write can expand to.
const BUFFER_LEN: usize = 32 << 10;

const TAKEN: &str = "only methods that consume the writer take its sink";

pub(crate) struct Outlet<W> {
    /// `None` once it has been given back.
    sink: Option<W>,
    buffer: Vec<u8>,
    waiting: Range<usize>,
}

impl<W: Write> Outlet<W> {
    /// An outlet in which `start` already waits.
    pub(crate) fn new(sink: W, start: Vec<u8>) -> Self {
        Self { sink: Some(sink), waiting: 0..start.len(), buffer: start }
    }

    pub(crate) fn sink(&self) -> &W {
        self.sink.as_ref().expect(TAKEN)
    }

    pub(crate) fn sink_mut(&mut self) -> &mut W {
        self.sink.as_mut().expect(TAKEN)
    }

    pub(crate) fn replace_sink(&mut self, sink: W) -> W {
        mem::replace(self.sink_mut(), sink)
    }

    pub(crate) fn take_sink(&mut self) -> W {
        self.sink.take().expect(TAKEN)
    }

    /// Whether a writer that is being dropped should still write. During a panic the sink may be what panicked.
    pub(crate) fn is_usable_in_drop(&self) -> bool {
        self.sink.is_some() && !std::thread::panicking()
    }

    /// Writes what waits. After an error, what the sink did not take still waits.
    pub(crate) fn deliver(&mut self) -> io::Result<()> {
        self.deliver_all_but(0)
    }

    /// As [`Self::deliver`], but the last `kept_len` bytes go on waiting.
    pub(crate) fn deliver_all_but(&mut self, kept_len: usize) -> io::Result<()> {
        while self.waiting.len() > kept_len {
            match self
                .sink
                .as_mut()
                .expect(TAKEN)
                .write(&self.buffer[self.waiting.start..self.waiting.end - kept_len])?
            {
                0 => return Err(ErrorKind::WriteZero.into()),
                len => self.waiting.start += len,
            }
        }
        Ok(())
    }

    /// Delivers, and lets `make` put the next bytes in the buffer. The outer error is the sink's.
    pub(crate) fn refill<E>(
        &mut self,
        make: impl FnOnce(&mut [u8]) -> Result<Progress, E>,
    ) -> io::Result<Result<Progress, E>> {
        self.deliver()?;
        self.buffer.resize(BUFFER_LEN, 0);
        Ok(make(&mut self.buffer).inspect(|progress| self.waiting = 0..progress.written))
    }
}

impl<W: fmt::Debug> fmt::Debug for Outlet<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outlet").field("sink", &self.sink).field("waiting", &self.waiting.len()).finish()
    }
}
