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
    /// See [`crate::Effort::follows_back`]. It needs a `SPAN` of 1.
    pub(crate) follows_back: bool,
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
                for (index, candidates) in candidates.chunks(BATCH_LEN).enumerate() {
                    let (first, blocks) = (index * BATCH_LEN * SPAN, candidates.len() / BLOCK_LEN);
                    bring_in_reach::<SPAN>(&segment, first, candidates, batch.sources[1..].as_flattened_mut());
                    let mut own = segment.bytes.as_ptr().wrapping_add(segment.first + first - PROBE_BACK);
                    for (sources, masks) in batch.sources[1..].iter().zip(&mut batch.results).take(blocks) {
                        // SAFETY: each distance is at least 1 and within the history, and the assertion above leaves
                        // enough bytes before that history and after the last position.
                        unsafe { isa.compare::<SPAN>(own, own.wrapping_sub(MAX_DISTANCE), sources, masks) };
                        own = own.wrapping_add(SPAN * BLOCK_LEN);
                    }
                    let best = keys[index * BATCH_LEN..][..candidates.len()].as_chunks_mut().0;
                    if self.merge {
                        make_keys::<S, SPAN, true>(isa, first, batch, best);
                    } else {
                        make_keys::<S, SPAN, false>(isa, first, batch, best);
                    }
                    for block in (0..blocks).filter(|&block| self.follows_back || batch.long[block] != 0) {
                        let (is_new, starts_here, goes_back) = self.classify(isa, batch, block);
                        let first = index * BATCH_LEN + block * BLOCK_LEN;
                        let wanted = is_new & spaced | starts_here | const { every(BLOCK_LEN / SPAN) };
                        for at in set_bits(batch.long[block] & wanted) {
                            let key = &mut batch.results[block][at];
                            *key = extend(isa, &segment, *key);
                            keys[first + at] = keys[first + at].max(*key);
                        }
                        if SPAN == 1 && self.follows_back {
                            for at in set_bits(goes_back & is_new & spaced) {
                                let key = batch.results[block][at];
                                let start = extend_backwards(isa, &segment, first + at, key);
                                keys[start] = keys[start].max(key & !BACK_MASK);
                            }
                        }
                    }
                }
            },
        );
    }

    /// Which matches of a block were not just offered too, which start close by, and which go back further than seen.
    #[inline(always)]
    fn classify<S: Isa>(self, isa: S, batch: &Batch, block: usize) -> (u64, u64, u64) {
        let stride = usize::from(self.stride).min(4);
        let earlier = &batch.sources.as_flattened()[(block + 1) * BLOCK_LEN - stride..][..BLOCK_LEN];
        let (mut is_new, mut starts_here, mut goes_back) = (0, 0, 0);
        for at in (0..BLOCK_LEN / S::LANES).map(|vector| vector * S::LANES) {
            let (source, key) = (isa.load_u16(&batch.sources[block + 1][at..]), isa.load(&batch.results[block][at..]));
            is_new |= S::V::bits(source.differs(isa.load_u16(&earlier[at..]))) << at;
            starts_here |= S::V::bits(isa.splat((SPAN * stride) as u32).exceeds(key & isa.splat(BACK_MASK))) << at;
            goes_back |= S::V::bits((key & isa.splat(BACK_MASK)).equals(isa.splat(BACK_MASK))) << at;
        }
        (is_new, starts_here, goes_back)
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
    // Matches that have the full length all through these 64 positions end together, so that the nearest wins.
    let position = (key >> END_SHIFT) - PROBE_AHEAD as u32;
    key + (len.min((MAX_MEASURED_LEN - PROBE_AHEAD) as u32 - position % 64) << END_SHIFT)
}

/// Where the match of `key`, which was found at `position`, starts. It is followed back no further than it can use.
#[inline(always)]
fn extend_backwards<S: Isa>(isa: S, segment: &Segment<'_>, position: usize, key: u32) -> usize {
    let distance = MAX_DISTANCE - (key >> SOURCE_SHIFT & SOURCE_MASK) as usize;
    let room = position
        .min((segment.history + position).saturating_sub(distance))
        .min((position + MAX_MATCH).saturating_sub((key >> END_SHIFT) as usize));
    let until = segment.first + position;
    let (own, far) = (segment.bytes[..until].as_rchunks().1, segment.bytes[..until - distance].as_rchunks().1);
    let mut len = 0;
    for (own, far) in own.iter().rev().zip(far.iter().rev()) {
        let more = isa.common_tail_len(own, far);
        len += more;
        if more < 64 || len >= room {
            break;
        }
    }
    position - len.min(room)
}

/// The numbers of the set bits, from the lowest.
#[inline(always)]
fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}
