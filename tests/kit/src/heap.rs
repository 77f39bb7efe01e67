//! A global allocator that counts per thread, so that tests running side by side can each measure their own use.
//!
//! ```
//! #[global_allocator]
//! static HEAP: testkit::heap::Counting = testkit::heap::Counting;
//!
//! let (_bytes, usage) = testkit::heap::measure(|| std::hint::black_box(vec![1u8; 1000]));
//! assert_eq!((usage.allocations, usage.peak), (1, 1000));
//! ```

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

/// What one thread did with the heap while it was measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Usage {
    /// How many times memory was allocated or resized.
    pub allocations: usize,
    /// The most bytes held at once, beyond those held at the start.
    pub peak: usize,
    /// The bytes held at the end, less those held at the start.
    pub held: isize,
}

const UNUSED: Usage = Usage { allocations: 0, peak: 0, held: 0 };

thread_local! {
    static USAGE: Cell<Usage> = const { Cell::new(UNUSED) };
}

fn record(allocations: usize, growth: isize) {
    let before = USAGE.get();
    let held = before.held.wrapping_add(growth);
    let peak = before.peak.max(held.max(0) as usize);
    USAGE.set(Usage { allocations: before.allocations + allocations, peak, held });
}

/// Runs `work` and reports its use of the heap. Calls do not nest. Panics unless [`Counting`] is the global allocator.
pub fn measure<T>(work: impl FnOnce() -> T) -> (T, Usage) {
    USAGE.set(UNUSED);
    drop(std::hint::black_box(Box::new(0u8)));
    assert_eq!(USAGE.replace(UNUSED).allocations, 1, "`Counting` must be the global allocator");
    let result = work();
    (result, USAGE.get())
}

/// The system allocator, counted.
pub struct Counting;

// SAFETY: every call is handed to `System` unchanged, and `record` neither allocates nor unwinds.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        record(1, layout.size() as isize);
        // SAFETY: the caller's guarantees are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        record(1, layout.size() as isize);
        // SAFETY: as in `alloc`.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        record(1, new_size as isize - layout.size() as isize);
        // SAFETY: as in `alloc`; the block came from `System`.
        unsafe { System.realloc(block, layout, new_size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        record(0, -(layout.size() as isize));
        // SAFETY: as in `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}
