//! What each level and strategy asks of the search.

#![forbid(unsafe_code)]

use hyflate_lz77::optimal::Search;
use hyflate_lz77::token::MIN_MATCH;

use super::cost::Measure;
use crate::{Level, Strategy};

/// The shortest match of [`Strategy::Filtered`].
const MIN_FILTERED_MATCH: usize = 6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    pub(super) search: Search,
    pub(super) min_len: usize,
    /// The most bytes that are cut off the end of a long match.
    pub(super) max_shortening: usize,
    pub(super) dynamic_codes: bool,
    /// Blocks are first tried out with their ends this many bytes apart.
    pub(super) cell_len: usize,
    /// The most parses from a second start, for a block in which matches hardly pay.
    pub(super) fresh_passes: usize,
    pub(super) rounds: &'static [Round],
    /// The most parses of a finished block under its own codes.
    pub(super) final_passes: usize,
    /// The most searches for code lengths that are cheaper to list.
    pub(super) shaping_rounds: usize,
}

/// The chunk is split into blocks, and the parse of each is improved.
#[derive(Debug)]
pub(super) struct Round {
    /// How blocks are compared. A block gains from a parse of its own, which no histogram shows beforehand. So early
    /// rounds discount the header and make too many blocks, and later ones keep those that did gain.
    pub(super) measure: Measure,
    /// Whether to look for far matches that are cheaper than near ones.
    pub(super) adds_favourites: bool,
    /// The most parses of a block, each under the prices of the last.
    pub(super) passes: usize,
    /// How often those prices are shaken and left to settle again.
    pub(super) restarts: usize,
}

const SPLIT: Round = Round { measure: Measure::Exact, adds_favourites: false, passes: 0, restarts: 0 };
const SPLIT_EXACTLY: &[Round] = &[SPLIT];
const SPLIT_ROUGHLY: &[Round] = &[Round { measure: Measure::Estimate, ..SPLIT }];
const SPLIT_FIXED: &[Round] = &[Round { measure: Measure::FixedOnly, ..SPLIT }];

const LEVEL_10: Effort = Effort {
    search: Search::Tables,
    min_len: MIN_MATCH,
    max_shortening: 31,
    dynamic_codes: true,
    cell_len: 2048,
    fresh_passes: 1,
    rounds: SPLIT_ROUGHLY,
    final_passes: 1,
    shaping_rounds: 1,
};

const LEVEL_11: Effort = Effort {
    // Runs of every length up to the longest match make a tree this deep.
    search: Search::Trees { max_candidates: 256 },
    cell_len: 1024,
    fresh_passes: 4,
    rounds: &[
        Round { measure: Measure::Discounted(20), adds_favourites: false, passes: 2, restarts: 0 },
        Round { measure: Measure::Exact, adds_favourites: false, passes: 1, restarts: 0 },
    ],
    final_passes: 2,
    shaping_rounds: 2,
    ..LEVEL_10
};

const LEVEL_12: Effort = Effort {
    search: Search::Trees { max_candidates: 1024 },
    max_shortening: 95,
    cell_len: 256,
    fresh_passes: 8,
    rounds: &[
        Round { measure: Measure::Exact, adds_favourites: false, passes: 2, restarts: 0 },
        Round { measure: Measure::Discounted(50), adds_favourites: false, passes: 2, restarts: 0 },
        Round { measure: Measure::Discounted(35), adds_favourites: true, passes: 2, restarts: 0 },
        Round { measure: Measure::Discounted(20), adds_favourites: false, passes: 2, restarts: 3 },
        Round { measure: Measure::Discounted(10), adds_favourites: true, passes: 2, restarts: 3 },
        Round { measure: Measure::Exact, adds_favourites: false, passes: 2, restarts: 3 },
        Round { measure: Measure::Exact, adds_favourites: false, passes: 2, restarts: 3 },
    ],
    final_passes: 4,
    shaping_rounds: 3,
    ..LEVEL_11
};

impl Effort {
    pub(super) fn new(level: Level, strategy: Strategy) -> Self {
        let effort = match level.get() {
            ..=10 => LEVEL_10,
            11 => LEVEL_11,
            _ => LEVEL_12,
        };
        let one_parse = Self { fresh_passes: 0, final_passes: 0, ..effort };
        match strategy {
            Strategy::Default => effort,
            Strategy::Filtered => Self { min_len: MIN_FILTERED_MATCH, ..effort },
            Strategy::HuffmanOnly => Self {
                search: Search::Nothing,
                rounds: if level.get() > 10 { SPLIT_EXACTLY } else { SPLIT_ROUGHLY },
                ..one_parse
            },
            // No distance but 1 is used, so no other can become a favourite.
            Strategy::Rle => Self { search: Search::Runs, ..effort },
            Strategy::Fixed => Self { dynamic_codes: false, rounds: SPLIT_FIXED, ..one_parse },
        }
    }
}
