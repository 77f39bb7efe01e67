//! The LZ77 stage of hyflate: bytes in, tokens and their histograms out.
//!
//! This crate is a part of hyflate, and has no interface of its own for other users.
//!
//! A [`Window`] holds the input. A [`Matcher`] takes one segment of it at a time and appends [`Token`]s, which a
//! [`Histogram`] counts. What comes out depends on the bytes and the settings alone, never on the instruction set.
//! docs/architecture.md in the repository has a tour, and a glossary.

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
mod policy;
mod prices;
mod scratch;
mod segment;
pub mod token;
mod window;

use hyflate_cpu::vector;

pub use effort::{Choice, Dense, Density, Effort, Links, Precision, Search, Sparse, Table};
pub use histogram::Histogram;
pub use matcher::{Matcher, Sizes};
pub use prices::Codes;
pub use token::Token;
pub use window::Window;

/// Evaluates `$body` with `$isa` bound to the basic instruction set of `$cpu`, for a stage that gains nothing from wider
/// vectors. It is then compiled once less.
macro_rules! with_basic_isa {
    ($cpu:expr, |$isa:ident| $body:expr) => {
        match ($crate::vector::basic($cpu), $crate::vector::Portable) {
            (Some($isa), _) => $body,
            (_, $isa) => $body,
        }
    };
}
use with_basic_isa;
