//! The figures that the policy decides by, and the kinds of data that show in them.

use crate::prices::{Codes, Figures, ONE_BIT};

/// Less input than this before a flush is a message,
pub(super) const MESSAGE_LEN: usize = 3072;
/// and less than this a short one, whose literals are so dear that every match pays.
pub(super) const SHORT_MESSAGE_LEN: usize = 640;
/// A shorter segment does not repay the set-up of any parser but the sparse one.
pub(super) const MIN_BULK_LEN: usize = 2048;
/// Keys this long are for data of few letters.
pub(super) const LONG_KEY_LEN: u8 = 7;

/// What is known of a segment before it is parsed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Situation {
    pub(crate) offset: u64,
    /// The bytes before it that matches may copy.
    pub(crate) history: usize,
    pub(crate) max_distance: usize,
    pub(crate) len: usize,
    /// The bytes from its start to a flush or the end of the stream, if one is that near.
    pub(crate) message_len: Option<usize>,
    pub(crate) codes: Codes,
    /// The price of a literal, if there were no matches.
    pub(crate) entropy: u32,
    /// Whether the literals are not those of text.
    pub(crate) looks_binary: bool,
    /// Whether many are characters of three bytes in UTF-8.
    pub(crate) has_wide_characters: bool,
    /// The depth that the sparse parser has found to be of use.
    pub(crate) depth: usize,
    /// Whether there is the memory for the dense parsers, and for skimming.
    pub(crate) allows_dense: bool,
    pub(crate) allows_skimming: bool,
    /// `None` until enough has been parsed to tell what kind of data this is.
    pub(crate) figures: Option<Figures>,
}

impl Situation {
    /// Whether it is binary data that is not already compressed.
    pub(super) fn is_plain_binary(&self) -> bool {
        self.looks_binary && self.entropy < 15 * ONE_BIT / 2
    }

    /// Whether the data is runs and near repeats, as pictures of few colours are.
    pub(super) fn is_flat_picture(&self, figures: Figures) -> bool {
        self.looks_binary && 3 * figures.literals < 2 * figures.matches && figures.len > 11 * figures.matches
    }

    /// Whether everything matches in many places, so that all the gain lies in choosing well. That shows in hardly any
    /// literals, or in long matches among few letters.
    pub(super) fn is_crowded(&self, figures: Figures, key_len: u8) -> bool {
        // Flat pictures have few literals too, but their best matches are near.
        let matches_per_literal = if self.looks_binary { 12 } else { 4 };
        // A log whose literals are digits may have long keys too.
        let has_few_letters = key_len >= LONG_KEY_LEN && self.entropy < 3 * ONE_BIT;
        figures.literals * matches_per_literal < figures.matches
            || (has_few_letters && figures.matches * 24 < figures.len && figures.literals * 8 < figures.len)
    }
}

/// Whether the data is nearly all matches that are as long as they can be.
pub(super) fn is_nearly_full(figures: Figures) -> bool {
    figures.len - figures.literals > 200 * figures.matches && figures.literals * 8 < figures.len
}
