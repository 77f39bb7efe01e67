//! Hash tables that give every position one candidate: an earlier position that probably starts with the same bytes.
//!
//! A table has one 16-bit slot for each hash, which holds the low bits of a stream offset. Nothing is ever slid or
//! aged: a stale entry is only a candidate that fails. Tables with longer keys take the place of hash chains.

#![allow(unsafe_code)]

use crate::segment::Segment;
use crate::vector::{BLOCK_LEN, Isa, Vector, WINDOWS_READ};

/// The longest key.
pub(crate) const MAX_KEY_LEN: usize = 16;
/// Odd numbers with well mixed bits, one for each word of a key.
const MULTIPLIERS: [u32; MAX_KEY_LEN / 4] = [0x9e37_79b1, 0x85eb_ca77, 0xc2b2_ae3d, 0x27d4_eb2f];
/// Hashes are made this many at a time, so that they stay in the first-level cache beside the table.
const BATCH_LEN: usize = 4 * BLOCK_LEN;

/// Which positions a table remembers. All positions look it up.
///
/// A thinner table is faster, needs fewer slots, and offers other candidates than a full one. It finds a match a
/// little late, which extending it backwards makes up for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stride {
    /// Every position.
    All = 1,
    /// Every second.
    Half = 2,
    /// Every fourth.
    Quarter = 4,
}

/// One hash table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Table {
    /// The bytes that are hashed, from 3 to 16.
    pub key_len: u8,
    /// The positions that are entered.
    pub stride: Stride,
    /// The base-2 logarithm of its slots, if memory allows and the stream is long enough to need them.
    pub slot_bits: u8,
}

impl Table {
    /// Enters the `len` positions before `segment`.
    pub(crate) fn catch_up<S: Isa>(self, isa: S, segment: &Segment<'_>, len: usize, slots: &mut [u16]) {
        let (bytes, offset) = (&segment.bytes[segment.first - len..], (segment.offset - len as u64) as u16);
        isa.run(
            #[inline(always)]
            move || {
                let mut hashes = [0; BATCH_LEN];
                for done in (0..len).step_by(BATCH_LEN) {
                    let count = BATCH_LEN.min(len - done);
                    self.hash(isa, &bytes[done..], slots.len(), &mut hashes[..count.next_multiple_of(S::LANES)]);
                    for at in (0..count).step_by(self.stride as usize) {
                        slots[hashes[at] as usize] = offset.wrapping_add((done + at) as u16);
                    }
                }
            },
        );
    }

    /// Looks up and enters the positions of `segment`, and writes the low bits of each candidate offset to `sources`.
    pub(crate) fn look_up<S: Isa>(self, isa: S, segment: &Segment<'_>, slots: &mut [u16], sources: &mut [u16]) {
        let (bytes, mut offset) = (segment.ahead(), segment.offset as u16);
        isa.run(
            #[inline(always)]
            move || {
                let mut hashes = [0; BATCH_LEN];
                for (batch, sources) in sources.chunks_mut(BATCH_LEN).enumerate() {
                    let hashes = &mut hashes[..sources.len()];
                    self.hash(isa, &bytes[batch * BATCH_LEN..], slots.len(), hashes);
                    // SAFETY: `hash` has made every hash less than the number of slots.
                    unsafe {
                        match self.stride {
                            Stride::All => exchange::<1>(hashes, offset, slots, sources),
                            Stride::Half => exchange::<2>(hashes, offset, slots, sources),
                            Stride::Quarter => exchange::<4>(hashes, offset, slots, sources),
                        }
                    }
                    offset = offset.wrapping_add(BATCH_LEN as u16);
                }
            },
        );
    }

    /// Fills `hashes`, a whole number of vectors, with numbers below `slot_count` for the keys at the start of `bytes`.
    #[inline(always)]
    fn hash<S: Isa>(self, isa: S, bytes: &[u8], slot_count: usize, hashes: &mut [u32]) {
        assert!(slot_count >= 2 && hashes.len().is_multiple_of(S::LANES));
        let (shift, spare_bits) = (32 - slot_count.ilog2(), 8 * u32::from(self.key_len.wrapping_neg() % 4));
        match self.key_len.div_ceil(4) {
            1 => hash_words::<S, 1>(isa, bytes, spare_bits, shift, hashes),
            2 => hash_words::<S, 2>(isa, bytes, spare_bits, shift, hashes),
            3 => hash_words::<S, 3>(isa, bytes, spare_bits, shift, hashes),
            _ => hash_words::<S, 4>(isa, bytes, spare_bits, shift, hashes),
        }
    }
}

/// The top bits of a sum of products. Shifting the last multiplier drops the bytes that lie past the key.
#[inline(always)]
fn hash_words<S: Isa, const WORDS: usize>(isa: S, bytes: &[u8], spare_bits: u32, shift: u32, hashes: &mut [u32]) {
    let (last_multiplier, shift) = (isa.splat(MULTIPLIERS[WORDS - 1] << spare_bits), isa.splat(shift));
    let keys = bytes.windows(4 * (WORDS - 1) + WINDOWS_READ);
    assert!(keys.len() >= hashes.len());
    for (key, hashes) in keys.step_by(S::LANES).zip(hashes.chunks_exact_mut(S::LANES)) {
        let mut sum = isa.splat(0);
        for word in 0..WORDS {
            let multiplier = if word == WORDS - 1 { last_multiplier } else { isa.splat(MULTIPLIERS[word]) };
            sum = sum + isa.windows(key[4 * word..].first_chunk().expect("the key is long enough")) * multiplier;
        }
        sum.shr_each(shift).store(hashes);
    }
}

/// Reads the slot of each hash, and puts every `STRIDE`th position in its place.
///
/// # Safety
/// Every hash must be less than the number of slots.
#[inline(always)]
unsafe fn exchange<const STRIDE: usize>(hashes: &[u32], offset: u16, slots: &mut [u16], sources: &mut [u16]) {
    let mut group_offset = offset;
    for (hashes, sources) in hashes.as_chunks::<8>().0.iter().zip(sources.as_chunks_mut::<8>().0) {
        for at in 0..8 {
            // SAFETY: the caller vouches for the hash. Volatile access keeps this loop scalar, which is faster.
            unsafe {
                let slot = slots.get_unchecked_mut((&raw const hashes[at]).read_volatile() as usize);
                (&raw mut sources[at]).write_volatile(*slot);
                if at % STRIDE == 0 {
                    *slot = group_offset.wrapping_add(at as u16);
                }
            }
        }
        group_offset = group_offset.wrapping_add(8);
    }
}
