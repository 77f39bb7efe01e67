//! When a segment is skimmed, and how.

use super::situation::{LONG_KEY_LEN, Situation};
use crate::effort::Effort;
use crate::parse::skim::{MAX_KEY_LEN, Settings};
use crate::prices::Figures;
use crate::token::MIN_MATCH;

/// Whether skimming would be faster than work at every position, and lose little.
pub(super) fn suits(situation: &Situation, figures: Figures, was_skimmed: bool) -> bool {
    /// Skimming takes as long for a match as pairs do for this many bytes, and for a literal as for five eighths.
    const MATCH_COST: u32 = 12;
    /// Data with less than one match in this many bytes hardly compresses.
    const RARE: u32 = 256;
    let Figures { len, literals, matches, short_shares: [threes, fours] } = figures;
    // The skimmer misses many matches of three or four bytes, and the literals of binary data may hide such.
    let needs_short_matches = (situation.is_plain_binary() && 5 * literals > len)
        || (situation.looks_binary && threes + fours > 128 && 32 * matches > len);
    // A change has a cost, so the parser in use tips it.
    let rival_cost = if was_skimmed { len + len / 8 } else { len };
    let is_faster = matches * MATCH_COST + literals * 5 / 8 < rival_cost || matches * RARE < rival_cost;
    is_faster && !needs_short_matches
}

/// The skimmer's settings, where the chains would have keys of `key_len` bytes.
pub(super) fn fit(effort: &Effort, situation: &Situation, figures: Figures, key_len: u8) -> Settings {
    /// It hurries if matches cover less than one byte in this many.
    const THIN: u32 = 64;
    const THOROUGH_KEY_LEN: u8 = 6;
    const SHORTEST: u8 = MIN_MATCH as u8;
    // Where a key has occurred very often, its latest place is seldom the best.
    let is_thorough = key_len > LONG_KEY_LEN || situation.is_crowded(figures, key_len);
    // With one candidate for a key, a longer key finds better ones. Among mostly literals there is none to crowd out.
    let key_len = key_len.min(MAX_KEY_LEN);
    let (key_len, min_len) = match situation.looks_binary {
        true if 2 * figures.literals > figures.len => (key_len, SHORTEST),
        true => (key_len.max(SHORTEST + 1), SHORTEST),
        false => ((key_len + 1).min(MAX_KEY_LEN), key_len),
    };
    let key_len = if is_thorough { key_len.max(THOROUGH_KEY_LEN) } else { key_len };
    let hurries = (figures.len - figures.literals) * THIN < figures.len;
    Settings { key_len, min_len: min_len.max(effort.min_len), hurries, is_thorough }
}
