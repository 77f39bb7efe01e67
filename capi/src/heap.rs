//! A stream's `zalloc` and `zfree` as a Rust allocator.
//!
//! `zalloc` knows nothing of alignment, and some pools hand out odd addresses. So each request is padded, and the
//! address that `zalloc` gave is kept just before the aligned block:
//!
//! ```text
//! | padding | that address | the block ...
//! ```

use core::cell::Cell;
use core::ffi::{c_uint, c_void};
use core::panic::RefUnwindSafe;
use core::ptr::{self, NonNull};

use allocator_api2::alloc::{AllocError, Allocator, Layout};

use crate::{alloc_func, free_func, z_stream};

const ADDRESS_LEN: usize = size_of::<*mut u8>();

/// The three fields of a stream that say where its memory comes from.
#[derive(Clone, Copy)]
pub(crate) struct Hooks {
    zalloc: alloc_func,
    zfree: free_func,
    opaque: *mut c_void,
}

impl Hooks {
    /// The hooks of `stream`, unless one is missing.
    ///
    /// # Safety
    /// They behave as `zlib.h` says for as long as they are used.
    #[inline]
    pub(crate) unsafe fn of(stream: &z_stream) -> Option<Self> {
        Some(Self { zalloc: stream.zalloc?, zfree: stream.zfree?, opaque: stream.opaque })
    }

    /// Puts `malloc` and `free` in the place of hooks that `stream` lacks.
    pub(crate) fn complete(stream: &mut z_stream) {
        if stream.zalloc.is_none() {
            (stream.zalloc, stream.opaque) = (Some(default_alloc as alloc_func), ptr::null_mut());
        }
        stream.zfree.get_or_insert(default_free);
    }
}

unsafe extern "C" fn default_alloc(_: *mut c_void, items: c_uint, size: c_uint) -> *mut c_void {
    // SAFETY: `malloc` takes any size.
    (items as usize).checked_mul(size as usize).map_or(ptr::null_mut(), |len| unsafe { libc::malloc(len) })
}

unsafe extern "C" fn default_free(_: *mut c_void, block: *mut c_void) {
    // SAFETY: `block` came from `default_alloc`.
    unsafe { libc::free(block) }
}

/// Allocates through a stream's hooks. They can be replaced, because callers may change `opaque` between calls.
pub(crate) struct Heap(pub(crate) Cell<Hooks>);

// SAFETY: a heap serves one stream, which one thread at a time uses.
unsafe impl Sync for Heap {}

impl RefUnwindSafe for Heap {}

// SAFETY: a block is aligned, lies within what `zalloc` gave, and lives until it is passed to `deallocate`.
unsafe impl Allocator for Heap {
    fn allocate(&self, layout: Layout) -> Result<NonNull<[u8]>, AllocError> {
        let Hooks { zalloc, opaque, .. } = self.0.get();
        let padded_len = c_uint::try_from(layout.size() + layout.align() - 1 + ADDRESS_LEN).map_err(|_| AllocError)?;
        // It asks for many items of one byte. nginx takes any request for one short item to be zlib's state, and spends
        // 8 KiB of its pool on each.
        // SAFETY: `zalloc` returns null or `padded_len` bytes, which hold the padding, the address and the block.
        unsafe {
            let given = NonNull::new(zalloc(opaque, padded_len, 1).cast::<u8>()).ok_or(AllocError)?;
            let padding = (given.addr().get() + ADDRESS_LEN).wrapping_neg() % layout.align();
            given.add(padding).cast::<*mut u8>().write_unaligned(given.as_ptr());
            Ok(NonNull::slice_from_raw_parts(given.add(padding + ADDRESS_LEN), layout.size()))
        }
    }

    unsafe fn deallocate(&self, block: NonNull<u8>, _: Layout) {
        let Hooks { zfree, opaque, .. } = self.0.get();
        // SAFETY: `allocate` left the address just before the block.
        unsafe { zfree(opaque, block.sub(ADDRESS_LEN).cast::<*mut c_void>().read_unaligned()) }
    }
}
