//! Literals and matches, held as the symbols and extra bits of RFC 1951, section 3.2.5.

/// The shortest match.
pub const MIN_MATCH: usize = 3;
/// The longest match.
pub const MAX_MATCH: usize = 258;
/// The literal/length symbol that ends a block. Literals lie below it, lengths above.
pub const END_OF_BLOCK: usize = 256;
/// The symbol of the shortest length.
pub const FIRST_LENGTH_SYMBOL: usize = 257;
/// The 286 literal/length symbols, rounded up to whole vectors.
pub const LITLEN_SLOTS: usize = 288;
/// The 30 distance symbols, rounded up likewise.
pub const DISTANCE_SLOTS: usize = 32;
/// What a literal has in place of a distance symbol.
pub const NO_DISTANCE: usize = 31;

/// The extra bits after each of the symbols from [`END_OF_BLOCK`] up.
pub const LENGTH_EXTRA_BITS: [u8; 32] =
    [0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 0, 0, 0];
/// The extra bits after each distance symbol.
pub const DISTANCE_EXTRA_BITS: [u8; DISTANCE_SLOTS] =
    [0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 8, 9, 9, 10, 10, 11, 11, 12, 12, 13, 13, 0, 0];

/// A literal or a match, ready to be written.
///
/// ```text
///  31      27 26              14 13      9 8           0
/// | distance | distance's extra | length's | literal or  |
/// | symbol   | bits             | extra    | length sym. |
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Token(pub(crate) u32);

impl Token {
    /// Where the length's extra bits start.
    pub const LENGTH_EXTRA_SHIFT: u32 = 9;
    /// Where the distance's extra bits start.
    pub const DISTANCE_EXTRA_SHIFT: u32 = 14;
    /// Where the distance symbol starts.
    pub const DISTANCE_SYMBOL_SHIFT: u32 = 27;

    /// One byte as it is.
    #[inline(always)]
    pub const fn literal(byte: u8) -> Self {
        Self(byte as u32 | (NO_DISTANCE as u32) << Self::DISTANCE_SYMBOL_SHIFT)
    }

    /// A copy of `len` bytes, from 3 to 258, that start `distance` bytes back, from 1 to 32,768.
    #[inline(always)]
    pub const fn copy(len: usize, distance: usize) -> Self {
        let (symbol, extra) = split_distance(distance);
        Self(LENGTH_FIELDS[len] as u32 | extra << Self::DISTANCE_EXTRA_SHIFT | symbol << Self::DISTANCE_SYMBOL_SHIFT)
    }

    /// The tokens as plain numbers, for the vector stages.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) fn as_bits_mut(tokens: &mut [Self]) -> &mut [u32] {
        // SAFETY: a token is a transparent `u32`, and no unsafe code relies on its value.
        unsafe { core::slice::from_raw_parts_mut(tokens.as_mut_ptr().cast(), tokens.len()) }
    }

    /// The numbers that a vector stage has made, as tokens.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(crate) fn from_bits(bits: &[u32]) -> &[Self] {
        // SAFETY: likewise.
        unsafe { core::slice::from_raw_parts(bits.as_ptr().cast(), bits.len()) }
    }

    /// The literal, or the length's symbol.
    #[inline(always)]
    pub const fn litlen_symbol(self) -> usize {
        (self.0 & 0x1ff) as usize
    }

    /// The value of the length's extra bits.
    #[inline(always)]
    pub const fn length_extra(self) -> u32 {
        self.0 >> Self::LENGTH_EXTRA_SHIFT & 0x1f
    }

    /// The distance's symbol, or [`NO_DISTANCE`].
    #[inline(always)]
    pub const fn distance_symbol(self) -> usize {
        (self.0 >> Self::DISTANCE_SYMBOL_SHIFT) as usize
    }

    /// The value of the distance's extra bits.
    #[inline(always)]
    pub const fn distance_extra(self) -> u32 {
        self.0 >> Self::DISTANCE_EXTRA_SHIFT & 0x1fff
    }

    /// How far back it copies from, unless it is a literal.
    pub(crate) fn distance(self) -> Option<usize> {
        match self.distance_symbol() {
            NO_DISTANCE => None,
            symbol @ ..2 => Some(symbol + 1),
            symbol => Some(((2 + symbol % 2) << (symbol / 2 - 1)) + self.distance_extra() as usize + 1),
        }
    }
}

/// The symbol of a match length.
#[inline(always)]
pub const fn length_symbol(len: usize) -> usize {
    (LENGTH_FIELDS[len] & 0x1ff) as usize
}

/// The symbol of a distance.
#[inline(always)]
pub const fn distance_symbol(distance: usize) -> usize {
    split_distance(distance).0 as usize
}

/// Two symbols share each power of two: the top two bits choose the symbol, and the rest are extra.
#[inline(always)]
const fn split_distance(distance: usize) -> (u32, u32) {
    let offset = distance as u32 - 1;
    let extra_bits = (offset | 2).ilog2() - 1;
    (2 * extra_bits + (offset >> extra_bits), offset & ((1 << extra_bits) - 1))
}

/// A token's symbol and extra bits for each length. Four symbols share each power of two, and 258 has its own.
pub(crate) const LENGTH_FIELDS: [u16; MAX_MATCH + 1] = {
    let mut fields = [0; _];
    let mut offset = 0u16;
    while offset < 255 {
        let extra_bits = (offset | 4).ilog2() as u16 - 2;
        let symbol = FIRST_LENGTH_SYMBOL as u16 + 4 * extra_bits + (offset >> extra_bits);
        fields[offset as usize + MIN_MATCH] = symbol | (offset & ((1 << extra_bits) - 1)) << Token::LENGTH_EXTRA_SHIFT;
        offset += 1;
    }
    fields[MAX_MATCH] = 285;
    fields
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_and_extra_bits_count_through_every_length() {
        let mut len = MIN_MATCH;
        for symbol in FIRST_LENGTH_SYMBOL..285 {
            for extra in (0..1 << LENGTH_EXTRA_BITS[symbol - END_OF_BLOCK]).take(MAX_MATCH - len) {
                let token = Token::copy(len, 1);
                assert_eq!((token.litlen_symbol(), token.length_extra()), (symbol, extra));
                len += 1;
            }
        }
        assert_eq!((len, length_symbol(len), Token::copy(len, 1).length_extra()), (MAX_MATCH, 285, 0));
    }

    #[test]
    fn symbols_and_extra_bits_count_through_every_distance() {
        let mut distance = 0;
        for (symbol, extra_bits) in DISTANCE_EXTRA_BITS[..30].iter().enumerate() {
            for extra in 0..1 << extra_bits {
                distance += 1;
                let token = Token::copy(3, distance);
                assert_eq!((token.distance_symbol(), token.distance_extra()), (symbol, extra));
            }
        }
        assert_eq!(distance, 32_768);
    }
}
