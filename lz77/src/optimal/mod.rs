//! The match finder and parser of levels 10 to 12.
//!
//! A [`Finder`] searches every position of a chunk once, and leaves what it found in [`Matches`]. [`cheapest_path`]
//! then picks the literals and matches that cost least under a table of [`Prices`]. It searches nothing, so it is cheap
//! to run again with better prices.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod finder;
mod matches;
mod parser;
mod path;
mod prices;
mod tree;

pub use finder::{Finder, Search};
pub use matches::Matches;
pub use parser::cheapest_path;
pub use path::{Step, count_symbols, walk};
pub use prices::Prices;
