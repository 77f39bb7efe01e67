//! From candidates and matches to tokens.

pub(crate) mod dense;
pub(crate) mod optimal;
pub(crate) mod repeat;
pub(crate) mod skim;
