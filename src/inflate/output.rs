//! The output of one call, with the history that matches may reach into. Writes here are exact.

#![forbid(unsafe_code)]

use super::window::Window;

/// What the output is made of: bytes, or something wider that can also stand for a byte that is not known yet.
pub(super) trait Element: Copy + From<u8> {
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

pub(super) struct Output<'a, T> {
    pub elements: &'a mut [T],
    pub written: usize,
    /// What came before `elements`.
    pub window: &'a Window,
}

impl<T: Element> Output<'_, T> {
    #[inline]
    pub fn room(&self) -> usize {
        self.elements.len() - self.written
    }

    /// The greatest distance that a match can have now.
    #[inline]
    pub fn reach(&self) -> usize {
        self.written + self.window.len()
    }

    #[inline]
    pub fn push(&mut self, bytes: &[u8]) {
        T::fill_from(&mut self.elements[self.written..][..bytes.len()], bytes);
        self.written += bytes.len();
    }

    /// Writes a match that is within [`Self::room`] and [`Self::reach`].
    pub fn copy(&mut self, len: usize, distance: usize) {
        let end = self.written + len;
        while distance > self.written && self.written < end {
            let run = self.window.run_from(distance - self.written);
            self.push(&run[..run.len().min(end - self.written)]);
        }
        // An overlapping match repeats its source, so each piece can be twice as long as the one before.
        let start = self.written.wrapping_sub(distance);
        while self.written < end {
            let piece = (self.written - start).min(end - self.written);
            self.elements.copy_within(start..start + piece, self.written);
            self.written += piece;
        }
    }
}
