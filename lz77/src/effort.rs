//! How hard the matcher works: the settings that a compression level stands for.

#![forbid(unsafe_code)]

/// The most extra tables of one effort.
pub(crate) const MAX_TABLES: usize = 3;

/// How hard to look for matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort {
    /// Which matches are looked for.
    pub search: Search,
    /// The key grows or shrinks until it would cost about this many bits as literals. So DNA gets long keys, and
    /// machine code short ones.
    pub key_bits: u8,
    /// The parser for data with few matches, which are mostly long.
    pub sparse: Sparse,
    /// The parser for data with many.
    pub dense: Dense,
    /// Whether data with few matches is only skimmed.
    pub skims: bool,
    /// No match is shorter. At least 3.
    pub min_len: u8,
}

/// Which matches are looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// None: there are only literals.
    None,
    /// Those at distance 1.
    Runs,
    /// Any.
    Anywhere,
}

/// The effort of the sparse parser. Its depth is the number of candidates that it takes from a chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sparse {
    /// The least depth.
    pub min_depth: u16,
    /// The greatest.
    pub max_depth: u16,
    /// The depth at the start of a stream.
    pub first_depth: u16,
    /// The depth grows until the last candidate of a walk is the best so far only about this often in 256 matches that
    /// have a literal each,
    pub late_wins: u8,
    /// or until it is this many 16ths of the bytes from one walk to the next, which bounds the time for a byte.
    pub pace: u16,
    /// When the precise search takes the place of the quick one.
    pub precision: Precision,
}

/// When the sparse parser weighs its candidates by their real prices, which takes half as long again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// Only on messages that have a history.
    Never,
    /// Also where nearly everything matches.
    IfCrowded,
    /// At the start of a stream, and on data that is outside these bounds.
    Outside {
        /// The least bytes from one match to the next.
        min_spacing: u8,
        /// The greatest depth.
        max_depth: u8,
    },
    /// On all data.
    Always,
}

/// The effort of the dense parsers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dense {
    /// They take over once matches start more often than one in this many bytes.
    pub max_spacing: u8,
    /// What becomes of the links that they use.
    pub links: Links,
    /// Each position has a candidate from the chains, and one from each of these. The most useful comes first.
    pub tables: &'static [Table],
    /// How many of those are used on most data. If none, they are used only on data of few letters.
    pub usual_table_count: u8,
    /// Whether a match is followed back to its start, however far that is. Otherwise it gains at most 7 bytes.
    pub follows_back: bool,
    /// How tokens are chosen.
    pub choice: Choice,
}

/// What becomes of a link once a dense parser has had it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Links {
    /// It stays, so that the sparse parser can take over at any time.
    Kept,
    /// It does not, which is faster. The sparse parser must then have the history entered again.
    Dropped,
}

/// How a dense parser chooses tokens among the matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// Lazily, among the matches of every second position. It takes no extra table.
    Pairs,
    /// By looking one position ahead.
    Lazy,
    /// By the cheapest path.
    Cheapest,
    /// By that or by the cheapest path under the prices of a stream's start, whichever comes out smaller.
    ///
    /// Prices follow the parse, so matches that are not taken look dear. In an array of small numbers they may be
    /// nearly free, if only all were taken.
    SecondOpinion,
}

/// A hash table with a longer key than the chains have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// Copied as one word, never through a high-byte register: such stores corrupt memory on some Raptor Lake CPUs.
#[repr(align(4))]
pub struct Table {
    /// How many bytes longer its key is.
    pub longer_by: u8,
    /// The positions that use it.
    pub density: Density,
    /// The base-2 logarithm of its slots, if memory allows.
    pub slot_bits: u8,
}

/// Which positions use a table.
///
/// A thin table finds a match a little late, which extending it backwards makes up for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Density {
    /// Every fourth position is entered. It needs fewer slots, and offers other candidates than a full table.
    EnterQuarter,
    /// Every fourth position looks it up, which leaves a quarter as many candidates to measure.
    AskQuarter,
}

impl Density {
    /// From one position that is entered to the next.
    pub(crate) const fn stride(self) -> usize {
        match self {
            Self::EnterQuarter => 4,
            Self::AskQuarter => 1,
        }
    }
}
