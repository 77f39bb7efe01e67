//! A buffer of whole cache lines, so that no vector in it lies across two.

#![allow(unsafe_code)]

use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};

const LINE_LEN: usize = 64;

#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct Line([u32; LINE_LEN / 4]);

/// Memory that is used as 32-bit words or as 16-bit halves. Like any [`Buffer`], it is zeroed only as far as it is used.
pub(crate) struct Scratch(Buffer<Line>);

impl Scratch {
    pub(crate) fn new_in(byte_len: usize, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        memory::buffer(byte_len.div_ceil(LINE_LEN), allocator).map(Self)
    }

    pub(crate) fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        memory::duplicate(&self.0, allocator).map(Self)
    }

    pub(crate) fn byte_len(&self) -> usize {
        self.0.capacity() * LINE_LEN
    }

    /// The first `len` words.
    #[inline]
    pub(crate) fn words(&mut self, len: usize) -> &mut [u32] {
        let lines = memory::first(&mut self.0, len.div_ceil(LINE_LEN / 4));
        // SAFETY: the lines are nothing but words, at least `len` of them.
        unsafe { core::slice::from_raw_parts_mut(lines.as_mut_ptr().cast(), len) }
    }

    /// The first `len` halves.
    #[inline]
    pub(crate) fn halves(&mut self, len: usize) -> &mut [u16] {
        let words = self.words(len.div_ceil(2));
        // SAFETY: any word is two halves, and the reverse.
        unsafe { core::slice::from_raw_parts_mut(words.as_mut_ptr().cast(), len) }
    }
}

/// A local array that starts a cache line.
#[repr(align(64))]
pub(crate) struct Aligned<T>(pub(crate) T);
