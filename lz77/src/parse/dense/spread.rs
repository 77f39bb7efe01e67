//! Lets each position use the matches of its neighbours, and gives it its final step.
//!
//! A match also serves the positions inside it, and those just before it as far as their bytes are equal too. The
//! latter matters most: the rarest key of a long match finds it, wherever in the match that key lies, so one candidate
//! for each position does the work of a deep search.

#![forbid(unsafe_code)]

use super::step::Steps;
use crate::find::probe::{BACK_MASK, END_SHIFT, SOURCE_MASK, SOURCE_SHIFT};
use crate::segment::{MAX_DISTANCE, Segment};
use crate::token::MAX_MATCH;
use crate::vector::{Isa, Vector};

/// Turns the keys of `segment` into steps, in place. Lengths below 3, zero among them, mean that there is no match.
pub(crate) fn spread<S: Isa>(isa: S, segment: &Segment<'_>, keys: &mut [u32]) {
    let segment = *segment;
    isa.run(
        #[inline(always)]
        move || {
            backwards::<S, 1>(isa, segment.history, keys);
            forwards(isa, &segment, keys);
        },
    );
}

/// Hands the key of every `SPAN`th position back by one position, then the best by two, then by four.
#[inline(always)]
pub(crate) fn backwards<S: Isa, const SPAN: usize>(isa: S, history: usize, keys: &mut [u32]) {
    if history < MAX_DISTANCE {
        stop_at_stream_start::<S, SPAN>(isa, history, keys);
    }
    let zero = isa.splat(0);
    let mut next = [zero; 3];
    for keys in keys.rchunks_exact_mut(S::LANES) {
        let mut key = isa.load(keys);
        for (power, next) in next.iter_mut().enumerate().skip(SPAN / 2) {
            let hop = 1 << power;
            let later = key.ahead(core::mem::replace(next, key), hop as usize / SPAN);
            let reaches = (later & isa.splat(BACK_MASK & !(hop - 1))).differs(zero);
            key = S::V::select(reaches, key.max_unsigned(later - isa.splat(hop)), key);
        }
        key.store(keys);
    }
}

/// Keeps matches from being extended to before the first byte.
#[inline(always)]
fn stop_at_stream_start<S: Isa, const SPAN: usize>(isa: S, history: usize, keys: &mut [u32]) {
    if history == 0 {
        keys[0] = 0;
    }
    let mut before = isa.counting() * isa.splat(SPAN as u32) + isa.splat(history.wrapping_sub(MAX_DISTANCE) as u32);
    for keys in keys.chunks_exact_mut(S::LANES) {
        let key = isa.load(keys);
        let (back, room) = (key & isa.splat(BACK_MASK), before + (key >> SOURCE_SHIFT & isa.splat(SOURCE_MASK)));
        (key - back + back.min(room.max(isa.splat(0)))).store(keys);
        before = before + isa.splat((SPAN * S::LANES) as u32);
    }
}

/// The best of `keys` up to each lane, and of all before, which `best` keeps track of.
#[inline(always)]
pub(crate) fn best_so_far<V: Vector>(keys: V, best: &mut V) -> V {
    let own = keys.running_max();
    own.max_unsigned(core::mem::replace(best, best.max_unsigned(own.last())))
}

/// The length of the match of each key from `position` on, at most `max_len`, and its distance less 1.
#[inline(always)]
pub(crate) fn unpack<S: Isa>(isa: S, segment: &Segment<'_>, key: S::V, position: S::V, max_len: usize) -> (S::V, S::V) {
    let len = (key >> END_SHIFT).min(isa.splat(segment.available as u32)) - position;
    let offset = (key >> SOURCE_SHIFT ^ isa.splat(!0)) & isa.splat(SOURCE_MASK);
    (len.max(isa.splat(0)).min(isa.splat(max_len as u32)), offset)
}

/// Gives each position the best key so far, as a step.
#[inline(always)]
fn forwards<S: Isa>(isa: S, segment: &Segment<'_>, keys: &mut [u32]) {
    let (mut position, mut best) = (isa.counting(), isa.splat(0));
    for (keys, bytes) in keys.chunks_exact_mut(S::LANES).zip(segment.ahead().chunks_exact(S::LANES)) {
        let (len, offset) = unpack(isa, segment, best_so_far(isa.load(keys), &mut best), position, MAX_MATCH);
        Steps::new(isa, len, offset, isa.load_u8(bytes)).store(keys);
        position = position + isa.splat(S::LANES as u32);
    }
}
