//! Hash tables that give every position one candidate: an earlier position that probably starts with the same bytes.
//!
//! A table has one 16-bit slot for each hash, which holds the low bits of a stream offset. Nothing is ever slid or
//! aged: a stale entry is only a candidate that fails. Tables with longer keys take the place of hash chains.

#![allow(unsafe_code)]

use crate::effort::Table;
use crate::find::hash::{BATCH_LEN, hash_keys};
use crate::scratch::Aligned;
use crate::segment::Segment;
use crate::vector::{Isa, Vector};

/// Enters the `len` positions before `segment`.
pub(crate) fn catch_up<S: Isa>(isa: S, table: Table, segment: &Segment<'_>, len: usize, slots: &mut [u16]) {
    let (bytes, offset) = (&segment.bytes[segment.first - len..], (segment.offset - len as u64) as u16);
    isa.run(
        #[inline(always)]
        move || {
            let Aligned(places) = &mut Aligned([0; BATCH_LEN]);
            for done in (0..len).step_by(BATCH_LEN) {
                find_places(isa, table, &bytes[done..], len - done, slots.len(), places);
                for at in (0..BATCH_LEN.min(len - done)).step_by(table.density.stride()) {
                    slots[places[at] as usize] = offset.wrapping_add((done + at) as u16);
                }
            }
        },
    );
}

/// Enters the positions of `segment`, and writes the low bits of the candidate of every `SPAN`th to `candidates`.
pub(crate) fn look_up<S: Isa, const SPAN: usize>(
    isa: S,
    table: Table,
    segment: &Segment<'_>,
    slots: &mut [u16],
    candidates: &mut [u16],
) {
    let (bytes, mut offset) = (segment.ahead(), segment.offset as u16);
    isa.run(
        #[inline(always)]
        move || {
            let Aligned(places) = &mut Aligned([0; BATCH_LEN]);
            for (batch, candidates) in candidates.chunks_mut(BATCH_LEN / SPAN).enumerate() {
                find_places(isa, table, &bytes[batch * BATCH_LEN..], SPAN * candidates.len(), slots.len(), places);
                // SAFETY: each place is zero or comes from `find_places`, so it is less than the number of slots.
                unsafe {
                    match table.density.stride() {
                        2 if SPAN == 1 => exchange::<S, SPAN, 2>(isa, places, offset, slots, candidates),
                        4 if SPAN == 1 => exchange::<S, SPAN, 4>(isa, places, offset, slots, candidates),
                        _ => exchange::<S, SPAN, 1>(isa, places, offset, slots, candidates),
                    }
                }
                offset = offset.wrapping_add(BATCH_LEN as u16);
            }
        },
    );
}

/// Gives each of the first `len` keys of `bytes`, or a batch of them, a place below `slot_count`.
#[inline(always)]
fn find_places<S: Isa>(
    isa: S,
    table: Table,
    bytes: &[u8],
    len: usize,
    slot_count: usize,
    places: &mut [u32; BATCH_LEN],
) {
    assert!(slot_count >= 2);
    let shift = isa.splat(32 - slot_count.ilog2());
    hash_keys(
        isa,
        table.key_len,
        bytes,
        len,
        #[inline(always)]
        |at, hashes| hashes.shr_each(shift).store(&mut places[at..]),
    );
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
    for (places, candidates) in places.chunks_exact(8 * SPAN).zip(candidates.as_chunks_mut().0) {
        isa.store_eight(
            candidates,
            #[inline(always)]
            |item| {
                let mut candidate = 0;
                for (at, place) in (item * SPAN..).zip(&places[item * SPAN..][..SPAN]) {
                    // SAFETY: the caller vouches for the place. It is read volatile, so that it is loaded on its own
                    // rather than taken out of a vector, which is slower.
                    let slot = unsafe { slots.get_unchecked_mut((&raw const *place).read_volatile() as usize) };
                    if at % SPAN == 0 {
                        candidate = *slot;
                    }
                    if at % STRIDE == 0 {
                        *slot = offset.wrapping_add(at as u16);
                    }
                }
                candidate
            },
        );
        offset = offset.wrapping_add(8 * SPAN as u16);
    }
}
