//! Turns a file into its data: joins gzip members, ignores junk after them, and passes any other file through.

#![forbid(unsafe_code)]

use core::ops::Range;

use allocator_api2::alloc::Global;
use hyflate::{Cause, DecompressOptions, Decompressor, Format, Pause, Status};

use super::channel::{Channel, Failed};
use crate::Code;
use crate::inflate::inflater::{self, Step};

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// What the next byte of the file belongs to.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Content {
    #[default]
    Unknown,
    Plain,
    Member,
}

/// Whose memory the data goes to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    /// It may serve as scratch space, which makes decoding faster.
    Library,
    /// No byte past the data may change.
    Caller,
}

#[derive(Default)]
pub(super) struct Source {
    /// Empty until the first read.
    input: Vec<u8>,
    unused: Range<usize>,
    content: Content,
    /// Made when the first member is found.
    decompressor: Option<Decompressor>,
    /// Whether the file has no more to give. Clearing it lets a reader follow a file that grows.
    pub(super) at_end: bool,
}

impl Source {
    pub(super) fn has_seen_gzip(&self) -> bool {
        self.decompressor.is_some()
    }

    pub(super) fn is_plain(&self) -> bool {
        self.content == Content::Plain
    }

    /// The bytes that were read from the file and not yet used.
    pub(super) fn unused_len(&self) -> usize {
        self.unused.len()
    }

    /// Forgets what was read ahead, after a move in the file.
    pub(super) fn discard(&mut self) {
        (self.unused, self.at_end) = (0..0, false);
    }

    pub(super) fn rewind(&mut self) {
        self.discard();
        self.content = Content::Unknown;
    }

    /// Puts some data in `target`, which is not empty, and returns how much: 0 only at the end.
    pub(super) fn produce(&mut self, channel: &mut Channel, target: &mut [u8], owner: Owner) -> Result<usize, Failed> {
        loop {
            self.identify(channel)?;
            match self.content {
                Content::Unknown => return Ok(0),
                Content::Plain => return self.pass_through(channel, target),
                Content::Member => match self.decode(channel, target, owner)? {
                    0 if self.content == Content::Unknown => {}
                    len => return Ok(len),
                },
            }
        }
    }

    /// Finds out what comes next, unless that is known. At the end of the file it stays unknown.
    pub(super) fn identify(&mut self, channel: &mut Channel) -> Result<(), Failed> {
        if self.content != Content::Unknown {
            return Ok(());
        }
        while self.unused.len() < GZIP_MAGIC.len() && self.refill(channel)? {}
        if self.input[self.unused.clone()].starts_with(&GZIP_MAGIC) {
            match &mut self.decompressor {
                Some(decompressor) => decompressor.reset(),
                None => {
                    let options = DecompressOptions::new(Format::Gzip);
                    self.decompressor =
                        Some(Decompressor::new_in(options, &Global).map_err(|_| channel.out_of_memory())?);
                }
            }
            self.content = Content::Member;
        } else if self.has_seen_gzip() {
            (self.unused, self.at_end) = (0..0, true);
        } else if !self.unused.is_empty() {
            self.content = Content::Plain;
        }
        Ok(())
    }

    /// Reads more of the file, and returns whether there was any.
    fn refill(&mut self, channel: &mut Channel) -> Result<bool, Failed> {
        if self.input.is_empty() {
            self.input = channel.buffer()?;
        }
        if !self.at_end {
            self.input.copy_within(self.unused.clone(), 0);
            self.unused = 0..self.unused.len();
            let len = channel.read(&mut self.input[self.unused.end..])?;
            self.unused.end += len;
            self.at_end = len == 0;
        }
        Ok(!self.at_end)
    }

    fn pass_through(&mut self, channel: &mut Channel, target: &mut [u8]) -> Result<usize, Failed> {
        let mut len = self.unused.len().min(target.len());
        target[..len].copy_from_slice(&self.input[self.unused.start..][..len]);
        self.unused.start += len;
        if len == 0 && !self.at_end {
            len = channel.read(target)?;
            self.at_end = len == 0;
        }
        Ok(len)
    }

    /// Decodes until `target` is full, or the member or the file ends.
    fn decode(&mut self, channel: &mut Channel, target: &mut [u8], owner: Owner) -> Result<usize, Failed> {
        let mut len = 0;
        while let Some(decompressor) = &mut self.decompressor {
            decompressor.set_exact_output(owner == Owner::Caller);
            let step = Step::take(decompressor, &self.input[self.unused.clone()], &mut target[len..], Pause::Never);
            self.unused.start += step.consumed;
            len += step.written;
            match step.outcome {
                Err(Cause::OutOfMemory) => return Err(channel.out_of_memory()),
                Err(cause) => return Err(channel.fail(Code::DataError, inflater::message(cause))),
                Ok(Status::Finished) => self.content = Content::Unknown,
                Ok(_) if len == target.len() => {}
                Ok(_) if self.refill(channel)? => continue,
                // The data so far is good, and more may yet be written to the file.
                Ok(_) => _ = channel.fail(Code::BufError, c"unexpected end of file"),
            }
            break;
        }
        Ok(len)
    }
}
