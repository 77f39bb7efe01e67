//! Copies matches in whole chunks, which run past their end.

use core::mem::MaybeUninit;

use crate::inflate::bits::low_bits;

/// How far [`repeat`] may write past the match.
pub(super) const OVERSHOOT: usize = 2 * CHUNK;
const CHUNK: usize = 32;

/// Reads `N` bytes, and then writes them.
///
/// # Safety
/// `source` must be valid for reading them, and `target` for writing.
#[inline(always)]
pub(super) unsafe fn chunk<const N: usize>(source: *const u8, target: *mut u8) {
    // SAFETY: as the caller promises.
    unsafe { target.cast::<MaybeUninit<[u8; N]>>().write(source.cast::<MaybeUninit<[u8; N]>>().read()) }
}

/// Writes a match of any length and distance.
///
/// # Safety
/// `distance` is not 0, and the bytes from `distance` before `target` to `len + OVERSHOOT` after it are in one buffer.
#[inline(always)]
pub(super) unsafe fn repeat(target: *mut u8, len: usize, distance: usize) {
    // SAFETY: each write starts before `len` and covers at most `OVERSHOOT` bytes. Each read starts `distance` earlier.
    unsafe {
        let (source, mut done) = (target.sub(distance), 0);
        if distance >= CHUNK {
            while done < len {
                chunk::<CHUNK>(source.add(done), target.add(done));
                chunk::<CHUNK>(source.add(done + CHUNK), target.add(done + CHUNK));
                done += 2 * CHUNK;
            }
            return;
        }
        // The source is read once, since reading what has just been written in other pieces stalls the CPU.
        if distance >= 8 {
            stamp(target, len, source.cast::<Pattern>().read_unaligned(), distance);
            return;
        }
        let (spread, stride) = PERIODS[distance];
        let period = low_bits(u64::from_le_bytes(source.cast::<[u8; 8]>().read()), 8 * distance as u32);
        stamp(target, len, MaybeUninit::new([period.wrapping_mul(spread).to_le(); _]), stride.into());
    }
}

type Pattern = MaybeUninit<[u64; CHUNK / 8]>;

/// Fills `len` bytes with the first `stride` bytes of `pattern`, over and over.
///
/// # Safety
/// `stride` is from 1 to [`CHUNK`], and there is room for `len + OVERSHOOT` bytes.
#[inline(always)]
unsafe fn stamp(target: *mut u8, len: usize, mut pattern: Pattern, mut stride: usize) {
    let mut done = 0;
    // SAFETY: each pair of writes starts before `len`. The read is of bytes that they wrote.
    unsafe {
        let mut fill_to = |end, pattern, stride| {
            while done < end {
                target.add(done).cast::<Pattern>().write_unaligned(pattern);
                target.add(done + stride).cast::<Pattern>().write_unaligned(pattern);
                done += 2 * stride;
            }
        };
        // In a long match, one stall is worth a pattern that is right throughout.
        if len > 3 * CHUNK && stride <= CHUNK / 2 {
            fill_to(CHUNK, pattern, stride);
            (pattern, stride) =
                (target.cast::<Pattern>().read_unaligned(), CHUNK - usize::from(CHUNK as u8 % stride as u8));
        }
        fill_to(len, pattern, stride);
    }
}

/// For each short distance: the factor that repeats its bytes across a word, and how many bytes of a chunk of such
/// words are whole periods.
static PERIODS: [(u64, u8); 8] = {
    let (mut periods, mut distance) = ([(0, 0); 8], 1);
    while distance < 8 {
        let mut byte = 0;
        while byte < 8 {
            periods[distance].0 |= 1 << (8 * byte);
            byte += distance;
        }
        periods[distance].1 = if 8 % distance == 0 { CHUNK } else { 8 - 8 % distance } as u8;
        distance += 1;
    }
    periods
};
