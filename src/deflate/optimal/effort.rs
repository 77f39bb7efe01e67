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
    pub(super) dynamic_codes: bool,
    /// How often the chunk is split into blocks, each time on a better parse.
    pub(super) rounds: usize,
    /// The most parses of a block in each round.
    pub(super) passes: usize,
    /// The most parses of a finished block under its own codes.
    pub(super) final_passes: usize,
    /// Blocks are first tried out with their ends this many bytes apart.
    pub(super) cell_len: usize,
    /// How many starts are tried for a block, for each doubling of its length.
    pub(super) breadth: usize,
    /// How blocks are compared.
    pub(super) measure: Measure,
}

impl Effort {
    pub(super) fn new(level: Level, strategy: Strategy) -> Self {
        let quickest = Self {
            search: Search::Trees { max_candidates: 24 },
            min_len: MIN_MATCH,
            dynamic_codes: true,
            rounds: 1,
            passes: 1,
            final_passes: 1,
            cell_len: 2048,
            breadth: 2,
            measure: Measure::Estimate,
        };
        let effort = match level.get() {
            ..=10 => quickest,
            11 => Self {
                search: Search::Trees { max_candidates: 256 },
                rounds: 2,
                passes: 4,
                final_passes: 2,
                cell_len: 1024,
                measure: Measure::Exact,
                ..quickest
            },
            _ => Self {
                search: Search::Trees { max_candidates: 1024 },
                rounds: 4,
                passes: 10,
                final_passes: 4,
                cell_len: 512,
                breadth: 4,
                measure: Measure::Exact,
                ..quickest
            },
        };
        match strategy {
            Strategy::Default => effort,
            Strategy::Filtered => Self { min_len: MIN_FILTERED_MATCH, ..effort },
            Strategy::HuffmanOnly => Self { search: Search::Nothing, rounds: 1, passes: 0, final_passes: 0, ..effort },
            Strategy::Rle => Self { search: Search::Runs, ..effort },
            Strategy::Fixed => {
                Self { dynamic_codes: false, rounds: 1, passes: 0, measure: Measure::FixedOnly, ..effort }
            }
        }
    }
}
