//! The fastest parser: a lazy one that looks only at even positions, so that every stage does half the work.
//!
//! A node stands for an even position and the byte before it. It takes its match or writes its own byte, and leads to
//! the next even position that this leaves uncovered. If that skips a byte, the next node owes it, and either starts
//! its match one byte early or writes that byte first.
//!
//! ```text
//!  31      24 23                   9      8         7     6                 0
//! | the byte | the distance less 1, | can start | skips  | the next node,    |
//! | before   | or else its own byte | early     | a byte | counted from here |
//! ```

#![forbid(unsafe_code)]

use super::lazy::{beats_next, worth};
use super::spread::{backwards, best_so_far, unpack};
use super::step::Steps;
use crate::find::packed::BACK_MASK;
use crate::prices::{ONE_BIT, Prices};
use crate::segment::Segment;
use crate::token::Token;
use crate::vector::{Isa, Vector, follow_all};

const STEP_MASK: u32 = 0x7f;
const SKIPS: u32 = 1 << 7;
const EARLY: u32 = 1 << 8;
const OFFSET_SHIFT: u32 = 9;
const OFFSET_MASK: u32 = 0x7fff;
const BYTE_SHIFT: u32 = 24;
/// The longest match whose step fits.
const MAX_LEN: usize = 2 * STEP_MASK as usize;
/// How much better the next node's match must be, to make up for the literals before it.
const PAIR_MARGIN: u32 = 4 * ONE_BIT;

/// Parses `segment`, given the packed matches of its even positions. Returns the bytes that the tokens cover, and
/// their number.
pub(crate) fn parse<S: Isa>(
    isa: S,
    segment: &Segment<'_>,
    prices: &Prices,
    min_len: u32,
    matches: &mut [u32],
    tokens: &mut [u32],
) -> (usize, usize) {
    let segment = *segment;
    isa.run(
        #[inline(always)]
        move || {
            backwards::<S, 2>(isa, segment.history, matches);
            choose(isa, &segment, &prices.clone(), min_len, matches);
            let (end, node_count) = follow_all(isa, STEP_MASK, matches, segment.len.div_ceil(2));
            let mut len = 2 * end - usize::from(matches[node_count - 1] & SKIPS != 0);
            let mut count =
                write_tokens(isa, &mut matches[..node_count.next_multiple_of(S::LANES)], node_count, tokens);
            if len < segment.len {
                tokens[count] = Token::literal(segment.ahead()[len]).0;
                (len, count) = (len + 1, count + 1);
            }
            (len, count)
        },
    )
}

/// Both nodes that a vector of positions may become.
struct Options<V> {
    worth: V,
    with_match: V,
    with_literal: V,
}

/// Turns packed matches into nodes.
#[inline(always)]
fn choose<S: Isa>(isa: S, segment: &Segment<'_>, prices: &Prices, min_len: u32, matches: &mut [u32]) {
    let (zero, one) = (isa.splat(0), isa.splat(1));
    let (mut position, mut best) = (isa.counting() << 1, zero);
    // A choice needs the worth of the next node, so it is made one vector late.
    let mut waiting: Option<(Options<S::V>, &mut [u32])> = None;
    let bytes = segment.bytes[segment.first - 1..].chunks_exact(2 * S::LANES);
    for (matches, bytes) in matches.chunks_exact_mut(S::LANES).zip(bytes) {
        let (own, bytes) = (isa.load(matches), isa.load_byte_pairs(bytes));
        let packed = best_so_far(own, &mut best);
        let (len, offset) = unpack(isa, segment, packed, position, MAX_LEN);
        // A match that comes from an earlier node covers the byte before too.
        let early = ((packed ^ own) | (packed & isa.splat(BACK_MASK))).differs(zero);
        let early = S::V::select(early, one, zero);
        let steps = Steps::new(isa, len + early, offset, zero);
        let shared = bytes << BYTE_SHIFT;
        let options = Options {
            worth: worth(isa, prices, steps, len.exceeds(isa.splat(min_len - 1))),
            with_match: shared | offset << OFFSET_SHIFT | early << 8 | (len << 7 & isa.splat(SKIPS)) | (len + one) >> 1,
            with_literal: shared | (bytes << 1 & isa.splat(0xff << OFFSET_SHIFT)) | isa.splat(SKIPS | 1),
        };
        let next_worth = options.worth;
        if let Some((options, nodes)) = waiting.replace((options, matches)) {
            options.decide(isa, next_worth, nodes);
        }
        position = position + isa.splat(2 * S::LANES as u32);
    }
    if let Some((options, nodes)) = waiting {
        options.decide(isa, zero, nodes);
    }
}

impl<V: Vector> Options<V> {
    #[inline(always)]
    fn decide<S: Isa<V = V>>(self, isa: S, next_worth: V, nodes: &mut [u32]) {
        V::select(beats_next(isa, self.worth, next_worth, PAIR_MARGIN), self.with_match, self.with_literal)
            .store(nodes);
    }
}

/// Writes the one or two tokens of each of the first `node_count` of `nodes`, which are whole vectors, and counts them.
#[inline(always)]
fn write_tokens<S: Isa>(isa: S, nodes: &mut [u32], node_count: usize, tokens: &mut [u32]) -> usize {
    // Each node of the padding writes exactly one token.
    nodes[node_count..].fill(EARLY | 2);
    let (zero, one, literal) = (isa.splat(0), isa.splat(1), isa.splat(Token::literal(0).0));
    let (mut previous, mut count) = (zero, 0);
    for nodes in nodes.chunks_exact(S::LANES) {
        let node = isa.load(nodes);
        let skips = node >> 7 & one;
        let owes = core::mem::replace(&mut previous, skips).ahead(skips, S::LANES - 1);
        let early = owes & node >> 8;
        let (len, payload) = (((node & isa.splat(STEP_MASK)) << 1) - skips + early, node >> OFFSET_SHIFT);
        let steps = Steps::new(isa, len, payload & isa.splat(OFFSET_MASK), payload);
        count += steps.tokens().store_after(node >> BYTE_SHIFT | literal, owes.differs(early), &mut tokens[count..]);
    }
    count - (nodes.len() - node_count)
}
