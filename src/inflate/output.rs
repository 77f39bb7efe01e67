//! The output of one call, with the history that matches may reach into. Writes here are exact.

#![forbid(unsafe_code)]

use super::window::Window;

/// What the output is made of: bytes, or something wider that can also stand for a byte that is not known yet.
pub(super) trait Element: Copy + From<u8> + Into<u16> {
    /// Only bytes have a window, and only they are ever kept exact.
    const IS_BYTE: bool = size_of::<Self>() == 1;

    /// Both have the same length.
    fn fill_from(target: &mut [Self], bytes: &[u8]);
}

impl Element for u8 {
    #[inline(always)]
    fn fill_from(target: &mut [Self], bytes: &[u8]) {
        target.copy_from_slice(bytes);
    }
}

impl Element for u16 {
    fn fill_from(target: &mut [Self], bytes: &[u8]) {
        target.iter_mut().zip(bytes).for_each(|(element, &byte)| *element = byte.into());
    }
}

/// Takes literals and matches.
pub(super) trait Sink {
    fn room(&self) -> usize;

    /// The greatest distance that a match can have now.
    fn reach(&self) -> usize;

    /// Writes `first`, and also `last` if `count` is 2 and not 1. There is room for them.
    fn put_literals(&mut self, count: usize, first: u8, last: u8);

    /// Writes a match that is within [`Self::room`] and [`Self::reach`].
    fn copy(&mut self, len: usize, distance: usize);
}

pub(super) struct Output<'a, T> {
    pub elements: &'a mut [T],
    pub written: usize,
    /// What came before `elements`.
    pub window: &'a Window,
}

impl<T: Element> Output<'_, T> {
    #[inline]
    pub fn push(&mut self, bytes: &[u8]) {
        T::fill_from(&mut self.elements[self.written..][..bytes.len()], bytes);
        self.written += bytes.len();
    }
}

impl<T: Element> Sink for Output<'_, T> {
    #[inline]
    fn room(&self) -> usize {
        self.elements.len() - self.written
    }

    #[inline]
    fn reach(&self) -> usize {
        self.written + self.window.len()
    }

    #[inline(always)]
    fn put_literals(&mut self, count: usize, first: u8, last: u8) {
        self.elements[self.written + count - 1] = last.into();
        self.elements[self.written] = first.into();
        self.written += count;
    }

    fn copy(&mut self, len: usize, distance: usize) {
        let end = self.written + len;
        while distance > self.written && self.written < end {
            let run = self.window.run_from(distance - self.written);
            self.push(&run[..run.len().min(end - self.written)]);
        }
        let start = self.written.wrapping_sub(distance);
        if distance == 1 && self.written < end {
            let element = self.elements[start];
            self.elements[self.written..end].fill(element);
            self.written = end;
        }
        // An overlapping match repeats its source, so each piece can be twice as long as the one before.
        while self.written < end {
            let piece = (self.written - start).min(end - self.written);
            self.elements.copy_within(start..start + piece, self.written);
            self.written += piece;
        }
    }
}
