//! The parser of levels 10 to 12, which takes the cheapest way through all the matches that were found.

mod favourites;
mod kernel;
pub(crate) mod parser;
pub(crate) mod path;
pub(crate) mod prices;
mod vectors;
