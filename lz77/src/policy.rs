//! Picks each segment's key length and parser.
//!
//! The choice is a function of a few figures about the input so far, which rest on its bytes, its flushes and nothing
//! else. So it is the same on every machine, and for any split of the input. It follows the data one segment late;
//! every parser bounds its own work, so data that keeps changing its kind costs little.

#![forbid(unsafe_code)]

use crate::effort::{Choice, Dense, Effort, Precision, Sparse};
use crate::prices::{Codes, Figures, ONE_BIT};
use crate::segment::MAX_DISTANCE;
use crate::token::MIN_MATCH;

/// What is known of a segment before it is parsed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Situation {
    pub(crate) offset: u64,
    /// The bytes before it that matches may copy.
    pub(crate) history: usize,
    pub(crate) max_distance: usize,
    pub(crate) len: usize,
    /// The bytes from its start to a flush or the end of the stream, if one is that near.
    pub(crate) message_len: Option<usize>,
    pub(crate) codes: Codes,
    /// The price of a literal, if there were no matches.
    pub(crate) entropy: u32,
    /// Whether the literals are not those of text.
    pub(crate) looks_binary: bool,
    /// Whether many are characters of three bytes in UTF-8.
    pub(crate) has_wide_characters: bool,
    /// The depth that the sparse parser has found to be of use.
    pub(crate) depth: usize,
    /// Whether there is the memory for the dense parsers, and for skimming.
    pub(crate) allows_dense: bool,
    pub(crate) allows_skimming: bool,
    /// `None` until enough has been parsed to tell what kind of data this is.
    pub(crate) figures: Option<Figures>,
}

/// How a segment is parsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parser {
    /// Its precision is [`Precision::Never`] or [`Precision::Always`].
    Sparse(Sparse),
    Dense(Dense),
    Skim {
        /// Whether it passes over parts of long runs of literals.
        hurries: bool,
    },
}

/// The choices for one segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
    pub(crate) parser: Parser,
    pub(crate) key_len: u8,
    /// The key length stays as it is before this offset.
    settled_until: u64,
    /// Nothing is skimmed before this offset.
    chained_until: u64,
}

/// A shorter segment does not repay the set-up of any parser but the sparse one.
const MIN_BULK_LEN: usize = 2048;
/// Data that needs longer keys has so few letters that one candidate is too few.
const MAX_SKIMMED_KEY_LEN: u8 = 7;
/// Data with less than one match in this many bytes hardly compresses.
const RARE: u32 = 256;
/// A stream with less history than this is young: its keys have occurred only a few times.
const YOUNG_LEN: usize = 12_288;
/// Less input than this before a flush is a message,
const MESSAGE_LEN: usize = 3072;
/// and less than this a short one, whose literals are so dear that every match pays.
const SHORT_MESSAGE_LEN: usize = 640;

/// The plan for a segment, given that of the one before.
pub(crate) fn plan(effort: &Effort, situation: &Situation, before: Option<Plan>) -> Plan {
    /// A new key length enters the history again, so the next waits for this many times as much input.
    const SETTLING: u64 = 3;
    let (key_len, settled_until) = match before {
        Some(plan) if situation.offset < plan.settled_until => (plan.key_len, plan.settled_until),
        _ => {
            let key_len = key_len(effort, situation, before).max(effort.min_len);
            let has_changed = before.is_some_and(|plan| plan.key_len != key_len);
            (key_len, if has_changed { situation.offset + SETTLING * situation.history as u64 } else { 0 })
        }
    };
    // A short segment needs the chains, which skimming destroys. So it does not start again between frequent flushes.
    let chained_until = match situation.len {
        ..MIN_BULK_LEN => situation.offset + SETTLING * situation.history as u64,
        _ => before.map_or(0, |plan| plan.chained_until),
    };
    let may_skim = effort.skims
        && situation.allows_skimming
        && situation.offset >= chained_until
        && key_len <= MAX_SKIMMED_KEY_LEN;
    let (figures, before) =
        (situation.figures.filter(|_| situation.len >= MIN_BULK_LEN), before.map(|plan| plan.parser));
    let parser = match figures {
        Some(figures) if may_skim && favours_skimming(figures, before) => {
            Parser::Skim { hurries: figures.matches * RARE < figures.literals }
        }
        Some(figures) if situation.allows_dense && favours_dense(effort, situation, figures, key_len, before) => {
            Parser::Dense(dense(effort.dense, situation, figures, key_len))
        }
        _ => Parser::Sparse(sparse(effort.sparse, situation, key_len)),
    };
    Plan { parser, key_len, settled_until, chained_until }
}

/// Whether skimming would be faster than work at every position. A change has a cost, so the parser in use tips it.
fn favours_skimming(figures: Figures, before: Option<Parser>) -> bool {
    /// Skimming takes as long for a match as the others do for this many bytes, and for a literal as for one.
    const MATCH_COST: u32 = 15;
    let len = figures.len + if matches!(before, Some(Parser::Skim { .. })) { figures.len / 4 } else { 0 };
    figures.matches * MATCH_COST + figures.literals < len || figures.matches * RARE < len
}

/// Whether the sparse parser would take longer than a dense one, which counts as one unit for each byte.
fn favours_dense(
    effort: &Effort,
    situation: &Situation,
    figures: Figures,
    key_len: u8,
    before: Option<Parser>,
) -> bool {
    /// With no more bits in a key than this, chance gives most literals a candidate, and so a search.
    const FEW_KEY_BITS: u32 = 17;
    // Pictures of few colours are runs and near repeats. The latest place of a key is then mostly the byte before.
    let is_flat_picture =
        situation.looks_binary && 3 * figures.literals < 2 * figures.matches && figures.len > 11 * figures.matches;
    if is_flat_picture && effort.sparse.precision != Precision::Never {
        return false;
    }
    let has_few_keys = situation.entropy * u32::from(key_len) < FEW_KEY_BITS * ONE_BIT;
    // The first literals after a match often have a candidate that does not pay. Those in a long run have none.
    let searched = if has_few_keys { 2 * figures.literals } else { figures.literals.min(8 * figures.matches) };
    let literal_cost = searched * 2 + figures.literals / 4;
    // A change has a cost, and the dense parsers make the smaller output. So neither takes over for a small gain.
    let was_dense = before.is_none_or(|parser| matches!(parser, Parser::Dense(_))) || situation.history < YOUNG_LEN;
    let match_cost = figures.matches * u32::from(effort.dense.max_spacing);
    if was_dense {
        match_cost + literal_cost > figures.len - figures.len / 8
    } else {
        match_cost * 3 / 4 + literal_cost > figures.len
    }
}

/// The level's dense parser, fitted to the data.
fn dense(effort: Dense, situation: &Situation, figures: Figures, key_len: u8) -> Dense {
    /// Pairs miss a match of three bytes at an odd position, and some arrays of numbers have no other. Only a look at
    /// every position can tell, so one segment in this many gets that,
    const TRIAL_SPACING: u64 = 32;
    /// and so do the next for as long as such matches cover one byte in this many. Machine code stays below it.
    const SHORTEST_SHARE: u32 = 6;
    let is_trial = (situation.offset / situation.len as u64).is_multiple_of(TRIAL_SPACING);
    let rests_on_shortest =
        figures.matches * figures.short_shares[0] / 256 * MIN_MATCH as u32 * SHORTEST_SHARE > figures.len;
    if effort.choice == Choice::Pairs && usize::from(key_len) == MIN_MATCH && (is_trial || rests_on_shortest) {
        return Dense { choice: Choice::Cheapest { passes: 1 }, ..effort };
    }
    // Where many bytes stay literals, few keys occur so often that a third table finds more. Where hardly any do,
    // each key has occurred so often that the latest place is seldom the best.
    let table_count = match () {
        _ if situation.history < YOUNG_LEN || figures.literals * 3 > figures.len => {
            usize::from(effort.usual_table_count > 1)
        }
        _ if figures.literals * 6 > figures.len => 1,
        _ if figures.literals * 2 < figures.matches => usize::MAX,
        _ => effort.usual_table_count.into(),
    };
    Dense { tables: &effort.tables[..effort.tables.len().min(table_count)], ..effort }
}

/// The level's sparse parser, fitted to the data.
fn sparse(effort: Sparse, situation: &Situation, key_len: u8) -> Sparse {
    /// With fewer literals than one for this many matches, everything matches somewhere, and all the gain lies in
    /// choosing well. The search then goes on until so few of 256 walks end with a win.
    const CROWDED: u32 = 12;
    const CROWDED_LATE_WINS: u8 = 8;
    let Sparse { first_depth, late_wins, pace, .. } = effort;
    let is_crowded = situation.figures.is_some_and(|figures| figures.literals * CROWDED < figures.matches);
    let precise = Sparse { precision: Precision::Always, ..effort };
    match situation.message_len {
        // Writing a message takes longer than parsing it, so a thorough search adds little. The shortest have keys of
        // three bytes, and so long chains.
        Some(..SHORT_MESSAGE_LEN) => {
            Sparse { first_depth: 2 * first_depth, late_wins: late_wins / 2, pace: 8 * pace, ..precise }
        }
        Some(..MESSAGE_LEN) => Sparse { pace: 2 * pace, ..precise },
        _ if is_crowded && effort.precision != Precision::Never => {
            Sparse { late_wins: CROWDED_LATE_WINS, pace: 2 * pace, ..precise }
        }
        _ if needs_precision(effort.precision, situation, key_len) => Sparse {
            late_wins: late_wins.saturating_mul(2),
            pace: if situation.looks_binary { 2 * pace } else { pace },
            ..precise
        },
        _ => Sparse { precision: Precision::Never, ..effort },
    }
}

/// Whether the quick search would lose much. It does where matches are so short that they only just pay, so long
/// that it cannot tell them apart, or so alike that the best lies deep.
fn needs_precision(precision: Precision, situation: &Situation, key_len: u8) -> bool {
    const NEARLY_FULL: u32 = 240;
    match (precision, situation.figures) {
        (Precision::Never, _) => false,
        (Precision::Always, _) | (_, None) => true,
        (Precision::Outside { min_spacing, max_depth }, Some(Figures { len, matches, .. })) => {
            let spacing = len / matches.max(1);
            // Binary records and pixels have a few distances that are far cheaper than the rest.
            let min_spacing = match (situation.looks_binary, usize::from(key_len)) {
                (true, MIN_MATCH) => 5 * min_spacing,
                (true, _) => 3 * min_spacing,
                (false, _) if !situation.allows_dense => 2 * min_spacing,
                (false, _) => min_spacing,
            };
            !(min_spacing.into()..NEARLY_FULL).contains(&spacing) || situation.depth > max_depth.into()
        }
    }
}

/// The key length for the chains. One that is too short costs a few percent, and one that is too long up to twenty.
fn key_len(effort: &Effort, situation: &Situation, before: Option<Plan>) -> u8 {
    const SHORTEST: u8 = MIN_MATCH as u8;
    const USUAL: u8 = 4;
    /// Binary data keeps the shortest key while this many of 256 matches are that short,
    const KEEPS_SHORTEST: u32 = 10;
    /// and goes back to it when this many have four bytes.
    const WANTS_SHORTEST: u32 = 77;
    /// Under the fixed codes the same holds for this many, in any data.
    const MOST: u32 = 160;
    let was_dense = before.is_some_and(|plan| matches!(plan.parser, Parser::Dense(_)));
    let before = before.map(|plan| plan.key_len);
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
