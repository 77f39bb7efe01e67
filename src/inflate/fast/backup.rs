//! A copy of the output that the fast loop is about to use, from which the edge of what it writes is made exact.

use core::mem::MaybeUninit;
use core::ptr;

use hyflate_cpu::Cpu;

use super::copy::{self, CHUNK_LEN, SLACK};
use crate::inflate::symbols::MAX_MATCH_LEN;
use crate::inflate::tier::compiled_for;

/// Little is set aside at first, for short blocks. More than the most would crowd the first-level cache.
const FIRST_LEN: usize = 512;
const MAX_LEN: usize = 4096;
// The fast loop gets somewhere in each stretch.
const _: () = assert!(FIRST_LEN >= MAX_MATCH_LEN + SLACK);
/// How much is copied between two checks.
const ROUND_LEN: usize = 4 * CHUNK_LEN;

#[repr(C, align(64))]
pub(super) struct Backup<T> {
    /// The first `len` are a copy of the stretch.
    elements: MaybeUninit<[T; MAX_LEN]>,
    len: usize,
}

impl<T: Copy> Backup<T> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { elements: MaybeUninit::uninit(), len: 0 }
    }

    /// Sets aside a stretch at the start of `output`, and returns its length.
    #[inline(always)]
    pub fn take(&mut self, cpu: Cpu, output: &[T]) -> usize {
        self.len = (2 * self.len).clamp(FIRST_LEN, MAX_LEN).min(output.len());
        let (source, target, len) = (output.as_ptr(), self.elements.as_mut_ptr().cast::<T>(), self.len);
        // SAFETY: both hold `len` elements.
        unsafe {
            if len < MAX_LEN {
                ptr::copy_nonoverlapping(source, target, len);
                return len;
            }
            // For this much, `memcpy` may use a string instruction, which is several times slower on AMD's CPUs.
            compiled_for(
                cpu,
                #[inline(always)]
                || {
                    for round in (0..MAX_LEN).step_by(ROUND_LEN) {
                        for offset in (0..ROUND_LEN).step_by(CHUNK_LEN) {
                            copy::chunk(source.add(round + offset), target.add(round + offset));
                        }
                    }
                },
            );
        }
        len
    }

    /// Puts back what may have been spoiled after the first `written` of the stretch that `output` starts with.
    #[inline(always)]
    pub fn restore(&self, output: &mut [T], written: usize) {
        let edge = &mut output[written..self.len];
        // SAFETY: the copy reaches as far as `edge` does.
        unsafe {
            let kept = self.elements.as_ptr().cast::<T>().add(written);
            if edge.len() >= SLACK {
                ptr::copy_nonoverlapping(kept, edge.as_mut_ptr(), SLACK);
            } else {
                ptr::copy_nonoverlapping(kept, edge.as_mut_ptr(), edge.len());
            }
        }
    }
}
