//! The price of each symbol: under the fixed codes, under ideal codes for some counts, or by a guess.

#![forbid(unsafe_code)]

use core::array::from_fn;

use hyflate_cpu::Cpu;

use super::kind::{SAMPLE_LEN, has_wide_characters, letter_count, looks_binary, sample};
use crate::Histogram;
use crate::histogram::{LOG_FRACTION_BITS, log2};
use crate::token::{
    DISTANCE_EXTRA_BITS, END_OF_BLOCK, LENGTH_EXTRA_BITS, MAX_MATCH, MIN_MATCH, distance_symbol, length_symbol,
};
use crate::vector::{Isa, Vector, run_basic};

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
    /// Whether the literals are not those of text.
    pub(crate) looks_binary: bool,
    /// Whether many are characters of three bytes in UTF-8, as in Chinese or Japanese.
    pub(crate) has_wide_characters: bool,
}

impl Prices {
    pub(super) const ZERO: Self = Self {
        literal: [0; _],
        length: [0; _],
        shorter: [0; _],
        distance: [0; _],
        mean_literal: 0,
        mean_byte: 0,
        entropy: 0,
        looks_binary: false,
        has_wide_characters: false,
    };

    /// The price of a match's length. Any longer than [`MAX_MATCH`] counts as that.
    #[inline(always)]
    pub(crate) fn of_length(&self, len: usize) -> u32 {
        self.length[len.min((len + CLASS_OFFSET as usize) >> 5).min(31)].into()
    }

    /// The price of a match's distance.
    #[inline(always)]
    pub(crate) fn of_distance(&self, distance: usize) -> u32 {
        self.distance[distance_symbol(distance) % 32].into()
    }

    /// What the first `len` bytes of `word`, from the lowest, cost as literals. More than it has cost the mean.
    #[inline(always)]
    pub(crate) fn of_literals(&self, word: u64, len: usize) -> u32 {
        if len > size_of::<u64>() {
            return len as u32 * self.mean_literal;
        }
        // A loop that stops after `len` bytes would be mispredicted. So the others are made zeros, and taken off again.
        let (unused, mut price) = (8 - len as u32, 0);
        for byte in word.unbounded_shl(8 * unused).to_le_bytes() {
            price += u32::from(self.literal[usize::from(byte)]);
        }
        price - unused * u32::from(self.literal[0])
    }

    /// Suits them to a short block. Most of its literals occur only once or twice, and must pay for their place in
    /// the header too.
    pub(super) fn charge_for_header(&mut self) {
        const SURCHARGE: u8 = 3 * ONE_BIT as u8 / 2;
        self.literal.iter_mut().for_each(|price| *price += SURCHARGE);
        self.mean_literal += u32::from(SURCHARGE);
    }

    /// What they mean for a parser that takes no match shorter than `min_len`.
    pub(crate) fn thresholds(&self, min_len: u8) -> Thresholds {
        /// Less than most matches cost, since one that is swallowed makes the other longer and dearer.
        const USUAL_MATCH_PRICE: u32 = 15 * ONE_BIT;
        let literal = self.mean_literal;
        let mut paying_lens = [0; 16];
        for (power, paying_len) in paying_lens.iter_mut().enumerate() {
            // The two symbols of the distances from 2^power on.
            let symbol = (2 * power).min(28);
            let price = (u32::from(self.distance[symbol]) + u32::from(self.distance[symbol + 1])) / 2;
            let least = ((price + 2 * ONE_BIT) / literal).clamp(min_len.into(), EXACT_LENGTHS - 1);
            let pays = |&len: &u32| u32::from(self.length[len as usize]) + price < len * literal;
            *paying_len = (least..EXACT_LENGTHS).find(pays).unwrap_or(EXACT_LENGTHS) as u8;
        }
        Thresholds { paying_lens, min_len, max_leftover: (USUAL_MATCH_PRICE / literal) as u8 }
    }

    /// The prices under the fixed codes of RFC 1951, section 3.2.6.
    pub(crate) fn fixed() -> Self {
        let litlen = from_fn(|symbol| match symbol {
            144..256 => 9 * ONE_BIT as u8,
            256..280 => 7 * ONE_BIT as u8,
            _ => 8 * ONE_BIT as u8,
        });
        Self::new(&litlen, &[5 * ONE_BIT as u8; 32], 8 * ONE_BIT, (4 * ONE_BIT) << MEAN_BYTE_SHIFT)
    }

    /// A guess from a sample of `bytes`, which favours matches and owes nothing to earlier tokens.
    #[inline(never)]
    pub(crate) fn guess(cpu: Cpu, bytes: &[u8]) -> Self {
        /// What the symbol of a length, or of a distance, typically costs.
        const SYMBOL_PRICE: u8 = 4 * ONE_BIT as u8;
        let (counts, total) = sample(bytes);
        // It takes some of a bit to say that a token is a literal at all.
        let mut litlen = symbol_prices(cpu, &counts, total + total / 2);
        litlen[END_OF_BLOCK..].fill(SYMBOL_PRICE);
        // Prices follow the parse, so one that starts by refusing the matches of common bytes would go on refusing them.
        let mean_literal = mean(cpu, &counts, &litlen).max(SYMBOL_PRICE.into());
        litlen[..END_OF_BLOCK].iter_mut().for_each(|price| *price = (*price).max(mean_literal as u8));
        let prices = Self::new(&litlen, &[SYMBOL_PRICE; 32], mean_literal, 0);
        Self {
            entropy: even_entropy(cpu, &counts),
            looks_binary: looks_binary(&counts),
            has_wide_characters: has_wide_characters(&counts),
            ..prices
        }
    }

    /// Takes the kind of data from a sample of `bytes`, if the literals in `counts` may mislead. Where nearly all
    /// matches, they are too few to tell, or only the few values that a counter takes.
    pub(super) fn check_kind(&mut self, cpu: Cpu, counts: &Histogram, bytes: &[u8]) {
        const ENOUGH_LITERALS: u32 = 128;
        const LOW_ENTROPY: u32 = 4 * ONE_BIT;
        /// The literals of a few letters may be this much cheaper than the bytes that they are left of.
        const SLACK: u32 = 3 * ONE_BIT / 2;
        let are_few = sum(cpu, &counts.litlen[..END_OF_BLOCK]) < ENOUGH_LITERALS;
        if (are_few || self.entropy < LOW_ENTROPY) && bytes.len() >= SAMPLE_LEN {
            let (sampled, total) = sample(bytes);
            self.entropy = match are_few {
                true => even_entropy(cpu, &sampled).max(even_entropy(cpu, &counts.litlen[..END_OF_BLOCK])),
                false => {
                    self.entropy.max(mean(cpu, &sampled, &symbol_prices(cpu, &sampled, total)).saturating_sub(SLACK))
                }
            };
            self.looks_binary |= looks_binary(&sampled);
        }
    }

    /// The prices under ideal codes for `counts`, whose tokens cover `len` bytes.
    pub(super) fn learn(cpu: Cpu, counts: &Histogram, len: u32) -> Self {
        let literal_counts = &counts.litlen[..END_OF_BLOCK];
        let (literals, matches) = (sum(cpu, literal_counts), sum(cpu, &counts.distance));
        let mut litlen = symbol_prices(cpu, &counts.litlen, literals + matches);
        let distance = symbol_prices(cpu, &counts.distance, matches);
        let total = total_price(cpu, &counts.litlen, &litlen)
            + total_price(cpu, &counts.distance, &distance)
            + counts.extra_bits() * ONE_BIT;
        let mean_byte = ((total << MEAN_BYTE_SHIFT) / len.max(1)).min((8 * ONE_BIT) << MEAN_BYTE_SHIFT);
        let mean_literal = mean(cpu, literal_counts, &litlen);
        // What it costs to say that a token is a literal at all.
        let choice = (log2(literals + matches + 1) - log2(literals + 1)) >> LOG_SHIFT;
        let entropy = mean_literal.saturating_sub(choice).max(ONE_BIT);
        // Where a few literals fill the code evenly, one of them must give up half its room to all other symbols.
        let surcharge = ONE_BIT >> ((entropy + ONE_BIT / 2) / ONE_BIT).min(4);
        litlen[..END_OF_BLOCK].iter_mut().for_each(|price| *price += surcharge as u8);
        let mean_literal = mean_literal + surcharge;
        Self {
            entropy,
            looks_binary: looks_binary(literal_counts),
            has_wide_characters: has_wide_characters(literal_counts),
            ..Self::new(&litlen, &distance, mean_literal, mean_byte)
        }
    }

    #[inline(never)]
    fn new(litlen: &[u8; 288], distance: &[u8; 32], mean_literal: u32, mean_byte: u32) -> Self {
        let mut prices = Self {
            literal: *litlen.first_chunk().expect("literals come first"),
            length: [0; 32],
            shorter: [0; 32],
            distance: *distance,
            mean_literal,
            mean_byte,
            entropy: mean_literal,
            looks_binary: false,
            has_wide_characters: false,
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

/// Prices as a few lengths, for a parser that has no time to add them up.
#[derive(Clone, Copy)]
pub(crate) struct Thresholds {
    /// For each power of two, the least length at which a match from that far back is cheaper than its literals.
    paying_lens: [u8; 16],
    /// No match is shorter.
    pub(crate) min_len: u8,
    /// The most literals that are cheaper than a usual match.
    pub(crate) max_leftover: u8,
}

impl Thresholds {
    /// The least length at which a match at `distance` is cheaper than its literals.
    #[inline(always)]
    pub(crate) fn paying_len(&self, distance: usize) -> usize {
        self.paying_lens[(distance as u32 | 1).ilog2() as usize % 16].into()
    }
}

/// The price of each symbol under an ideal code. Each is taken to have been seen half a time more than it was.
#[inline(always)]
fn symbol_prices<const N: usize>(cpu: Cpu, counts: &[u32; N], total: u32) -> [u8; N] {
    let mut prices = [0; N];
    write_prices(cpu, counts, total, &mut prices);
    prices
}

/// This and the sums below are not inlined, since each use would be unrolled to a kilobyte or two for each tier.
#[inline(never)]
fn write_prices(cpu: Cpu, counts: &[u32], total: u32, prices: &mut [u8]) {
    /// Stands for the halves in the total, as if 32 symbols were likely.
    const PRIOR_TOTAL: u32 = 16;
    let log_total = log2(2 * (total + PRIOR_TOTAL)) + (1 << LOG_SHIFT) / 2;
    // In a Huffman code for few symbols, even the rarest has a short codeword.
    let most_for_used = used_count(cpu, counts).clamp(1, MAX_SYMBOL_BITS);
    run_basic(
        cpu,
        #[inline(always)]
        move || {
            for (price, &count) in prices.iter_mut().zip(counts) {
                let most = if count > 0 { most_for_used } else { MAX_SYMBOL_BITS };
                *price =
                    (log_total.saturating_sub(log2(2 * count + 1)) >> LOG_SHIFT).max(ONE_BIT).min(most * ONE_BIT) as u8;
            }
        },
    );
}

#[inline(never)]
fn sum(cpu: Cpu, counts: &[u32]) -> u32 {
    run_basic(
        cpu,
        #[inline(always)]
        move || counts.iter().sum(),
    )
}

#[inline(never)]
fn used_count(cpu: Cpu, counts: &[u32]) -> u32 {
    run_basic(
        cpu,
        #[inline(always)]
        move || letter_count(counts),
    )
}

#[inline(never)]
fn total_price(cpu: Cpu, counts: &[u32], prices: &[u8]) -> u32 {
    run_basic(
        cpu,
        #[inline(always)]
        move || counts.iter().zip(prices).map(|(&count, &price)| count * u32::from(price)).sum(),
    )
}

/// The mean price of the symbols in `counts`, with one more of eight bits so that there always is one.
fn mean(cpu: Cpu, counts: &[u32], prices: &[u8]) -> u32 {
    (total_price(cpu, counts, prices) + 8 * ONE_BIT) / (sum(cpu, counts) + 1)
}

/// The entropy that the letters in `counts` would have if all were as common. Many zeros among other bytes have a low
/// real entropy, but unlike few letters they need no long keys.
fn even_entropy(cpu: Cpu, counts: &[u32]) -> u32 {
    (log2(used_count(cpu, counts)) >> LOG_SHIFT).max(ONE_BIT)
}
