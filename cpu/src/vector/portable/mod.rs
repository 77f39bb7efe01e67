//! Every step in plain Rust. It defines what each instruction set must compute.

mod halves;
mod lanes;
mod shorts;

pub use lanes::Portable;
