//! From candidates and matches to tokens.

pub(crate) mod dense;
pub(crate) mod optimal;
mod output;
pub(crate) mod runs;
pub(crate) mod skim;
pub(crate) mod sparse;

/// What a parser made of a segment.
#[derive(Clone, Copy)]
pub(crate) struct Parsed {
    /// The bytes that the tokens cover. The last match may end after the segment, or be left for the next.
    pub(crate) len: usize,
    pub(crate) token_count: usize,
}
