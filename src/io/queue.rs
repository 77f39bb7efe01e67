//! Bytes that an engine has produced and that wait to be handed on.

use alloc::vec::Vec;
use core::fmt;
use std::io::{self, Write};

/// The size at first use. The queue grows only when it fills, so a short message never pays for a large buffer.
const MIN_LEN: usize = 1 << 10;
/// Several windows long, so that most matches are decoded from the queue itself, and still within a core's L2 cache.
const MAX_LEN: usize = 128 << 10;

/// A buffer that is filled at the back and emptied from the front, and never shifts its contents.
#[derive(Default)]
pub(super) struct Queue {
    bytes: Vec<u8>,
    start: usize,
    end: usize,
}

impl Queue {
    #[inline]
    pub(super) fn waiting(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    /// Whether there is no room until the queue has been emptied.
    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.end == MAX_LEN && self.start < self.end
    }

    /// Room for more bytes, to be followed by [`Self::commit`]. It is empty only if the queue is full.
    #[inline]
    pub(super) fn room(&mut self) -> &mut [u8] {
        if self.end == self.bytes.len() {
            self.bytes.resize((4 * self.end).clamp(MIN_LEN, MAX_LEN), 0);
        }
        if self.start == self.end {
            self.clear();
        }
        &mut self.bytes[self.end..]
    }

    #[inline]
    pub(super) fn commit(&mut self, len: usize) {
        self.end += len;
    }

    #[inline]
    pub(super) fn consume(&mut self, len: usize) {
        self.start += len.min(self.end - self.start);
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        (self.start, self.end) = (0, 0);
    }

    /// Moves as many bytes as fit into `output`, and returns how many.
    #[inline]
    pub(super) fn move_to(&mut self, output: &mut [u8]) -> usize {
        let len = self.waiting().len().min(output.len());
        output[..len].copy_from_slice(&self.waiting()[..len]);
        self.consume(len);
        len
    }

    /// Writes everything to `sink`. After an error, what the sink did not take is still waiting.
    pub(super) fn drain(&mut self, sink: &mut impl Write) -> io::Result<()> {
        while self.start < self.end {
            match sink.write(self.waiting()) {
                Ok(0) => return Err(io::Error::new(io::ErrorKind::WriteZero, "the sink takes no more bytes")),
                Ok(len) => self.consume(len),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Queue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes waiting", self.waiting().len())
    }
}

/// A sink and the bytes that wait for it. Its owner implements `Drop` and can still give the sink back.
#[derive(Debug)]
pub(super) struct Outlet<W> {
    pub(super) queue: Queue,
    sink: Option<W>,
}

const TAKEN: &str = "only methods that consume the writer take its sink";

impl<W: Write> Outlet<W> {
    pub(super) fn new(sink: W) -> Self {
        Self { queue: Queue::default(), sink: Some(sink) }
    }

    pub(super) fn sink(&self) -> &W {
        self.sink.as_ref().expect(TAKEN)
    }

    pub(super) fn sink_mut(&mut self) -> &mut W {
        self.sink.as_mut().expect(TAKEN)
    }

    pub(super) fn take_sink(&mut self) -> W {
        self.sink.take().expect(TAKEN)
    }

    /// Whether a writer that is being dropped should still write. During a panic the sink may be what panicked.
    pub(super) fn is_usable_in_drop(&self) -> bool {
        self.sink.is_some() && !std::thread::panicking()
    }

    pub(super) fn drain(&mut self) -> io::Result<()> {
        self.queue.drain(self.sink.as_mut().expect(TAKEN))
    }

    /// Room for at least one byte, made by writing to the sink if need be.
    pub(super) fn room(&mut self) -> io::Result<&mut [u8]> {
        if self.queue.is_full() {
            self.drain()?;
        }
        Ok(self.queue.room())
    }
}
