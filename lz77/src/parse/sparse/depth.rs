//! Sets how many candidates are taken from a chain, by whether the last of them are still of use.
//!
//! In most logs the nearest few are all that matter. In tables and markup, many places start alike, and the best lies
//! deep. A fixed depth would waste time on the first kind, or size on the second.

#![forbid(unsafe_code)]

use crate::effort::Sparse;

/// A depth has this many bits after the point, so that it can move by small steps.
const FRACTION_BITS: u32 = 8;
/// Walks are far apart with this many bytes between them.
const RARE_WALKS: usize = 96;

#[derive(Clone, Copy)]
pub(super) struct Depth {
    scaled: u32,
    /// The walks since the last [`Self::adapt`] whose last candidate was the best so far.
    pub(super) late_wins: u32,
    /// All walks since then.
    walks: u32,
}

impl Depth {
    pub(super) fn new(effort: Sparse) -> Self {
        Self {
            scaled: u32::from(effort.first_depth.min(effort.max_depth).max(1)) << FRACTION_BITS,
            late_wins: 0,
            walks: 0,
        }
    }

    pub(super) fn at_least(self, depth: u16) -> Self {
        Self { scaled: self.scaled.max(u32::from(depth) << FRACTION_BITS), ..self }
    }

    /// Counts a walk, and returns its depth, which is at least 1.
    #[inline(always)]
    pub(super) fn start_walk(&mut self) -> usize {
        self.walks += 1;
        self.get()
    }

    #[inline(always)]
    pub(super) fn get(self) -> usize {
        (self.scaled >> FRACTION_BITS) as usize
    }

    /// Takes note that the last `len` bytes had `match_count` matches among `token_count` tokens. Each late win more or
    /// fewer than were wanted among those moves the depth by a sixteenth.
    #[inline(always)]
    pub(super) fn adapt(&mut self, effort: Sparse, len: usize, match_count: usize, token_count: usize) {
        const ONE: u32 = 1 << FRACTION_BITS;
        let (seen, walks) = (core::mem::take(&mut self.late_wins) * ONE, core::mem::take(&mut self.walks).max(1));
        // A win counts for less in a larger output.
        let literal_count = token_count.saturating_sub(match_count).min(7 * match_count);
        let wanted = u32::from(effort.late_wins) * (2 * match_count + literal_count) as u32;
        // Among candidates that are all alike, the last wins less often at a greater depth, yet gains as much.
        let wanted = 4 * wanted / (8 + self.get().clamp(4, 8) as u32);
        // Where walks are far apart, depth takes little time.
        let wanted = if len >= RARE_WALKS * walks as usize { wanted / 4 } else { wanted };
        let factor = (16 * ONE + seen).saturating_sub(wanted).clamp(14 * ONE, 24 * ONE);
        let most = (len * usize::from(effort.pace) / (16 * walks as usize)).min(effort.max_depth.into()) as u32 * ONE;
        // A few close walks are no reason to give up much.
        let most = most.max(self.scaled - self.scaled * walks.min(256) / 384);
        let useful = (u64::from(self.scaled) * u64::from(factor) / u64::from(16 * ONE)) as u32;
        self.scaled = useful.min(most).max(u32::from(effort.min_depth.max(1)) * ONE);
    }
}
