//! Turns one segment of the window into tokens, with the parser that the policy picks.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;

use crate::effort::{Effort, Links, Search};
use crate::find::chains::Chains;
use crate::find::probe::MAX_MEASURED_LEN;
use crate::memory::{AllocatorRef, OutOfMemory};
use crate::parse::dense::{self, DenseParser};
use crate::parse::skim::{self, Skimmer};
use crate::parse::sparse::{self, SparseParser};
use crate::parse::{Parsed, runs};
use crate::policy::{self, Parser, Plan, Situation};
use crate::prices::{Codes, Model};
use crate::segment::Segment;
use crate::token::Token;
use crate::vector::run_basic;
use crate::{Histogram, Window, with_basic_isa};

/// The sizes of a matcher's buffers.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// The most bytes that are parsed at once: a multiple of [`Matcher::GRAIN`].
    pub segment_len: usize,
    /// The hashes that the chains tell apart: a power of two.
    pub head_count: usize,
    /// The positions that the chains hold: a power of two, and with dense parsers at least two segments.
    pub link_count: usize,
    /// The slots of the dense parsers' extra tables, or `None` to do without those parsers.
    pub extra_slot_count: Option<usize>,
}

/// The hash tables, the parsers, and what they have learnt of the data.
pub struct Matcher {
    cpu: Cpu,
    segment_len: usize,
    chains: Chains,
    dense: Option<DenseParser>,
    model: Model,
    /// The plan of the last segment.
    plan: Option<Plan>,
    sparse: SparseParser,
    skimmer: Skimmer,
}

impl Matcher {
    /// The input that must follow a segment, unless the data ends there, so that its last match can have any length.
    pub const LOOKAHEAD: usize = MAX_MEASURED_LEN;
    /// Segments, and the room for their tokens, are multiples of this.
    pub const GRAIN: usize = dense::GRAIN;

    /// A matcher at the start of a stream.
    #[inline]
    pub fn new_in(cpu: Cpu, sizes: Sizes, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        let Sizes { segment_len, head_count, link_count, extra_slot_count } = sizes;
        assert!(extra_slot_count.is_none() || link_count >= 2 * segment_len);
        Ok(Self {
            cpu,
            segment_len,
            chains: Chains::new_in(cpu, head_count, link_count, allocator)?,
            dense: extra_slot_count.map(|count| DenseParser::new_in(segment_len, count, allocator)).transpose()?,
            model: Model::EMPTY,
            plan: None,
            sparse: SparseParser::START,
            skimmer: Skimmer::START,
        })
    }

    /// A copy whose memory comes from `allocator`.
    pub fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self {
            chains: self.chains.try_clone_in(allocator)?,
            dense: self.dense.as_ref().map(|dense| dense.try_clone_in(allocator)).transpose()?,
            model: self.model.clone(),
            ..*self
        })
    }

    /// Forgets what it has seen. The next segment indexes the window's history afresh, and may have another effort.
    pub fn reset(&mut self) {
        self.chains.reset();
        self.dense.iter_mut().for_each(DenseParser::reset);
        self.model.clear();
        (self.plan, self.sparse, self.skimmer) = (None, SparseParser::START, Skimmer::START);
    }

    /// Parses the next segment for a block with these `codes`, and advances the window past it. Writes its tokens to
    /// the start of `tokens`, and returns how many there are.
    ///
    /// The segment is no longer than `tokens`. With dense parsers, that must have room for all of it, rounded up to
    /// [`Self::GRAIN`].
    pub fn parse(&mut self, window: &mut Window, effort: &Effort, codes: Codes, tokens: &mut [Token]) -> usize {
        /// A long stream starts with a segment this short, which tells what the rest should be parsed with.
        const TRIAL_LEN: usize = 2048;
        let mut segment = Segment::next(window, self.segment_len.min(tokens.len()));
        let parsed = match effort.search {
            Search::None => literals(self.cpu, &segment, tokens),
            Search::Runs => with_basic_isa!(self.cpu, |isa| runs::parse(isa, &segment, tokens)),
            Search::Anywhere => {
                if self.plan.is_none() && segment.available > self.segment_len {
                    segment.len = segment.len.min(TRIAL_LEN);
                }
                let parsed = self.parse_anywhere(&segment, effort, codes, tokens);
                self.hand_over(&tokens[..parsed.token_count]);
                parsed
            }
        };
        window.advance(parsed.len);
        parsed.token_count
    }

    /// Whether it should [`Self::learn`] from the tokens since it last did, which are `token_count`, before it goes on.
    pub fn wants_to_learn(&self, token_count: usize) -> bool {
        /// Fewer tokens say too little to be worth the time.
        const ENOUGH: u32 = 512;
        let wanted = match self.plan.map(|plan| plan.parser) {
            Some(Parser::Dense(_)) => 0,
            // The skimmer needs no prices.
            Some(Parser::Skim(_)) => 8 * ENOUGH,
            _ => ENOUGH,
        };
        // Early in a stream, little is known, and a few tokens add much.
        token_count as u32 >= wanted.min(self.model.token_count() / 2)
    }

    /// Takes note of the symbols of the latest tokens, which cover `len` bytes.
    pub fn learn(&mut self, histogram: &Histogram, len: usize) {
        self.model.add(self.cpu, histogram, len as u32);
    }

    /// Tells the other parsers of the match that `tokens` end with. They might not find a long repeat by themselves.
    fn hand_over(&mut self, tokens: &[Token]) {
        let (Some(plan), Some(distance)) = (self.plan, tokens.last().and_then(|token| token.distance())) else {
            return;
        };
        if !matches!(plan.parser, Parser::Sparse(_)) {
            self.sparse.go_on_at(distance);
        }
        if !matches!(plan.parser, Parser::Skim(_)) {
            self.skimmer.go_on_at(distance);
        }
    }

    /// Parses `segment` with the parser that suits it.
    fn parse_anywhere(&mut self, segment: &Segment<'_>, effort: &Effort, codes: Codes, tokens: &mut [Token]) -> Parsed {
        let (cpu, min_len) = (self.cpu, effort.min_len);
        self.model.prepare(cpu, codes, &segment.ahead()[..segment.len]);
        let prices = self.model.prices();
        let situation = Situation {
            offset: segment.offset,
            history: segment.history,
            max_distance: segment.max_distance,
            len: segment.len,
            message_len: Some(segment.available).filter(|&len| len < self.segment_len + Self::LOOKAHEAD),
            codes,
            entropy: prices.entropy,
            looks_binary: prices.looks_binary,
            has_wide_characters: prices.has_wide_characters,
            depth: self.sparse.depth(),
            allows_dense: self.dense.is_some(),
            allows_skimming: self.dense.as_ref().is_some_and(|dense| dense.slot_count() >= skim::SLOT_COUNT),
            figures: self.model.figures(),
        };
        let Plan { parser, key_len, .. } = *self.plan.insert(policy::plan(effort, &situation, self.plan));
        if let (Parser::Skim(settings), Some(dense)) = (parser, &mut self.dense) {
            let slots = dense.lend_slots();
            return with_basic_isa!(cpu, |isa| self.skimmer.parse(isa, segment, settings, slots, tokens));
        }
        if let (Parser::Dense(fitted), Some(dense)) = (parser, &mut self.dense) {
            self.chains.prepare(segment, key_len, fitted.links);
            let all_tables = effort.dense.tables;
            let settings =
                dense::Settings { cpu, effort: fitted, all_tables, min_len: min_len.into(), model: &mut self.model };
            return dense.parse(segment, settings, &mut self.chains, tokens);
        }
        self.chains.prepare(segment, key_len, Links::Kept);
        let effort = if let Parser::Sparse(fitted) = parser { fitted } else { effort.sparse };
        let settings = sparse::Settings { effort, min_len, prices };
        with_basic_isa!(cpu, |isa| self.sparse.parse(isa, segment, settings, &mut self.chains, tokens))
    }
}

fn literals(cpu: Cpu, segment: &Segment<'_>, tokens: &mut [Token]) -> Parsed {
    run_basic(
        cpu,
        #[inline(always)]
        || tokens.iter_mut().zip(&segment.ahead()[..segment.len]).for_each(|(to, &byte)| *to = Token::literal(byte)),
    );
    Parsed { len: segment.len, token_count: segment.len }
}
