//! Tests of the decompressor. Stock zlib is the judge of what is valid.

mod access;
mod checksums;
mod costs;
mod drive;
#[cfg(unix)]
mod edges;
mod encoders;
mod exact;
mod faults;
mod framing;
mod oddities;
mod random;
mod recipe;
mod reuse;
mod stock;

#[global_allocator]
static ALLOCATOR: testkit::heap::Counting = testkit::heap::Counting;
