//! Prefix codes: from weights to code lengths to canonical codes.

#![no_std]

extern crate alloc;

pub mod array_min;
pub mod canonical;
mod error;
pub mod heap;
pub mod hybrid;
pub mod package_merge;
mod scratch;
mod sort;
mod tree;
#[cfg(target_arch = "x86_64")]
mod vector;

pub use error::Error;
pub use hyflate_cpu::{Cpu, Tier};
