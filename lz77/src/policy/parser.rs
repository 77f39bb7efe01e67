//! Picks a segment's parser, and fits the level's effort to the data.

use super::situation::{MESSAGE_LEN, SHORT_MESSAGE_LEN, Situation};
use crate::effort::{Choice, Dense, Effort, Precision, Sparse};
use crate::prices::{Figures, ONE_BIT};
use crate::token::MIN_MATCH;

/// A shorter segment does not repay the set-up of any parser but the sparse one.
pub(super) const MIN_BULK_LEN: usize = 2048;
/// Data with less than one match in this many bytes hardly compresses.
const RARE: u32 = 256;
/// A stream with less history than this is young: its keys have occurred only a few times.
const YOUNG_LEN: usize = 12_288;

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

/// The parser for a segment whose keys have `key_len` bytes, after one that was parsed by `before`.
pub(super) fn choose(
    effort: &Effort,
    situation: &Situation,
    key_len: u8,
    may_drop_chains: bool,
    before: Option<Parser>,
) -> Parser {
    let may_skim = effort.skims && situation.allows_skimming && may_drop_chains;
    match situation.figures.filter(|_| situation.len >= MIN_BULK_LEN) {
        Some(figures) if may_skim && favours_skimming(figures, key_len, before) => {
            Parser::Skim { hurries: figures.matches * RARE < figures.literals }
        }
        Some(figures) if situation.allows_dense && favours_dense(effort, situation, figures, key_len, before) => {
            Parser::Dense(dense(effort.dense, situation, figures, key_len))
        }
        _ => Parser::Sparse(sparse(effort.sparse, situation, key_len)),
    }
}

/// Whether skimming would be faster than work at every position. A change has a cost, so the parser in use tips it.
fn favours_skimming(figures: Figures, key_len: u8, before: Option<Parser>) -> bool {
    /// Skimming takes as long for a match as the others do for this many bytes, and for a literal as for one.
    const MATCH_COST: u32 = 15;
    /// Data that needs longer keys has so few letters that one candidate is too few, unless it yields long matches.
    const MAX_KEY_LEN: u8 = 7;
    const LONG: u32 = 96;
    if key_len > MAX_KEY_LEN && figures.matches * LONG > figures.len {
        return false;
    }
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
            Sparse { first_depth: 2 * first_depth, late_wins: (late_wins / 2).min(24), pace: 8 * pace, ..precise }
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
