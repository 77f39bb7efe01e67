//! The output of earlier calls, as far back as a match can reach.

#![forbid(unsafe_code)]

use super::symbols::MAX_MATCH_LEN;
use crate::WindowBits;
use crate::memory::{AllocatorRef, Buffer, OutOfMemory, buffer, duplicate, first};

/// The ring's start is repeated after its end, so that no match that it holds has to wrap.
const MAX_REPEATED: usize = MAX_MATCH_LEN;
/// So at least this many bytes can be read from any place in the ring.
pub(super) const PADDING: usize = 64;
const _: () = assert!(PADDING <= WindowBits::MIN.size());

/// A ring that takes its memory when it is first written to.
pub(super) struct Window {
    /// Empty while the window is, and then `len.next_power_of_two()` bytes and room for those that are repeated.
    bytes: Buffer<u8>,
    /// A power of two.
    size: usize,
    len: usize,
    /// Where the next byte goes.
    head: usize,
}

/// The window as the fast loop reads it. The byte that is `back` from the end, if it is held, is at
/// `(head - back) & mask`. [`PADDING`] bytes can be read from any place up to `mask`, and so can any match that the
/// window holds, by [`MAX_REPEATED`].
pub(super) struct Ring<'a> {
    pub bytes: &'a [u8],
    pub head: usize,
    pub mask: usize,
}

impl Window {
    pub fn new_in(allocator: AllocatorRef) -> Self {
        Self { bytes: Buffer::new_in(allocator), size: WindowBits::MAX.size(), len: 0, head: 0 }
    }

    pub fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self { bytes: duplicate(&self.bytes, allocator)?, ..*self })
    }

    /// Also forgets the bytes, since wide copies carry what lies around their source into the caller's output.
    pub fn clear(&mut self) {
        self.bytes.clear();
        (self.len, self.head) = (0, 0);
    }

    /// Takes effect only if the window is empty.
    pub fn set_size(&mut self, bits: WindowBits) {
        if self.len == 0 {
            self.size = bits.size();
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The contents: the older part, and the newer.
    #[inline]
    pub fn parts(&self) -> (&[u8], &[u8]) {
        (&self.bytes[self.head..self.len], &self.bytes[..self.head])
    }

    #[inline]
    pub fn ring(&self) -> Ring<'_> {
        let mask = self.len.next_power_of_two() - 1;
        let bytes = if self.len == 0 { &[0; PADDING] } else { &self.bytes[..] };
        Ring { bytes, head: self.head, mask }
    }

    /// The bytes from `back` before the end, up to the end or to where the ring wraps.
    #[inline]
    pub fn run_from(&self, back: usize) -> &[u8] {
        match self.head.checked_sub(back) {
            Some(start) => &self.bytes[start..self.head],
            None => &self.bytes[self.len + self.head - back..self.len],
        }
    }

    /// `N` bytes from `back` before the end. Those past the end mean nothing.
    #[inline(always)]
    pub fn piece<const N: usize>(&self, back: usize) -> &[u8] {
        const { assert!(N <= PADDING) };
        &self.bytes[self.head.wrapping_sub(back) & (self.size - 1)..][..N]
    }

    #[inline(always)]
    pub fn push(&mut self, data: &[u8]) -> Result<(), OutOfMemory> {
        let end = self.head + data.len();
        if self.len == self.size && self.head >= MAX_REPEATED && end < self.size {
            self.bytes[self.head..end].copy_from_slice(data);
            self.head = end;
            return Ok(());
        }
        self.push_at_an_edge(data)
    }

    /// The ring is not full yet, or the bytes reach its start or its end.
    fn push_at_an_edge(&mut self, data: &[u8]) -> Result<(), OutOfMemory> {
        if data.is_empty() {
            return Ok(());
        }
        let repeated = MAX_REPEATED.min(self.size);
        if self.bytes.capacity() < self.size + repeated {
            self.bytes = buffer(self.size + repeated, *self.bytes.allocator())?;
        }
        if data.len() >= self.size {
            (self.len, self.head) = (0, 0);
        }
        let data = &data[data.len().saturating_sub(self.size)..];
        let (to_end, wrapped) = data.split_at(data.len().min(self.size - self.head));
        self.len = self.size.min(self.len + data.len());
        let bytes = first(&mut self.bytes, self.len.next_power_of_two() + repeated);
        bytes[self.head..][..to_end.len()].copy_from_slice(to_end);
        // The ring has just become full, or its start has changed.
        if self.len == self.size && (self.head < repeated || self.head + to_end.len() == self.size) {
            bytes[..wrapped.len()].copy_from_slice(wrapped);
            bytes.copy_within(..repeated, self.size);
        }
        self.head = (self.head + data.len()) & (self.size - 1);
        Ok(())
    }
}
