//! Copies matches in whole chunks, which run past their end. Lengths and distances count elements.

use core::mem::MaybeUninit;

use crate::inflate::bits::low_bits;

/// The bytes of one vector register.
const VECTOR_SIZE: usize = 32;
/// How much of a match is copied before its length is looked at.
pub(super) const HEAD_LEN: usize = 64;
/// How much [`long`] copies at a time. Fewer rounds mean fewer mispredictions.
const ROUND_LEN: usize = 128;
/// How far [`long`] and [`repeat`] may read and write past the match.
pub(super) const OVERSHOOT: usize = ROUND_LEN;

/// Copies `N` elements. If the two places overlap, only those before `target` are sure to arrive.
///
/// # Safety
/// `source` must be valid for reading them, and `target` for writing.
#[inline(always)]
pub(super) unsafe fn chunk<T, const N: usize>(source: *const T, target: *mut T) {
    type Pair = MaybeUninit<[u8; 2 * VECTOR_SIZE]>;
    // SAFETY: as the caller promises.
    unsafe {
        if size_of::<[T; N]>() <= size_of::<Pair>() {
            return target.cast::<MaybeUninit<[T; N]>>().write(source.cast::<MaybeUninit<[T; N]>>().read());
        }
        const { assert!(size_of::<[T; N]>() < size_of::<Pair>() || size_of::<[T; N]>().is_multiple_of(size_of::<Pair>())) };
        let mut index = 0;
        while index < size_of::<[T; N]>() / size_of::<Pair>() {
            target.cast::<Pair>().add(index).write(source.cast::<Pair>().add(index).read());
            index += 1;
        }
    }
}

/// Writes a match of more than [`HEAD_LEN`] that does not overlap its source.
///
/// # Safety
/// `source` must be valid for reading `len + OVERSHOOT` elements, and `target` for writing them.
#[inline(always)]
pub(super) unsafe fn long<T>(source: *const T, target: *mut T, len: usize) {
    // SAFETY: each round starts before `len`.
    unsafe {
        chunk::<T, HEAD_LEN>(source, target);
        // Aligned stores take half as long.
        let mut done = HEAD_LEN - target.addr() % VECTOR_SIZE / size_of::<T>();
        loop {
            chunk::<T, ROUND_LEN>(source.add(done), target.add(done));
            done += ROUND_LEN;
            if done >= len {
                return;
            }
        }
    }
}

type Vector = MaybeUninit<[u64; VECTOR_SIZE / 8]>;

/// Writes a match that overlaps its source, and so repeats it.
///
/// # Safety
/// `distance` is not 0, and the elements from `distance` before `target` to `len + OVERSHOOT` after it are in one buffer.
#[inline(always)]
pub(super) unsafe fn repeat<T>(target: *mut T, len: usize, distance: usize) {
    let (target, size, period) = (target.cast::<u8>(), len * size_of::<T>(), distance * size_of::<T>());
    // SAFETY: each write starts before `size`. Each read starts a period earlier.
    unsafe {
        let source = target.sub(period);
        if period >= VECTOR_SIZE {
            let mut done = 0;
            while done < size {
                chunk::<u8, VECTOR_SIZE>(source.add(done), target.add(done));
                done += VECTOR_SIZE;
            }
            return;
        }
        // The source is read once, since reading what has just been written in other pieces stalls the CPU.
        let (pattern, stride) = if period < 8 {
            let (spread, stride) = PERIODS[period];
            let bytes = low_bits(u64::from_le_bytes(source.cast::<[u8; 8]>().read()), 8 * period as u32);
            (MaybeUninit::new([bytes.wrapping_mul(spread).to_le(); _]), stride.into())
        } else {
            (source.cast::<Vector>().read_unaligned(), period)
        };
        stamp(target, size, pattern, stride);
    }
}

/// Fills `size` bytes with the first `stride` bytes of `pattern`, over and over.
///
/// # Safety
/// `stride` is from 1 to [`VECTOR_SIZE`], and there is room for two vectors more.
#[inline(always)]
unsafe fn stamp(target: *mut u8, size: usize, mut pattern: Vector, mut stride: usize) {
    let mut done = 0;
    // SAFETY: each pair of writes starts before `size`. The read is of bytes that they wrote.
    unsafe {
        let mut fill_to = |end, pattern, stride| {
            while done < end {
                target.add(done).cast::<Vector>().write_unaligned(pattern);
                target.add(done + stride).cast::<Vector>().write_unaligned(pattern);
                done += 2 * stride;
            }
        };
        // In a long match, one stall is worth a pattern that is right throughout.
        if size > 3 * VECTOR_SIZE && stride <= VECTOR_SIZE / 2 {
            fill_to(VECTOR_SIZE, pattern, stride);
            pattern = target.cast::<Vector>().read_unaligned();
            stride = VECTOR_SIZE - usize::from(VECTOR_SIZE as u8 % stride as u8);
        }
        fill_to(size, pattern, stride);
    }
}

/// For each short period: the factor that repeats its bytes across a word, and how many bytes of a vector of such
/// words are whole periods.
static PERIODS: [(u64, u8); 8] = {
    let (mut periods, mut period) = ([(0, 0); 8], 1);
    while period < 8 {
        let mut byte = 0;
        while byte < 8 {
            periods[period].0 |= 1 << (8 * byte);
            byte += period;
        }
        periods[period].1 = if 8 % period == 0 { VECTOR_SIZE } else { 8 - 8 % period } as u8;
        period += 1;
    }
    periods
};
