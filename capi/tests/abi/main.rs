//! The C ABI, called as C calls it, beside zlib itself.

#![cfg(unix)]

mod deflate;
mod differential;
mod files;
mod inflate;
mod memory;
mod misuse;

use testkit::{Rng, Shape};

fn text(len: usize) -> Vec<u8> {
    Shape::Text.generate(&mut Rng::new(len as u64), len)
}
