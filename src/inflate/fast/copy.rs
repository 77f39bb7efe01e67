//! Copies matches in whole chunks, with as few branches as may be. Lengths and distances count elements.

use core::mem::MaybeUninit;

use hyflate_cpu::Cpu;

use crate::inflate::bits::low_bits;
use crate::inflate::output::Element;
use crate::inflate::symbols::MAX_MATCH_LEN;
use crate::inflate::tier::compiled_for;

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

/// Writes any match that overlaps its source, and so repeats it.
///
/// # Safety
/// `distance` is not 0, and the elements from `distance` before `target` to `len + SLACK` after it are in one buffer.
#[inline(always)]
pub(super) unsafe fn repeat<T>(cpu: Cpu, target: *mut T, len: usize, distance: usize) {
    // SAFETY: as the caller promises.
    unsafe { repeat_on(cpu, target.cast(), len * size_of::<T>(), distance * size_of::<T>()) }
}

/// [`repeat`] in bytes, so that it is compiled once for all elements. It has the same promises.
#[inline]
unsafe fn repeat_on(cpu: Cpu, target: *mut u8, size: usize, period: usize) {
    compiled_for(
        cpu,
        #[inline(always)]
        // SAFETY: as the caller promises.
        move || unsafe { repeat_bytes(target, size, period) },
    );
}

/// # Safety
/// As for [`repeat`].
#[inline(always)]
unsafe fn repeat_bytes(target: *mut u8, size: usize, period: usize) {
    // SAFETY: each write starts before `size`, and is at most `SLACK` long. Each read is of what comes before it.
    unsafe {
        let source = target.sub(period);
        if period >= CHUNK_LEN {
            return (0..size).step_by(CHUNK_LEN).for_each(|done| chunk(source.add(done), target.add(done)));
        }
        // Reading what has just been written in other pieces stalls the CPU. So the source is read once for the first
        // chunk, and then has a whole chunk for all the others.
        if period >= 8 {
            let pattern = source.cast::<MaybeUninit<[u64; CHUNK_LEN / 8]>>().read_unaligned();
            stamp(target, size.min(CHUNK_LEN), pattern, period);
        } else {
            let bytes = low_bits(u64::from_le_bytes(source.cast::<[u8; 8]>().read()), 8 * period as u32);
            let Period { spread, in_word, .. } = PERIODS[period];
            stamp(target, CHUNK_LEN, bytes.wrapping_mul(spread).to_le(), in_word.into());
        }
        let stride = usize::from(PERIODS[period].in_chunk);
        let mut done = if size > CHUNK_LEN { stride } else { size };
        while done < size {
            chunk(source, target.add(done));
            chunk(source, target.add(done + stride));
            done += 2 * stride;
        }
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
