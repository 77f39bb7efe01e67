//! Enters positions in a hash table, and gives each a candidate: an earlier position that probably has the same key.
//!
//! A table has one 16-bit slot for each hash, which holds the low bits of a stream offset. Nothing is ever slid. A
//! candidate is given as its distance, modulo 65,536, and at least 1.

#![allow(unsafe_code)]

use hyflate_cpu::Cpu;

use crate::find::hash::{BATCH_LEN, hash_keys};
use crate::scratch::Aligned;
use crate::vector::{Isa, Vector, with_isa};
use crate::with_basic_isa;

/// Positions in a row, for entering.
#[derive(Clone, Copy)]
pub(crate) struct Stretch<'a> {
    /// The bytes from the first position to the end of the window's margin.
    pub(crate) bytes: &'a [u8],
    /// The low bits of the first position's stream offset.
    pub(crate) offset: u16,
    pub(crate) key_len: u8,
}

impl Stretch<'_> {
    /// Enters every `stride`th of the first `len` positions.
    #[inline(never)]
    pub(crate) fn enter(self, cpu: Cpu, len: usize, stride: usize, slots: &mut [u16]) {
        let Aligned(places) = &mut Aligned([0; BATCH_LEN]);
        for done in (0..len).step_by(BATCH_LEN) {
            find_places(cpu, self.key_len, &self.bytes[done..], len - done, slots.len(), places);
            let mut enter = |at: usize| {
                // SAFETY: each place is zero or comes from `find_places`, so it is less than the number of slots.
                unsafe { *slots.get_unchecked_mut(places[at] as usize) = self.offset.wrapping_add((done + at) as u16) };
            };
            match BATCH_LEN.min(len - done) {
                BATCH_LEN if stride == 1 => (0..BATCH_LEN).for_each(enter),
                len => (0..len).step_by(stride).for_each(&mut enter),
            }
        }
    }

    /// Fills `distances` with the candidate of every `SPAN`th position, and enters every `STRIDE`th on the way.
    #[inline(never)]
    pub(crate) fn look_up<const SPAN: usize, const STRIDE: usize>(
        self,
        cpu: Cpu,
        slots: &mut [u16],
        distances: &mut [u16],
    ) {
        with_basic_isa!(cpu, |isa| isa.run(
            #[inline(always)]
            move || {
                let (Aligned(places), mut offset) = (&mut Aligned([0; BATCH_LEN]), self.offset);
                for (batch, candidates) in distances.chunks_mut(BATCH_LEN / SPAN).enumerate() {
                    let bytes = &self.bytes[batch * BATCH_LEN..];
                    find_places(cpu, self.key_len, bytes, SPAN * candidates.len(), slots.len(), places);
                    // SAFETY: each place is zero or comes from `find_places`, so it is less than the number of slots.
                    unsafe { exchange::<_, SPAN, STRIDE>(isa, places, offset, slots, candidates) };
                    offset = offset.wrapping_add(BATCH_LEN as u16);
                }
                let mut offset = self.offset;
                for candidate in distances {
                    (*candidate, offset) = (offset.wrapping_sub(*candidate).max(1), offset.wrapping_add(SPAN as u16));
                }
            },
        ));
    }
}

/// Gives each of the first `len` keys of `bytes`, or a batch of them, a place below `slot_count`.
#[inline(never)]
fn find_places(cpu: Cpu, key_len: u8, bytes: &[u8], len: usize, slot_count: usize, places: &mut [u32; BATCH_LEN]) {
    assert!(slot_count >= 2);
    with_isa!(cpu, |isa| isa.run(
        #[inline(always)]
        move || {
            let shift = 32 - slot_count.ilog2();
            hash_keys(
                isa,
                key_len,
                bytes,
                len,
                #[inline(always)]
                |at, hashes| (hashes >> shift).store(&mut places[at..]),
            );
        },
    ));
}

/// Reads the slot of every `SPAN`th position, and puts every `STRIDE`th position in its slot.
///
/// # Safety
/// Every place must be less than the number of slots.
#[inline(always)]
unsafe fn exchange<S: Isa, const SPAN: usize, const STRIDE: usize>(
    isa: S,
    places: &[u32],
    mut offset: u16,
    slots: &mut [u16],
    candidates: &mut [u16],
) {
    let mut exchange_one = |places: &[u32], offset: u16, item: usize| {
        let mut candidate = 0;
        for (at, place) in (item * SPAN..).zip(&places[item * SPAN..][..SPAN]) {
            // SAFETY: the caller vouches for the place. It is read volatile, so that it is loaded on its own rather
            // than taken out of a vector, which is slower.
            let slot = unsafe { slots.get_unchecked_mut((&raw const *place).read_volatile() as usize) };
            if at % SPAN == 0 {
                candidate = *slot;
            }
            if at % STRIDE == 0 {
                *slot = offset.wrapping_add(at as u16);
            }
        }
        candidate
    };
    let (groups, rest) = candidates.as_chunks_mut();
    let rest_places = &places[8 * SPAN * groups.len()..];
    for (places, candidates) in places.chunks_exact(8 * SPAN).zip(groups) {
        isa.store_eight(
            candidates,
            #[inline(always)]
            |item| exchange_one(places, offset, item),
        );
        offset = offset.wrapping_add(8 * SPAN as u16);
    }
    for (item, candidate) in rest.iter_mut().enumerate() {
        *candidate = exchange_one(rest_places, offset, item);
    }
}
