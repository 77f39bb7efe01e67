//! Working memory that lies on the stack for small alphabets.

#![forbid(unsafe_code)]

use alloc::vec::Vec;

/// The largest alphabet that is built without allocation, and that the vector kernels take.
pub(crate) const MAX_SYMBOLS: usize = 288;
/// Alphabets up to this size get smaller arrays, because filling the large ones would be much of their time.
pub(crate) const FEW_SYMBOLS: usize = 32;

/// An array that is allocated only if it needs more than `N` items.
pub(crate) struct Scratch<T, const N: usize> {
    stack: [T; N],
    allocated: Vec<T>,
}

impl<T: Copy, const N: usize> Scratch<T, N> {
    #[inline(always)]
    pub(crate) fn filled(value: T) -> Self {
        Self { stack: [value; N], allocated: Vec::new() }
    }

    /// `len` items, or `N` if that is more. Call it once.
    #[inline(always)]
    pub(crate) fn at_least(&mut self, len: usize) -> &mut [T] {
        if len <= N {
            return &mut self.stack;
        }
        allocate(&mut self.allocated, self.stack[0], len)
    }
}

#[cold]
#[inline(never)]
fn allocate<T: Copy>(place: &mut Vec<T>, value: T, len: usize) -> &mut [T] {
    place.resize(len, value);
    place
}
