#![cfg_attr(feature = "toolkit", doc = include_str!("../README.md"))]
#![cfg_attr(
    not(feature = "toolkit"),
    doc = "Prefix codes: from weights to code lengths to canonical codes. Start at [`hybrid`].",
    doc = "The `toolkit` feature adds more builders, ordered codes, coders and decoders."
)]
#![no_std]

extern crate alloc;

pub mod array_min;
pub mod canonical;
mod error;
mod gather;
pub mod heap;
pub mod hybrid;
pub mod package_merge;
mod scratch;
mod sort;
mod tree;

#[cfg(feature = "toolkit")]
pub mod adaptive;
#[cfg(feature = "toolkit")]
pub mod bits;
#[cfg(feature = "toolkit")]
pub mod garsia_wachs;
#[cfg(feature = "toolkit")]
pub mod in_place;
#[cfg(feature = "toolkit")]
pub mod keys;
#[cfg(feature = "toolkit")]
pub mod ordered;
#[cfg(feature = "toolkit")]
pub mod polar;
#[cfg(feature = "toolkit")]
pub mod radix;
#[cfg(feature = "toolkit")]
pub mod runs;

pub use error::Error;
pub use hyflate_cpu::{Cpu, Tier};
