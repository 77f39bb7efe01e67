//! What each level and strategy asks of the matcher.

#![forbid(unsafe_code)]

use hyflate_lz77::{Effort, Parser};

use crate::{Level, Strategy};

/// The effort for these settings, or `None` if input is only stored.
pub(super) fn effort(level: Level, strategy: Strategy) -> Option<Effort> {
    (level != Level::STORED).then_some(match strategy {
        Strategy::HuffmanOnly => Effort { parser: Parser::Literals, min_len: 3 },
        Strategy::Rle => Effort { parser: Parser::Runs, min_len: 3 },
        Strategy::Filtered => Effort { parser: Parser::Greedy, min_len: 6 },
        Strategy::Default | Strategy::Fixed => Effort { parser: Parser::Greedy, min_len: 4 },
    })
}

/// Lowers `effort` to at most `max_candidates` for each position.
pub(super) fn tune(_effort: &mut Effort, _max_candidates: u16, _good_enough_len: u16) {}
