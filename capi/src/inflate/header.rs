//! Fills in the caller's `gz_header` as the header's bytes pass.
//!
//! The decompressor checks the header and keeps none of it. This follows the input that the decompressor has taken,
//! and copies each field straight to the caller's buffer for it, so that a field of any length costs no memory.
//!
//! ```text
//! | 1f 8b 08 | flags | time (4) | xflags | os | extra_len (2) | extra ... | name ... 0 | comment ... 0 | crc (2) |
//! |<----------- the fixed part ------------->|<------- each present only if its bit in the flags is set ------->|
//! ```

use core::ffi::c_uint;
use core::ptr;

use hyflate::{Cause, Decompressor, Format, Place};

use crate::{gz_header, raw};

const FIRST_BYTE: u8 = 0x1f;
const FLAGS_AT: usize = 3;
const FIXED_LEN: usize = 10;

/// The bits of the flags.
const IS_TEXT: u8 = 1;
const HAS_CRC: u8 = 2;
const HAS_EXTRA: u8 = 4;
const HAS_NAME: u8 = 8;
const HAS_COMMENT: u8 = 16;

/// What the next byte of input belongs to.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Part {
    /// The fixed part, and the length of the extra field if there is one.
    #[default]
    Start,
    Extra,
    Name,
    Comment,
    /// Nothing that the caller could want.
    Rest,
}

/// Follows the header of one stream, whether or not the caller has asked for it yet.
#[derive(Clone, Copy, Default)]
pub(super) struct HeaderWatch {
    /// From `inflateGetHeader`, until its `done` is set.
    pub(super) target: *mut gz_header,
    part: Part,
    /// How many bytes of `part` have passed.
    passed: usize,
    start: [u8; FIXED_LEN + 2],
}

impl HeaderWatch {
    /// Whether [`Self::follow`] has nothing left to do for this stream.
    #[inline]
    pub(super) fn is_idle(&self) -> bool {
        self.part == Part::Rest && self.target.is_null()
    }

    /// Takes note of the input that `decompressor` has just taken.
    ///
    /// # Safety
    /// The target is null or alive, and each of its buffers is null or as long as it says.
    pub(super) unsafe fn follow(&mut self, mut taken: &[u8], decompressor: &Decompressor) {
        while self.part != Part::Rest && !taken.is_empty() {
            // SAFETY: the caller's promise.
            taken = &taken[unsafe { self.pass(taken) }..];
        }
        // SAFETY: the caller's promise.
        let Some(target) = (unsafe { self.target.as_mut() }) else { return };
        let is_unknown = decompressor.error().is_some_and(|error| error.cause() == Cause::WrongFormat);
        if is_unknown || decompressor.format() == Some(Format::Zlib) {
            (target.done, self.target) = (-1, ptr::null_mut());
        } else if decompressor.position().place != Place::Header {
            self.complete(target);
            self.target = ptr::null_mut();
        }
    }

    /// Passes the bytes at the start of `input`, which is not empty, that belong to one part. Returns how many.
    ///
    /// # Safety
    /// As for [`Self::follow`].
    unsafe fn pass(&mut self, input: &[u8]) -> usize {
        // SAFETY: the caller's promise.
        let target = unsafe { self.target.as_ref() }.copied().unwrap_or_default();
        let (len, is_complete) = match self.part {
            Part::Start => return self.pass_start(input),
            Part::Extra => {
                let left = self.extra_len() - self.passed;
                (left.min(input.len()), left <= input.len())
            }
            _ => memchr::memchr(0, input).map_or((input.len(), false), |zero_at| (zero_at + 1, true)),
        };
        let (buffer, max_len) = match self.part {
            Part::Extra => (target.extra, target.extra_max),
            Part::Name => (target.name, target.name_max),
            _ => (target.comment, target.comm_max),
        };
        // SAFETY: the caller's promise.
        let room = unsafe { raw::room(buffer, max_len as usize) }.and_then(|room| room.get_mut(self.passed..));
        room.into_iter().flatten().zip(&input[..len]).for_each(|(slot, &byte)| *slot = byte);
        self.passed = self.passed.saturating_add(len);
        if is_complete {
            self.next_part();
        }
        len
    }

    fn pass_start(&mut self, input: &[u8]) -> usize {
        let len = input.len().min(self.start_len() - self.passed);
        self.start[self.passed..][..len].copy_from_slice(&input[..len]);
        self.passed += len;
        if self.start[0] != FIRST_BYTE {
            self.part = Part::Rest;
        } else if self.passed == self.start_len() {
            self.next_part();
        }
        len
    }

    fn next_part(&mut self) {
        self.passed = 0;
        self.part = match self.part {
            Part::Start if self.has(HAS_EXTRA) => Part::Extra,
            Part::Start | Part::Extra if self.has(HAS_NAME) => Part::Name,
            Part::Start | Part::Extra | Part::Name if self.has(HAS_COMMENT) => Part::Comment,
            _ => Part::Rest,
        };
    }

    /// Sets all that is not in a buffer. The buffer of a field that the header lacks is set to null.
    fn complete(&self, target: &mut gz_header) {
        let [_, _, _, _, time @ .., extra_flags, os, _, _] = self.start;
        (target.time, target.xflags, target.os) = (u32::from_le_bytes(time).into(), extra_flags.into(), os.into());
        (target.text, target.hcrc, target.done) = (self.has(IS_TEXT).into(), self.has(HAS_CRC).into(), 1);
        if self.has(HAS_EXTRA) {
            target.extra_len = self.extra_len() as c_uint;
        }
        let buffers =
            [(HAS_EXTRA, &mut target.extra), (HAS_NAME, &mut target.name), (HAS_COMMENT, &mut target.comment)];
        buffers.into_iter().filter(|&(flag, _)| !self.has(flag)).for_each(|(_, buffer)| *buffer = ptr::null_mut());
    }

    fn has(&self, flag: u8) -> bool {
        self.start[FLAGS_AT] & flag != 0
    }

    fn start_len(&self) -> usize {
        if self.has(HAS_EXTRA) { self.start.len() } else { FIXED_LEN }
    }

    fn extra_len(&self) -> usize {
        u16::from_le_bytes([self.start[FIXED_LEN], self.start[FIXED_LEN + 1]]).into()
    }
}
