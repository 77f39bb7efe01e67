//! The compressed bytes that have been read and are still needed, in slabs that threads share without copying.

use alloc::collections::VecDeque;
use alloc::sync::Arc;
use alloc::vec::Vec;

use crate::parallel::buffer::Buffer;

/// The bytes of one read, or of several short ones.
pub(super) struct Slab {
    /// Where they are in the input.
    pub(super) start: u64,
    pub(super) bytes: Buffer,
}

impl Slab {
    pub(super) fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    pub(super) fn from(&self, offset: u64) -> &[u8] {
        &self.bytes[(offset - self.start) as usize..]
    }
}

pub(super) struct Input {
    slabs: VecDeque<Arc<Slab>>,
    spare: Vec<Buffer>,
    /// Where the bytes that have been read end.
    pub(super) end: u64,
    /// Whether the source has no more.
    pub(super) has_ended: bool,
}

impl Input {
    pub(super) fn starting_at(offset: u64) -> Self {
        Self { slabs: VecDeque::new(), spare: Vec::new(), end: offset, has_ended: false }
    }

    /// An empty buffer to read into.
    pub(super) fn spare(&mut self) -> Buffer {
        self.spare.pop().unwrap_or_default()
    }

    /// Appends what a read of up to `slab_len` bytes gave.
    pub(super) fn push(&mut self, bytes: Buffer, slab_len: usize) {
        let start = self.end;
        self.end += bytes.len() as u64;
        // Short reads share a slab, or a source of single bytes would take a slab's memory for each.
        let last = self.slabs.back_mut().and_then(Arc::get_mut).filter(|_| bytes.len() < slab_len / 2);
        let last = last.filter(|last| last.bytes.len() + bytes.len() <= slab_len);
        if bytes.is_empty() || last.is_some_and(|last| last.bytes.extend(&bytes).is_ok()) {
            self.recycle(bytes);
        } else {
            self.slabs.push_back(Arc::new(Slab { start, bytes }));
        }
    }

    /// The slab that holds the byte at `offset`.
    pub(super) fn slab(&self, offset: u64) -> Option<Arc<Slab>> {
        let slab = self.slabs.get(self.slabs.partition_point(|slab| slab.end() <= offset))?;
        (slab.start <= offset).then(|| Arc::clone(slab))
    }

    /// Lets go of the slabs that end at `offset` or before.
    pub(super) fn release(&mut self, offset: u64) {
        while self.slabs.front().is_some_and(|slab| slab.end() <= offset) {
            if let Some(slab) = self.slabs.pop_front().and_then(Arc::into_inner) {
                self.recycle(slab.bytes);
            }
        }
    }

    fn recycle(&mut self, mut bytes: Buffer) {
        bytes.clear();
        self.spare.push(bytes);
    }
}

/// One thread's view of the input. It asks `fetch` only when it leaves a slab, and never waits.
pub(super) struct View<F> {
    fetch: F,
    slab: Option<Arc<Slab>>,
}

impl<F: Fn(u64) -> Option<Arc<Slab>>> View<F> {
    pub(super) fn new(fetch: F) -> Self {
        Self { fetch, slab: None }
    }

    pub(super) fn slab(&mut self, offset: u64) -> Option<&Slab> {
        if !self.slab.as_ref().is_some_and(|slab| (slab.start..slab.end()).contains(&offset)) {
            self.slab = None;
            self.slab = (self.fetch)(offset);
        }
        self.slab.as_deref()
    }

    /// Some of the bytes from `offset` on, or none if they are not at hand.
    pub(super) fn from(&mut self, offset: u64) -> &[u8] {
        self.slab(offset).map_or(&[], |slab| slab.from(offset))
    }
}
