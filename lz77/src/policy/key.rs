//! Picks how many bytes the chains hash.

use super::parser::Parser;
use super::situation::{MESSAGE_LEN, Situation};
use crate::effort::{Choice, Effort, Precision};
use crate::prices::{Codes, Figures, ONE_BIT};
use crate::segment::MAX_DISTANCE;
use crate::token::MIN_MATCH;

const SHORTEST: u8 = MIN_MATCH as u8;
const USUAL: u8 = 4;

/// The key length for the chains, given that of the segment `before` and its parser. One that is too short costs a few
/// percent, and one that is too long may lose most matches.
pub(super) fn len(effort: &Effort, situation: &Situation, before: Option<(u8, Parser)>) -> u8 {
    /// Under the fixed codes a dense parser has the shortest key if this many of 256 matches are that short.
    const MOST: u32 = 160;
    let (before, parser) = before.unzip();
    let was_dense = matches!(parser, Some(Parser::Dense(_)));
    if situation.codes == Codes::Fixed {
        // Every match pays, but a dense parser has so few candidates that the shortest would crowd out the others.
        let few_are_shortest = |Figures { short_shares: [threes, fours], .. }| match before {
            Some(SHORTEST) => threes < 2 * MOST / 3,
            _ => fours < MOST,
        };
        return if was_dense && !situation.looks_binary && situation.figures.is_some_and(few_are_shortest) {
            USUAL
        } else {
            SHORTEST
        };
    }
    // Only the precise search can tell which single characters are worth a match.
    if situation.has_wide_characters
        && (effort.sparse.precision == Precision::Always || situation.message_len.is_some())
        && !was_dense
    {
        return SHORTEST;
    }
    let current = before.unwrap_or_else(|| first_len(situation));
    // Matches cost less in a smaller window. Among cheap literals, the shortest of them gain too little for their time.
    let halvings = (MAX_DISTANCE / situation.max_distance).ilog2().min(4) as u8;
    let key_bits = effort.key_bits - if situation.entropy > 4 * ONE_BIT { halvings * 3 / 2 } else { halvings / 2 };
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
    let wants_shortest = binary_wants_shortest(effort, situation, figures, (current, by_entropy), parser);
    match situation.looks_binary {
        true if wants_shortest && (current <= USUAL || situation.entropy >= 3 * ONE_BIT) => SHORTEST,
        true if situation.entropy >= 3 * ONE_BIT => USUAL,
        _ => by_entropy,
    }
}

/// The key length at the start of a stream. In one that ends soon, all matches are near, so that the shortest pay if
/// there are many letters.
fn first_len(situation: &Situation) -> u8 {
    let has_dear_literals = match situation.message_len.map(|len| situation.history + len) {
        Some(..1536) => situation.entropy >= 21 * ONE_BIT / 4,
        Some(..9000) => situation.entropy >= 6 * ONE_BIT,
        _ => false,
    };
    if has_dear_literals || situation.looks_binary || situation.codes == Codes::Short { SHORTEST } else { USUAL }
}

/// Whether binary data has many matches that a longer key would miss.
fn binary_wants_shortest(
    effort: &Effort,
    situation: &Situation,
    Figures { len, literals, matches, short_shares: [threes, fours] }: Figures,
    (current, by_entropy): (u8, u8),
    before: Option<Parser>,
) -> bool {
    /// It keeps the shortest key while this many of 256 matches are that short,
    const KEEPS: u32 = 10;
    /// and goes back to it when this many have four bytes.
    const WANTS: u32 = 77;
    // A few long repeats among few letters: the short matches are chance, and hide the others.
    if situation.entropy < 9 * ONE_BIT / 2 && literals > 16 * matches && len - literals > 12 * matches {
        return false;
    }
    let keeps = match before {
        // The skimmer finds hardly any, so their share says nothing.
        Some(Parser::Skim(_)) => 0,
        // Where nearly all matches, a dense parser's one candidate for a short key is seldom the best.
        Some(Parser::Dense(_)) if literals < matches => 5 * KEEPS,
        _ => KEEPS,
    };
    // Pairs miss half of the matches that are no longer than the key.
    let counts_fours = current > SHORTEST || effort.dense.choice == Choice::Pairs;
    threes >= keeps || (counts_fours && fours >= if by_entropy == SHORTEST { WANTS / 3 } else { WANTS })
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
