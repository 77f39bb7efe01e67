//! The output of earlier calls, as far back as a match can reach.

#![forbid(unsafe_code)]

use crate::WindowBits;
use crate::memory::{AllocatorRef, Buffer, OutOfMemory, buffer, duplicate};

/// A ring that takes its memory when it is first written to.
pub(super) struct Window {
    /// Grows until it holds `size` bytes.
    ring: Buffer<u8>,
    size: usize,
    /// Where the next byte goes.
    head: usize,
}

impl Window {
    pub fn new_in(allocator: AllocatorRef) -> Self {
        Self { ring: Buffer::new_in(allocator), size: WindowBits::MAX.size(), head: 0 }
    }

    pub fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self { ring: duplicate(&self.ring, allocator)?, ..*self })
    }

    pub fn clear(&mut self) {
        self.ring.clear();
        self.head = 0;
    }

    /// Takes effect only if the window is empty.
    pub fn set_size(&mut self, bits: WindowBits) {
        if self.ring.is_empty() {
            self.size = bits.size();
        }
    }

    pub fn len(&self) -> usize {
        self.ring.len()
    }

    /// The contents: the older part, and the newer.
    pub fn parts(&self) -> (&[u8], &[u8]) {
        let (newer, older) = self.ring.split_at(self.head);
        (older, newer)
    }

    /// The bytes from `back` before the end, up to the end or to where the ring wraps.
    #[inline]
    pub fn run_from(&self, back: usize) -> &[u8] {
        match self.head.checked_sub(back) {
            Some(start) => &self.ring[start..self.head],
            None => &self.ring[self.ring.len() + self.head - back..],
        }
    }

    pub fn push(&mut self, data: &[u8]) -> Result<(), OutOfMemory> {
        if data.is_empty() {
            return Ok(());
        }
        if self.ring.capacity() < self.size {
            self.ring = buffer(self.size, *self.ring.allocator())?;
        }
        if data.len() >= self.size {
            self.clear();
        }
        let data = &data[data.len().saturating_sub(self.size)..];
        let (to_end, wrapped) = data.split_at(data.len().min(self.size - self.head));
        if self.ring.len() < self.size {
            self.ring.extend_from_slice(to_end);
        } else {
            self.ring[self.head..][..to_end.len()].copy_from_slice(to_end);
        }
        self.ring[..wrapped.len()].copy_from_slice(wrapped);
        self.head = (self.head + data.len()) & (self.size - 1);
        Ok(())
    }
}
