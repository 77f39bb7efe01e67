//! Measures the candidate of every position, forwards and backwards, and keeps the best match of each.
//!
//! One comparison of 32 bytes, with no branch, settles all but the long matches, which are listed and then extended.
//! A match is kept as a key that is larger the better it is: it ends later, or else is nearer.
//!
//! ```text
//!  31                 18 17                  3 2                 0
//! | the position after  | source: 32,768 less | equal bytes before |
//! | its last byte       | the distance        | it, at most 7      |
//! ```

#![allow(unsafe_code)]

use crate::segment::{MAX_DISTANCE, Segment};
use crate::token::MAX_MATCH;
use crate::vector::{BLOCK_LEN, Isa, MAX_LANES, PROBE_AHEAD, PROBE_BACK, Vector};

pub(crate) const END_SHIFT: u32 = 18;
pub(crate) const SOURCE_SHIFT: u32 = 3;
pub(crate) const SOURCE_MASK: u32 = MAX_DISTANCE as u32 - 1;
pub(crate) const BACK_MASK: u32 = 7;

/// A long match is measured at least once in each block, and so far that it has the full length all through the block.
pub(crate) const MAX_MEASURED_LEN: usize = PROBE_AHEAD + (MAX_MATCH + BLOCK_LEN - PROBE_AHEAD).next_multiple_of(64);
/// The longest segment whose ends fit a key.
pub(crate) const MAX_SEGMENT_LEN: usize = (1 << (32 - END_SHIFT)) - MAX_MEASURED_LEN;
/// Positions are compared this many at a time. Their masks have left the store buffer by the time they are read.
const BATCH_BLOCKS: usize = 8;
const BATCH_LEN: usize = BATCH_BLOCKS * BLOCK_LEN;

/// How the candidates of one table are measured.
#[derive(Clone, Copy)]
pub(crate) struct Probe {
    /// Whether `keys` holds the matches of other tables.
    pub(crate) merge: bool,
    /// A long match that the position this far before has too is not measured again. At most 4.
    pub(crate) stride: usize,
    /// Otherwise it is measured if it starts nearby, or at positions without these bits.
    pub(crate) skip_bits: u32,
}

impl Probe {
    /// Measures the candidates, given as the low bits of their offsets, and writes or improves `keys`.
    pub(crate) fn run<S: Isa>(self, isa: S, segment: &Segment<'_>, candidates: &[u16], keys: &mut [u32]) {
        let segment = *segment;
        assert!(keys.len() == candidates.len() && keys.len().is_multiple_of(BLOCK_LEN));
        // The bounds that `compare` needs. Position 0 has a distance of 1 even without history.
        assert!(segment.first > segment.history + PROBE_BACK && segment.ahead().len() >= keys.len() + 64);
        isa.run(
            #[inline(always)]
            move || {
                let mut sources = [0; MAX_LANES + BATCH_LEN];
                let mut masks = [[0; BLOCK_LEN]; BATCH_BLOCKS];
                for (batch, candidates) in candidates.chunks(BATCH_LEN).enumerate() {
                    let (first, len) = (batch * BATCH_LEN, candidates.len());
                    bring_in_reach(&segment, first, candidates, &mut sources[MAX_LANES..]);
                    let mut own = segment.bytes.as_ptr().wrapping_add(segment.first + first - PROBE_BACK);
                    for (sources, masks) in sources[MAX_LANES..][..len].as_chunks().0.iter().zip(&mut masks) {
                        // SAFETY: each distance is at least 1 and within the history, and the assertion above leaves
                        // enough bytes before that history and after the last position.
                        unsafe { isa.compare(own, own.wrapping_sub(MAX_DISTANCE), sources, masks) };
                        own = own.wrapping_add(BLOCK_LEN);
                    }
                    let masks = masks.as_flattened_mut();
                    let long = self.make_keys(isa, first, &sources, masks, &mut keys[first..first + len]);
                    extend(isa, &segment, &masks[..long], keys);
                }
            },
        );
    }

    /// Turns masks into keys. Lists the keys that need extending at the start of `masks`, and counts them.
    #[inline(always)]
    fn make_keys<S: Isa>(self, isa: S, first: usize, sources: &[u16], masks: &mut [u32], keys: &mut [u32]) -> usize {
        // The exponent of a float gives the number of its highest bit, plus this.
        const BIAS: u32 = 127;
        let earlier_sources = sources[MAX_LANES - self.stride.min(4)..].chunks_exact(S::LANES);
        let sources = sources[MAX_LANES..].chunks_exact(S::LANES).zip(earlier_sources);
        let (mut position, mut long) = (isa.counting() + isa.splat(first as u32), 0);
        let (zero, one) = (isa.splat(0), isa.splat(1));
        // Without merging, the old keys count for nothing.
        let kept = isa.splat(u32::from(self.merge).wrapping_neg());
        for (index, (keys, (sources, earlier))) in keys.chunks_exact_mut(S::LANES).zip(sources).enumerate() {
            let (mask, source) = (isa.load(&masks[index * S::LANES..]), isa.load_u16(sources));
            let ahead = mask >> PROBE_BACK as u32;
            let first_difference = (ahead + one) & (ahead ^ isa.splat(!0));
            let end = (first_difference.float_bits() >> (23 - END_SHIFT)) + ((position - isa.splat(BIAS)) << END_SHIFT);
            let back = isa.splat(BIAS + 7) - (((mask ^ isa.splat(!0)) & isa.splat(0xff) | one).float_bits() >> 23);
            let key = end + (source << SOURCE_SHIFT) + back;
            key.max_unsigned(isa.load(keys) & kept).store(keys);

            let is_new = source.differs(isa.load_u16(earlier)) & (position & isa.splat(self.skip_bits)).equals(zero);
            let is_due =
                (position & isa.splat(BLOCK_LEN as u32 - 1)).equals(zero) | isa.splat(self.stride as u32).exceeds(back);
            let is_long = first_difference.equals(isa.splat(1 << PROBE_AHEAD));
            long += key.store_selected(is_long & (is_new | is_due), &mut masks[long..]);
            position = position + isa.splat(S::LANES as u32);
        }
        long
    }
}

/// Turns candidates into sources. One that is out of reach becomes the farthest in reach, which is as good as any.
#[inline(always)]
fn bring_in_reach(segment: &Segment<'_>, first: usize, candidates: &[u16], sources: &mut [u16]) {
    let mut offset = (segment.offset as u16).wrapping_add(first as u16);
    let window_start = (MAX_DISTANCE - segment.max_distance) as i16;
    let mut stream_start = (MAX_DISTANCE.saturating_sub(segment.history + first) as u16).cast_signed();
    for (&candidate, source) in candidates.iter().zip(&mut *sources) {
        // A distance of 0, or of over 32,768, gives a negative number here.
        let wanted = (candidate.wrapping_sub(offset) ^ MAX_DISTANCE as u16).cast_signed();
        *source = wanted.max(window_start).max(stream_start).cast_unsigned();
        (offset, stream_start) = (offset.wrapping_add(1), stream_start.wrapping_sub(1));
    }
    if segment.history + first == 0 {
        sources[0] = SOURCE_MASK as u16;
    }
}

/// Measures the rest of each of the `long` matches, and keeps it if it is the best at its position.
#[inline(always)]
fn extend<S: Isa>(isa: S, segment: &Segment<'_>, long: &[u32], keys: &mut [u32]) {
    for &key in long {
        let (probed_end, distance) =
            ((key >> END_SHIFT) as usize, MAX_DISTANCE - (key >> SOURCE_SHIFT & SOURCE_MASK) as usize);
        let at = probed_end - PROBE_AHEAD;
        let mut end = probed_end;
        // The window's margin is zeros, so this ends the same way on every run even where it passes the input's end.
        while let (Some(own), Some(far)) = (
            segment.bytes[segment.first + end..].first_chunk(),
            segment.bytes[segment.first + end - distance..].first_chunk(),
        ) {
            let len = isa.common_len(own, far);
            end += len;
            if len < 64 || end >= at + MAX_MEASURED_LEN {
                break;
            }
        }
        keys[at] = keys[at].max(key + (((end - probed_end) as u32) << END_SHIFT));
    }
}
