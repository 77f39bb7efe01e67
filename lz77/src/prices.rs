//! What the parsers expect each symbol to cost, from the symbols of the segments before.

#![forbid(unsafe_code)]

use core::array::from_fn;

use crate::Histogram;
use crate::histogram::{LOG_FRACTION_BITS, log2};
use crate::token::{DISTANCE_EXTRA_BITS, END_OF_BLOCK, LENGTH_EXTRA_BITS, MAX_MATCH, MIN_MATCH, length_symbol};
use crate::vector::{Isa, Vector};

/// Prices are in eighths of a bit.
pub(crate) const ONE_BIT: u32 = 8;
/// Turns a logarithm into a price.
const LOG_SHIFT: u32 = LOG_FRACTION_BITS - ONE_BIT.ilog2();
/// The most that a symbol is priced at, so that one that was not seen can still be tried.
const MAX_SYMBOL_BITS: u32 = 13;
// The literals of the longest match must cost less than half the range of the priced parser's 16-bit costs.
const _: () = assert!((MAX_MATCH as u32 + 4) * (MAX_SYMBOL_BITS + 1) * ONE_BIT < 1 << 15);
/// [`Prices::mean_byte`] has this many more bits after the point.
pub(crate) const MEAN_BYTE_SHIFT: u32 = 4;
/// Where [`Prices::distance`] has the price of symbol 0.
pub(crate) const DISTANCE_ONE: usize = 30;

/// Lengths below this have a price each. Longer ones share one among 32, but for the longest.
const EXACT_LENGTHS: u32 = 23;
const CLASS_OFFSET: u32 = 31 * 32 - MAX_MATCH as u32;
const _: () = assert!((EXACT_LENGTHS + CLASS_OFFSET) / 32 == EXACT_LENGTHS);

/// A length that stands for each class.
const CLASS_LENGTHS: [usize; 32] = {
    let (mut lengths, mut class) = ([MAX_MATCH; 32], 0);
    while class < 31 {
        let typical = if class <= EXACT_LENGTHS as usize { class } else { class * 32 - CLASS_OFFSET as usize + 8 };
        lengths[class] = if typical < MIN_MATCH { MIN_MATCH } else { typical };
        class += 1;
    }
    lengths
};

/// Where each length's price lies in [`Prices::length`] and [`Prices::shorter`].
#[inline(always)]
pub(crate) fn length_class<S: Isa>(isa: S, len: S::V) -> S::V {
    len.min((len + isa.splat(CLASS_OFFSET)) >> 5)
}

/// The price of each symbol with its extra bits.
#[derive(Clone)]
pub(crate) struct Prices {
    pub(crate) literal: [u8; 256],
    pub(crate) length: [u8; 32],
    /// The price of a match that is one byte shorter.
    pub(crate) shorter: [u8; 32],
    pub(crate) distance: [u8; 32],
    /// What a literal costs on average: at least one bit.
    pub(crate) mean_literal: u32,
    /// What a byte of input costs in the end.
    pub(crate) mean_byte: u32,
    /// What a literal would cost if there were no matches: at least one bit.
    pub(crate) entropy: u32,
    /// How many of 256 bytes are literals.
    pub(crate) literal_share: u32,
    /// Whether these are a guess, from bytes that are not text.
    pub(crate) looks_binary: bool,
}

impl Prices {
    /// The prices under the fixed codes of RFC 1951, section 3.2.6.
    pub(crate) fn fixed() -> Self {
        let litlen = from_fn(|symbol| match symbol {
            144..256 => 9 * ONE_BIT as u8,
            256..280 => 7 * ONE_BIT as u8,
            _ => 8 * ONE_BIT as u8,
        });
        Self::new(&litlen, &[5 * ONE_BIT as u8; 32], 8 * ONE_BIT, (4 * ONE_BIT) << MEAN_BYTE_SHIFT)
    }

    /// A guess for the start of a stream, from how varied its first bytes are. It serves the lazy parser only.
    #[inline(always)]
    pub(crate) fn guess(bytes: &[u8]) -> Self {
        const SAMPLE_LEN: usize = 256;
        /// What the symbol of a length, or of a distance, typically costs.
        const SYMBOL_PRICE: u8 = 4 * ONE_BIT as u8;
        let mut counts = [0u32; 256];
        let step = (bytes.len() / SAMPLE_LEN).max(1) | 1;
        let total = bytes.iter().step_by(step).map(|&byte| counts[usize::from(byte)] += 1).count() as u32;
        // It takes about a bit to say that a token is a literal at all.
        let mean_literal = mean(&counts, &symbol_prices(&counts, total)) + ONE_BIT;
        let prices = Self::new(&[SYMBOL_PRICE; 288], &[SYMBOL_PRICE; 32], mean_literal, 0);
        Self { looks_binary: looks_binary(&counts), ..prices }
    }

    /// The prices under ideal codes for `counts`, whose tokens cover `len` bytes.
    #[inline(always)]
    fn learn(counts: &Histogram, len: u32) -> Self {
        let literal_counts = &counts.litlen[..END_OF_BLOCK];
        let (literals, matches): (u32, u32) = (literal_counts.iter().sum(), counts.distance.iter().sum());
        let mut litlen = symbol_prices(&counts.litlen, literals + matches);
        let distance = symbol_prices(&counts.distance, matches);
        let total = counts.codeword_bits(&litlen, &distance) + counts.extra_bits() * ONE_BIT;
        let mean_byte = ((total << MEAN_BYTE_SHIFT) / len.max(1)).min((8 * ONE_BIT) << MEAN_BYTE_SHIFT);
        let mean_literal = mean(literal_counts, &litlen);
        // What it costs to say that a token is a literal at all.
        let choice = (log2(literals + matches + 1) - log2(literals + 1)) >> LOG_SHIFT;
        let entropy = mean_literal.saturating_sub(choice).max(ONE_BIT);
        // Where a few literals fill the code evenly, one of them must give up half its room to all other symbols.
        let surcharge = ONE_BIT >> ((entropy + ONE_BIT / 2) / ONE_BIT).min(4);
        litlen[..END_OF_BLOCK].iter_mut().for_each(|price| *price += surcharge as u8);
        let mean_literal = mean_literal + surcharge;
        let literal_share = (literals << 8) / len.max(1);
        Self { entropy, literal_share, ..Self::new(&litlen, &distance, mean_literal, mean_byte) }
    }

    #[inline(always)]
    fn new(litlen: &[u8; 288], distance: &[u8; 32], mean_literal: u32, mean_byte: u32) -> Self {
        let mut prices = Self {
            literal: *litlen.first_chunk().expect("literals come first"),
            length: [0; 32],
            shorter: [0; 32],
            distance: *distance,
            mean_literal,
            mean_byte,
            entropy: mean_literal,
            literal_share: 0,
            looks_binary: false,
        };
        for class in 0..32 {
            let symbol = length_symbol(CLASS_LENGTHS[class]);
            prices.length[class] = litlen[symbol] + LENGTH_EXTRA_BITS[symbol - END_OF_BLOCK] * ONE_BIT as u8;
            prices.distance[class] += DISTANCE_EXTRA_BITS[class] * ONE_BIT as u8;
        }
        prices.distance[DISTANCE_ONE] = prices.distance[0];
        prices.shorter = prices.length;
        prices.shorter.copy_within(..EXACT_LENGTHS as usize - 1, 1);
        prices.shorter[31] = prices.length[30];
        prices
    }
}

/// Once recent symbols cover this many bytes, they count half,
const HALF_LIFE: u32 = 8192;
/// unless they are fewer than this. Then prices would follow chance, and the parse would follow the prices.
const ENOUGH_TOKENS: u32 = 4096;
/// After this many bytes they count half however few they are.
const MAX_HALF_LIFE: u32 = 1 << 18;

/// The symbols of recent segments, older ones counting for less.
#[derive(Clone)]
pub(crate) struct Recent {
    counts: Histogram,
    /// The bytes that they cover. If there are none, `counts` is stale.
    len: u32,
}

impl Recent {
    pub(crate) const EMPTY: Self = Self { counts: Histogram::EMPTY, len: 0 };

    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }

    /// Whether they cover enough to say what kind of data this is.
    pub(crate) fn is_telling(&self) -> bool {
        self.len >= HALF_LIFE / 2
    }

    /// Whether skimming would be faster than work at every position. A change has a cost, so `is_skimming` tips it.
    #[inline(always)]
    pub(crate) fn favours_skimming(&self, is_skimming: bool) -> bool {
        /// Skimming takes as long for a match as the others do for this many bytes, and for a literal as for one.
        const MATCH_COST: u32 = 21;
        /// With fewer than one match in this many bytes, it passes over most literals.
        const RARE: u32 = 128;
        let literals: u32 = self.counts.litlen[..END_OF_BLOCK].iter().sum();
        let matches: u32 = self.counts.distance.iter().sum();
        let len = self.len + if is_skimming { self.len / 4 } else { 0 };
        self.is_telling() && (matches * MATCH_COST + literals < len || matches * RARE < len)
    }

    /// Whether matches of three bytes cover much of the data.
    pub(crate) fn rests_on_shortest_matches(&self) -> bool {
        /// In hundredths. Machine code stays below this.
        const SHARE: u32 = 20;
        self.len > 0 && self.counts.litlen[length_symbol(MIN_MATCH)] * MIN_MATCH as u32 * 100 > SHARE * self.len
    }

    /// Adds the symbols of a segment of `len` bytes.
    #[inline(always)]
    pub(crate) fn add(&mut self, counts: &Histogram, len: u32) {
        if self.len == 0 {
            self.counts.clone_from(counts);
        } else {
            let is_enough = self.len >= MAX_HALF_LIFE || self.counts.litlen.iter().sum::<u32>() >= ENOUGH_TOKENS;
            if self.len >= HALF_LIFE && is_enough {
                self.counts.halve();
                self.len /= 2;
            }
            self.counts.add(counts);
        }
        self.len += len;
    }

    /// The prices that they lead to, if there are any.
    #[inline(always)]
    pub(crate) fn prices(&self) -> Option<Prices> {
        if self.len > 0 { Some(Prices::learn(&self.counts, self.len)) } else { None }
    }

    /// The prices that they lead to together with `trial`, which covers `len` bytes and is used up.
    #[inline(always)]
    pub(crate) fn prices_with(&self, trial: &mut Histogram, len: u32) -> Prices {
        if self.len > 0 {
            trial.add(&self.counts);
        }
        Prices::learn(trial, len + self.len)
    }
}

/// The price of each symbol under an ideal code. Each is taken to have been seen half a time more than it was.
#[inline(always)]
fn symbol_prices<const N: usize>(counts: &[u32; N], total: u32) -> [u8; N] {
    /// Stands for those halves in the total, as if 32 symbols were likely.
    const PRIOR_TOTAL: u32 = 16;
    let (log_total, mut prices) = (log2(2 * (total + PRIOR_TOTAL)) + (1 << LOG_SHIFT) / 2, [0; N]);
    for (price, &count) in prices.iter_mut().zip(counts) {
        *price = (log_total.saturating_sub(log2(2 * count + 1)) >> LOG_SHIFT).clamp(ONE_BIT, MAX_SYMBOL_BITS * ONE_BIT)
            as u8;
    }
    prices
}

/// The mean price of the symbols in `counts`, with one more of eight bits so that there always is one.
#[inline(always)]
fn mean(counts: &[u32], prices: &[u8]) -> u32 {
    let total: u32 = counts.iter().zip(prices).map(|(&count, &price)| count * u32::from(price)).sum();
    (total + 8 * ONE_BIT) / (counts.iter().sum::<u32>() + 1)
}

/// Text uses hardly any control characters, and binary data many.
#[inline(always)]
fn looks_binary(byte_counts: &[u32]) -> bool {
    const TEXT_CONTROLS: u32 = 3;
    byte_counts[1..9].iter().chain(&byte_counts[14..32]).map(|&count| count.min(1)).sum::<u32>() > TEXT_CONTROLS
}
