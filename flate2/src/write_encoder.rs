//! flate2's way of encoding into a sink.

use std::io::{self, Write};

use hyflate::{Compressor, Flush, Format, Progress, Status};

use crate::outlet::Outlet;

const GZIP_TRAILER_LEN: usize = 8;

#[derive(Debug)]
pub(crate) struct Encoder<W: Write> {
    pub(crate) compressor: Compressor,
    pub(crate) outlet: Outlet<W>,
}

impl<W: Write> Encoder<W> {
    /// The sink gets `header` before any input is taken.
    pub(crate) fn new(sink: W, compressor: Compressor, header: Vec<u8>) -> Box<Self> {
        Box::new(Self { compressor, outlet: Outlet::new(sink, header) })
    }

    pub(crate) fn try_finish(&mut self) -> io::Result<()> {
        self.complete(Flush::Finish)
    }

    /// Ends the stream, and starts another.
    pub(crate) fn reset(&mut self, sink: W) -> io::Result<W> {
        self.try_finish()?;
        self.compressor.reset();
        Ok(self.outlet.replace_sink(sink))
    }

    fn step(&mut self, input: &[u8], flush: Flush) -> io::Result<Progress> {
        Ok(self.outlet.refill(|room| self.compressor.compress(input, room, flush))??)
    }

    fn complete(&mut self, flush: Flush) -> io::Result<()> {
        while self.step(&[], flush)?.status == Status::NeedsOutput {}
        if flush == Flush::Finish && self.compressor.options().format == Format::Gzip {
            // flate2 gives the trailer a write of its own, and its tests know it by that.
            self.outlet.deliver_all_but(GZIP_TRAILER_LEN)?;
        }
        self.outlet.deliver()
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        loop {
            let progress = self.step(input, Flush::None)?;
            if progress.consumed > 0 || input.is_empty() {
                return Ok(progress.consumed);
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.complete(Flush::Sync)?;
        self.outlet.sink_mut().flush()
    }
}

impl<W: Write> Drop for Encoder<W> {
    fn drop(&mut self) {
        if self.outlet.is_usable_in_drop() {
            _ = self.try_finish();
        }
    }
}
