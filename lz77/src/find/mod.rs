//! From bytes to candidates and matches.

pub(crate) mod hash;
pub(crate) mod index;
pub(crate) mod optimal;
pub(crate) mod probe;
pub(crate) mod spread;
pub(crate) mod tables;
