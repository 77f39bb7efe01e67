//! Turns one segment of the window into tokens, by running the stages in order.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;

use crate::index::{MAX_KEY_LEN, Table};
use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};
use crate::prices::Prices;
use crate::probe::{MAX_MEASURED_LEN, MAX_SEGMENT_LEN, Probe};
use crate::segment::Segment;
use crate::token::Token;
use crate::vector::{Isa, with_isa};
use crate::{Histogram, Window, cheapest, lazy, spread, step};

/// The most hash tables of one effort.
const MAX_TABLES: usize = 8;

/// Where candidates come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// Nowhere: there are only literals.
    None,
    /// The byte before, which finds runs.
    Runs,
    /// One from each of these tables.
    Tables(&'static [Table]),
}

/// How tokens are chosen among the matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parser {
    /// By looking one position ahead.
    Lazy,
    /// By the cheapest path. Each pass after the first has the prices that the one before led to.
    Priced {
        /// At least 1.
        passes: u8,
    },
}

/// How hard to look for matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort {
    /// Where candidates come from.
    pub search: Search,
    /// Inside a long match, other long matches are measured only at every this many positions: a power of two.
    pub long_spacing: u8,
    /// How tokens are chosen.
    pub parser: Parser,
    /// No match is shorter. At least 3.
    pub min_len: u8,
    /// Whether the tokens will be written with the fixed codes.
    pub fixed_codes: bool,
}

/// The hash tables and the scratch space of the parsers.
pub struct Matcher {
    cpu: Cpu,
    segment_len: usize,
    /// The slots of all tables, one after another.
    slots: Buffer<u16>,
    /// The base-2 logarithm of each table's slots, or zeros before the tables are set up.
    slot_bits: [u8; MAX_TABLES],
    /// The length of stream for which the tables were sized.
    sized_for: u64,
    /// The tables hold the positions before this offset.
    indexed: u64,
    candidates: Buffer<u16>,
    found: Buffer<u32>,
    costs: Buffer<u32>,
    /// The symbols of recent segments, older ones counting for less, and the bytes that they cover.
    recent: Histogram,
    recent_len: u32,
}

impl Matcher {
    /// The input that must follow a segment, unless the data ends there, so that its last match can have any length.
    pub const LOOKAHEAD: usize = MAX_MEASURED_LEN;
    /// Segments, and the room for their tokens, are multiples of this.
    pub const GRAIN: usize = cheapest::GRAIN;

    /// A matcher for segments of `segment_len` bytes, with `table_slots` slots for all its hash tables together.
    pub fn new_in(
        cpu: Cpu,
        segment_len: usize,
        table_slots: usize,
        allocator: AllocatorRef,
    ) -> Result<Self, OutOfMemory> {
        assert!(segment_len.is_multiple_of(Self::GRAIN) && segment_len < MAX_SEGMENT_LEN);
        Ok(Self {
            cpu,
            segment_len,
            slots: memory::buffer(table_slots, allocator)?,
            slot_bits: [0; MAX_TABLES],
            sized_for: 0,
            indexed: 0,
            candidates: memory::buffer(segment_len, allocator)?,
            found: memory::buffer(segment_len + cheapest::OVERLAP, allocator)?,
            costs: memory::buffer(cheapest::scratch_len(segment_len), allocator)?,
            recent: Histogram::EMPTY,
            recent_len: 0,
        })
    }

    /// A copy whose memory comes from `allocator`.
    pub fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self {
            slots: memory::duplicate(&self.slots, allocator)?,
            candidates: memory::buffer(self.candidates.capacity(), allocator)?,
            found: memory::buffer(self.found.capacity(), allocator)?,
            costs: memory::buffer(self.costs.capacity(), allocator)?,
            recent: self.recent.clone(),
            ..*self
        })
    }

    /// Forgets what it has seen. The next segment indexes the window's history afresh, and may have another effort.
    pub fn reset(&mut self) {
        (self.sized_for, self.recent_len) = (0, 0);
    }

    /// Parses the next segment, and advances the window past it. Writes its tokens to the start of `tokens`, counts
    /// them in the empty `histogram`, and returns how many there are.
    ///
    /// `tokens` must be as long as the segment, rounded up to [`Self::GRAIN`].
    pub fn parse(
        &mut self,
        window: &mut Window,
        effort: &Effort,
        tokens: &mut [Token],
        histogram: &mut Histogram,
    ) -> usize {
        let segment = Segment::next(window, self.segment_len);
        let (len, count) = if effort.search == Search::None {
            tokens.iter_mut().zip(&segment.ahead()[..segment.len]).for_each(|(to, &byte)| *to = Token::literal(byte));
            histogram.count(&tokens[..segment.len]);
            (segment.len, segment.len)
        } else {
            with_isa!(self.cpu, |isa| {
                self.find(isa, &segment, effort);
                self.choose(isa, &segment, effort, tokens, histogram)
            })
        };
        window.advance(len);
        count
    }

    /// Leaves the step of each position in `found`.
    fn find<S: Isa>(&mut self, isa: S, segment: &Segment<'_>, effort: &Effort) {
        let (len, skip_bits) = (segment.padded_len(), u32::from(effort.long_spacing) - 1);
        if let Search::Tables(tables) = effort.search {
            self.size_tables(segment, tables);
        }
        let candidates = memory::first(&mut self.candidates, len);
        let found = memory::first(&mut self.found, len.next_multiple_of(Self::GRAIN) + cheapest::OVERLAP);
        let (keys, padding) = found.split_at_mut(len);
        if let Search::Tables(tables) = effort.search {
            let mut rest = &mut self.slots[..];
            let behind = (segment.offset - self.indexed).min(segment.history as u64) as usize;
            for (index, (table, bits)) in tables.iter().zip(self.slot_bits).enumerate() {
                let slots;
                (slots, rest) = rest.split_at_mut(1 << bits);
                if behind > 0 {
                    table.catch_up(isa, segment, behind, slots);
                }
                table.look_up(isa, segment, slots, candidates);
                Probe { merge: index > 0, stride: table.stride as usize, skip_bits }
                    .run(isa, segment, candidates, keys);
            }
            // The last keys before a flush lack some of their bytes, so they are entered again later.
            let complete = (segment.offset + segment.available as u64).saturating_sub(MAX_KEY_LEN as u64);
            self.indexed = complete.min(segment.offset + segment.len as u64);
        } else {
            let before = (segment.offset as u16).wrapping_sub(1);
            candidates.iter_mut().enumerate().for_each(|(at, candidate)| *candidate = before.wrapping_add(at as u16));
            Probe { merge: false, stride: 1, skip_bits }.run(isa, segment, candidates, keys);
        }
        spread::spread(isa, segment, keys);
        padding.fill(0);
    }

    /// Sets up larger tables if the stream has outgrown them, so that a short stream clears only a few slots.
    fn size_tables(&mut self, segment: &Segment<'_>, tables: &[Table]) {
        /// Each growth enters the history again, so it is by a large factor.
        const GROWTH: usize = 4;
        let len = segment.history + segment.len;
        if len as u64 <= self.sized_for {
            return;
        }
        let most_slots = (len * GROWTH).next_power_of_two().max(512);
        let bits = &mut self.slot_bits[..tables.len()];
        for (bits, table) in bits.iter_mut().zip(tables) {
            *bits = table.slot_bits.min((most_slots / table.stride as usize).ilog2() as u8);
        }
        let total = |bits: &[u8]| bits.iter().map(|bits| 1 << bits).sum::<usize>();
        while total(bits) > self.slots.capacity() {
            // Halve the table that has the most slots for each position that it holds.
            let roomiest = bits.iter_mut().zip(tables).max_by_key(|(bits, table)| (table.stride as usize) << **bits);
            *roomiest.expect("there is a table").0 -= 1;
        }
        let total = total(bits);
        memory::first(&mut self.slots, total).fill(0);
        self.sized_for = if len * GROWTH >= segment.max_distance { u64::MAX } else { most_slots as u64 / 2 };
        self.indexed = 0;
    }

    /// Chooses among the steps in `found`. Returns the bytes that the tokens cover, and their number.
    fn choose<S: Isa>(
        &mut self,
        isa: S,
        segment: &Segment<'_>,
        effort: &Effort,
        tokens: &mut [Token],
        histogram: &mut Histogram,
    ) -> (usize, usize) {
        let is_first = self.recent_len == 0 && !effort.fixed_codes;
        // The priced parser needs better prices than a guess, so it starts a stream after a lazy pass.
        let (lazy_passes, passes) = match effort.parser {
            Parser::Lazy => (1, 1),
            Parser::Priced { passes } => (u8::from(is_first), passes + u8::from(is_first)),
        };
        let (min_len, grain_len) = (effort.min_len.into(), segment.len.next_multiple_of(Self::GRAIN));
        let (mut len, mut count) = (0, 0);
        for pass in 0..passes {
            let prices = isa.run(
                #[inline(always)]
                || match pass {
                    _ if effort.fixed_codes => Prices::fixed(),
                    0 if is_first => Prices::guess(&segment.ahead()[..segment.len]),
                    0 => Prices::learn(&self.recent, self.recent_len),
                    _ if is_first => Prices::learn(histogram, len as u32),
                    _ => {
                        histogram.add(&self.recent);
                        Prices::learn(histogram, len as u32 + self.recent_len)
                    }
                },
            );
            let steps = Token::as_bits_mut(&mut tokens[..grain_len]);
            if pass < lazy_passes {
                lazy::choose(
                    isa,
                    &prices,
                    min_len,
                    &self.found[..segment.padded_len()],
                    &mut steps[..segment.padded_len()],
                );
            } else {
                let costs = memory::first(&mut self.costs, cheapest::scratch_len(grain_len));
                cheapest::choose(isa, &prices, min_len, &self.found, steps, costs);
            }
            (len, count) = step::walk(isa, steps, segment.len);
            if pass > 0 {
                *histogram = Histogram::EMPTY;
            }
            isa.run(
                #[inline(always)]
                || histogram.count(&tokens[..count]),
            );
        }
        isa.run(
            #[inline(always)]
            || self.remember(histogram, len as u32),
        );
        (len, count)
    }

    #[inline(always)]
    fn remember(&mut self, histogram: &Histogram, len: u32) {
        /// Once the recent symbols cover this many bytes, they count half.
        const MEMORY_LEN: u32 = 8192;
        if self.recent_len == 0 {
            self.recent.clone_from(histogram);
        } else {
            if self.recent_len >= MEMORY_LEN {
                self.recent.halve();
                self.recent_len /= 2;
            }
            self.recent.add(histogram);
        }
        self.recent_len += len;
    }
}
