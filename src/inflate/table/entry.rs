//! A table entry: what the next bits of the input stand for.
//!
//! Most entries are *steps*. The fast loop does the same for each, so that it has nothing to mispredict: it writes two
//! literals, and copies a fixed number of bytes from a distance. The entry says how much of that counts.
//!
//! | Entry | flags | `bits` | `skip` | `shift` | `advance` | `base` |
//! |---|---|---|---|---|---|---|
//! | Step: one literal | | its codeword | 1 | its codeword | 1 | the literal - 512 |
//! | Step: two literals | | both codewords | 2 | the first | 2 | the first - 512 |
//! | Step: a whole match | | all of it | 0 | up to the last extra bits | its length | - the least distance |
//! | A length | [`NO_STEP`], perhaps [`LONG`] | with its extra bits | 0 | its codeword | 0 | the least length |
//! | A distance | | with its extra bits | 0 | its codeword | 0 | - the least distance |
//! | A link | [`NO_STEP`], [`NO_VALUE`], [`LINK`] | both indices | 0 | the first | 0 | where its subtable starts |
//! | The end of the block | [`NO_STEP`], [`NO_VALUE`] | its codeword | 0 | 0 | 0 | 0 |
//! | Unknown | [`NO_STEP`], [`NO_VALUE`] | 0 | 0 | 0 | 0 | 0 |
//!
//! The input from bit `shift` to bit `bits` is the entry's *tail*: the extra bits, the second literal's codeword, or
//! the index in a subtable. Entries are joined by adding them, since no field overflows:
//!
//! ```text
//! 63     48 47       40 39   32 31     24 23    16 15   8 7     6 5    0
//! |  base  | tail bits | shift | advance | flags  | skip | flags | bits |
//! ```

#![forbid(unsafe_code)]

use super::MAX_STEP_LEN;
use crate::inflate::symbols::{MAX_CODE_LEN, Range, Symbol};

/// Input is looked up with this many spent bits below it, so that masking it gives an entry's offset in bytes. A load
/// that scales its index takes a cycle longer on AMD's CPUs.
pub(in crate::inflate) const SPENT_BITS: u32 = size_of::<Entry>().ilog2();
/// Where a step without a match copies from: far enough back that the CPU has finished storing there.
const IDLE_DISTANCE: isize = 512;

const NO_STEP: u64 = 0x80;
const NO_VALUE: u64 = 0x40;
const LINK: u64 = 1 << 16;
const LONG: u64 = 1 << 17;
/// What a literal adds to `skip` and `advance`.
const ONE_LITERAL: u64 = (1 << 8) + (1 << 24);

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub(in crate::inflate) struct Entry(u64);

impl Entry {
    /// An invalid symbol.
    pub const UNKNOWN: Self = Self(NO_STEP | NO_VALUE);
    pub(super) const ZERO: Self = Self(0);

    #[inline(always)]
    const fn new(head_bits: usize, tail_bits: usize, base: isize) -> Self {
        let (bits, shift) = ((head_bits + tail_bits) as u64, head_bits as u64 + SPENT_BITS as u64);
        Self(bits + (shift << 32) + ((tail_bits as u64) << 40) + ((base as u64) << 48))
    }

    /// The entry for any symbol of the literal/length code, joined with nothing.
    #[inline(always)]
    pub(super) const fn litlen(symbol: Symbol, code_len: usize) -> Self {
        match symbol {
            Symbol::Literal(byte) => Self::first_literal(code_len).with_literal(byte as usize),
            Symbol::Range(range) => {
                let long = if range.base as usize > 2 * MAX_STEP_LEN { LONG } else { 0 };
                Self(Self::new(code_len, range.extra_bits as usize, range.base as isize).0 | NO_STEP | long)
            }
            Symbol::EndOfBlock => Self(Self::UNKNOWN.0 + code_len as u64),
            Symbol::Invalid => Self::UNKNOWN,
        }
    }

    #[inline(always)]
    pub(super) const fn distance(range: Range, code_len: usize) -> Self {
        Self::new(code_len, range.extra_bits as usize, -(range.base as isize))
    }

    /// For the codewords that start with an index of `index_bits` and have up to `more_bits` after it.
    #[inline(always)]
    pub(super) const fn link(index_bits: usize, more_bits: usize, start: usize) -> Self {
        Self(Self::new(index_bits, more_bits, start as isize).0 | Self::UNKNOWN.0 | LINK)
    }

    /// A step of one literal, to be completed by [`Self::with_literal`].
    #[inline(always)]
    pub(super) const fn first_literal(code_len: usize) -> Self {
        Self(Self::new(code_len, 0, -IDLE_DISTANCE).0 + ONE_LITERAL)
    }

    /// Adds a literal of `code_len` bits to such a step, unless that is 0.
    #[inline(always)]
    pub(super) const fn with_second_literal(self, code_len: u8) -> Self {
        const SECONDS: [u64; MAX_CODE_LEN + 1] = {
            let (mut seconds, mut len) = ([0; _], 1);
            while len <= MAX_CODE_LEN {
                seconds[len] = Entry::new(0, len, 0).0 - Entry::new(0, 0, 0).0 + ONE_LITERAL;
                len += 1;
            }
            seconds
        };
        Self(self.0 + SECONDS[code_len as usize % SECONDS.len()])
    }

    #[inline(always)]
    pub(super) const fn with_literal(self, byte: usize) -> Self {
        Self(self.0 + ((byte as u64) << 48))
    }

    /// Whether this is a distance with a codeword of at most `spare_bits`, at which a match of `len` cannot overlap its
    /// source. One addition makes both comparisons, in the top bits of `shift` and of `base`.
    #[inline(always)]
    pub(super) const fn joins(self, spare_bits: usize, len: usize) -> bool {
        const SIGNS: (u64, u64) = (1 << 39, 1 << 63);
        let limits = ((i8::MAX as u64 - SPENT_BITS as u64 - spare_bits as u64) << 32) + ((len as u64 - 1) << 48);
        self.0.wrapping_add(limits) & (SIGNS.0 | SIGNS.1) == SIGNS.1
    }

    /// Makes a distance into a step, for a match whose length `len` takes `length_bits` before it.
    #[inline(always)]
    pub(super) const fn after_length(self, len: usize, length_bits: usize) -> Self {
        Self(self.0 + length_bits as u64 + ((length_bits as u64) << 32) + ((len as u64) << 24))
    }

    #[inline(always)]
    pub const fn is_step(self) -> bool {
        self.0 & NO_STEP == 0
    }

    /// Whether it is a step, a length or a distance.
    #[inline(always)]
    pub const fn has_value(self) -> bool {
        self.0 & NO_VALUE == 0
    }

    #[inline(always)]
    pub const fn is_link(self) -> bool {
        self.0 & LINK != 0
    }

    /// Whether it is a length of more than two steps.
    #[inline(always)]
    pub const fn is_long(self) -> bool {
        self.0 & LONG != 0
    }

    /// How much input the entry takes.
    #[inline(always)]
    pub const fn bits(self) -> u32 {
        self.0 as u32 % u64::BITS
    }

    /// The same in its low six bits, which are all that a shift looks at.
    #[inline(always)]
    pub const fn bits_unmasked(self) -> u32 {
        self.0 as u32
    }

    /// How much input comes before the tail.
    #[inline(always)]
    pub const fn head_bits(self) -> u32 {
        ((self.0 >> 32) as u8).wrapping_sub(SPENT_BITS as u8) as u32
    }

    /// The tail, if the entry starts after the [`SPENT_BITS`] of `bits`.
    #[inline(always)]
    pub const fn tail(self, bits: u64) -> usize {
        self.tail_before(bits, (u64::MAX << SPENT_BITS).wrapping_shl(self.bits_unmasked()))
    }

    /// The same, given a mask of the bits that come `after` the entry.
    #[inline(always)]
    pub const fn tail_before(self, bits: u64, after: u64) -> usize {
        (bits & !after).wrapping_shr((self.0 >> 32) as u32) as usize
    }

    /// Where the tail starts and how long it is, in the two lowest bytes, as x86's `bextr` wants them.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub const fn tail_field(self) -> u64 {
        self.0 >> 32
    }

    /// How many of a step's literals count.
    #[inline(always)]
    pub const fn skip(self) -> usize {
        (self.0 >> 8) as u8 as usize
    }

    /// How much output a step accounts for.
    #[inline(always)]
    pub const fn advance(self) -> usize {
        (self.0 as u32 >> 24) as usize
    }

    #[inline(always)]
    pub const fn base(self) -> isize {
        (self.0 as i64 >> 48) as isize
    }

    #[inline(always)]
    pub const fn literal(self) -> u8 {
        self.base() as u8
    }

    /// The value of a length, or the place that a link leads to.
    #[inline(always)]
    pub const fn len(self, tail: usize) -> usize {
        self.base() as usize + tail
    }

    /// Where a step or a distance copies from, counted from where it copies to. It is negative.
    #[inline(always)]
    pub const fn source_offset(self, tail: usize) -> isize {
        self.base() - tail as isize
    }
}
