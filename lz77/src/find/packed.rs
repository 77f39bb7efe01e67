//! A match in one word, which is greater the better it is: it ends later, or else is nearer.
//!
//! So the better of two is their maximum, in every lane of a vector at once. Positions count from the segment's start.
//!
//! ```text
//!  31                 18 17                  3 2                 0
//! | the position after  | source: 32,768 less | equal bytes before |
//! | its last byte       | the distance        | it, at most 7      |
//! ```

#![forbid(unsafe_code)]

use crate::segment::MAX_DISTANCE;

pub(crate) const END_SHIFT: u32 = 18;
pub(crate) const SOURCE_SHIFT: u32 = 3;
pub(crate) const SOURCE_MASK: u32 = MAX_DISTANCE as u32 - 1;
pub(crate) const BACK_MASK: u32 = 7;

/// One such word, outside a vector.
#[derive(Clone, Copy)]
pub(crate) struct PackedMatch(pub(crate) u32);

impl PackedMatch {
    #[inline(always)]
    pub(crate) fn end(self) -> usize {
        (self.0 >> END_SHIFT) as usize
    }

    #[inline(always)]
    pub(crate) fn distance(self) -> usize {
        MAX_DISTANCE - (self.0 >> SOURCE_SHIFT & SOURCE_MASK) as usize
    }

    #[inline(always)]
    pub(crate) fn longer_by(self, len: u32) -> Self {
        Self(self.0 + (len << END_SHIFT))
    }
}
