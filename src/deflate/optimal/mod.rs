//! Levels 10 to 12: the search for the smallest output.
//!
//! The [`Planner`] gathers a chunk of input and has its matches found once. `chunk` then parses it many times, with
//! prices from `model` that follow the last parse, while `split` moves the ends of its blocks. `shape` and
//! `listing` fit each block's codes and header to one another.

mod chunk;
mod cost;
mod effort;
mod listing;
mod model;
mod planner;
mod shape;
mod split;

pub(super) use planner::Planner;
