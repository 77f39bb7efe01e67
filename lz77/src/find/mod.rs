//! From bytes to candidates and matches.

pub(crate) mod chains;
pub(crate) mod hash;
pub(crate) mod index;
pub(crate) mod measure;
pub(crate) mod optimal;
pub(crate) mod packed;
pub(crate) mod probe;
pub(crate) mod tables;
