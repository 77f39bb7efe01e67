//! A copy of the output that the fast loop is about to use, from which what its wide copies spoil is put back. That is
//! cheaper than making each copy exact.

use core::mem::MaybeUninit;
use core::ops::Range;
use core::ptr;

use hyflate_cpu::Cpu;

use super::copy::{self, CHUNK_LEN, SLACK};
use crate::inflate::symbols::MAX_MATCH_LEN;
use crate::inflate::tier::compiled_for;

/// Little is set aside at first, for short blocks. More than the most would crowd the first-level cache.
const FIRST_LEN: usize = 512;
const MAX_LEN: usize = 4096;
/// With this much of the stretch left, the fast loop has room for any match.
const MIN_AHEAD: usize = MAX_MATCH_LEN + SLACK;
const _: () = assert!(FIRST_LEN >= CHUNK_LEN + MIN_AHEAD);
/// How much is copied between two checks.
const ROUND_LEN: usize = 4 * CHUNK_LEN;

#[repr(C, align(64))]
pub(in crate::inflate) struct Backup {
    /// It starts with what `stretch` of the output held before the call.
    bytes: MaybeUninit<[u8; MAX_LEN]>,
    stretch: Range<usize>,
}

impl Backup {
    /// For output that is `written` so far. With a constant in its place, the compiler would clear all the bytes too.
    #[inline(always)]
    pub fn new(written: usize) -> Self {
        Self { bytes: MaybeUninit::uninit(), stretch: written..written }
    }

    /// Makes sure that the stretch reaches well past `written`, or to the end of `output`, and returns its end.
    #[inline(always)]
    pub(super) fn cover(&mut self, cpu: Cpu, output: &mut [u8], written: usize) -> usize {
        if self.stretch.end < output.len().min(written + MIN_AHEAD) {
            self.move_to(cpu, output, written);
        }
        self.stretch.end.min(output.len())
    }

    #[inline(never)]
    fn move_to(&mut self, cpu: Cpu, output: &mut [u8], written: usize) {
        self.restore(output, written);
        // Aligned loads are quicker, and what is before `written` is never put back.
        let start = written.saturating_sub(output[written..].as_ptr().addr() % CHUNK_LEN);
        let len = (2 * self.stretch.len()).clamp(FIRST_LEN, MAX_LEN).min(output.len() - start);
        self.stretch = start..start + len;
        let (source, target) = (output[start..].as_ptr(), self.bytes.as_mut_ptr().cast::<u8>());
        // SAFETY: both hold `len` bytes.
        unsafe {
            if len < MAX_LEN {
                return ptr::copy_nonoverlapping(source, target, len);
            }
            // For this much, `memcpy` may use a string instruction, which is several times slower on AMD's CPUs.
            compiled_for(
                cpu,
                #[inline(always)]
                move || {
                    for round in (0..MAX_LEN).step_by(ROUND_LEN) {
                        for offset in (0..ROUND_LEN).step_by(CHUNK_LEN) {
                            copy::chunk(source.add(round + offset), target.add(round + offset));
                        }
                    }
                },
            );
        }
    }

    /// Puts back what may have been spoiled after the first `written` bytes of `output`.
    #[inline(always)]
    pub fn restore(&self, output: &mut [u8], written: usize) {
        if !self.stretch.contains(&written) {
            return;
        }
        let edge = &mut output[written..self.stretch.end];
        // SAFETY: the copy reaches as far as `edge` does.
        unsafe {
            let kept = self.bytes.as_ptr().cast::<u8>().add(written - self.stretch.start);
            if edge.len() >= SLACK {
                ptr::copy_nonoverlapping(kept, edge.as_mut_ptr(), SLACK);
            } else {
                ptr::copy_nonoverlapping(kept, edge.as_mut_ptr(), edge.len());
            }
        }
    }
}
