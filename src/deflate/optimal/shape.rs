//! Chooses code lengths so that header and data together are smallest.
//!
//! The best code for the data alone is ragged where symbols are rare, and a ragged code is dear to list. To trade one
//! for the other, code space is given a rent. Under a rent, a shortest path over the symbols finds the lengths that
//! cost least in data, header and rent. A bisection looks for the rent at which they just fill the code space, and
//! single steps close the last gap.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;
use hyflate_cpu::vector::run_basic;
use hyflate_lz77::Histogram;
use hyflate_lz77::token::LITLEN_SLOTS;

use super::listing::{ItemPrices, best_header, optimal_code};
use crate::deflate::code::{Lengths, MAX_CODE_LEN};
use crate::deflate::header::{FEW_ZEROS, Header, MANY_ZEROS, REPEAT};

/// The lengths that a symbol can have, 0 included.
const LENS: usize = MAX_CODE_LEN as usize + 1;
/// All of the code space, in units of the longest codeword.
const SPACE: i32 = 1 << MAX_CODE_LEN;
/// The path counts in sixteenths of a bit.
const BIT: i32 = 16;
/// A cost that is never worth paying, and whose sum over all symbols still fits.
const PROHIBITIVE: i32 = 1 << 20;

/// More find nothing better, because closing the gap has a luck of its own.
const BISECTIONS: usize = 5;

/// A block's codes with their header.
pub(super) struct Codes {
    pub(super) lengths: Lengths,
    pub(super) header: Header,
}

impl Codes {
    /// The best codes for the data alone.
    fn plain(histogram: &Histogram) -> Self {
        let lengths = Lengths {
            litlen: optimal_code(&histogram.litlen, MAX_CODE_LEN),
            distance: optimal_code(&histogram.distance, MAX_CODE_LEN),
        };
        Self { header: best_header(&lengths, &ItemPrices::EVEN), lengths }
    }

    /// The best codes found in at most `rounds` searches, each under the item prices of the one before.
    pub(super) fn shaped(cpu: Cpu, histogram: &Histogram, rounds: usize) -> Self {
        let mut best = Self::plain(histogram);
        let mut prices = ItemPrices::of_code(&best.header.lengths).with_cheap_repeats();
        for _ in 0..rounds {
            let mut lengths = best.lengths.clone();
            reshape(cpu, &histogram.litlen, &prices, &mut lengths.litlen);
            reshape(cpu, &histogram.distance, &prices, &mut lengths.distance);
            let next = Self { header: best_header(&lengths, &prices), lengths };
            let next_prices = ItemPrices::of_code(&next.header.lengths);
            if next.bits(histogram) < best.bits(histogram) {
                best = next;
            }
            if next_prices == prices {
                break;
            }
            prices = next_prices;
        }
        best
    }

    /// The bits of the header and the data.
    #[inline(never)]
    pub(super) fn bits(&self, histogram: &Histogram) -> u32 {
        self.header.bits() + self.lengths.cost(histogram) + histogram.extra_bits()
    }
}

/// Replaces the complete code `lengths` with the cheapest that the bisection meets, if that is cheaper.
#[inline(never)]
fn reshape(cpu: Cpu, counts: &[u32], prices: &ItemPrices, lengths: &mut [u8]) {
    if counts.iter().filter(|&&count| count > 0).count() < 3 {
        return;
    }
    let listed = counts.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1);
    let counts = &counts[..listed];
    let bits = |lengths: &[u8]| {
        let data_bits: u32 = counts.iter().zip(lengths).map(|(&count, &len)| count * u32::from(len)).sum();
        data_bits + lengths.chunk_by(|a, b| a == b).map(|run| prices.of_run(run[0], run.len())).sum::<u32>()
    };
    let mut best_bits = bits(&lengths[..listed]);
    let (mut trial, mut path) = ([0; LITLEN_SLOTS], Path::EMPTY);
    let trial = &mut trial[..listed];
    // Without a header, the rent for all of the space would be near the number of symbols over ln 2.
    let total = counts.iter().sum::<u32>() * BIT as u32;
    let (mut low, mut high) = (total, 2 * total);
    for _ in 0..BISECTIONS {
        let rent = low.midpoint(high);
        run_basic(
            cpu,
            #[inline(always)]
            || path.find(counts, prices, rent),
        );
        path.trace(prices, trial);
        let free = SPACE - trial.iter().map(|&len| space(len)).sum::<i32>();
        if free.abs() < SPACE / 8 && fill(counts, prices, free, trial) && bits(trial) < best_bits {
            best_bits = bits(trial);
            lengths.fill(0);
            lengths[..listed].copy_from_slice(trial);
        }
        match free {
            0 => break,
            ..0 => low = rent,
            _ => high = rent,
        }
    }
}

/// The code space that a codeword takes.
#[inline(always)]
fn space(len: u8) -> i32 {
    (SPACE >> len) % SPACE
}

/// The cheapest ways to list the first symbols. The index is the number of symbols listed.
struct Path {
    /// By the last length, and less what all these symbols would cost at that length, so that a repeat adds its price.
    ending_in: [[i32; LENS]; LITLEN_SLOTS],
    /// The least cost, and the last length that gives it.
    best: [i32; LITLEN_SLOTS],
    best_len: [u8; LITLEN_SLOTS],
    /// How many of the last symbols are unused.
    unused: [u16; LITLEN_SLOTS],
}

impl Path {
    const EMPTY: Self = Self {
        ending_in: [[i32::MAX / 2; LENS]; LITLEN_SLOTS],
        best: [0; LITLEN_SLOTS],
        best_len: [0; LITLEN_SLOTS],
        unused: [0; LITLEN_SLOTS],
    };

    #[inline(always)]
    fn find(&mut self, counts: &[u32], prices: &ItemPrices, rent: u32) {
        let singles: [i32; LENS] = core::array::from_fn(|len| prices.of(len as u8) as i32 * BIT);
        let rents: [i32; LENS] = core::array::from_fn(|len| if len == 0 { 0 } else { (rent >> len) as i32 });
        let repeat = prices.of(REPEAT) as i32 * BIT;
        let mut sums = [0; LENS];
        for (before, &count) in counts.iter().enumerate() {
            let end = before + 1;
            let mut own: [i32; LENS] = core::array::from_fn(|len| count as i32 * BIT * len as i32 + rents[len]);
            own[0] = if count == 0 { 0 } else { i32::MAX };
            let least = own.iter().fold(i32::MAX, |least, &cost| least.min(cost));
            let mut ways: [i32; LENS] = core::array::from_fn(|len| self.best[before] + singles[len] - sums[len]);
            for repeated in 3..=6 {
                let start = &self.ending_in[end.saturating_sub(repeated)];
                ways = core::array::from_fn(|len| ways[len].min(start[len] + repeat));
            }
            self.unused[end] = if count == 0 { self.unused[before] + 1 } else { 0 };
            if let Some((cost, _)) = self.zeros(end, prices) {
                ways[0] = ways[0].min(cost - sums[0]);
            }
            sums = core::array::from_fn(|len| sums[len] + (own[len] - least).min(PROHIBITIVE));
            let rank = |len: usize| (ways[len] + sums[len]).min(i32::MAX / LENS as i32) * LENS as i32 + len as i32;
            let best = (0..LENS).fold(i32::MAX, |best, len| best.min(rank(len)));
            (self.ending_in[end], self.best[end], self.best_len[end]) =
                (ways, best / LENS as i32, best as u8 % LENS as u8);
        }
    }

    /// The cost and the start of the best way that ends in a repeat of zeros at `end`.
    #[inline(always)]
    fn zeros(&self, end: usize, prices: &ItemPrices) -> Option<(i32, usize)> {
        let unused = usize::from(self.unused[end]);
        if unused < 3 {
            return None;
        }
        // Of the long repeats, only those that leave a few symbols to the repeat before them are worth a look.
        let longest = unused.min(138);
        let way = |count: usize| {
            let symbol = if count <= 10 { FEW_ZEROS } else { MANY_ZEROS };
            (self.best[end - count] + prices.of(symbol) as i32 * BIT, end - count)
        };
        (longest.saturating_sub(3).max(3)..longest + 1).map(way).min()
    }

    /// Writes the lengths along the best way.
    #[inline(always)]
    fn trace(&self, prices: &ItemPrices, lengths: &mut [u8]) {
        let repeat = prices.of(REPEAT) as i32 * BIT;
        let mut end = lengths.len();
        let mut len = self.best_len[end];
        while end > 0 {
            let cost = |end: usize| self.ending_in[end][usize::from(len)];
            if let Some(count) = (3..=6).find(|&count| count < end && cost(end - count) + repeat == cost(end)) {
                lengths[end - count..end].fill(len);
                end -= count;
                continue;
            }
            let single = (self.best[end - 1] + prices.of(0) as i32 * BIT, end - 1);
            let start =
                if len == 0 { self.zeros(end, prices).map_or(single, |zeros| zeros.min(single)).1 } else { end - 1 };
            lengths[start..end].fill(len);
            (end, len) = (start, self.best_len[start]);
        }
    }
}

/// Changes single lengths by one until no code space is `free` or lacking, and returns whether that worked.
#[inline(always)]
fn fill(counts: &[u32], prices: &ItemPrices, mut free: i32, lengths: &mut [u8]) -> bool {
    for _ in 0..2 * LENS {
        if free == 0 {
            return true;
        }
        // The loss in bits, for so much of the gap.
        let mut best: Option<(i64, i64, usize, u8)> = None;
        let mut start = 0;
        for run in lengths.chunk_by(|a, b| a == b) {
            let (old, first) = (run[0], start);
            start += run.len();
            let new = if free > 0 { old.wrapping_sub(1) } else { old + 1 };
            let step = (space(old) - space(new % LENS as u8)).abs();
            if old == 0 || !(1..=MAX_CODE_LEN).contains(&new) || (free > 0 && step > free) {
                continue;
            }
            let listing = i64::from(prices.of(new) + prices.of_run(old, run.len() - 1))
                - i64::from(prices.of_run(old, run.len()));
            let closed = i64::from(step.min(free.abs()));
            for symbol in [first, start - 1] {
                let loss = listing + i64::from(counts[symbol]) * (i64::from(new) - i64::from(old));
                if best.is_none_or(|(best_loss, best_closed, ..)| loss * best_closed < best_loss * closed) {
                    best = Some((loss, closed, symbol, new));
                }
            }
        }
        let Some((_, _, symbol, new)) = best else { return false };
        free += space(lengths[symbol]) - space(new);
        lengths[symbol] = new;
    }
    false
}

#[cfg(test)]
mod tests {
    use testkit::Rng;
    use testkit::parse::is_complete;

    use super::*;

    /// Counts of up to `max`, with gaps.
    fn histogram(rng: &mut Rng, max: usize) -> Histogram {
        let (mut histogram, sparseness) = (Histogram::EMPTY, rng.pick(&[1, 1, 2, 8, 100]));
        for count in histogram.litlen[..286].iter_mut().chain(&mut histogram.distance[..30]) {
            *count = if rng.one_in(sparseness) { rng.size(max) as u32 } else { 0 };
        }
        histogram.litlen[256] = 1;
        histogram
    }

    #[test]
    fn shaped_codes_are_complete_cover_every_symbol_and_never_lose() {
        let (rng, mut plain_total, mut shaped_total) = (&mut Rng::new(1), 0, 0);
        for max in [1, 3, 10, 100, 10_000].repeat(40) {
            let mut histogram = histogram(rng, max);
            histogram.litlen[0] = rng.pick(&[0, 0, 0, 1 << 20]);
            let (plain, shaped) = (Codes::plain(&histogram), Codes::shaped(Cpu::detect(), &histogram, 3));
            let Lengths { litlen, distance } = &shaped.lengths;
            assert!(is_complete(litlen) && is_complete(distance) && is_complete(&shaped.header.lengths));
            let mut pairs = histogram.litlen.iter().zip(litlen).chain(histogram.distance.iter().zip(distance));
            assert!(pairs.all(|(&count, &len)| len <= MAX_CODE_LEN && (count == 0 || len > 0)));
            assert!(shaped.bits(&histogram) <= plain.bits(&histogram));
            plain_total += plain.header.bits();
            shaped_total += plain.header.bits() - (plain.bits(&histogram) - shaped.bits(&histogram));
        }
        assert!(shaped_total < plain_total - plain_total / 25, "{shaped_total} bits against {plain_total}");
    }
}
