//! What a `gzFile` points to, and the gate that every call on one passes.

#![forbid(unsafe_code)]

use core::ffi::c_uint;
use core::ptr;
use std::io::SeekFrom;

use hyflate::Flush;

use super::channel::{Channel, Failed};
use super::mode::{Access, Mode};
use super::reader::Reader;
use super::writer::Writer;
use crate::Code;
use crate::state::contain;

#[allow(clippy::large_enum_variant, reason = "there is one, on the heap")]
pub(super) enum Direction {
    Read(Reader),
    Write(Writer),
}

/// An open file. The `gzgetc` macro, compiled into programs, reads and changes the first three fields.
#[repr(C)]
pub struct gzFile_s {
    /// The bytes that are ready at `next`.
    pub have: c_uint,
    /// The next byte to be read.
    pub next: *mut u8,
    /// The position in the uncompressed data.
    pub pos: i64,
    channel: Channel,
    direction: Direction,
}

impl gzFile_s {
    pub(super) fn new(mut channel: Channel, mode: Mode) -> Self {
        if mode.access == Access::Append {
            channel.seek(SeekFrom::End(0));
        }
        let direction = match mode.access {
            Access::Read => Direction::Read(Reader::new(&mut channel)),
            Access::Write | Access::Append => Direction::Write(Writer::new(mode)),
        };
        Self { have: 0, next: ptr::null_mut(), pos: 0, channel, direction }
    }

    pub(super) fn is_for_reading(&self) -> bool {
        matches!(self.direction, Direction::Read(_))
    }

    /// Runs `work` with the public fields taken in before and brought up to date after. A panic gives `None`.
    #[inline]
    pub(super) fn enter<R>(&mut self, work: impl FnOnce(&mut Channel, &mut Direction) -> Option<R>) -> Option<R> {
        let Self { channel, direction, .. } = self;
        channel.position = self.pos;
        if let Direction::Read(reader) = direction {
            reader.leave(self.have as usize);
        }
        let result = contain(|| work(channel, direction));
        if result.is_none() {
            channel.fail(Code::StreamError, c"internal error");
        }
        if let Direction::Read(reader) = direction {
            if !is_readable(channel) {
                reader.discard_unread();
            }
            let unread = reader.unread();
            (self.have, self.next) = (unread.len() as c_uint, unread.as_mut_ptr());
        }
        self.pos = channel.position;
        result.flatten()
    }

    /// Runs `work` if the file is open for reading and has met nothing worse than an early end.
    #[inline]
    pub(super) fn reading<R>(
        &mut self,
        work: impl FnOnce(&mut Reader, &mut Channel) -> Result<R, Failed>,
    ) -> Option<R> {
        self.enter(|channel, direction| match direction {
            Direction::Read(reader) if is_readable(channel) => work(reader, channel).ok(),
            _ => None,
        })
    }

    /// Runs `work` if the file is open for writing and has met no error.
    #[inline]
    pub(super) fn writing<R>(
        &mut self,
        work: impl FnOnce(&mut Writer, &mut Channel) -> Result<R, Failed>,
    ) -> Option<R> {
        self.enter(|channel, direction| match direction {
            Direction::Write(writer) if channel.code() == Code::Ok => work(writer, channel).ok(),
            _ => None,
        })
    }

    /// The short cut past the gate for most short writes. Returns whether it took `data`.
    #[inline]
    pub(super) fn gather(&mut self, data: &[u8]) -> bool {
        let Direction::Write(writer) = &mut self.direction else { return false };
        let is_taken = self.channel.code() == Code::Ok && self.channel.skip == 0 && writer.gather(data);
        if is_taken {
            self.pos += data.len() as i64;
        }
        is_taken
    }

    /// The short cut for reads, which the `gzgetc` macro also takes: passes `len` bytes if they are ready, and returns
    /// where they start.
    #[inline]
    pub(super) fn take_ready(&mut self, len: c_uint) -> Option<*const u8> {
        self.have = self.have.checked_sub(len).filter(|_| len > 0)?;
        self.pos += i64::from(len);
        let start = self.next;
        self.next = start.wrapping_add(len as usize);
        Some(start)
    }

    /// Completes and closes the file. For a reader, `Z_BUF_ERROR` says that it ended within a member.
    pub(super) fn close(mut self) -> Code {
        let code = self.enter(|channel, direction| {
            let is_reported = match direction {
                Direction::Read(_) => channel.code() == Code::BufError,
                Direction::Write(writer) => {
                    writer.flush(channel, Flush::Finish).is_err() || channel.code() == Code::Errno
                }
            };
            Some(if is_reported { channel.code() } else { Code::Ok })
        });
        self.channel.close(code.unwrap_or(Code::StreamError))
    }
}

pub(super) fn is_readable(channel: &Channel) -> bool {
    matches!(channel.code(), Code::Ok | Code::BufError)
}
