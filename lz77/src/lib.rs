//! The LZ77 stage of hyflate: bytes in, tokens and their histograms out.
//!
//! This crate is a part of hyflate, and has no interface of its own for other users.
//!
//! A [`Window`] holds the input. A [`Matcher`] takes one segment of it at a time and appends [`Token`]s, which a
//! [`Histogram`] counts. What comes out depends on the bytes and the settings alone, never on the instruction set.

#![no_std]

#[cfg(test)]
extern crate std;

mod effort;
mod find;
pub mod histogram;
mod matcher;
pub mod memory;
pub mod optimal;
mod parse;
mod prices;
mod scratch;
mod segment;
pub mod token;
mod window;

use hyflate_cpu::vector;

pub use effort::{Density, Effort, Parser, Search, Table};
pub use histogram::Histogram;
pub use matcher::Matcher;
pub use token::Token;
pub use window::Window;
