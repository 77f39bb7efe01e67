//! When a segment goes to a dense parser, and with which tables.

use super::situation::{MIN_BULK_LEN, Situation};
use crate::effort::{Choice, Dense, Effort, MAX_TABLES, Precision};
use crate::prices::{Codes, Figures, ONE_BIT};

/// A stream with less history than this is young: its keys have occurred only a few times.
const YOUNG_LEN: usize = 12_288;
/// If the sparse parser has come to this depth, then even in a young stream the latest place of a key is often not the
/// best,
const DEEP: usize = 4;
/// and at this depth seldom.
const VERY_DEEP: usize = 7;

/// Whether the sparse parser would take longer than a dense one, which counts as one unit for each byte.
pub(super) fn suits(effort: &Effort, situation: &Situation, figures: Figures, key_len: u8, was_dense: bool) -> bool {
    /// With no more bits in a key than this, chance gives most literals a candidate, and so a search. Each bit
    /// more halves their number.
    const FEW_KEY_BITS: u32 = 16;
    // There the latest place of a key is mostly the byte before.
    if situation.is_flat_picture(figures) && !matches!(effort.sparse.precision, Precision::Never | Precision::IfCrowded)
    {
        return false;
    }
    let by_chance = (2 * figures.literals) >> key_bits(situation, key_len).saturating_sub(FEW_KEY_BITS).min(16);
    // The first literals after a match often have a candidate that does not pay. Those in a long run have none.
    let searched = figures.literals.min(8 * figures.matches).max(by_chance);
    let literal_cost = searched * 2 + figures.literals / 4;
    let match_cost = figures.matches * u32::from(effort.dense.max_spacing);
    // A change has a cost, and the dense parsers make the smaller output. So neither takes over for a small gain.
    if was_dense || (situation.history < YOUNG_LEN && situation.depth < DEEP) {
        match_cost + literal_cost > figures.len - figures.len / 8
    } else {
        match_cost * 3 / 4 + literal_cost > figures.len
    }
}

/// The level's dense parser, fitted to the data.
pub(super) fn fit(effort: Dense, situation: &Situation, figures: Figures, key_len: u8) -> Dense {
    // Short keys of few letters recur within a few bytes. Only a longer key finds a repeat from further back.
    let needed_count = match key_bits(situation, key_len) {
        ..7 => MAX_TABLES,
        7..12 => 1,
        _ => 0,
    };
    let count = useful_table_count(effort.usual_table_count.into(), situation, figures).max(needed_count);
    let tables = &effort.tables[..effort.tables.len().min(count)];
    let choice = if effort.choice == Choice::Pairs && !tables.is_empty() { Choice::Lazy } else { effort.choice };
    Dense { tables, choice, ..effort }
}

/// How many extra tables repay their time, at a level that has `usual_count` on most data.
fn useful_table_count(usual_count: usize, situation: &Situation, figures: Figures) -> usize {
    let (Figures { len, literals, matches, .. }, is_young) = (figures, situation.history < YOUNG_LEN);
    // Where many bytes stay literals, few keys occur so often that another table finds more. Where hardly any do,
    // each key has occurred so often that the latest place is seldom the best.
    match () {
        _ if usual_count == 0 => 0,
        _ if 3 * literals > len || (is_young && situation.depth < DEEP) => usize::from(usual_count > 1),
        _ if usual_count == 1 && is_records(situation, figures) => 0,
        _ if is_young && situation.depth >= VERY_DEEP => MAX_TABLES,
        _ if 6 * literals > len => 1,
        _ if 2 * literals < matches => MAX_TABLES,
        _ => usual_count,
    }
}

/// Whether random bytes stand between fields that repeat, as in a table of symbols or of cells. No candidate goes
/// past such a byte, and one that has the key mostly has the whole field.
fn is_records(situation: &Situation, Figures { literals, matches, short_shares: [_, fours], .. }: Figures) -> bool {
    situation.entropy >= 7 * ONE_BIT && fours < 4 && 2 * literals >= matches
}

/// Whether the data may be literals only because its prices have come to refuse matches. See [`Choice::SecondOpinion`].
pub(super) fn doubts_prices(situation: &Situation) -> bool {
    situation.allows_dense
        && situation.len >= MIN_BULK_LEN
        && situation.codes != Codes::Fixed
        && situation.is_plain_binary()
        && situation.figures.is_some_and(|figures| 2 * figures.literals > figures.len)
}

/// How many bits of information a key holds.
fn key_bits(situation: &Situation, key_len: u8) -> u32 {
    situation.entropy * u32::from(key_len) / ONE_BIT
}
