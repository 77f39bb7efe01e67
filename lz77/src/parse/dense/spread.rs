//! Lets each position use the matches of its neighbours, and gives it its final step.
//!
//! A match also serves the positions inside it, and those just before it as far as their bytes are equal too. The
//! latter matters most: the rarest key of a long match finds it, wherever in the match that key lies, so one candidate
//! for each position does the work of a deep search.

#![forbid(unsafe_code)]

use super::step::Steps;
use crate::find::packed::{BACK_MASK, END_SHIFT, SOURCE_MASK, SOURCE_SHIFT};
use crate::segment::{MAX_DISTANCE, Segment};
use crate::token::MAX_MATCH;
use crate::vector::{Isa, Vector};

/// Turns the packed matches of `segment` into steps, in place. A length below 3 means that there is no match.
pub(crate) fn spread<S: Isa>(isa: S, segment: &Segment<'_>, matches: &mut [u32]) {
    let segment = *segment;
    isa.run(
        #[inline(always)]
        move || {
            backwards::<S, 1>(isa, segment.history, matches);
            forwards(isa, &segment, matches);
        },
    );
}

/// Extends matches backwards. If the match at position 9 has three equal bytes before it, it also starts at 6, 7 and 8.
/// Rounds of 1, 2 and 4 positions carry each match back by up to 7. There is one for every `SPAN`th position.
#[inline(always)]
pub(crate) fn backwards<S: Isa, const SPAN: usize>(isa: S, history: usize, matches: &mut [u32]) {
    if history < MAX_DISTANCE {
        stop_at_stream_start::<S, SPAN>(isa, history, matches);
    }
    let zero = isa.splat(0);
    let mut next = [zero; 3];
    for matches in matches.rchunks_exact_mut(S::LANES) {
        let mut packed = isa.load(matches);
        for (power, next) in next.iter_mut().enumerate().skip(SPAN / 2) {
            let hop = 1 << power;
            let later = packed.ahead(core::mem::replace(next, packed), hop as usize / SPAN);
            let reaches = (later & isa.splat(BACK_MASK & !(hop - 1))).differs(zero);
            packed = packed.max_unsigned(S::V::select(reaches, later - isa.splat(hop), zero));
        }
        packed.store(matches);
    }
}

/// Keeps matches from being extended to before the first byte.
#[inline(always)]
fn stop_at_stream_start<S: Isa, const SPAN: usize>(isa: S, history: usize, matches: &mut [u32]) {
    if history == 0 {
        matches[0] = 0;
    }
    let mut before = isa.counting() * isa.splat(SPAN as u32) + isa.splat(history.wrapping_sub(MAX_DISTANCE) as u32);
    for matches in matches.chunks_exact_mut(S::LANES) {
        let packed = isa.load(matches);
        let (back, room) = (packed & isa.splat(BACK_MASK), before + (packed >> SOURCE_SHIFT & isa.splat(SOURCE_MASK)));
        (packed - back + back.min(room.max(isa.splat(0)))).store(matches);
        before = before + isa.splat((SPAN * S::LANES) as u32);
    }
}

/// The best of `matches` up to each lane, and of all before, which `best` keeps track of.
#[inline(always)]
pub(crate) fn best_so_far<V: Vector>(matches: V, best: &mut V) -> V {
    let own = matches.running_max();
    own.max_unsigned(core::mem::replace(best, best.max_unsigned(own.last())))
}

/// The length of each match from `position` on, at most `max_len`, and its distance less 1.
#[inline(always)]
pub(crate) fn unpack<S: Isa>(
    isa: S,
    segment: &Segment<'_>,
    packed: S::V,
    position: S::V,
    max_len: usize,
) -> (S::V, S::V) {
    let len = (packed >> END_SHIFT).min(isa.splat(segment.available as u32)) - position;
    let offset = (packed >> SOURCE_SHIFT ^ isa.splat(!0)) & isa.splat(SOURCE_MASK);
    (len.max(isa.splat(0)).min(isa.splat(max_len as u32)), offset)
}

/// Gives each position the best packed match so far, as a step.
#[inline(always)]
fn forwards<S: Isa>(isa: S, segment: &Segment<'_>, matches: &mut [u32]) {
    let (mut position, mut best) = (isa.counting(), isa.splat(0));
    for (matches, bytes) in matches.chunks_exact_mut(S::LANES).zip(segment.ahead().chunks_exact(S::LANES)) {
        let (len, offset) = unpack(isa, segment, best_so_far(isa.load(matches), &mut best), position, MAX_MATCH);
        Steps::new(isa, len, offset, isa.load_u8(bytes)).store(matches);
        position = position + isa.splat(S::LANES as u32);
    }
}
