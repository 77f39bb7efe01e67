//! Chooses, from a block's code lengths, how long a match the steps of the fast loop should hold.
//!
//! A match that is no step costs a mispredicted branch, or about three steps. But every step pays for the longest copy,
//! and steps hide the pattern of literals and matches from which the CPU could predict the long ones.

#![forbid(unsafe_code)]

use core::ops::Range;

use crate::inflate::symbols::{MAX_CODE_LEN, MAX_LITLEN_CODES};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::inflate) enum Stride {
    /// Steps hold only literals: for blocks in which few matches could be steps.
    Literals,
    /// For most blocks.
    Narrow,
    /// For blocks with many matches that are just too long for [`Self::Narrow`].
    Wide,
}

/// The symbols for lengths from 35 to 66, and for longer ones.
const MEDIUM_LENGTHS: Range<usize> = 273..277;
const LONG_LENGTHS: Range<usize> = 277..MAX_LITLEN_CODES;
/// The shares of all symbols from which [`Stride::Wide`] and [`Stride::Literals`] pay.
const MANY_MEDIUM_PERCENT: u32 = 7;
const MANY_LONG_PERCENT: u32 = 12;

impl Stride {
    /// The longest match that a step holds, which is how much each step copies.
    pub const fn step_len(self) -> usize {
        match self {
            Self::Literals => 0,
            Self::Narrow => 32,
            Self::Wide => 64,
        }
    }

    #[inline(always)]
    pub(super) fn choose(litlen_lens: &[u8]) -> Self {
        if percent(litlen_lens, LONG_LENGTHS) >= MANY_LONG_PERCENT {
            Self::Literals
        } else if percent(litlen_lens, MEDIUM_LENGTHS) >= MANY_MEDIUM_PERCENT {
            Self::Wide
        } else {
            Self::Narrow
        }
    }
}

/// The share that `symbols` have of a block's. A codeword of n bits stands for about one symbol in 2^n.
#[inline(always)]
fn percent(lens: &[u8], symbols: Range<usize>) -> u32 {
    let lens = lens.iter().take(symbols.end).skip(symbols.start);
    (lens.map(|&len| (1 << MAX_CODE_LEN >> len) % (1 << MAX_CODE_LEN)).sum::<u32>() * 100) >> MAX_CODE_LEN
}
