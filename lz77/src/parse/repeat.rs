//! The short cut for a segment that only goes on repeating what came before: a long run, or any other period.

#![forbid(unsafe_code)]

use crate::segment::Segment;
use crate::token::{MAX_MATCH, Token};

/// A shorter segment costs too little to be worth the test.
const MIN_SEGMENT_LEN: usize = MAX_MATCH / 2;

/// Covers `segment` with the longest matches, if it repeats the byte before it, or what lies `last_distance` back.
/// Returns the bytes that the tokens cover, and their number.
#[inline]
pub(crate) fn parse(segment: &Segment<'_>, last_distance: usize, tokens: &mut [Token]) -> Option<(usize, usize)> {
    let count = segment.len.div_ceil(MAX_MATCH);
    let len = count * MAX_MATCH;
    if segment.len < MIN_SEGMENT_LEN || len > segment.available {
        return None;
    }
    let repeats = |&distance: &usize| {
        (1..=segment.history).contains(&distance)
            && segment.ahead()[..len] == segment.bytes[segment.first - distance..][..len]
    };
    let distance = [1, last_distance].into_iter().find(repeats)?;
    tokens[..count].fill(Token::copy(MAX_MATCH, distance));
    Some((len, count))
}
