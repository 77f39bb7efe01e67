//! The match finder of levels 10 to 12, which keeps several matches for every position.

pub(crate) mod finder;
pub(crate) mod input;
pub(crate) mod kernel;
pub(crate) mod matches;
mod tables;
mod tree;
mod vectors;
