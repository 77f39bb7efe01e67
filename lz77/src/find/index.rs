//! Enters positions in a hash table, and gives each a candidate: an earlier position that probably has the same key.
//!
//! A table has one 16-bit slot for each hash, which holds the low bits of a stream offset. Nothing is ever slid. A
//! candidate is given as its distance, modulo 65,536, and at least 1.

#![allow(unsafe_code)]

use hyflate_cpu::Cpu;

use crate::find::hash::{BATCH_LEN, hash_keys};
use crate::scratch::Aligned;
use crate::segment::Segment;
use crate::vector::{Isa, load_alone, with_isa};
use crate::with_basic_isa;

/// Positions in a row, for entering.
#[derive(Clone, Copy)]
pub(crate) struct Stretch<'a> {
    /// The bytes from the first position to the end of the window's margin.
    bytes: &'a [u8],
    /// The low bits of the first position's stream offset.
    offset: u16,
    key_len: u8,
}

impl<'a> Stretch<'a> {
    /// The positions of `segment`'s window from the index `first` on.
    pub(crate) fn at(segment: &Segment<'a>, first: usize, key_len: u8) -> Self {
        Self { bytes: &segment.bytes[first..], offset: segment.offset_of(first) as u16, key_len }
    }

    /// Enters every `stride`th of the first `len` positions.
    #[inline(never)]
    pub(crate) fn enter(self, cpu: Cpu, len: usize, stride: usize, slots: &mut [u16]) {
        let Aligned(places) = &mut Aligned([0; BATCH_LEN]);
        for done in (0..len).step_by(BATCH_LEN) {
            find_places(cpu, self.key_len, &self.bytes[done..], len - done, slots.len(), places);
            let (count, mut at) = (BATCH_LEN.min(len - done), 0);
            while at < count {
                let offset = self.offset.wrapping_add((done + at) as u16);
                // SAFETY: each place is zero or comes from `find_places`, so it is less than the number of slots.
                unsafe { *slot(slots, places[at]) = offset };
                at += stride;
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
                to_distances::<SPAN>(self.offset, distances);
            },
        ));
    }
}

/// The slot at `place`. Unlike `get_unchecked_mut`, this is no call in an unoptimised build.
#[inline(always)]
fn slot(slots: &mut [u16], place: u32) -> *mut u16 {
    (&raw mut *slots as *mut u16).wrapping_add(place as usize)
}

/// Turns the candidates of every `SPAN`th position from `offset` on into distances.
#[inline(always)]
fn to_distances<const SPAN: usize>(mut offset: u16, candidates: &mut [u16]) {
    let (mut at, count) = (0, candidates.len());
    while at < count {
        let distance = offset.wrapping_sub(candidates[at]);
        candidates[at] = if distance > 1 { distance } else { 1 };
        offset = offset.wrapping_add(SPAN as u16);
        at += 1;
    }
}

/// Gives each of the first `len` keys of `bytes`, or a batch of them, a place below `slot_count`.
#[inline(never)]
fn find_places(cpu: Cpu, key_len: u8, bytes: &[u8], len: usize, slot_count: usize, places: &mut [u32; BATCH_LEN]) {
    assert!(slot_count >= 2);
    with_isa!(cpu, |isa| isa.run(
        #[inline(always)]
        move || hash_keys(isa, key_len, bytes, len, slot_count.ilog2(), places),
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
    let (groups, rest) = candidates.as_chunks_mut();
    let rest_places = &places[8 * SPAN * groups.len()..];
    for (places, candidates) in places.chunks_exact(8 * SPAN).zip(groups) {
        isa.store_eight(
            candidates,
            #[inline(always)]
            // SAFETY: the caller vouches for the places.
            |item| unsafe { exchange_one::<SPAN, STRIDE>(places, offset, slots, item) },
        );
        offset = offset.wrapping_add(8 * SPAN as u16);
    }
    for (item, candidate) in rest.iter_mut().enumerate() {
        // SAFETY: likewise.
        *candidate = unsafe { exchange_one::<SPAN, STRIDE>(rest_places, offset, slots, item) };
    }
}

/// [`exchange`] for the positions that candidate number `item` stands for. Returns that candidate.
#[inline(always)]
unsafe fn exchange_one<const SPAN: usize, const STRIDE: usize>(
    places: &[u32],
    offset: u16,
    slots: &mut [u16],
    item: usize,
) -> u16 {
    let mut at = item * SPAN;
    // SAFETY: the caller vouches for the places.
    unsafe {
        let first = slot(slots, load_alone(&places[at]));
        let candidate = *first;
        if STRIDE == 1 || at.is_multiple_of(STRIDE) {
            *first = offset.wrapping_add(at as u16);
        }
        while SPAN > 1 && !(at + 1).is_multiple_of(SPAN) {
            at += 1;
            if at.is_multiple_of(STRIDE) {
                *slot(slots, load_alone(&places[at])) = offset.wrapping_add(at as u16);
            }
        }
        candidate
    }
}
