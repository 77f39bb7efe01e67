//! Picks a segment's parser.

use super::situation::{MIN_BULK_LEN, Situation};
use super::{dense, skim, sparse};
use crate::effort::{Choice, Dense, Effort, Links, Sparse};
use crate::parse::skim::Settings;
use crate::prices::Figures;
use crate::token::{MAX_MATCH, MIN_MATCH};

/// How a segment is parsed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parser {
    /// Its precision is `Never` or `Always`.
    Sparse(Sparse),
    Dense(Dense),
    Skim(Settings),
}

impl Parser {
    pub(super) fn has_no_chains(self) -> bool {
        matches!(self, Self::Skim(_) | Self::Dense(Dense { links: Links::Dropped, .. }))
    }
}

/// The parser for a segment whose keys have `key_len` bytes, after one that was parsed by `before`.
pub(super) fn choose(
    effort: &Effort,
    situation: &Situation,
    key_len: u8,
    may_skim: bool,
    before: Option<Parser>,
) -> Parser {
    let Some(figures) = situation.figures.filter(|_| situation.len >= MIN_BULK_LEN && situation.allows_dense) else {
        return Parser::Sparse(sparse::fit(effort.sparse, situation, key_len));
    };
    if effort.dense.choice == Choice::Pairs && usize::from(key_len) == MIN_MATCH && rests_on_shortest(figures, before) {
        return Parser::Dense(dense::fit(
            Dense { choice: Choice::Cheapest, ..effort.dense },
            situation,
            figures,
            key_len,
        ));
    }
    let may_skim = may_skim && effort.skims && situation.allows_skimming;
    if may_skim && skim::suits(situation, figures, matches!(before, Some(Parser::Skim(_)))) {
        return Parser::Skim(skim::fit(effort, situation, figures, key_len));
    }
    match dense::suits(effort, situation, figures, key_len, before.is_none_or(|it| matches!(it, Parser::Dense(_)))) {
        true => Parser::Dense(dense::fit(effort.dense, situation, figures, key_len)),
        false => Parser::Sparse(sparse::fit(effort.sparse, situation, key_len)),
    }
}

/// Whether much of the gain lies in matches of three bytes, which only a look at every position finds.
fn rests_on_shortest(figures: Figures, before: Option<Parser>) -> bool {
    /// With fewer than one in this many bytes, they gain less than half a percent.
    const MAX_SPACING: u32 = 128;
    // The share looks further back than the counts, and the matches may since have become long.
    let longest_count = (figures.len - figures.literals) / MAX_MATCH as u32;
    let found = figures.matches.saturating_sub(longest_count) * figures.short_shares[0] / 256;
    // The skimmer finds about a third of them, and pairs half. For the rest, the factor keeps the parser in use.
    let present = match before {
        Some(Parser::Skim(Settings { hurries: true, .. })) => 6 * found,
        Some(Parser::Skim(_)) => 3 * found,
        _ => 2 * found,
    };
    present * MAX_SPACING > figures.len && 2 * present > figures.matches - found
}
