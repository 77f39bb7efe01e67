//! [`hyflate_flate2`] under the name `flate2`, so that a `[patch.crates-io]` can switch every crate of a build to it.

pub use hyflate_flate2::*;
