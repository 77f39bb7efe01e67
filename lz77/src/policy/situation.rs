//! The figures that the policy decides by.

use crate::prices::{Codes, Figures};

/// Less input than this before a flush is a message,
pub(super) const MESSAGE_LEN: usize = 3072;
/// and less than this a short one, whose literals are so dear that every match pays.
pub(super) const SHORT_MESSAGE_LEN: usize = 640;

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
