//! The dense parsers, which decide at every position and so take the same time whatever the data.
//!
//! A usual matcher spends most of its time on mispredicted branches, and on loads that wait for one another. These run
//! each stage over all positions of a segment, with hardly a branch, which is faster where matches are short.

mod cheapest;
mod lazy;
mod pairs;
mod spread;
mod step;

use hyflate_cpu::Cpu;

pub(crate) use self::cheapest::GRAIN;
use crate::effort::{Choice, Dense, Density, Table};
use crate::find::chains::Chains;
use crate::find::index::Stretch;
use crate::find::probe::{self, Merge, Probe};
use crate::find::tables::Tables;
use crate::memory::{AllocatorRef, OutOfMemory};
use crate::parse::Parsed;
use crate::prices::{Model, Prices, mean_byte_price};
use crate::scratch::Scratch;
use crate::segment::Segment;
use crate::token::Token;
use crate::vector::with_isa;

/// The memory that only the dense parsers need.
pub(crate) struct DenseParser {
    tables: Tables,
    /// A word for each position: what was found there.
    found: Scratch,
    /// Whatever else a stage needs for a while.
    spare: Scratch,
}

/// What a segment is parsed with.
pub(crate) struct Settings<'a> {
    pub(crate) cpu: Cpu,
    pub(crate) effort: Dense,
    /// The level's tables. Those of `effort` are the first of them.
    pub(crate) all_tables: &'a [Table],
    pub(crate) min_len: u32,
    pub(crate) model: &'a mut Model,
}

impl DenseParser {
    pub(crate) fn new_in(segment_len: usize, slot_count: usize, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        assert!(segment_len.is_multiple_of(GRAIN) && segment_len < probe::MAX_SEGMENT_LEN);
        Ok(Self {
            tables: Tables::new_in(slot_count, allocator)?,
            found: Scratch::new_in(4 * segment_len, allocator)?,
            spare: Scratch::new_in(4 * cheapest::scratch_len(segment_len), allocator)?,
        })
    }

    pub(crate) fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self {
            tables: self.tables.try_clone_in(allocator)?,
            found: Scratch::new_in(self.found.byte_len(), allocator)?,
            spare: Scratch::new_in(self.spare.byte_len(), allocator)?,
        })
    }

    pub(crate) fn reset(&mut self) {
        self.tables.reset();
    }

    /// How many slots it can lend.
    pub(crate) fn slot_count(&self) -> usize {
        self.tables.slot_count()
    }

    /// See [`Tables::lend`].
    pub(crate) fn lend_slots<const COUNT: usize>(&mut self) -> (&mut [u16; COUNT], bool) {
        self.tables.lend()
    }

    /// Parses `segment`, for which `chains` must be prepared. `tokens` is as long as it, rounded up to [`GRAIN`].
    #[inline(never)]
    pub(crate) fn parse(
        &mut self,
        segment: &Segment<'_>,
        settings: Settings<'_>,
        chains: &mut Chains,
        tokens: &mut [Token],
    ) -> Parsed {
        let cpu = settings.cpu;
        let (len, token_count) = if settings.effort.choice == Choice::Pairs {
            let (matches, candidates) =
                (self.found.words(segment.padded_count(2)), self.spare.halves(segment.padded_count(2)));
            chains.first_links::<2>(segment, candidates);
            let probe = Probe { span: 2, merge: Merge::First, stride: 1, follows_back: false };
            with_isa!(cpu, |isa| probe.run(isa, segment, candidates, matches));
            let (prices, tokens) = (settings.model.prices(), Token::as_bits_mut(tokens));
            with_isa!(cpu, |isa| pairs::parse(isa, segment, prices, settings.min_len, matches, tokens))
        } else {
            let matches = self.find(segment, &settings, chains);
            with_isa!(cpu, |isa| spread::spread(isa, segment, matches));
            self.choose(segment, settings, tokens)
        };
        Parsed { len, token_count }
    }

    /// Finds the best match at every position, in `found`.
    fn find(&mut self, segment: &Segment<'_>, settings: &Settings<'_>, chains: &mut Chains) -> &mut [u32] {
        let Settings { cpu, effort, all_tables, .. } = *settings;
        let (matches, candidates) =
            (self.found.words(segment.padded_count(1)), self.spare.halves(segment.padded_count(4) * 4));
        let probe = Probe { span: 1, merge: Merge::First, stride: 1, follows_back: effort.follows_back };
        chains.first_links::<1>(segment, &mut candidates[..matches.len()]);
        with_isa!(cpu, |isa| probe.run(isa, segment, &candidates[..matches.len()], matches));
        let search = |table: Table, stretch: Stretch<'_>, slots: &mut [u16]| {
            let (every, quarter) = (matches.len(), segment.padded_count(4));
            let (probe, count) = match table.density {
                Density::EnterQuarter => {
                    stretch.look_up::<1, 4>(cpu, slots, &mut candidates[..every]);
                    (Probe { merge: Merge::Even, stride: table.density.stride(), ..probe }, every)
                }
                Density::AskQuarter => {
                    stretch.look_up::<4, 1>(cpu, slots, &mut candidates[..quarter]);
                    (Probe { span: 4, merge: Merge::Spaced, ..probe }, quarter)
                }
            };
            with_isa!(cpu, |isa| probe.run(isa, segment, &candidates[..count], matches));
        };
        self.tables.for_each(cpu, segment, (all_tables, effort.tables.len()), chains.key_len(), search);
        matches
    }

    /// Chooses among the steps in `found`.
    fn choose(&mut self, segment: &Segment<'_>, settings: Settings<'_>, tokens: &mut [Token]) -> (usize, usize) {
        let Settings { cpu, effort, min_len, model, .. } = settings;
        let found = self.found.words(segment.len.next_multiple_of(GRAIN));
        found[segment.padded_count(1)..].fill(0);
        let (costs, steps) = (self.spare.words(cheapest::scratch_len(found.len())), Token::as_bits_mut(tokens));
        let mut second = None;
        if effort.choice == Choice::SecondOpinion {
            // Choosing uses up the steps, so this works on a copy.
            let steps = &mut steps[..found.len()];
            steps.copy_from_slice(found);
            let prices = Prices::guess(cpu, &segment.ahead()[..segment.len]);
            with_isa!(cpu, |isa| cheapest::choose(isa, &prices, min_len, steps, costs));
            second = Some(with_isa!(cpu, |isa| step::walk(isa, steps, segment.len)));
        }
        match effort.choice {
            Choice::Lazy => {
                with_isa!(cpu, |isa| lazy::choose(isa, model.prices(), min_len, &mut found[..segment.padded_count(1)]))
            }
            _ => with_isa!(cpu, |isa| cheapest::choose(isa, model.prices(), min_len, found, costs)),
        }
        let (len, token_count) = with_isa!(cpu, |isa| step::walk(isa, found, segment.len));
        if let Some((second_len, second_count)) = second
            && is_clearly_smaller(cpu, (&steps[..second_count], second_len), (&found[..token_count], len))
        {
            model.clear();
            return (second_len, second_count);
        }
        steps[..token_count].copy_from_slice(&found[..token_count]);
        (len, token_count)
    }
}

/// Compares two runs of tokens, each with the number of bytes that it covers, under codes of their own.
fn is_clearly_smaller(cpu: Cpu, first: (&[u32], usize), second: (&[u32], usize)) -> bool {
    const MARGIN: u32 = 128;
    let [first, second] = [first, second].map(|(tokens, len)| mean_byte_price(cpu, tokens, len));
    first + first / MARGIN < second
}
