//! Compares the bytes at a position with those at an earlier one, its source, for one match at a time.

#![allow(unsafe_code)]

use crate::segment::Segment;
use crate::vector::Isa;
use crate::window::MARGIN;

/// The bytes that are compared at first,
pub(crate) const FIRST_LEN: usize = 32;
/// and at each further step.
const MORE_LEN: usize = 64;
const _: () = assert!(FIRST_LEN + MORE_LEN <= MARGIN);

/// Measures matches in a segment. Positions are indices into the window.
///
/// # Safety
/// The unsafe methods need each position and source to be from [`Self::oldest`] to [`Self::limit`]. They read a little
/// beyond, into the margins that the window has on both sides of those.
#[derive(Clone, Copy)]
pub(crate) struct Ruler<'a, S> {
    pub(crate) isa: S,
    bytes: &'a [u8],
    /// The first byte that a match may copy.
    pub(crate) oldest: usize,
    /// The end of the input.
    pub(crate) limit: usize,
}

impl<'a, S: Isa> Ruler<'a, S> {
    #[inline(always)]
    pub(crate) fn new(isa: S, segment: &Segment<'a>) -> Self {
        let (oldest, limit) = (segment.first - segment.history, segment.first + segment.available);
        assert!(oldest >= MARGIN && limit + MARGIN <= segment.bytes.len() && segment.len <= segment.available);
        Self { isa, bytes: segment.bytes, oldest, limit }
    }

    /// The equal bytes from `at` on, at most [`FIRST_LEN`]. They may run past the end of the input.
    #[inline(always)]
    pub(crate) unsafe fn first_len(self, at: usize, source: usize) -> usize {
        // SAFETY: the margin follows the limit.
        unsafe { self.isa.common_len_32(self.read(at, 0), self.read(source, 0)) }
    }

    /// Where the equal bytes from `at` on end, at the latest at `latest`, which must not be past the limit.
    #[inline(always)]
    pub(crate) unsafe fn end(self, mut at: usize, distance: usize, latest: usize) -> usize {
        loop {
            // SAFETY: the margin follows the limit.
            let len = unsafe { self.isa.common_len(self.read(at, 0), self.read(at - distance, 0)) };
            if len < MORE_LEN {
                return latest.min(at + len);
            }
            // A constant step lets the next comparison start before this one has its result.
            at += MORE_LEN;
            if at >= latest {
                return latest;
            }
        }
    }

    /// Where the equal bytes before `at` start, at the earliest at `earliest`.
    #[inline(always)]
    pub(crate) unsafe fn start(self, mut at: usize, distance: usize, earliest: usize) -> usize {
        let earliest = earliest.max(self.oldest + distance);
        loop {
            // SAFETY: the source of `at` is not before the oldest byte, which follows the margin.
            let len = unsafe { self.isa.common_tail_len(self.read(at, MORE_LEN), self.read(at - distance, MORE_LEN)) };
            if len < MORE_LEN {
                return earliest.max(at - len);
            }
            at -= MORE_LEN;
            if at <= earliest {
                return earliest;
            }
        }
    }

    /// [`Self::start`], for an `earliest` that is at most 8 bytes before `at`.
    #[inline(always)]
    pub(crate) unsafe fn near_start(self, at: usize, distance: usize, earliest: usize) -> usize {
        // SAFETY: the source of `at` is not before the oldest byte, which follows the margin.
        let difference =
            unsafe { u64::from_le_bytes(*self.read(at, 8)) ^ u64::from_le_bytes(*self.read(at - distance, 8)) };
        (at - difference.leading_zeros() as usize / 8).max(earliest.max(self.oldest + distance))
    }

    /// The 8 bytes from `at` on, the first lowest.
    #[inline(always)]
    pub(crate) unsafe fn word(self, at: usize) -> u64 {
        // SAFETY: the margin follows the limit.
        u64::from_le_bytes(*unsafe { self.read(at, 0) })
    }

    /// The bytes that start `before` bytes before `at`. Neither that nor their number may exceed the margin.
    #[inline(always)]
    pub(crate) unsafe fn read<const LEN: usize>(self, at: usize, before: usize) -> &'a [u8; LEN] {
        debug_assert!(at >= before && at - before + LEN <= self.bytes.len());
        // SAFETY: the caller vouches for it.
        unsafe { &*self.bytes.as_ptr().wrapping_sub(before).wrapping_add(at).cast() }
    }
}
