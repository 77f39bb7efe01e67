//! Where a stream's memory comes from.
//!
//! A buffer takes its whole capacity when it is made and is filled only as far as it is used, so that set-up costs in
//! proportion to the data and no later call can run out of memory.

#![forbid(unsafe_code)]

use core::fmt;
use core::panic::RefUnwindSafe;

use allocator_api2::alloc::{Allocator, Global};

/// An allocator for the `new_in` constructors, which take all of a stream's memory from it.
pub type AllocatorRef = &'static (dyn Allocator + Sync + RefUnwindSafe);

/// Rust's global allocator.
pub const GLOBAL: AllocatorRef = &Global;

/// A vector that never grows past the capacity it was made with.
pub type Buffer<T> = allocator_api2::vec::Vec<T, AllocatorRef>;

/// A value on the heap. Large states live there, so that calls need little stack.
pub type Boxed<T> = allocator_api2::boxed::Box<T, AllocatorRef>;

/// An allocator refused a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutOfMemory;

impl fmt::Display for OutOfMemory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("out of memory")
    }
}

impl core::error::Error for OutOfMemory {}

/// An empty buffer with room for exactly `capacity` items.
pub fn buffer<T>(capacity: usize, allocator: AllocatorRef) -> Result<Buffer<T>, OutOfMemory> {
    let mut buffer = Buffer::new_in(allocator);
    buffer.try_reserve_exact(capacity).map_err(|_| OutOfMemory)?;
    Ok(buffer)
}

/// Puts what `make` returns on the heap. It is on the stack only during this call.
#[inline(never)]
pub fn on_heap<T>(
    allocator: AllocatorRef,
    make: impl FnOnce() -> Result<T, OutOfMemory>,
) -> Result<Boxed<T>, OutOfMemory> {
    let place = Boxed::try_new_uninit_in(allocator).map_err(|_| OutOfMemory)?;
    Ok(Boxed::write(place, make()?))
}

/// A copy of `source`, with the same capacity.
pub fn duplicate<T: Copy + Default>(source: &Buffer<T>, allocator: AllocatorRef) -> Result<Buffer<T>, OutOfMemory> {
    let mut copy = buffer(source.capacity(), allocator)?;
    first(&mut copy, source.len()).copy_from_slice(source);
    Ok(copy)
}

/// The first `len` items of `buffer`. Those that were never used are zero; the others hold what they held.
#[inline]
pub fn first<T: Copy + Default>(buffer: &mut Buffer<T>, len: usize) -> &mut [T] {
    if buffer.len() < len {
        extend(buffer, len);
    }
    &mut buffer[..len]
}

#[cold]
fn extend<T: Copy + Default>(buffer: &mut Buffer<T>, len: usize) {
    assert!(len <= buffer.capacity(), "a buffer was made too small");
    buffer.resize(len, T::default());
}
