//! Copies matches in whole chunks, with as few branches as may be. Lengths and distances count elements.

use core::mem::MaybeUninit;
use core::ops::Range;

use crate::inflate::output::Element;
use crate::inflate::symbols::MAX_MATCH_LEN;

/// For bytes, a chunk is one vector register.
pub(super) const CHUNK_LEN: usize = 32;
/// How far past its end a match may write, and how much can be read at its source however short it is.
pub(super) const SLACK: usize = 2 * CHUNK_LEN;

pub(super) type Chunk<T> = MaybeUninit<[T; CHUNK_LEN]>;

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
            cover(target, len, |offset| chunk(source.add(offset), target.add(offset)));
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
            target,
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
fn cover<T>(target: *const T, len: usize, write: impl Fn(usize)) {
    const _: () = assert!(MAX_MATCH_LEN <= 9 * CHUNK_LEN);
    write(0);
    write(CHUNK_LEN);
    if len > 2 * CHUNK_LEN {
        if len > 4 * CHUNK_LEN {
            prefetch(target, 2..4);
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

/// Asks for some cache lines that lie well ahead of `target`, and need not be valid.
#[inline(always)]
#[allow(unused_variables, reason = "stable Rust can prefetch only on x86")]
pub(super) fn prefetch<T>(target: *const T, lines: Range<usize>) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    for line in lines {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        const DISTANCE: usize = 4096;
        const LINE_SIZE: usize = 64;

        // SAFETY: a prefetch never faults.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(target.wrapping_byte_add(DISTANCE + line * LINE_SIZE).cast()) };
    }
}
