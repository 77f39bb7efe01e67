//! A copy of the output that the fast loop is about to use, from which what its wide copies spoil is put back. That is
//! cheaper than making each copy exact.

use core::mem::MaybeUninit;
use core::ops::Range;

use hyflate_cpu::Cpu;

use super::copy::SLACK;
use crate::inflate::symbols::MAX_MATCH_LEN;
use crate::inflate::table::MAX_STEP_LEN;

/// How much is saved at a time. Since each time costs a mispredicted branch, a long run takes two. More would crowd the
/// first-level cache.
const BATCH_LEN: usize = 1024;
/// Batches start at a cache line, unless that is before the output.
const LINE_LEN: usize = 64;
const RING_LEN: usize = 4 * BATCH_LEN;
/// How far one round of the loop may write: a step, a match, and what that spoils.
const ROUND_LEN: usize = MAX_STEP_LEN + MAX_MATCH_LEN + SLACK;
const _: () = assert!(ROUND_LEN + 2 * BATCH_LEN <= RING_LEN && BATCH_LEN.is_multiple_of(LINE_LEN));

/// It serves one output slice.
#[repr(C, align(64))]
pub(in crate::inflate) struct Backup {
    /// What the last batches of `saved` held before the call.
    ring: MaybeUninit<[u8; RING_LEN]>,
    /// Whole batches, unless it reaches the end of the output.
    saved: Range<usize>,
    cpu: Cpu,
}

impl Backup {
    /// For output that is `written` so far. With a constant in its place, the compiler would clear all the bytes too.
    #[inline(always)]
    pub fn new(cpu: Cpu, written: usize) -> Self {
        Self { ring: MaybeUninit::uninit(), saved: written..written, cpu }
    }

    /// Saves enough for a round from `written` on, and returns the last place from which one may start.
    #[inline(never)]
    pub(super) fn cover(&mut self, output: &[u8], written: usize) -> usize {
        self.cpu.run(
            #[inline(always)]
            move || {
                if written >= self.saved.end {
                    let line_start = written.saturating_sub(output.as_ptr().addr().wrapping_add(written) % LINE_LEN);
                    self.saved = line_start..line_start;
                }
                let ahead = if self.saved.len() < RING_LEN { ROUND_LEN } else { ROUND_LEN + BATCH_LEN };
                while self.saved.end < output.len().min(written + ahead) {
                    self.save(&output[self.saved.end..]);
                }
                if self.saved.end == output.len() { output.len() } else { self.saved.end - ROUND_LEN }
            },
        )
    }

    /// Adds the first batch of `ahead`, or all if that is less.
    #[inline(always)]
    fn save(&mut self, ahead: &[u8]) {
        let place = (self.saved.end - self.saved.start) % RING_LEN / BATCH_LEN * BATCH_LEN;
        // SAFETY: the ring has a whole batch from `place` on.
        unsafe {
            let target = self.ring.as_mut_ptr().cast::<u8>().add(place);
            match ahead.first_chunk::<BATCH_LEN>() {
                Some(batch) => (0..BATCH_LEN)
                    .step_by(LINE_LEN)
                    .for_each(|at| batch.as_ptr().add(at).copy_to_nonoverlapping(target.add(at), LINE_LEN)),
                None => ahead.as_ptr().copy_to_nonoverlapping(target, ahead.len()),
            }
        }
        self.saved.end += ahead.len().min(BATCH_LEN);
    }

    /// Puts back what may have been spoiled after the first `written` bytes of `output`.
    #[inline(always)]
    pub fn restore(&self, output: &mut [u8], written: usize) {
        if !self.saved.contains(&written) {
            return;
        }
        let (edge, place) = (&mut output[written..self.saved.end], (written - self.saved.start) % RING_LEN);
        let ring = self.ring.as_ptr().cast::<u8>();
        // SAFETY: the ring holds all of `edge`, which is at most a round and two batches.
        unsafe {
            if edge.len() >= SLACK && place + SLACK <= RING_LEN {
                return ring.add(place).copy_to_nonoverlapping(edge.as_mut_ptr(), SLACK);
            }
            (place..place + SLACK).zip(edge).for_each(|(place, byte)| *byte = ring.add(place % RING_LEN).read());
        }
    }
}
