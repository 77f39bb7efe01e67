//! What each level and strategy asks of the matcher.

#![forbid(unsafe_code)]

use hyflate_lz77::Density::{AskQuarter, EnterHalf, EnterQuarter, Full};
use hyflate_lz77::{Density, Effort, Parser, Search, Table};

use crate::{Level, Strategy};

/// zlib's filtered strategy drops matches shorter than this.
const FILTERED_MIN_LEN: u8 = 6;

const fn table(key_len: u8, density: Density, slot_bits: u8) -> Table {
    Table { key_len, density, slot_bits }
}

const fn level(parser: Parser, key_bits: u8, long_spacing: u8, tables: &'static [Table]) -> Effort {
    let follows_back = matches!(parser, Parser::Priced { .. });
    Effort {
        search: Search::Tables(tables),
        key_bits,
        long_spacing,
        follows_back,
        skims: false,
        parser,
        min_len: 3,
        fixed_codes: false,
    }
}

const LAZY: Parser = Parser::Lazy;
const PRICED: Parser = Parser::Priced { passes: 1 };
const TWICE: Parser = Parser::Priced { passes: 2 };

/// Levels 1 to 9.
#[rustfmt::skip]
const LEVELS: [Effort; 9] = [
    Effort { skims: true, ..level(Parser::Pairs, 22, 15, &[table(4, Full, 14)]) },
    level(Parser::Pairs, 22, 1, &[table(4, Full, 15)]),
    level(LAZY, 22, 1, &[table(4, Full, 15)]),
    Effort { follows_back: true, ..level(LAZY, 22, 1, &[table(4, Full, 15)]) },
    level(PRICED, 22, 1, &[table(4, Full, 15)]),
    level(PRICED, 22, 1, &[table(4, Full, 15), table(7, AskQuarter, 15)]),
    level(PRICED, 22, 1, &[table(4, Full, 15), table(7, EnterQuarter, 14)]),
    level(PRICED, 22, 1, &[table(4, Full, 15), table(6, EnterHalf, 15), table(10, EnterQuarter, 14)]),
    level(TWICE, 17, 1, &[table(3, Full, 14), table(4, Full, 15), table(6, EnterHalf, 15), table(9, EnterHalf, 15), table(16, EnterQuarter, 14)]),
];

/// The effort for these settings, or `None` if input is only stored.
pub(super) fn effort(level: Level, strategy: Strategy) -> Option<Effort> {
    let effort = LEVELS[usize::from(level.min(Level::BEST).get().checked_sub(1)?)];
    Some(match strategy {
        Strategy::Default => effort,
        Strategy::Filtered => Effort { min_len: FILTERED_MIN_LEN, ..effort },
        Strategy::HuffmanOnly => Effort { search: Search::None, ..effort },
        Strategy::Rle => Effort { search: Search::Runs, ..effort },
        Strategy::Fixed => Effort { fixed_codes: true, ..effort },
    })
}

/// Lowers `effort` to at most `max_candidates` for each position, and drops the tables that only serve to find
/// matches longer than `good_enough_len`. One table always stays.
pub(super) fn tune(effort: &mut Effort, max_candidates: u16, good_enough_len: u16) {
    if let Search::Tables(tables) = &mut effort.search {
        let useful = tables.iter().take_while(|table| u16::from(table.key_len) <= good_enough_len).count();
        *tables = &tables[..useful.min(max_candidates.into()).max(1)];
    }
}
