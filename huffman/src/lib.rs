//! Prefix codes: from weights to code lengths to canonical codes.

#![no_std]

extern crate alloc;

pub mod canonical;
mod error;
pub mod hybrid;
pub mod package_merge;
mod tree;

pub use error::Error;
pub use hyflate_cpu::{Cpu, Tier};
