//! Fits the sparse parser's search and depth to the data.

use super::situation::{MESSAGE_LEN, SHORT_MESSAGE_LEN, Situation, is_nearly_full};
use crate::effort::{Precision, Sparse};
use crate::prices::Figures;

/// For a message that has no history, at every level. Its chains are so short that less effort saves little time, and
/// more makes other choices, not better ones.
const LONE_MESSAGE: Sparse =
    Sparse { min_depth: 2, max_depth: 40, first_depth: 20, late_wins: 20, pace: 36, precision: Precision::Never };

/// The level's sparse parser, fitted to the data.
pub(super) fn fit(effort: Sparse, situation: &Situation, key_len: u8) -> Sparse {
    /// Up to this spacing, the level's pace leaves a flat picture too little depth.
    const CLOSE: u32 = 24;
    if let Some(len @ ..MESSAGE_LEN) = situation.message_len {
        return if situation.history == 0 { LONE_MESSAGE } else { for_message(effort, len) };
    }
    let Sparse { late_wins, pace, .. } = effort;
    match situation.figures {
        Some(figures) if situation.is_crowded(figures, key_len) => for_crowded(effort, figures),
        _ if needs_precision(effort.precision, situation) => Sparse {
            late_wins: late_wins.saturating_mul(2),
            pace: if situation.looks_binary { 2 * pace } else { pace },
            precision: Precision::Always,
            ..effort
        },
        Some(figures) if situation.is_flat_picture(figures) && figures.spacing() < CLOSE => {
            Sparse { pace: 3 * pace, precision: Precision::Never, ..effort }
        }
        _ => Sparse { precision: Precision::Never, ..effort },
    }
}

/// Writing a message takes longer than parsing it, so a thorough search adds little time.
fn for_message(effort: Sparse, len: usize) -> Sparse {
    let (Sparse { first_depth, late_wins, pace, .. }, precision) = (effort, Precision::Always);
    match len {
        // These have keys of three bytes, and so long chains.
        ..SHORT_MESSAGE_LEN => Sparse {
            first_depth: 2 * first_depth,
            late_wins: (late_wins / 2).min(24),
            pace: 8 * pace,
            precision,
            ..effort
        },
        _ => Sparse { pace: 2 * pace, precision, ..effort },
    }
}

/// The next few candidates are then often no better, while one far down the chain is. So the depth has a floor.
fn for_crowded(effort: Sparse, figures: Figures) -> Sparse {
    const LATE_WINS: u8 = 8;
    let floor = if is_nearly_full(figures) { 0 } else { (figures.spacing().saturating_sub(24) / 2).min(32) };
    let (late_wins, precision, max_floor) = match effort.precision {
        Precision::Never => (effort.late_wins, Precision::Never, effort.max_depth / 2),
        Precision::IfCrowded => (effort.late_wins, Precision::Always, effort.max_depth),
        _ => (LATE_WINS, Precision::Always, effort.max_depth),
    };
    let min_depth = (floor as u16).min(max_floor).max(effort.min_depth);
    Sparse { min_depth, late_wins, pace: 2 * effort.pace, precision, ..effort }
}

/// Whether the quick search would lose much. It does where matches are so short that they only just pay, so long
/// that it cannot tell them apart, or so alike that the best lies deep.
fn needs_precision(precision: Precision, situation: &Situation) -> bool {
    const NEARLY_FULL: u32 = 240;
    match (precision, situation.figures) {
        (Precision::Never | Precision::IfCrowded, _) => false,
        (Precision::Always, _) | (_, None) => true,
        (Precision::Outside { min_spacing, max_depth }, Some(figures)) => {
            !(min_spacing.into()..NEARLY_FULL).contains(&figures.spacing()) || situation.depth > max_depth.into()
        }
    }
}
