//! The output of one call, with the history that matches may reach into. Writes here are exact.

#![forbid(unsafe_code)]

use super::window::Window;

pub(super) struct Output<'a> {
    pub bytes: &'a mut [u8],
    pub written: usize,
    /// What came before `bytes`.
    pub window: &'a Window,
}

impl Output<'_> {
    #[inline]
    pub fn room(&self) -> usize {
        self.bytes.len() - self.written
    }

    /// The greatest distance that a match can have now.
    #[inline]
    pub fn reach(&self) -> usize {
        self.written + self.window.len()
    }

    #[inline]
    pub fn push(&mut self, data: &[u8]) {
        self.bytes[self.written..][..data.len()].copy_from_slice(data);
        self.written += data.len();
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
            self.bytes.copy_within(start..start + piece, self.written);
            self.written += piece;
        }
    }
}
