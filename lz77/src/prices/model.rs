//! Remembers the symbols of recent segments, and keeps prices up to date with them.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;

use super::kind::{SAMPLE_LEN, looks_binary};
use super::table::Prices;
use crate::token::{MIN_MATCH, length_symbol};
use crate::vector::run_basic;
use crate::{Histogram, Token};

/// What the latest tokens were like.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Figures {
    /// The bytes that they cover.
    pub(crate) len: u32,
    pub(crate) literals: u32,
    pub(crate) matches: u32,
    /// Of 256 matches, how many have three bytes, and how many four. These look further back than the counts above.
    pub(crate) short_shares: [u32; 2],
}

impl Figures {
    /// The bytes from one match to the next.
    pub(crate) fn spacing(self) -> u32 {
        self.len / self.matches.max(1)
    }
}

/// Once recent symbols cover this many bytes, they count half,
const HALF_LIFE: u32 = 8192;
/// unless they are fewer than this. Then prices would follow chance, and the parse would follow the prices.
const ENOUGH_TOKENS: u32 = 4096;
/// After this many bytes they count half however few they are.
const MAX_HALF_LIFE: u32 = 1 << 18;

/// The codes that a segment's tokens are expected to be written with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codes {
    /// Those of RFC 1951, section 3.2.6.
    Fixed,
    /// Huffman codes of their own, in a block of a few hundred bytes.
    Short,
    /// Huffman codes of their own, in a longer block.
    Dynamic,
}

/// The symbols of recent segments, older ones counting for less, and the prices that they lead to.
#[derive(Clone)]
pub(crate) struct Model {
    counts: Histogram,
    /// The bytes that they cover. If there are none, `counts` is stale.
    len: u32,
    token_count: u32,
    /// The latest tokens alone.
    latest: Figures,
    prices: Prices,
    /// The codes that `prices` are for, unless they are out of date.
    priced: Option<Codes>,
    /// The tokens that have come since then.
    unpriced_count: u32,
}

impl Model {
    pub(crate) const EMPTY: Self = Self {
        counts: Histogram::EMPTY,
        len: 0,
        token_count: 0,
        latest: Figures { len: 0, literals: 0, matches: 0, short_shares: [0; _] },
        prices: Prices::ZERO,
        priced: None,
        unpriced_count: 0,
    };

    pub(crate) fn clear(&mut self) {
        (self.len, self.token_count) = (0, 0);
        self.priced = self.priced.filter(|&codes| codes == Codes::Fixed);
    }

    /// About how many tokens it rests on.
    pub(crate) fn token_count(&self) -> u32 {
        self.token_count
    }

    /// What the latest tokens were like, once enough has been seen to say what kind of data this is.
    pub(crate) fn figures(&self) -> Option<Figures> {
        (self.len >= HALF_LIFE / 8).then_some(self.latest)
    }

    /// The prices since the last [`Self::prepare`].
    pub(crate) fn prices(&self) -> &Prices {
        &self.prices
    }

    /// Brings the prices up to date, for a segment with these `bytes`.
    #[inline]
    pub(crate) fn prepare(&mut self, cpu: Cpu, codes: Codes, bytes: &[u8]) {
        if self.priced != Some(codes) {
            self.prices = match codes {
                Codes::Fixed => Prices::fixed(),
                _ if self.len == 0 => Prices::guess(cpu, bytes),
                _ => learn(cpu, &self.counts, self.len, bytes),
            };
            if codes == Codes::Short {
                self.prices.charge_for_header();
            }
            (self.priced, self.unpriced_count) = (Some(codes), 0);
        }
        if codes == Codes::Fixed {
            self.prices.looks_binary = bytes.len() >= SAMPLE_LEN && self.len > 0 && looks_binary(&self.counts.litlen);
        }
    }

    /// Adds the symbols of tokens that cover `len` bytes.
    pub(crate) fn add(&mut self, cpu: Cpu, counts: &Histogram, len: u32) {
        let (token_count, matches, all_matches) = run_basic(
            cpu,
            #[inline(always)]
            || {
                if self.len == 0 {
                    self.counts.clone_from(counts);
                } else {
                    if self.len >= HALF_LIFE && (self.len >= MAX_HALF_LIFE || self.token_count >= ENOUGH_TOKENS) {
                        self.counts.halve();
                        (self.len, self.token_count) = (self.len / 2, self.token_count / 2);
                    }
                    self.counts.add(counts);
                }
                (
                    counts.litlen.iter().sum::<u32>(),
                    counts.distance.iter().sum::<u32>(),
                    self.counts.distance.iter().sum::<u32>(),
                )
            },
        );
        // Until there are some matches, it is taken that a few of them are short.
        let share = |len| (self.counts.litlen[length_symbol(len)] + 8) * 256 / (all_matches + 64);
        let short_shares = [share(MIN_MATCH), share(MIN_MATCH + 1)];
        self.latest = Figures { len, literals: token_count - matches, matches, short_shares };
        (self.len, self.token_count) = (self.len + len, self.token_count + token_count);
        if let Some(Codes::Short | Codes::Dynamic) = self.priced {
            // A few more tokens hardly move the prices.
            self.unpriced_count += token_count;
            self.priced = self.priced.filter(|_| 8 * self.unpriced_count <= self.token_count);
        }
    }
}

#[inline(never)]
fn learn(cpu: Cpu, counts: &Histogram, len: u32, next_bytes: &[u8]) -> Prices {
    let mut prices = Prices::learn(cpu, counts, len);
    prices.check_kind(cpu, counts, next_bytes);
    prices
}

/// What each of the `len` bytes that `tokens` cover would cost, under ideal codes for those.
#[inline(never)]
pub(crate) fn mean_byte_price(cpu: Cpu, tokens: &[u32], len: usize) -> u32 {
    let mut counts = Histogram::EMPTY;
    counts.count(Token::from_bits(tokens));
    learn(cpu, &counts, len as u32, &[]).mean_byte
}
