//! Measures the candidate of every position, forwards and backwards, and keeps the best match of each.
//!
//! One comparison of 32 bytes, with no branch, settles all but the long matches, which are then extended.

#![allow(unsafe_code)]

use crate::find::packed::{BACK_MASK, END_SHIFT, PackedMatch, SOURCE_MASK, SOURCE_SHIFT};
use crate::scratch::Aligned;
use crate::segment::{MAX_DISTANCE, Segment};
use crate::token::MAX_MATCH;
use crate::vector::{BLOCK_LEN, Isa, PROBE_AHEAD, PROBE_BACK, Vector, greater};

/// A long match is measured at least once in 64 positions, and so far that it has the full length at all of them.
pub(crate) const MAX_MEASURED_LEN: usize = PROBE_AHEAD + (MAX_MATCH + BLOCK_LEN - PROBE_AHEAD).next_multiple_of(64);
/// The longest segment whose ends fit a packed match.
pub(crate) const MAX_SEGMENT_LEN: usize = (1 << (32 - END_SHIFT)) - MAX_MEASURED_LEN;
/// Positions are compared this many at a time. Their masks have left the store buffer by the time they are read.
const BATCH_BLOCKS: usize = 8;
const BATCH_LEN: usize = BATCH_BLOCKS * BLOCK_LEN;

/// What a segment's matches are before those of a table are added.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Merge {
    /// Nothing. There is one for each candidate.
    First,
    /// The matches of other tables, one for each candidate.
    Even,
    /// The matches of other tables at every position, though only every fourth has a candidate.
    Spaced,
}

/// How the candidates of one table are measured.
#[derive(Clone, Copy)]
pub(crate) struct Probe {
    /// Every so manyth position has a candidate: 1, 2 or 4.
    pub(crate) span: usize,
    pub(crate) merge: Merge,
    /// The table's stride, which is how often it offers the same match again. At most 4.
    pub(crate) stride: usize,
    /// See [`crate::Dense::follows_back`]. It needs a packed match for every position.
    pub(crate) follows_back: bool,
}

/// The work on one batch of positions.
struct Batch {
    /// For each position, first what the comparison gave and then its packed match.
    results: [[u32; BLOCK_LEN]; BATCH_BLOCKS],
    /// Each position's source, after one block of zeros.
    sources: [[u16; BLOCK_LEN]; 1 + BATCH_BLOCKS],
    /// A bit for each position whose match goes on past the comparison.
    long: [u64; BATCH_BLOCKS],
    /// A bit for each position whose match was not offered just before, in the blocks that need to know.
    new: [u64; BATCH_BLOCKS],
}

impl Probe {
    /// Measures the candidates, given as distances, and updates `matches`.
    pub(crate) fn run<S: Isa>(self, isa: S, segment: &Segment<'_>, candidates: &[u16], matches: &mut [u32]) {
        let (segment, span) = (*segment, self.span);
        assert!(candidates.len().is_multiple_of(BLOCK_LEN) && matches!(span, 1 | 2 | 4));
        // The bounds that `compare` needs. Position 0 has a distance of 1 even without history.
        assert!(segment.first > segment.history + PROBE_BACK && segment.ahead().len() >= span * candidates.len() + 64);
        isa.run(
            #[inline(always)]
            move || {
                let Aligned(batch) =
                    &mut Aligned(Batch { results: [[0; _]; _], sources: [[0; _]; _], long: [0; _], new: [0; _] });
                for (index, candidates) in candidates.chunks(BATCH_LEN).enumerate() {
                    let (first, blocks) = (index * BATCH_LEN * span, candidates.len() / BLOCK_LEN);
                    bring_in_reach(&segment, first, span, candidates, batch.sources[1..].as_flattened_mut());
                    let own = segment.bytes.as_ptr().wrapping_add(segment.first + first - PROBE_BACK);
                    let (sources, masks) = (batch.sources[1..=blocks].as_flattened(), batch.results.as_flattened_mut());
                    // SAFETY: each distance is at least 1 and within the history, and the assertion above leaves
                    // enough bytes before that history and after the last position.
                    unsafe { isa.compare(own, own.wrapping_sub(MAX_DISTANCE), span, sources, masks) };
                    batch.pack(isa, first, span, blocks);
                    for block in 0..blocks {
                        self.extend_long(isa, &segment, batch, block);
                    }
                    self.merge.apply(isa, &batch.results[..blocks], index * BATCH_BLOCKS, matches);
                    for block in (0..blocks).filter(|_| self.follows_back) {
                        let goes_on = !batch.back_below(isa, block, BACK_MASK);
                        for at in set_bits(goes_on & batch.new[block]) {
                            let (position, packed) =
                                (first + span * (block * BLOCK_LEN + at), batch.results[block][at]);
                            if let Some(best) =
                                matches.get_mut(extend_backwards(isa, &segment, position, PackedMatch(packed)))
                            {
                                *best = (packed & !BACK_MASK).max(*best);
                            }
                        }
                    }
                }
            },
        );
    }

    /// Measures the rest of a block's long matches: those that are new, that start close by, or whose
    /// earlier measurement is running out.
    #[inline(always)]
    fn extend_long<S: Isa>(self, isa: S, segment: &Segment<'_>, batch: &mut Batch, block: usize) {
        if batch.long[block] != 0 || self.follows_back {
            batch.new[block] = batch.are_new(isa, block, self.stride);
        }
        if batch.long[block] != 0 {
            let wanted = batch.new[block]
                | batch.back_below(isa, block, (self.span * self.stride) as u32)
                | const { [0, every(BLOCK_LEN), every(BLOCK_LEN / 2), 0, every(BLOCK_LEN / 4)] }[self.span];
            for at in set_bits(batch.long[block] & wanted) {
                batch.results[block][at] = extend(isa, segment, PackedMatch(batch.results[block][at])).0;
            }
        }
    }
}

impl Merge {
    /// Adds what was `found` for the blocks of candidates from number `first_block` on.
    #[inline(always)]
    fn apply<S: Isa>(self, isa: S, found: &[[u32; BLOCK_LEN]], first_block: usize, matches: &mut [u32]) {
        let (found, first) = (found.as_flattened(), first_block * BLOCK_LEN);
        match self {
            Self::First => matches[first..][..found.len()].copy_from_slice(found),
            Self::Even => {
                for (best, found) in matches[first..].chunks_exact_mut(S::LANES).zip(found.chunks_exact(S::LANES)) {
                    isa.load(best).max_unsigned(isa.load(found)).store(best);
                }
            }
            // A match holds for the positions after its own too. Giving it to them keeps this to whole vectors.
            Self::Spaced => {
                for (group, &packed) in matches[4 * first..].as_chunks_mut::<4>().0.iter_mut().zip(found) {
                    let [a, b, c, d] = *group;
                    *group = [greater!(a, packed), greater!(b, packed), greater!(c, packed), greater!(d, packed)];
                }
            }
        }
    }
}

impl Batch {
    /// Turns the comparisons of the first `blocks` into packed matches, and notes which are long.
    #[inline(always)]
    fn pack<S: Isa>(&mut self, isa: S, first: usize, span: usize, blocks: usize) {
        let mut position = (isa.counting() * isa.splat(span as u32) + isa.splat(first as u32)) << END_SHIFT;
        let step = isa.splat(((span * S::LANES) as u32) << END_SHIFT);
        for ((results, sources), long) in
            self.results.iter_mut().zip(&self.sources[1..]).zip(&mut self.long).take(blocks)
        {
            *long = isa.block_bits(
                #[inline(always)]
                |at| {
                    let (ahead, back) = isa.equal_lens(isa.load(&results[at..]));
                    (position + (ahead << END_SHIFT) + (isa.load_u16(&sources[at..]) << SOURCE_SHIFT) + back)
                        .store(&mut results[at..]);
                    position = position + step;
                    ahead.equals(isa.splat(PROBE_AHEAD as u32))
                },
            );
        }
    }

    /// Which matches of a block were not also offered `stride` candidates earlier.
    #[inline(always)]
    fn are_new<S: Isa>(&self, isa: S, block: usize, stride: usize) -> u64 {
        let earlier = &self.sources.as_flattened()[(block + 1) * BLOCK_LEN - stride.min(4)..][..BLOCK_LEN];
        !isa.block_bits(
            #[inline(always)]
            |at| isa.load_u16(&self.sources[block + 1][at..]).equals(isa.load_u16(&earlier[at..])),
        )
    }

    /// Which matches of a block have fewer than `len` equal bytes before them.
    #[inline(always)]
    fn back_below<S: Isa>(&self, isa: S, block: usize, len: u32) -> u64 {
        isa.block_bits(
            #[inline(always)]
            |at| isa.splat(len).exceeds(isa.load(&self.results[block][at..]) & isa.splat(BACK_MASK)),
        )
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

/// Turns candidates into sources. One that is out of reach becomes the farthest in reach, which is as good as any.
#[inline(always)]
fn bring_in_reach(segment: &Segment<'_>, first: usize, span: usize, candidates: &[u16], sources: &mut [u16]) {
    let window_start = (MAX_DISTANCE - segment.max_distance) as i16;
    let mut stream_start = (MAX_DISTANCE.saturating_sub(segment.history + first) as u16).cast_signed();
    let (count, mut at) = (candidates.len().min(sources.len()), 0);
    while at < count {
        // A distance of 0, or of over 32,768, gives a negative number here.
        let wanted = (candidates[at].wrapping_neg() ^ MAX_DISTANCE as u16) as i16;
        sources[at] = greater!(greater!(wanted, window_start), stream_start) as u16;
        stream_start = stream_start.wrapping_sub(span as i16);
        at += 1;
    }
    if segment.history + first == 0 {
        sources[0] = SOURCE_MASK as u16;
    }
}

/// A long match, once the rest of it has been measured.
#[inline(always)]
fn extend<S: Isa>(isa: S, segment: &Segment<'_>, packed: PackedMatch) -> PackedMatch {
    let (from, distance) = (segment.first + packed.end(), packed.distance());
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
    let position = (packed.end() - PROBE_AHEAD) as u32;
    packed.longer_by(len.min((MAX_MEASURED_LEN - PROBE_AHEAD) as u32 - position % 64))
}

/// Where `packed`, which was found at `position`, starts. It is followed back no further than it can use.
#[inline(always)]
fn extend_backwards<S: Isa>(isa: S, segment: &Segment<'_>, position: usize, packed: PackedMatch) -> usize {
    let distance = packed.distance();
    let room = position
        .min((segment.history + position).saturating_sub(distance))
        .min((position + MAX_MATCH).saturating_sub(packed.end()));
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
