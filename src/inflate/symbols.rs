//! What the symbols of RFC 1951, section 3.2.5, stand for.

#![forbid(unsafe_code)]

pub(super) const MAX_CODE_LEN: usize = 15;
pub(super) const MAX_MATCH_LEN: usize = 258;
pub(super) const MAX_DISTANCE: usize = 32_768;
pub(super) const END_OF_BLOCK: usize = 256;
pub(super) const MAX_LITLEN_CODES: usize = 286;
/// The RFC allows a header to list 32, but zlib does not.
pub(super) const MAX_DISTANCE_CODES: usize = 30;

/// A run of lengths or distances: extra bits after the codeword are added to `base`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Range {
    pub base: u16,
    pub extra_bits: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    Literal(u8),
    Range(Range),
    EndOfBlock,
    Invalid,
}

impl Symbol {
    #[inline(always)]
    pub const fn litlen(symbol: usize) -> Self {
        match symbol {
            0..END_OF_BLOCK => Self::Literal(symbol as u8),
            END_OF_BLOCK => Self::EndOfBlock,
            257..285 => Self::range(symbol - 257, 4, 3),
            285 => Self::Range(Range { base: MAX_MATCH_LEN as u16, extra_bits: 0 }),
            _ => Self::Invalid,
        }
    }

    #[inline(always)]
    pub const fn distance(symbol: usize) -> Self {
        if symbol < MAX_DISTANCE_CODES { Self::range(symbol, 2, 1) } else { Self::Invalid }
    }

    /// After the first two groups of `group` symbols, each group has one more extra bit than the one before.
    #[inline(always)]
    const fn range(index: usize, group: usize, least: usize) -> Self {
        let extra_bits = (index / group).saturating_sub(1);
        let base = least + ((index - group * extra_bits) << extra_bits);
        Self::Range(Range { base: base as u16, extra_bits: extra_bits as u8 })
    }
}

/// The codeword lengths of the fixed literal/length code. Its last two symbols, like those of the distance code, are
/// there only to make it complete.
pub(super) const FIXED_LITLEN_LENS: [u8; 288] = {
    let mut lens = [8; 288];
    let mut symbol = 144;
    while symbol < 280 {
        lens[symbol] = if symbol < END_OF_BLOCK { 9 } else { 7 };
        symbol += 1;
    }
    lens
};
pub(super) const FIXED_DISTANCE_LENS: [u8; 32] = [5; 32];
