//! The dense parsers, which decide at every position and so take the same time whatever the data.

pub(crate) mod cheapest;
pub(crate) mod lazy;
pub(crate) mod pairs;
pub(crate) mod step;
