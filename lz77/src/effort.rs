//! How hard the matcher works: the settings that a compression level stands for.

#![forbid(unsafe_code)]

/// The most hash tables of one effort.
pub(crate) const MAX_TABLES: usize = 8;

/// Which positions use a table.
///
/// A thin table finds a match a little late, which extending it backwards makes up for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Density {
    /// Every position looks it up, and is entered.
    Full,
    /// Every second position is entered. It needs fewer slots, and offers other candidates than a full table.
    EnterHalf,
    /// Every fourth position is entered.
    EnterQuarter,
    /// Every fourth position looks it up, which leaves a quarter as many candidates to measure.
    AskQuarter,
}

impl Density {
    /// From one position that is entered to the next.
    pub(crate) const fn stride(self) -> usize {
        match self {
            Self::EnterHalf => 2,
            Self::EnterQuarter => 4,
            _ => 1,
        }
    }
}

/// One hash table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// Copied as one word, never through a high-byte register: such stores corrupt memory on some Raptor Lake CPUs.
#[repr(align(4))]
pub struct Table {
    /// The bytes that are hashed at the start of a stream, from 3 to 32.
    pub key_len: u8,
    /// The positions that use it.
    pub density: Density,
    /// The base-2 logarithm of its slots, if memory allows and the stream is long enough to need them.
    pub slot_bits: u8,
}

/// Where candidates come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// Nowhere: there are only literals.
    None,
    /// The byte before, which finds runs.
    Runs,
    /// One from each of these tables, which are in order of key length. Every position must look up the first.
    Tables(&'static [Table]),
}

/// How tokens are chosen among the matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parser {
    /// Lazily, among the matches of every second position. It takes one table, which is [`Density::Full`].
    Pairs,
    /// By looking one position ahead.
    Lazy,
    /// By the cheapest path. Each pass after the first has the prices that the one before led to.
    Priced {
        /// At least 1.
        passes: u8,
    },
}

/// How hard to look for matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort {
    /// Where candidates come from.
    pub search: Search,
    /// The keys grow or shrink together until the shortest would cost about this many bits as literals. So DNA gets
    /// long keys, and machine code short ones.
    pub key_bits: u8,
    /// Inside a long match, other long matches are measured only at every this many positions. An even number
    /// would always miss the same matches of a thin table.
    pub long_spacing: u8,
    /// Whether a match is followed back to its start, however far that is. Otherwise it gains at most 7 bytes.
    pub follows_back: bool,
    /// How tokens are chosen.
    pub parser: Parser,
    /// Whether data with few matches is only skimmed. That needs a single table, which is [`Density::Full`].
    pub skims: bool,
    /// No match is shorter. At least 3.
    pub min_len: u8,
    /// Whether the tokens will be written with the fixed codes.
    pub fixed_codes: bool,
}
