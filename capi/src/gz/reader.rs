//! A file that is open for reading: its buffer, pushed-back bytes, lines and seeking.

#![forbid(unsafe_code)]

use core::ops::Range;
use std::io::SeekFrom;

use super::channel::{Channel, Failed};
use super::source::{Owner, Source};
use crate::Code;

pub(super) struct Reader {
    source: Source,
    /// Empty until the first read.
    buffer: Vec<u8>,
    unread: Range<usize>,
    /// Where the file stood when it was opened.
    origin: u64,
    /// Whether a read has asked for more than there was.
    pub(super) past_end: bool,
}

impl Reader {
    pub(super) fn new(channel: &mut Channel) -> Self {
        let origin = channel.seek(SeekFrom::Current(0)).unwrap_or(0);
        Self { source: Source::default(), buffer: Vec::new(), unread: 0..0, origin, past_end: false }
    }

    pub(super) fn has_begun(&self) -> bool {
        !self.buffer.is_empty()
    }

    /// The data that is ready, which the `gzgetc` macro takes from by itself.
    pub(super) fn unread(&mut self) -> &mut [u8] {
        &mut self.buffer[self.unread.clone()]
    }

    /// Catches up with the `gzgetc` macro, which has left `len` bytes.
    pub(super) fn leave(&mut self, len: usize) {
        self.unread.start = self.unread.end - len.min(self.unread.len());
    }

    pub(super) fn discard_unread(&mut self) {
        self.unread = 0..0;
    }

    pub(super) fn clear_end(&mut self) {
        (self.source.at_end, self.past_end) = (false, false);
    }

    /// How far the file has been used.
    pub(super) fn offset(&self, channel: &mut Channel) -> Option<u64> {
        channel.seek(SeekFrom::Current(0))?.checked_sub(self.source.unused_len() as u64)
    }

    /// Whether the file is passed through. So is an empty one.
    pub(super) fn is_plain(&mut self, channel: &mut Channel) -> bool {
        if !self.source.has_seen_gzip() {
            _ = self.allocate(channel).and_then(|()| self.source.identify(channel));
        }
        !self.source.has_seen_gzip()
    }

    fn allocate(&mut self, channel: &mut Channel) -> Result<(), Failed> {
        if !self.has_begun() {
            self.buffer = channel.buffer()?;
        }
        Ok(())
    }

    /// Carries out a waiting seek. One that goes past the end stops there.
    pub(super) fn prepare(&mut self, channel: &mut Channel) -> Result<(), Failed> {
        self.allocate(channel)?;
        while channel.skip > 0 && self.fill(channel)? {
            self.skip_unread(channel);
        }
        channel.skip = 0;
        Ok(())
    }

    fn skip_unread(&mut self, channel: &mut Channel) {
        let len = channel.skip.min(self.unread.len() as i64);
        self.take(channel, len as usize);
        channel.skip -= len;
    }

    /// Makes some data ready, and returns whether there was any.
    fn fill(&mut self, channel: &mut Channel) -> Result<bool, Failed> {
        if self.unread.is_empty() {
            self.unread = 0..self.source.produce(channel, &mut self.buffer, Owner::Library)?;
        }
        Ok(!self.unread.is_empty())
    }

    fn take(&mut self, channel: &mut Channel, len: usize) -> &[u8] {
        self.unread.start += len;
        channel.position += len as i64;
        &self.buffer[self.unread.start - len..self.unread.start]
    }

    /// Fills `target`, unless the data ends first.
    pub(super) fn read(&mut self, channel: &mut Channel, target: &mut [u8]) -> Result<usize, Failed> {
        if target.is_empty() {
            return Ok(0);
        }
        self.prepare(channel)?;
        let mut filled = 0;
        while filled < target.len() {
            let rest = &mut target[filled..];
            let len = if self.unread.is_empty() && rest.len() >= self.buffer.len() {
                self.source.produce(channel, rest, Owner::Caller).inspect(|&len| channel.position += len as i64)?
            } else {
                self.fill(channel)?;
                let len = self.unread.len().min(rest.len());
                rest[..len].copy_from_slice(self.take(channel, len));
                len
            };
            if len == 0 {
                self.past_end = true;
                break;
            }
            filled += len;
        }
        Ok(filled)
    }

    /// As [`Self::read`], but stops after a line feed.
    pub(super) fn read_line(&mut self, channel: &mut Channel, target: &mut [u8]) -> Result<usize, Failed> {
        self.prepare(channel)?;
        let mut filled = 0;
        while filled < target.len() && !target[..filled].ends_with(b"\n") {
            if !self.fill(channel)? {
                self.past_end = true;
                break;
            }
            let ready = &self.buffer[self.unread.start..][..self.unread.len().min(target.len() - filled)];
            let len = memchr::memchr(b'\n', ready).map_or(ready.len(), |at| at + 1);
            target[filled..][..len].copy_from_slice(self.take(channel, len));
            filled += len;
        }
        Ok(filled)
    }

    /// Makes `byte` the next to be read, after [`Self::prepare`].
    pub(super) fn push_back(&mut self, channel: &mut Channel, byte: u8) -> Result<(), Failed> {
        if self.unread.len() == self.buffer.len() {
            return Err(channel.fail(Code::DataError, c"out of room to push characters"));
        }
        if self.unread.start == 0 {
            let start = self.buffer.len() - self.unread.len();
            self.buffer.copy_within(self.unread.clone(), start);
            self.unread = start..self.buffer.len();
        }
        self.unread.start -= 1;
        self.buffer[self.unread.start] = byte;
        channel.position -= 1;
        self.past_end = false;
        Ok(())
    }

    pub(super) fn rewind(&mut self, channel: &mut Channel) -> Option<()> {
        channel.seek(SeekFrom::Start(self.origin))?;
        self.source.rewind();
        self.moved_to(channel, 0);
        Some(())
    }

    /// Moves to `position`. In compressed data that happens at the next read, from the start if it lies behind.
    pub(super) fn seek(&mut self, channel: &mut Channel, position: i64) -> Option<()> {
        if self.source.is_plain() {
            let ahead = (self.unread.len() + self.source.unused_len()) as i64;
            channel.seek(SeekFrom::Current(position.checked_sub(channel.position + ahead)?))?;
            self.source.discard();
            self.moved_to(channel, position);
            return Some(());
        }
        if position < channel.position {
            self.rewind(channel)?;
        }
        channel.skip = position.checked_sub(channel.position)?;
        self.skip_unread(channel);
        Some(())
    }

    fn moved_to(&mut self, channel: &mut Channel, position: i64) {
        (self.unread, self.past_end, channel.position, channel.skip) = (0..0, false, position, 0);
        channel.clear_error();
    }
}
