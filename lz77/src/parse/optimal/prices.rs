//! What the parser pays for each literal, length and distance.

#![forbid(unsafe_code)]

use crate::find::optimal::matches::LANES;
use crate::token::{
    DISTANCE_EXTRA_BITS, DISTANCE_SLOTS, END_OF_BLOCK, LENGTH_EXTRA_BITS, LITLEN_SLOTS, MAX_MATCH, length_symbol,
};

/// The lengths of a long match that are priced at once.
pub(super) const SPAN: usize = 2 * LANES;

/// The price of a length that may not be used. Sums saturate at it.
const FORBIDDEN: u16 = u16::MAX;

/// Prices in units of [`Self::BIT`], extra bits included.
pub struct Prices {
    pub(super) literal: [u8; 256],
    /// By length, with room to read a whole span from the longest.
    pub(super) length: [u16; MAX_MATCH + SPAN],
    /// By symbol.
    pub(super) distance: [u8; DISTANCE_SLOTS],
    pub(super) max_shortening: usize,
}

// A distance's price fits a byte, and no run of literals that a match spans overflows a signed 16-bit lane.
const _: () = assert!(Prices::MAX as usize + 13 * Prices::BIT as usize <= u8::MAX as usize);
const _: () = assert!(MAX_MATCH * Prices::MAX as usize <= i16::MAX as usize);

impl Prices {
    /// The price of one bit.
    pub const BIT: u8 = 8;
    /// The highest price of a symbol: that of the longest codeword.
    pub const MAX: u8 = 15 * Self::BIT;

    /// The table for symbols with these prices, none above [`Self::MAX`], and matches of at least `min_len` bytes.
    ///
    /// A long match is tried with at most `max_shortening` bytes cut off its end. To cut more than 31 hardly ever
    /// pays. With 0, only the longest match of a position is tried.
    pub fn new(
        litlen: &[u8; LITLEN_SLOTS],
        distance: &[u8; DISTANCE_SLOTS],
        min_len: usize,
        max_shortening: usize,
    ) -> Self {
        let mut length = [FORBIDDEN; MAX_MATCH + SPAN];
        for (len, price) in length.iter_mut().enumerate().take(MAX_MATCH + 1).skip(min_len) {
            let symbol = length_symbol(len);
            *price = (litlen[symbol] + LENGTH_EXTRA_BITS[symbol - END_OF_BLOCK] * Self::BIT).into();
        }
        Self {
            literal: core::array::from_fn(|byte| litlen[byte]),
            length,
            max_shortening,
            distance: core::array::from_fn(|symbol| distance[symbol] + DISTANCE_EXTRA_BITS[symbol] * Self::BIT),
        }
    }
}
