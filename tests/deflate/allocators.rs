//! Allocators that show what a compressor does with its memory.

#![allow(unsafe_code)]

use std::alloc::Layout;
use std::ptr::NonNull;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use allocator_api2::alloc::{AllocError, Allocator, Global};

/// Fills each block with a pattern, keeps track of it, and refuses requests beyond a count.
pub struct Watched {
    filling: Vec<u8>,
    requests_left: AtomicUsize,
    /// The address and length of each live block.
    blocks: Mutex<Vec<(usize, usize)>>,
}

impl Watched {
    pub fn filled_with(filling: Vec<u8>) -> &'static Self {
        let filling = filling.repeat(4096 / filling.len());
        Box::leak(Box::new(Self { filling, requests_left: usize::MAX.into(), blocks: Vec::with_capacity(64).into() }))
    }

    /// Grants the next `requests` requests, and no others.
    pub fn allow(&self, requests: usize) {
        self.requests_left.store(requests, Ordering::Relaxed);
    }

    pub fn held_bytes(&self) -> usize {
        self.blocks.lock().unwrap().iter().map(|&(_, len)| len).sum()
    }

    /// How many bytes of the live blocks no longer hold the pattern.
    ///
    /// # Safety
    /// Nothing may write to the blocks meanwhile.
    pub unsafe fn changed_bytes(&self) -> usize {
        let changed = |&(address, len): &(usize, usize)| {
            // SAFETY: the block is live, was filled when it was made, and is not being written.
            let bytes = unsafe { std::slice::from_raw_parts(address as *const u8, len) };
            let pieces = bytes.chunks(self.filling.len()).filter(|piece| !self.filling.starts_with(piece));
            pieces.map(|piece| piece.iter().zip(&self.filling).filter(|(a, b)| a != b).count()).sum::<usize>()
        };
        self.blocks.lock().unwrap().iter().map(changed).sum()
    }
}

// SAFETY: the blocks are those of `Global`.
unsafe impl Allocator for Watched {
    fn allocate(&self, layout: Layout) -> Result<NonNull<[u8]>, AllocError> {
        let left = self.requests_left.load(Ordering::Relaxed).checked_sub(1).ok_or(AllocError)?;
        self.allow(left);
        let block = Global.allocate(layout)?;
        let start = block.cast::<u8>().as_ptr();
        for at in (0..layout.size()).step_by(self.filling.len()) {
            // SAFETY: the copy ends within the new block.
            unsafe { start.add(at).copy_from(self.filling.as_ptr(), self.filling.len().min(layout.size() - at)) };
        }
        self.blocks.lock().unwrap().push((start as usize, layout.size()));
        Ok(block)
    }

    unsafe fn deallocate(&self, block: NonNull<u8>, layout: Layout) {
        self.blocks.lock().unwrap().retain(|&(address, _)| address != block.as_ptr() as usize);
        // SAFETY: the block came from `Global`, with this layout.
        unsafe { Global.deallocate(block, layout) }
    }
}

/// Puts one end of each block against a page that cannot be touched.
#[cfg(unix)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guarded {
    Start,
    End,
}

#[cfg(unix)]
impl Guarded {
    /// A multiple of the page size on every system.
    const PAGE_LEN: usize = 64 << 10;

    /// The length of a block's mapping, and where in it the block starts.
    fn place(self, layout: Layout) -> (usize, usize) {
        let len = layout.pad_to_align().size();
        let mapped_len = len.next_multiple_of(Self::PAGE_LEN) + 2 * Self::PAGE_LEN;
        (mapped_len, if self == Self::Start { Self::PAGE_LEN } else { mapped_len - Self::PAGE_LEN - len })
    }
}

// SAFETY: each block has a mapping of its own, which lasts until the block is freed.
#[cfg(unix)]
unsafe impl Allocator for Guarded {
    fn allocate(&self, layout: Layout) -> Result<NonNull<[u8]>, AllocError> {
        let (mapped_len, offset) = self.place(layout);
        // SAFETY: the mapping is new, and all offsets lie within it.
        unsafe {
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
            let mapping = libc::mmap(std::ptr::null_mut(), mapped_len, libc::PROT_NONE, flags, -1, 0);
            assert_ne!(mapping, libc::MAP_FAILED);
            let (inner, inner_len) = (mapping.add(Self::PAGE_LEN), mapped_len - 2 * Self::PAGE_LEN);
            assert_eq!(libc::mprotect(inner, inner_len, libc::PROT_READ | libc::PROT_WRITE), 0);
            Ok(NonNull::slice_from_raw_parts(NonNull::new_unchecked(mapping.add(offset).cast()), layout.size()))
        }
    }

    unsafe fn deallocate(&self, block: NonNull<u8>, layout: Layout) {
        let (mapped_len, offset) = self.place(layout);
        // SAFETY: this is the mapping that `allocate` made for the block.
        unsafe { libc::munmap(block.as_ptr().sub(offset).cast(), mapped_len) };
    }
}
