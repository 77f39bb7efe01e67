//! Matches that overlap their source, and so repeat it.
//!
//! Reading what has just been written in other pieces stalls the CPU. So a short period is made into a whole chunk
//! once, and that is stamped along the match. A longer one is stamped a chunk at a time.

use core::mem::MaybeUninit;

use hyflate_cpu::Avx2;

use super::copy::{CHUNK_LEN, Chunk, chunk, prefetch};
use crate::inflate::bits::low_bits;

/// From this many bytes back, a plain copy hardly waits for its own writes.
const FAR_PERIOD: usize = 4 * CHUNK_LEN;

/// Writes a match of `len` elements. It spoils fewer than [`super::copy::SLACK`] after them.
///
/// # Safety
/// `distance` is less than `len` and not 0. The elements from `distance` before `target` to `len + SLACK` after it are
/// in one buffer.
#[inline(always)]
pub(super) unsafe fn repeat<T>(avx2: Option<Avx2>, target: *mut T, len: usize, distance: usize) {
    let (target, size, period) = (target.cast::<u8>(), len * size_of::<T>(), distance * size_of::<T>());
    prefetch(target, 1..4);
    // SAFETY: each write ends at most `SLACK` bytes after `size`. Each read is of what comes before its write.
    unsafe {
        if period >= FAR_PERIOD {
            let mut done = 0;
            while done < size {
                chunk(target.add(done).sub(period), target.add(done));
                done += CHUNK_LEN;
            }
            return;
        }
        if period >= CHUNK_LEN {
            let mut done = 0;
            while done < period {
                // The last chunk ends with the period.
                let at = done.min(period - CHUNK_LEN);
                stamp(target.add(at), size - at, target.add(at).sub(period).cast::<Chunk<u8>>().read(), period);
                done += CHUNK_LEN;
            }
            return;
        }
        match avx2 {
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Some(avx2) => stamp_twice(target, 0, size, shuffled(avx2, target.sub(period), period), period),
            _ => by_words(target, size, period),
        }
    }
}

/// A chunk that starts with as many whole periods as fit it.
///
/// # Safety
/// A chunk can be read at `source`.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
unsafe fn shuffled(_: Avx2, source: *const u8, period: usize) -> core::arch::x86_64::__m256i {
    use core::arch::x86_64::*;

    /// A shuffle stays within each half of a vector.
    const HALF: usize = CHUNK_LEN / 2;
    /// For each period up to that, the place in it of each byte of a chunk.
    static PLACES: [[u8; CHUNK_LEN]; HALF] = {
        let (mut places, mut index) = ([[0; _]; _], 0);
        while index < HALF * CHUNK_LEN {
            places[index / CHUNK_LEN][index % CHUNK_LEN] = (index % CHUNK_LEN % (index / CHUNK_LEN + 1)) as u8;
            index += 1;
        }
        places
    };
    // A longer period fits only once, so both halves of it are taken as they are.
    let (places, high) = (&PLACES[(period - 1).min(HALF - 1)], (period - 1) & HALF);
    // SAFETY: the first argument proves that the instructions exist, and the caller promises the source.
    unsafe {
        let halves = _mm256_loadu2_m128i(source.add(high).cast(), source.cast());
        _mm256_shuffle_epi8(halves, _mm256_loadu_si256(places.as_ptr().cast()))
    }
}

/// Makes the first chunk in the output, and reads it back for the others.
///
/// # Safety
/// As for [`repeat`], in bytes, and `period` is less than a chunk.
#[inline(never)]
unsafe fn by_words(target: *mut u8, size: usize, period: usize) {
    type Words = MaybeUninit<[u64; CHUNK_LEN / 8]>;

    // SAFETY: each write ends at most `SLACK` bytes after `size`.
    unsafe {
        let (source, Period { spread, in_word, in_chunk }) = (target.sub(period), PERIODS[period % CHUNK_LEN]);
        if period >= 8 {
            stamp(target, size.min(CHUNK_LEN), source.cast::<Words>().read_unaligned(), period);
        } else {
            let bytes = low_bits(u64::from_le_bytes(source.cast::<[u8; 8]>().read()), 8 * period as u32);
            stamp(target, CHUNK_LEN, bytes.wrapping_mul(spread).to_le(), in_word.into());
        }
        if size > CHUNK_LEN {
            stamp_twice(target, in_chunk.into(), size, source.cast::<Words>().read_unaligned(), period);
        }
    }
}

/// Fills the bytes from `done` to `size` with a chunk that starts with whole periods, two at a time.
///
/// # Safety
/// `period` is not 0 and less than a chunk, and there is room for two chunks after `size` bytes.
#[inline(always)]
unsafe fn stamp_twice<P: Copy>(target: *mut u8, mut done: usize, size: usize, pattern: P, period: usize) {
    let stride = usize::from(PERIODS[period % CHUNK_LEN].in_chunk);
    while done < size {
        // SAFETY: as the caller promises.
        unsafe {
            target.add(done).cast::<P>().write_unaligned(pattern);
            target.add(done + stride).cast::<P>().write_unaligned(pattern);
        }
        done += 2 * stride;
    }
}

/// Fills `size` bytes with the first `stride` bytes of `pattern`, over and over.
///
/// # Safety
/// `stride` is not 0, and there is room for a whole pattern after `size` bytes.
#[inline(always)]
unsafe fn stamp<P: Copy>(target: *mut u8, size: usize, pattern: P, stride: usize) {
    let mut done = 0;
    while done < size {
        // SAFETY: as the caller promises.
        unsafe { target.add(done).cast::<P>().write_unaligned(pattern) };
        done += stride;
    }
}

/// What [`repeat`] needs to know of a period that is shorter than a chunk.
#[derive(Clone, Copy)]
struct Period {
    /// The factor that repeats its bytes across a word.
    spread: u64,
    /// How many bytes of a word, and of a chunk, are whole periods.
    in_word: u8,
    in_chunk: u8,
}

static PERIODS: [Period; CHUNK_LEN] = {
    let (mut periods, mut period) = ([Period { spread: 0, in_word: 0, in_chunk: 0 }; CHUNK_LEN], 1);
    while period < CHUNK_LEN {
        let (mut spread, mut byte) = (0, 0);
        while byte < 8 {
            spread |= 1 << (8 * byte);
            byte += period;
        }
        periods[period] =
            Period { spread, in_word: (8 - 8 % period) as u8, in_chunk: (CHUNK_LEN - CHUNK_LEN % period) as u8 };
        period += 1;
    }
    periods
};
