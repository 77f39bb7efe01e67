//! Measures the candidate of every position, forwards and backwards, and keeps the best match of each.
//!
//! One comparison of 32 bytes, with no branch, settles all but the long matches, which are then extended.
//! A match is kept as a key that is larger the better it is: it ends later, or else is nearer.
//!
//! ```text
//!  31                 18 17                  3 2                 0
//! | the position after  | source: 32,768 less | equal bytes before |
//! | its last byte       | the distance        | it, at most 7      |
//! ```

#![allow(unsafe_code)]

use crate::scratch::Aligned;
use crate::segment::{MAX_DISTANCE, Segment};
use crate::token::MAX_MATCH;
use crate::vector::{BLOCK_LEN, Isa, PROBE_AHEAD, PROBE_BACK, Vector};

pub(crate) const END_SHIFT: u32 = 18;
pub(crate) const SOURCE_SHIFT: u32 = 3;
pub(crate) const SOURCE_MASK: u32 = MAX_DISTANCE as u32 - 1;
pub(crate) const BACK_MASK: u32 = 7;

/// A long match is measured at least once in 64 positions, and so far that it has the full length at all of them.
pub(crate) const MAX_MEASURED_LEN: usize = PROBE_AHEAD + (MAX_MATCH + BLOCK_LEN - PROBE_AHEAD).next_multiple_of(64);
/// The longest segment whose ends fit a key.
pub(crate) const MAX_SEGMENT_LEN: usize = (1 << (32 - END_SHIFT)) - MAX_MEASURED_LEN;
/// Positions are compared this many at a time. Their masks have left the store buffer by the time they are read.
const BATCH_BLOCKS: usize = 8;
const BATCH_LEN: usize = BATCH_BLOCKS * BLOCK_LEN;

/// How the candidates of one table are measured, which belong to every `SPAN`th position.
#[derive(Clone, Copy)]
pub(crate) struct Probe<const SPAN: usize> {
    /// Whether `keys` holds the matches of other tables.
    pub(crate) merge: bool,
    /// The table's stride, which is how often it offers the same match again.
    pub(crate) stride: u8,
    /// See [`crate::Effort::long_spacing`].
    pub(crate) long_spacing: u8,
}

/// The work on one batch of positions.
struct Batch {
    /// For each position, first what the comparison gave and then its key.
    results: [[u32; BLOCK_LEN]; BATCH_BLOCKS],
    /// Each position's source, after one block of zeros.
    sources: [[u16; BLOCK_LEN]; 1 + BATCH_BLOCKS],
    /// A bit for each position whose match goes on past the comparison.
    long: [u64; BATCH_BLOCKS],
}

impl<const SPAN: usize> Probe<SPAN> {
    /// Measures the candidates, given as the low bits of their offsets, and writes or improves `keys`.
    pub(crate) fn run<S: Isa>(self, isa: S, segment: &Segment<'_>, candidates: &[u16], keys: &mut [u32]) {
        let (segment, spaced) = (*segment, every(self.long_spacing.max(1).into()));
        assert!(keys.len() == candidates.len() && keys.len().is_multiple_of(BLOCK_LEN));
        // The bounds that `compare` needs. Position 0 has a distance of 1 even without history.
        assert!(segment.first > segment.history + PROBE_BACK && segment.ahead().len() >= SPAN * keys.len() + 64);
        isa.run(
            #[inline(always)]
            move || {
                let Aligned(batch) = &mut Aligned(Batch { results: [[0; _]; _], sources: [[0; _]; _], long: [0; _] });
                for (index, (candidates, keys)) in
                    candidates.chunks(BATCH_LEN).zip(keys.chunks_mut(BATCH_LEN)).enumerate()
                {
                    let (first, keys) = (index * BATCH_LEN * SPAN, keys.as_chunks_mut().0);
                    bring_in_reach::<SPAN>(&segment, first, candidates, batch.sources[1..].as_flattened_mut());
                    let mut own = segment.bytes.as_ptr().wrapping_add(segment.first + first - PROBE_BACK);
                    for (sources, masks) in batch.sources[1..].iter().zip(&mut batch.results).take(keys.len()) {
                        // SAFETY: each distance is at least 1 and within the history, and the assertion above leaves
                        // enough bytes before that history and after the last position.
                        unsafe { isa.compare::<SPAN>(own, own.wrapping_sub(MAX_DISTANCE), sources, masks) };
                        own = own.wrapping_add(SPAN * BLOCK_LEN);
                    }
                    if self.merge {
                        make_keys::<S, SPAN, true>(isa, first, batch, keys);
                    } else {
                        make_keys::<S, SPAN, false>(isa, first, batch, keys);
                    }
                    for (block, keys) in keys.iter_mut().enumerate().filter(|&(block, _)| batch.long[block] != 0) {
                        let mut wanted = batch.long[block] & self.worth_extending(isa, batch, block, spaced);
                        while wanted != 0 {
                            let at = wanted.trailing_zeros() as usize;
                            keys[at] = keys[at].max(extend(isa, &segment, batch.results[block][at]));
                            wanted &= wanted - 1;
                        }
                    }
                }
            },
        );
    }

    /// A bit for each position of a block at which a long match is measured in full.
    ///
    /// A match that was just offered is measured again only once in 64 positions. One that starts here always is.
    #[inline(always)]
    fn worth_extending<S: Isa>(self, isa: S, batch: &Batch, block: usize, spaced: u64) -> u64 {
        let stride = usize::from(self.stride).min(4);
        let earlier = &batch.sources.as_flattened()[(block + 1) * BLOCK_LEN - stride..][..BLOCK_LEN];
        let (mut is_new, mut starts_here) = (0, 0);
        for at in (0..BLOCK_LEN / S::LANES).map(|vector| vector * S::LANES) {
            let (source, key) = (isa.load_u16(&batch.sources[block + 1][at..]), isa.load(&batch.results[block][at..]));
            is_new |= S::V::bits(source.differs(isa.load_u16(&earlier[at..]))) << at;
            starts_here |= S::V::bits(isa.splat((SPAN * stride) as u32).exceeds(key & isa.splat(BACK_MASK))) << at;
        }
        is_new & spaced | starts_here | const { every(BLOCK_LEN / SPAN) }
    }
}

/// A word with every `spacing`th bit set, from the lowest.
const fn every(spacing: usize) -> u64 {
    let (mut bits, mut covered) = (1, spacing);
    while covered < 64 {
        bits |= bits << covered;
        covered *= 2;
    }
    bits
}

/// Turns the masks of `batch` into keys, and notes which are long.
#[inline(always)]
fn make_keys<S: Isa, const SPAN: usize, const MERGE: bool>(
    isa: S,
    first: usize,
    batch: &mut Batch,
    best: &mut [[u32; BLOCK_LEN]],
) {
    // The exponent of a float is the number of its highest bit, plus this.
    const BIAS: u32 = 127;
    let one = isa.splat(1);
    let mut base = ((isa.counting() * isa.splat(SPAN as u32) + isa.splat(first as u32) - isa.splat(BIAS)) << END_SHIFT)
        + isa.splat(BIAS + 7);
    let blocks = batch.results.iter_mut().zip(&batch.sources[1..]).zip(&mut batch.long);
    for (((results, sources), long), best) in blocks.zip(best) {
        *long = 0;
        for at in (0..BLOCK_LEN / S::LANES).map(|vector| vector * S::LANES) {
            let mask = isa.load(&results[at..]);
            let ahead = mask >> PROBE_BACK as u32;
            let first_difference = (ahead + one) & (ahead ^ isa.splat(!0));
            let differences_before = (mask ^ isa.splat(!0)) & isa.splat(0xff) | one;
            let key = base
                + (first_difference.float_bits() >> (23 - END_SHIFT))
                + (isa.load_u16(&sources[at..]) << SOURCE_SHIFT)
                - (differences_before.float_bits() >> 23);
            key.store(&mut results[at..]);
            if MERGE { key.max_unsigned(isa.load(&best[at..])) } else { key }.store(&mut best[at..]);
            *long |= S::V::bits(first_difference.equals(isa.splat(1 << PROBE_AHEAD))) << at;
            base = base + isa.splat(((SPAN * S::LANES) as u32) << END_SHIFT);
        }
    }
}

/// Turns candidates into sources. One that is out of reach becomes the farthest in reach, which is as good as any.
#[inline(always)]
fn bring_in_reach<const SPAN: usize>(segment: &Segment<'_>, first: usize, candidates: &[u16], sources: &mut [u16]) {
    let mut offset = (segment.offset as u16).wrapping_add(first as u16);
    let window_start = (MAX_DISTANCE - segment.max_distance) as i16;
    let mut stream_start = (MAX_DISTANCE.saturating_sub(segment.history + first) as u16).cast_signed();
    for (&candidate, source) in candidates.iter().zip(&mut *sources) {
        // A distance of 0, or of over 32,768, gives a negative number here.
        let wanted = (candidate.wrapping_sub(offset) ^ MAX_DISTANCE as u16).cast_signed();
        *source = wanted.max(window_start).max(stream_start).cast_unsigned();
        (offset, stream_start) = (offset.wrapping_add(SPAN as u16), stream_start.wrapping_sub(SPAN as i16));
    }
    if segment.history + first == 0 {
        sources[0] = SOURCE_MASK as u16;
    }
}

/// The key of a long match, once the rest of it has been measured.
#[inline(always)]
fn extend<S: Isa>(isa: S, segment: &Segment<'_>, key: u32) -> u32 {
    let from = segment.first + (key >> END_SHIFT) as usize;
    let distance = MAX_DISTANCE - (key >> SOURCE_SHIFT & SOURCE_MASK) as usize;
    // The window's margin is zeros, so this ends the same way on every run even where it passes the input's end.
    let (own, far) = (segment.bytes[from..].as_chunks().0, segment.bytes[from - distance..].as_chunks().0);
    let mut len = 0;
    for (own, far) in own.iter().zip(far).take((MAX_MEASURED_LEN - PROBE_AHEAD) / 64) {
        let more = isa.common_len(own, far);
        len += more as u32;
        if more < 64 {
            break;
        }
    }
    key + (len << END_SHIFT)
}
