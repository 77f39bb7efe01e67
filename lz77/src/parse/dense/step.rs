//! What a parse may do at one position: write its byte, or take its match.
//!
//! ```text
//!  31       24 23                 9 8        0
//! | the byte  | the distance less 1 | length |
//! ```
//!
//! A parser keeps the length, shortens it, or sets it to 1 for the byte. Following the lengths from position 0 then
//! gives the tokens.

#![forbid(unsafe_code)]

use crate::prices::{self, Prices};
use crate::token::{FIRST_LENGTH_SYMBOL, MAX_MATCH, MIN_MATCH, NO_DISTANCE, Token};
use crate::vector::{Isa, Vector, follow_all};

const LEN_MASK: u32 = 0x1ff;
const OFFSET_SHIFT: u32 = 9;
const OFFSET_MASK: u32 = 0x7fff;
const BYTE_SHIFT: u32 = 24;

/// The step of one position.
#[derive(Clone, Copy)]
pub(crate) struct Step(pub(crate) u32);

impl Step {
    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        (self.0 & LEN_MASK) as usize
    }

    #[inline(always)]
    pub(crate) fn with_len(self, len: usize) -> Self {
        Self(self.0 & !LEN_MASK | len as u32)
    }

    #[inline(always)]
    pub(crate) fn literal_price(self, prices: &Prices) -> u8 {
        prices.literal[(self.0 >> BYTE_SHIFT) as usize]
    }

    /// See [`Steps::distance_price`].
    #[inline(always)]
    pub(crate) fn distance_price(self, prices: &Prices) -> u8 {
        let odd = self.0 >> (OFFSET_SHIFT - 1) & OFFSET_MASK << 1 | 1;
        prices.distance[((odd as f32).to_bits() >> 22) as usize % 32]
    }
}

/// The steps of a vector of positions.
#[derive(Clone, Copy)]
pub(crate) struct Steps<S: Isa>(pub(crate) S, pub(crate) S::V);

impl<S: Isa> Steps<S> {
    #[inline(always)]
    pub(crate) fn new(isa: S, len: S::V, offset: S::V, byte: S::V) -> Self {
        Self(isa, len | offset << OFFSET_SHIFT | byte << BYTE_SHIFT)
    }

    #[inline(always)]
    pub(crate) fn store(self, to: &mut [u32]) {
        self.1.store(to);
    }

    #[inline(always)]
    pub(crate) fn len(self) -> S::V {
        self.1 & self.0.splat(LEN_MASK)
    }

    #[inline(always)]
    pub(crate) fn with_len(self, len: S::V) -> Self {
        Self(self.0, self.1 & self.0.splat(!LEN_MASK) | len)
    }

    #[inline(always)]
    pub(crate) fn literal_price(self, prices: &Prices) -> S::V {
        self.0.look_up_256(&prices.literal, self.1)
    }

    /// The exponent and the first mantissa bit of twice the offset plus one are its symbol, but for an offset of 0.
    #[inline(always)]
    pub(crate) fn distance_price(self, prices: &Prices) -> S::V {
        const _: () = assert!((1f32.to_bits() >> 22) as usize % 32 == prices::DISTANCE_ONE);
        let odd = self.1 >> (OFFSET_SHIFT - 1) & self.0.splat(OFFSET_MASK << 1) | self.0.splat(1);
        self.0.look_up_32(&prices.distance, odd.float_bits() >> 22)
    }

    /// The tokens, given that each length is 1 or that of a match.
    #[inline(always)]
    pub(crate) fn tokens(self) -> S::V {
        let Self(isa, step) = self;
        let len = self.len();
        let (length_symbol, length_extra) = split(isa, (len - isa.splat(MIN_MATCH as u32)) & isa.splat(0xff), 2);
        let length =
            (length_symbol + isa.splat(FIRST_LENGTH_SYMBOL as u32)) | (length_extra << Token::LENGTH_EXTRA_SHIFT);
        let length = S::V::select(len.equals(isa.splat(MAX_MATCH as u32)), isa.splat(285), length);
        let (symbol, extra) = split(isa, step >> OFFSET_SHIFT & isa.splat(OFFSET_MASK), 1);
        let copy = length | extra << Token::DISTANCE_EXTRA_SHIFT | symbol << Token::DISTANCE_SYMBOL_SHIFT;
        let literal = step >> BYTE_SHIFT | isa.splat((NO_DISTANCE as u32) << Token::DISTANCE_SYMBOL_SHIFT);
        S::V::select(len.equals(isa.splat(1)), literal, copy)
    }
}

/// A value's symbol and extra bits, where `1 << kept_bits` symbols share each power of two.
#[inline(always)]
fn split<S: Isa>(isa: S, value: S::V, kept_bits: u32) -> (S::V, S::V) {
    if !S::SHIFTS_EACH_LANE {
        // The symbol is the exponent and the top of the mantissa. The extra bits are all that lie below those.
        let symbol = (value.float_bits() >> (23 - kept_bits)) - isa.splat((126 + kept_bits) << kept_bits);
        let mut below = value >> (kept_bits + 1);
        below = below | below >> 1;
        below = below | below >> 2;
        below = below | below >> 4;
        return (S::V::select(isa.splat(1 << kept_bits).exceeds(value), value, symbol), value & (below | below >> 8));
    }
    let extra_bits = ((value | isa.splat(1 << kept_bits)).float_bits() >> 23) - isa.splat(127 + kept_bits);
    let kept = value.shr_each(extra_bits);
    ((extra_bits << kept_bits) + kept, value - kept.shl_each(extra_bits))
}

/// Follows the chosen steps from position 0 until `len` is reached, and leaves their tokens at the start of `steps`.
/// Returns the bytes that they cover, and their number.
pub(crate) fn walk<S: Isa>(isa: S, steps: &mut [u32], len: usize) -> (usize, usize) {
    isa.run(
        #[inline(always)]
        move || {
            let (at, count) = follow_all(isa, LEN_MASK, steps, len);
            for steps in steps[..count.next_multiple_of(S::LANES)].chunks_exact_mut(S::LANES) {
                Steps(isa, isa.load(steps)).tokens().store(steps);
            }
            (at, count)
        },
    )
}
