//! The match finder and parser of levels 10 to 12.
//!
//! A [`Finder`] searches every position of a chunk once, and leaves what it found in [`Matches`]. A [`Parser`]
//! then picks the literals and matches that cost least under a table of [`Prices`]. It searches nothing, so it is cheap
//! to run again with better prices.

pub use crate::find::optimal::finder::{Finder, Search};
pub use crate::find::optimal::matches::Matches;
pub use crate::parse::optimal::parser::Parser;
pub use crate::parse::optimal::path::{Step, count_symbols, walk};
pub use crate::parse::optimal::prices::Prices;
