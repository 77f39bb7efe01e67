//! The match finder and parser of levels 10 to 12.
//!
//! A [`Finder`] searches every position of a chunk once, and leaves what it found in [`Matches`]. A [`Parser`]
//! then picks the literals and matches that cost least under a table of [`Prices`]. It searches nothing, so it is cheap
//! to run again with better prices.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx2;
mod favourites;
mod finder;
mod input;
mod kernel;
mod matches;
mod parser;
mod path;
mod prices;
mod tables;
mod tree;

pub use finder::{Finder, Search};
pub use matches::Matches;
pub use parser::Parser;
pub use path::{Step, count_symbols, walk};
pub use prices::Prices;
