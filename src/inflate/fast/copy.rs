//! Copies matches in whole chunks, with as few branches as may be. Lengths and distances count elements.

use core::mem::MaybeUninit;

use crate::inflate::bits::low_bits;
use crate::inflate::output::Element;
use crate::inflate::symbols::MAX_MATCH_LEN;

/// For bytes, a chunk is one vector register.
pub(super) const CHUNK_LEN: usize = 32;
/// How far past its end a match may write, and how much can be read at its source however short it is.
pub(super) const SLACK: usize = 2 * CHUNK_LEN;

type Chunk<T> = MaybeUninit<[T; CHUNK_LEN]>;

/// Reads a chunk, and then writes it.
///
/// # Safety
/// `source` must be valid for reading it, and `target` for writing.
#[inline(always)]
pub(super) unsafe fn chunk<T>(source: *const T, target: *mut T) {
    // SAFETY: as the caller promises.
    unsafe { target.cast::<Chunk<T>>().write(source.cast::<Chunk<T>>().read()) }
}

/// Writes a match that does not overlap its source.
///
/// # Safety
/// `source` must be valid for reading `len` and [`SLACK`] elements, whichever is more, and `target` for writing them.
#[inline(always)]
pub(super) unsafe fn apart<T>(source: *const T, target: *mut T, len: usize) {
    // SAFETY: as the caller promises.
    unsafe {
        if len <= SLACK {
            // All is read first, since a near source runs into the target, and reading what was just written stalls.
            target.cast::<[Chunk<T>; 2]>().write(source.cast::<[Chunk<T>; 2]>().read());
        } else {
            cover(len, |offset| chunk(source.add(offset), target.add(offset)));
        }
    }
}

/// Writes a match at a distance of 1.
///
/// # Safety
/// The elements from one before `target` to `len + SLACK` after it are in one buffer.
#[inline(always)]
pub(super) unsafe fn run<T: Element>(target: *mut T, len: usize) {
    // SAFETY: as the caller promises.
    unsafe {
        let element = target.sub(1).read();
        cover(
            len,
            #[inline(always)]
            |offset| match T::IS_BYTE {
                true => target.add(offset).write_bytes(element.into() as u8, CHUNK_LEN),
                false => target.add(offset).cast::<[T; CHUNK_LEN]>().write([element; _]),
            },
        );
    }
}

/// Calls `write` with the offsets of chunks that cover `len`, or [`SLACK`] if that is more. Some are counted from the
/// start and some from the end, so that three cases serve all lengths, and none runs past a long match.
#[inline(always)]
fn cover(len: usize, write: impl Fn(usize)) {
    const _: () = assert!(MAX_MATCH_LEN <= 9 * CHUNK_LEN);
    write(0);
    write(CHUNK_LEN);
    if len > 2 * CHUNK_LEN {
        if len > 4 * CHUNK_LEN {
            write(2 * CHUNK_LEN);
            write(3 * CHUNK_LEN);
            write((4 * CHUNK_LEN).min(len - CHUNK_LEN));
            write(len - 4 * CHUNK_LEN);
            write(len - 3 * CHUNK_LEN);
        }
        write(len - 2 * CHUNK_LEN);
        write(len - CHUNK_LEN);
    }
}

type Words = MaybeUninit<[u64; CHUNK_LEN / 8]>;

/// Writes any match that overlaps its source, and so repeats it.
///
/// # Safety
/// `distance` is not 0, and the elements from `distance` before `target` to `len + SLACK` after it are in one buffer.
#[inline(always)]
pub(super) unsafe fn repeat<T>(target: *mut T, len: usize, distance: usize) {
    let (target, size, period) = (target.cast::<u8>(), len * size_of::<T>(), distance * size_of::<T>());
    // SAFETY: each write starts before `size`, and is at most `SLACK` long. Each read starts a period earlier.
    unsafe {
        let source = target.sub(period);
        if period >= CHUNK_LEN {
            let mut done = 0;
            while done < size {
                chunk(source.add(done), target.add(done));
                done += CHUNK_LEN;
            }
        } else if period >= 8 {
            // The source is read once, since reading what has just been written in other pieces stalls the CPU.
            stamp(target, size, source.cast::<Words>().read_unaligned(), period);
        } else {
            let (spread, stride) = PERIODS[period];
            let bytes = low_bits(u64::from_le_bytes(source.cast::<[u8; 8]>().read()), 8 * period as u32);
            stamp(target, size, MaybeUninit::new([bytes.wrapping_mul(spread).to_le(); _]), stride.into());
        }
    }
}

/// Fills `size` bytes with the first `stride` bytes of `pattern`, over and over.
///
/// # Safety
/// `stride` is from 1 to [`CHUNK_LEN`], and there is room for `size + SLACK` bytes.
#[inline(always)]
unsafe fn stamp(target: *mut u8, size: usize, mut pattern: Words, mut stride: usize) {
    let mut done = 0;
    // SAFETY: each pair of writes starts before `size`. The read is of bytes that they wrote.
    unsafe {
        let mut fill_to = |end, pattern, stride| {
            while done < end {
                target.add(done).cast::<Words>().write_unaligned(pattern);
                target.add(done + stride).cast::<Words>().write_unaligned(pattern);
                done += 2 * stride;
            }
        };
        // In a long match, one stall is worth a pattern that is right throughout.
        if size > 3 * CHUNK_LEN && stride <= CHUNK_LEN / 2 {
            fill_to(CHUNK_LEN, pattern, stride);
            pattern = target.cast::<Words>().read_unaligned();
            stride = CHUNK_LEN - usize::from(CHUNK_LEN as u8 % stride as u8);
        }
        fill_to(size, pattern, stride);
    }
}

/// For each short period: the factor that repeats its bytes across a word, and how many bytes of a chunk of such words
/// are whole periods.
static PERIODS: [(u64, u8); 8] = {
    let (mut periods, mut period) = ([(0, 0); 8], 1);
    while period < 8 {
        let mut byte = 0;
        while byte < 8 {
            periods[period].0 |= 1 << (8 * byte);
            byte += period;
        }
        periods[period].1 = if 8 % period == 0 { CHUNK_LEN } else { 8 - 8 % period } as u8;
        period += 1;
    }
    periods
};

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
#[allow(unused_variables, reason = "stable Rust can prefetch only on x86")]
pub(super) fn prefetch<T>(address: *const T) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    // SAFETY: a prefetch never faults.
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
}
