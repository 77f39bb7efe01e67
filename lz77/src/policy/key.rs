//! Picks how many bytes the chains hash.

use super::situation::{MESSAGE_LEN, Situation};
use crate::effort::{Effort, Precision};
use crate::prices::{Codes, Figures, ONE_BIT};
use crate::segment::MAX_DISTANCE;
use crate::token::MIN_MATCH;

const SHORTEST: u8 = MIN_MATCH as u8;
const USUAL: u8 = 4;

/// What the choice remembers of the segment before.
#[derive(Clone, Copy)]
pub(super) struct Past {
    /// Its key length, and whether a dense parser had it.
    pub(super) len: u8,
    pub(super) was_dense: bool,
}

/// The key length for the chains. One that is too short costs a few percent, and one that is too long up to twenty.
pub(super) fn len(effort: &Effort, situation: &Situation, past: Option<Past>) -> u8 {
    /// Binary data keeps the shortest key while this many of 256 matches are that short,
    const KEEPS_SHORTEST: u32 = 10;
    /// and goes back to it when this many have four bytes.
    const WANTS_SHORTEST: u32 = 77;
    /// Under the fixed codes the same holds for this many, in any data.
    const MOST: u32 = 160;
    let (before, was_dense) = (past.map(|past| past.len), past.is_some_and(|past| past.was_dense));
    if situation.codes == Codes::Fixed {
        // Every match pays, but a dense parser has so few candidates that the shortest would crowd out the others.
        let few_are_shortest = |Figures { short_shares: [threes, fours], .. }| match before {
            Some(SHORTEST) => threes < 2 * MOST / 3,
            _ => fours < MOST,
        };
        return if was_dense && situation.figures.is_some_and(few_are_shortest) { USUAL } else { SHORTEST };
    }
    // Only the precise search can tell which single characters are worth a match.
    if situation.has_wide_characters
        && (effort.sparse.precision == Precision::Always || situation.message_len.is_some())
        && !was_dense
    {
        return SHORTEST;
    }
    let current =
        before.unwrap_or(if situation.looks_binary || situation.codes == Codes::Short { SHORTEST } else { USUAL });
    // Matches cost less in a smaller window.
    let key_bits = effort.key_bits - (MAX_DISTANCE / situation.max_distance).ilog2().min(4) as u8 * 3 / 2;
    let Some(figures) = situation.figures else {
        // With so few letters, even the first keys of a stream would all have occurred before.
        let has_few_letters =
            situation.entropy < 3 * ONE_BIT && situation.message_len.is_none_or(|len| len >= MESSAGE_LEN);
        return if has_few_letters {
            key_len_by_entropy(key_bits, situation.entropy, 256, current).min(2 * USUAL)
        } else {
            current
        };
    };
    let by_entropy = key_len_by_entropy(key_bits, situation.entropy, (figures.literals << 8) / figures.len, current);
    // Fields and pixels repeat close by, where a match is cheap, however cheap their bytes are as literals.
    let [threes, fours] = figures.short_shares;
    let wants_shortest = threes >= KEEPS_SHORTEST
        || (current > SHORTEST && fours >= if by_entropy == SHORTEST { WANTS_SHORTEST / 3 } else { WANTS_SHORTEST });
    match situation.looks_binary {
        true if wants_shortest && (current <= USUAL || situation.entropy >= 3 * ONE_BIT) => SHORTEST,
        true if situation.entropy >= 3 * ONE_BIT => USUAL,
        _ => by_entropy,
    }
}

/// The length of a key that would cost about `key_bits` as literals, unless that is close to the `current` one.
/// Of 256 bytes, `literal_share` are literals.
fn key_len_by_entropy(key_bits: u8, entropy: u32, literal_share: u32, current: u8) -> u8 {
    const LONGEST: u32 = 12;
    /// The ideal length must pass the middle between two whole ones by this many 256ths of itself.
    const HYSTERESIS: u32 = 16;
    /// If nothing matches, the ideal length is this many 256ths less.
    const SPARSE_CUT: u32 = 80;
    // Where few bytes match, shorter keys crowd out nothing, and may find what longer ones cannot.
    let scale = 256 - literal_share.pow(2) * SPARSE_CUT / 65_536;
    let ideal = u32::from(key_bits) * ONE_BIT * scale / entropy;
    match ideal.abs_diff(u32::from(current) * 256) > 128 + ideal * HYSTERESIS / 256 {
        true => ((ideal + 128) / 256).clamp(MIN_MATCH as u32, LONGEST) as u8,
        false => current,
    }
}
