//! Turns one segment of the window into tokens, by running the stages in order.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;

use crate::effort::{Density, Effort, Parser, Search, Table};
use crate::find::probe::{MAX_MEASURED_LEN, Merge, Probe};
use crate::find::tables::Tables;
use crate::find::{index, probe, spread};
use crate::memory::{AllocatorRef, OutOfMemory};
use crate::parse::dense::{cheapest, lazy, pairs, step};
use crate::parse::repeat;
use crate::parse::skim::Skimmer;
use crate::prices::{Prices, Recent};
use crate::scratch::Scratch;
use crate::segment::Segment;
use crate::token::Token;
use crate::vector::{Isa, with_isa};
use crate::{Histogram, Window};

/// The hash tables and the scratch space of the parsers.
pub struct Matcher {
    cpu: Cpu,
    segment_len: usize,
    tables: Tables,
    /// A word for each position: what was found there.
    found: Scratch,
    /// Whatever else a stage needs for a while.
    spare: Scratch,
    recent: Recent,
    /// The distance of the last token, or 0.
    last_distance: usize,
    /// Counts segments for [`Self::needs_odd_positions`].
    since_trial: u8,
    /// Whether the last segment was skimmed, which hashes in another way.
    is_skimming: bool,
}

/// The bytes that a segment's tokens cover, and their number.
type Parsed = (usize, usize);

impl Matcher {
    /// The input that must follow a segment, unless the data ends there, so that its last match can have any length.
    pub const LOOKAHEAD: usize = MAX_MEASURED_LEN;
    /// Segments, and the room for their tokens, are multiples of this.
    pub const GRAIN: usize = cheapest::GRAIN;
    const MAX_SEGMENT_LEN: usize = probe::MAX_SEGMENT_LEN;

    /// A matcher for segments of `segment_len` bytes, with `table_len` bytes for all its hash tables together.
    pub fn new_in(
        cpu: Cpu,
        segment_len: usize,
        table_len: usize,
        allocator: AllocatorRef,
    ) -> Result<Self, OutOfMemory> {
        assert!(segment_len.is_multiple_of(Self::GRAIN) && segment_len < Self::MAX_SEGMENT_LEN);
        let spare_len = cheapest::scratch_len(segment_len);
        Ok(Self {
            cpu,
            segment_len,
            tables: Tables::new_in(table_len, allocator)?,
            found: Scratch::new_in(4 * segment_len, allocator)?,
            spare: Scratch::new_in(4 * spare_len, allocator)?,
            recent: Recent::EMPTY,
            last_distance: 0,
            since_trial: 0,
            is_skimming: false,
        })
    }

    /// A copy whose memory comes from `allocator`.
    pub fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self {
            tables: self.tables.try_clone_in(allocator)?,
            found: Scratch::new_in(self.found.byte_len(), allocator)?,
            spare: Scratch::new_in(self.spare.byte_len(), allocator)?,
            recent: self.recent.clone(),
            ..*self
        })
    }

    /// Forgets what it has seen. The next segment indexes the window's history afresh, and may have another effort.
    pub fn reset(&mut self) {
        self.tables.reset();
        self.recent.clear();
        (self.last_distance, self.since_trial, self.is_skimming) = (0, 0, false);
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
        let (len, count) = with_isa!(self.cpu, |isa| self.parse_with(isa, &segment, effort, tokens, histogram));
        self.last_distance = tokens[count - 1].distance().unwrap_or(0);
        window.advance(len);
        count
    }

    fn parse_with<S: Isa>(
        &mut self,
        isa: S,
        segment: &Segment<'_>,
        effort: &Effort,
        tokens: &mut [Token],
        histogram: &mut Histogram,
    ) -> Parsed {
        if effort.search == Search::None {
            tokens.iter_mut().zip(&segment.ahead()[..segment.len]).for_each(|(to, &byte)| *to = Token::literal(byte));
            count(isa, &tokens[..segment.len], histogram);
            return (segment.len, segment.len);
        }
        if let Some((len, token_count)) = repeat::parse(segment, self.last_distance, tokens) {
            count(isa, &tokens[..token_count], histogram);
            return (len, token_count);
        }
        let prices = isa.run(
            #[inline(always)]
            || if effort.fixed_codes { Some(Prices::fixed()) } else { self.recent.prices() },
        );
        if let Some(prices) = prices.as_ref().filter(|_| self.recent.is_telling()) {
            self.tables.fit_keys(segment, effort.key_bits, prices);
        }
        let is_guess = prices.is_none();
        let prices = prices.unwrap_or_else(|| {
            isa.run(
                #[inline(always)]
                || Prices::guess(&segment.ahead()[..segment.len]),
            )
        });
        if prices.looks_binary {
            self.tables.want_shortest_keys();
        }
        let (len, token_count) = if let Some(plan) = self.plan_for_skimming(isa, effort) {
            self.skim(isa, segment, plan, effort.min_len, tokens)
        } else if effort.parser == Parser::Pairs && !self.needs_odd_positions() {
            let (keys, tokens) = (self.find::<S, 2>(isa, segment, effort), Token::as_bits_mut(tokens));
            pairs::parse(isa, segment, &prices, effort.min_len.into(), keys, tokens)
        } else {
            spread::spread(isa, segment, self.find::<S, 1>(isa, segment, effort));
            self.choose(isa, segment, effort, (prices, is_guess), tokens)
        };
        count(isa, &tokens[..token_count], histogram);
        isa.run(
            #[inline(always)]
            || self.recent.add(histogram, len as u32),
        );
        (len, token_count)
    }

    /// The one table, if the next segment should be skimmed.
    fn plan_for_skimming<S: Isa>(&mut self, isa: S, effort: &Effort) -> Option<&'static [Table]> {
        let (Search::Tables(plan @ [_]), true) = (effort.search, effort.skims) else { return None };
        let skims = isa.run(
            #[inline(always)]
            || self.recent.favours_skimming(self.is_skimming),
        );
        if core::mem::replace(&mut self.is_skimming, skims) != skims {
            self.tables.enter_again();
        }
        skims.then_some(plan)
    }

    fn skim<S: Isa>(
        &mut self,
        isa: S,
        segment: &Segment<'_>,
        plan: &[Table],
        min_len: u8,
        tokens: &mut [Token],
    ) -> Parsed {
        let ([table, ..], behind) = self.tables.prepare(segment, plan);
        let mut skimmer = Skimmer::new(isa, segment, table.key_len, self.tables.slots.halves(1 << table.slot_bits));
        skimmer.catch_up(behind);
        skimmer.parse(min_len.max(table.key_len), Token::as_bits_mut(tokens))
    }

    /// Whether the next segment should be parsed at every position, though pairs were asked for.
    ///
    /// Pairs miss a match of three bytes at an odd position, and some arrays of numbers have no other. Only a look at
    /// every position can tell, so that is tried now and then, and kept for as long as such matches are common.
    fn needs_odd_positions(&mut self) -> bool {
        const TRIAL_SPACING: u8 = 32;
        if !self.tables.have_shortest_keys() {
            return false;
        }
        self.since_trial = (self.since_trial + 1) % TRIAL_SPACING;
        self.since_trial == 1 || self.recent.rests_on_shortest_matches()
    }

    /// Finds the key of the best match at every `SPAN`th position, in `found`.
    fn find<S: Isa, const SPAN: usize>(&mut self, isa: S, segment: &Segment<'_>, effort: &Effort) -> &mut [u32] {
        let keys = self.found.words(segment.padded_count(SPAN));
        let (long_spacing, follows_back) = (effort.long_spacing, effort.follows_back && SPAN == 1);
        let probe = Probe { merge: Merge::First, stride: 1, long_spacing, follows_back };
        let Search::Tables(plan) = effort.search else {
            let (candidates, before) = (self.spare.halves(keys.len()), (segment.offset as u16).wrapping_sub(1));
            candidates.iter_mut().enumerate().for_each(|(at, to)| *to = before.wrapping_add((SPAN * at) as u16));
            probe.run::<S, SPAN>(isa, segment, candidates, keys);
            return keys;
        };
        let (tables, behind) = self.tables.prepare(segment, plan);
        let mut used = 0;
        for &table in &tables[..plan.len()] {
            let slots = &mut self.tables.slots.halves(used + (1 << table.slot_bits))[used..];
            if behind > 0 {
                index::catch_up(isa, table, segment, behind, slots);
            }
            let (search, merge): (fn(_, _, _, _, _, _, _), _) = match table.density {
                _ if used == 0 => (search::<S, SPAN>, Merge::First),
                Density::AskQuarter if SPAN == 1 => (search::<S, 4>, Merge::Spaced),
                _ => (search::<S, SPAN>, Merge::Even),
            };
            used += slots.len();
            let probe = Probe { merge, stride: table.density.stride(), ..probe };
            search(isa, segment, table, probe, slots, &mut self.spare, &mut *keys);
        }
        keys
    }

    /// Chooses among the steps in `found`, under prices that may only be a guess.
    fn choose<S: Isa>(
        &mut self,
        isa: S,
        segment: &Segment<'_>,
        effort: &Effort,
        (mut prices, is_guess): (Prices, bool),
        tokens: &mut [Token],
    ) -> Parsed {
        // The priced parser needs better prices than a guess, so it starts a stream after a lazy pass.
        let (lazy_passes, passes) = match effort.parser {
            Parser::Pairs | Parser::Lazy => (1, 1),
            Parser::Priced { .. } if effort.fixed_codes => (0, 1),
            Parser::Priced { passes } => (u8::from(is_guess), passes + u8::from(is_guess)),
        };
        let found = self.found.words(segment.len.next_multiple_of(Self::GRAIN));
        found[segment.padded_count(1)..].fill(0);
        let mut run_pass = |pass: u8, prices: &Prices, steps: &mut [u32]| {
            if pass < lazy_passes {
                lazy::choose(isa, prices, effort.min_len.into(), &mut steps[..segment.padded_count(1)]);
            } else {
                let costs = self.spare.words(cheapest::scratch_len(steps.len()));
                cheapest::choose(isa, prices, effort.min_len.into(), steps, costs);
            }
            step::walk(isa, steps, segment.len)
        };
        // A pass uses up the steps, so all but the last work on a copy.
        for pass in 0..passes - 1 {
            let steps = Token::as_bits_mut(&mut tokens[..found.len()]);
            steps.copy_from_slice(found);
            let (len, token_count) = run_pass(pass, &prices, steps);
            let mut trial = Histogram::EMPTY;
            count(isa, &tokens[..token_count], &mut trial);
            prices = isa.run(
                #[inline(always)]
                || self.recent.prices_with(&mut trial, len as u32),
            );
        }
        let (len, token_count) = run_pass(passes - 1, &prices, found);
        Token::as_bits_mut(&mut tokens[..token_count]).copy_from_slice(&found[..token_count]);
        (len, token_count)
    }
}

/// Takes a candidate for every `SPAN`th position from one table, and measures it.
fn search<S: Isa, const SPAN: usize>(
    isa: S,
    segment: &Segment<'_>,
    table: Table,
    probe: Probe,
    slots: &mut [u16],
    spare: &mut Scratch,
    keys: &mut [u32],
) {
    let candidates = spare.halves(segment.padded_count(SPAN));
    index::look_up::<S, SPAN>(isa, table, segment, slots, candidates);
    probe.run::<S, SPAN>(isa, segment, candidates, keys);
}

fn count<S: Isa>(isa: S, tokens: &[Token], histogram: &mut Histogram) {
    isa.run(
        #[inline(always)]
        || histogram.count(tokens),
    );
}
