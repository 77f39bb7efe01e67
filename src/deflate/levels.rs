//! What each level and strategy asks of the matcher.

#![forbid(unsafe_code)]

use hyflate_lz77::Choice::{Cheapest, Lazy, Pairs};
use hyflate_lz77::Density::{AskQuarter, EnterQuarter};
use hyflate_lz77::Precision::{Always, IfCrowded, Never};
use hyflate_lz77::{Dense, Density, Effort, Links, Precision, Search, Sparse, Table};

use crate::{Level, Strategy};

/// zlib's filtered strategy drops matches shorter than this, from this level on.
const FILTERED_MIN_LEN: u8 = 6;
const FIRST_FILTERED_LEVEL: u8 = 4;

const fn table(longer_by: u8, density: Density, slot_bits: u8) -> Table {
    Table { longer_by, density, slot_bits }
}

const LEVEL_6: Effort = Effort {
    search: Search::Anywhere,
    key_bits: 22,
    sparse: Sparse {
        min_depth: 2,
        max_depth: 40,
        first_depth: 12,
        late_wins: 20,
        pace: 18,
        precision: Precision::Outside { min_spacing: 8, max_depth: 11 },
    },
    dense: Dense {
        max_spacing: 12,
        links: Links::Kept,
        tables: &[table(3, AskQuarter, 15), table(2, EnterQuarter, 14), table(7, EnterQuarter, 14)],
        usual_table_count: 1,
        follows_back: true,
        choice: Cheapest,
    },
    skims: false,
    min_len: 3,
};

const ONE_TABLE: Dense = Dense { usual_table_count: 0, ..LEVEL_6.dense };

/// Levels 1 to 9.
#[rustfmt::skip]
const LEVELS: [Effort; 9] = [
    Effort {
        sparse: Sparse { min_depth: 1, max_depth: 16, first_depth: 4, late_wins: 255, pace: 3, precision: Never },
        dense: Dense { max_spacing: 24, links: Links::Dropped, choice: Pairs, ..ONE_TABLE },
        skims: true,
        ..LEVEL_6
    },
    Effort {
        sparse: Sparse { min_depth: 1, max_depth: 16, first_depth: 4, late_wins: 255, pace: 3, precision: Never },
        dense: Dense { max_spacing: 20, choice: Pairs, ..ONE_TABLE },
        ..LEVEL_6
    },
    Effort {
        sparse: Sparse { min_depth: 2, max_depth: 16, first_depth: 4, late_wins: 160, pace: 6, precision: IfCrowded },
        dense: Dense { max_spacing: 14, choice: Lazy, follows_back: false, ..ONE_TABLE },
        ..LEVEL_6
    },
    Effort {
        sparse: Sparse { min_depth: 2, max_depth: 24, first_depth: 6, late_wins: 80, pace: 9, precision: IfCrowded },
        dense: Dense { max_spacing: 14, choice: Lazy, ..ONE_TABLE },
        ..LEVEL_6
    },
    Effort {
        sparse: Sparse { min_depth: 2, max_depth: 32, first_depth: 8, late_wins: 44, pace: 12, precision: IfCrowded },
        dense: ONE_TABLE,
        ..LEVEL_6
    },
    LEVEL_6,
    Effort {
        sparse: Sparse {
            min_depth: 4, max_depth: 96, first_depth: 16, late_wins: 12, pace: 30,
            precision: Precision::Outside { min_spacing: 16, max_depth: 11 },
        },
        dense: LEVEL_6.dense,
        ..LEVEL_6
    },
    Effort {
        sparse: Sparse { min_depth: 5, max_depth: 256, first_depth: 32, late_wins: 14, pace: 48, precision: Always },
        dense: Dense { usual_table_count: 2, ..LEVEL_6.dense },
        ..LEVEL_6
    },
    Effort {
        sparse: Sparse { min_depth: 6, max_depth: 1024, first_depth: 256, late_wins: 10, pace: 120, precision: Always },
        dense: Dense { usual_table_count: 3, ..LEVEL_6.dense },
        ..LEVEL_6
    },
];

/// The effort for these settings, or `None` if input is only stored.
pub(super) fn effort(level: Level, strategy: Strategy) -> Option<Effort> {
    let effort = LEVELS[usize::from(level.min(Level::BEST).get().checked_sub(1)?)];
    Some(match strategy {
        Strategy::Filtered if level.get() >= FIRST_FILTERED_LEVEL => {
            // Without short matches, a long one that is missed costs more.
            let sparse = Sparse { late_wins: effort.sparse.late_wins.div_ceil(2), ..effort.sparse };
            Effort { min_len: FILTERED_MIN_LEN, sparse, ..effort }
        }
        Strategy::Default | Strategy::Filtered => effort,
        Strategy::HuffmanOnly => Effort { search: Search::None, ..effort },
        Strategy::Rle => Effort { search: Search::Runs, ..effort },
        Strategy::Fixed => for_fixed_codes(effort),
    })
}

/// Under the fixed codes keys are short, so that chains are long, and each byte that a match misses is dear.
fn for_fixed_codes(mut effort: Effort) -> Effort {
    effort.sparse.late_wins = effort.sparse.late_wins.div_ceil(5) * 3;
    effort.dense.choice = LEVEL_6.dense.choice;
    if effort.dense.usual_table_count > 0 {
        effort.dense.usual_table_count = 3;
        effort.dense.tables =
            const { &[table(2, EnterQuarter, 14), table(1, EnterQuarter, 14), table(4, AskQuarter, 15)] };
    }
    effort
}

/// Lowers `effort` to at most `max_candidates` for each position, and drops the tables that only serve to find
/// matches longer than `good_enough_len`.
pub(super) fn tune(effort: &mut Effort, max_candidates: u16, good_enough_len: u16) {
    /// The key length of the chains, on most data.
    const USUAL_KEY_LEN: u16 = 4;
    let (Effort { sparse, dense, .. }, max_candidates) = (effort, max_candidates.max(1));
    (sparse.min_depth, sparse.max_depth) = (sparse.min_depth.min(max_candidates), sparse.max_depth.min(max_candidates));
    let is_useful = |table: &&Table| USUAL_KEY_LEN + u16::from(table.longer_by) <= good_enough_len;
    dense.tables =
        &dense.tables[..dense.tables.iter().take_while(is_useful).count().min(usize::from(max_candidates) - 1)];
}
