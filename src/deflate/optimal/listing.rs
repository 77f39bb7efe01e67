//! Finds the shortest header for given code lengths.
//!
//! Which repeats pay depends on the code-length code, and that code on the repeats used. So the two are fitted to each
//! other in turn.

#![forbid(unsafe_code)]

use hyflate_huffman::package_merge;

use crate::deflate::code::{Lengths, pad_to_two_codewords};
use crate::deflate::header::{EXTRA_BITS, FEW_ZEROS, Header, MANY_ZEROS, MAX_LEN, REPEAT, SYMBOLS};

/// The bits of each symbol of the code-length code, with its extra bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ItemPrices([u8; SYMBOLS]);

impl ItemPrices {
    /// Prices under which every repeat pays.
    pub(super) const EVEN: Self = Self::of_code(&[4; SYMBOLS]);

    /// A symbol without a codeword would need a long one, and a place in the header.
    pub(super) const fn of_code(lengths: &[u8; SYMBOLS]) -> Self {
        let (mut prices, mut symbol) = (EXTRA_BITS, 0);
        while symbol < SYMBOLS {
            prices[symbol] += if lengths[symbol] == 0 { MAX_LEN + 2 } else { lengths[symbol] };
            symbol += 1;
        }
        Self(prices)
    }

    /// Repeats may pay well once the lengths are shaped for them, however rare they were before.
    pub(super) fn with_cheap_repeats(mut self) -> Self {
        let repeat = usize::from(REPEAT);
        self.0[repeat] = self.0[repeat].min(3 + EXTRA_BITS[repeat]);
        self
    }

    pub(super) fn of(&self, symbol: u8) -> u32 {
        self.0[usize::from(symbol)].into()
    }

    /// The bits of the cheapest way to list `len` for `count` symbols in a row.
    pub(super) fn of_run(&self, len: u8, count: usize) -> u32 {
        match count {
            ..3 => count as u32 * self.of(len),
            _ => self.plan(len, count).bits,
        }
    }

    fn plan(&self, len: u8, count: usize) -> Plan {
        let repeated = self.cover(len, count, 1, REPEAT);
        if len != 0 {
            return repeated;
        }
        let whole = count / *span(MANY_ZEROS).end();
        let with_many = |many: usize| {
            let left = count.saturating_sub(many * span(MANY_ZEROS).end());
            let rest = self.cover(0, left, 0, FEW_ZEROS);
            Plan { many, bits: rest.bits + many as u32 * self.of(MANY_ZEROS), ..rest }
        };
        let more = if count >= *span(MANY_ZEROS).start() { whole + 1 } else { whole };
        with_many(more).or(with_many(whole)).or(repeated)
    }

    /// The cheapest mix of at least `min_singles` single lengths and the repeat `symbol`.
    fn cover(&self, len: u8, count: usize, min_singles: usize, symbol: u8) -> Plan {
        let (min, max) = span(symbol).into_inner();
        let with = |repeats: usize| {
            let singles = count.saturating_sub(repeats * max).max(min_singles);
            Plan {
                singles,
                symbol,
                repeats,
                many: 0,
                bits: singles as u32 * self.of(len) + repeats as u32 * self.of(symbol),
            }
        };
        let rest = count - min_singles;
        with(rest.div_ceil(max).min(rest / min)).or(with(rest / max)).or(with(0))
    }
}

/// How many lengths a repeat symbol can stand for.
const fn span(symbol: u8) -> core::ops::RangeInclusive<usize> {
    match symbol {
        REPEAT => 3..=6,
        FEW_ZEROS => 3..=10,
        _ => 11..=138,
    }
}

/// How to list a run: single lengths, then `repeats` of `symbol`, then `many` of [`MANY_ZEROS`].
#[derive(Clone, Copy)]
struct Plan {
    singles: usize,
    symbol: u8,
    repeats: usize,
    many: usize,
    bits: u32,
}

impl Plan {
    fn or(self, other: Self) -> Self {
        if other.bits < self.bits { other } else { self }
    }

    fn push(self, len: u8, count: usize, header: &mut Header) {
        (0..self.singles).for_each(|_| header.push(len, 0));
        let repeats = [(self.symbol, self.repeats), (MANY_ZEROS, self.many)];
        let mut spare =
            count - self.singles - repeats.iter().map(|&(symbol, n)| n * span(symbol).start()).sum::<usize>();
        for (symbol, n) in repeats {
            for _ in 0..n {
                let extra = spare.min(span(symbol).end() - span(symbol).start());
                header.push(symbol, extra);
                spare -= extra;
            }
        }
    }
}

/// The header for `lengths` whose items are cheapest under `prices`, with the best code for those items.
pub(super) fn header_under(lengths: &Lengths, prices: &ItemPrices) -> Header {
    let mut header = Header::without_items(lengths);
    // Two passes, because some decoders mishandle a repeat that runs from one code into the other.
    for lengths in [&lengths.litlen[..header.litlen_count], &lengths.distance[..header.distance_count]] {
        for run in lengths.chunk_by(|a, b| a == b) {
            match run.len() {
                ..3 => run.iter().for_each(|&len| header.push(len, 0)),
                count => prices.plan(run[0], count).push(run[0], count, &mut header),
            }
        }
    }
    header.lengths = optimal_code(&header.weights, MAX_LEN);
    header
}

/// The shortest header found by starting from `prices`.
pub(super) fn best_header(lengths: &Lengths, prices: &ItemPrices) -> Header {
    let mut best = header_under(lengths, prices);
    loop {
        let next = header_under(lengths, &ItemPrices::of_code(&best.lengths));
        if next.bits() >= best.bits() {
            return best;
        }
        best = next;
    }
}

/// The best complete code within a limit.
pub(super) fn optimal_code<const N: usize>(weights: &[u32; N], max_len: u8) -> [u8; N] {
    let mut lengths = [0; N];
    package_merge::code_lengths(weights, max_len, &mut lengths).expect("every alphabet fits its limit");
    pad_to_two_codewords(&mut lengths);
    lengths
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;

    #[test]
    fn every_run_is_listed_exactly_and_at_its_price_under_any_prices() {
        let mut rng = testkit::Rng::new(1);
        for _ in 0..200 {
            let prices = ItemPrices::of_code(&core::array::from_fn(|_| rng.below(8) as u8));
            for (len, count) in [0, 5].into_iter().flat_map(|len| (3..=286).map(move |count| (len, count))) {
                let mut header = Header::without_items(&Lengths::FIXED);
                prices.plan(len, count).push(len, count, &mut header);
                let (mut listed, mut bits) = (Vec::new(), 0);
                for item in &header.items[..header.item_count] {
                    let repeats = span(item.symbol).nth(item.extra.into()).expect("the extra bits are in range");
                    match item.symbol {
                        REPEAT => listed.resize(listed.len() + repeats, *listed.last().unwrap()),
                        FEW_ZEROS | MANY_ZEROS => listed.resize(listed.len() + repeats, 0),
                        single => listed.push(single),
                    }
                    bits += prices.of(item.symbol);
                }
                assert_eq!((listed, bits), (std::vec![len; count], prices.of_run(len, count)));
            }
        }
    }
}
