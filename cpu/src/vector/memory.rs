//! Moves registers to and from slices of integers.

#![allow(unsafe_code)]
#![allow(dead_code, reason = "a target without vectors only writes")]

/// A type that is nothing but its bits.
///
/// # Safety
/// It must have no padding, and any bits must make a value of it.
pub unsafe trait Plain: Copy {}

// SAFETY: any bits make an integer, and it has no padding.
unsafe impl Plain for u8 {}
// SAFETY: likewise.
unsafe impl Plain for u16 {}
// SAFETY: likewise.
unsafe impl Plain for u32 {}
// SAFETY: likewise.
unsafe impl Plain for u64 {}
// SAFETY: an array has nothing between its items.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {}

/// An access to its field is a plain load or store even in an unoptimised build, where `read_unaligned` is several calls.
#[repr(C, packed)]
struct Unaligned<T>(T);

/// The `R` at the start of `from`, which must be long enough.
#[inline(always)]
pub fn read<T: Plain, R: Plain>(from: &[T]) -> R {
    assert!(from.len() >= const { size_of::<R>().div_ceil(size_of::<T>()) });
    // SAFETY: the slice is long enough, and both types are plain.
    unsafe { read_at(from as *const [T] as *const u8) }
}

/// The `N` items of `from` that start `at`. Unlike slicing, this is no call in an unoptimised build.
#[inline(always)]
pub fn array_at<T, const N: usize>(from: &[T], at: usize) -> &[T; N] {
    assert!(at <= from.len() && N <= from.len() - at);
    // SAFETY: they lie within the slice.
    unsafe { &*((from as *const [T] as *const T).wrapping_add(at) as *const [T; N]) }
}

/// The `R` at `place`.
///
/// # Safety
/// All its bytes must be readable.
#[inline(always)]
pub unsafe fn read_at<R: Plain>(place: *const u8) -> R {
    // SAFETY: the caller vouches for the bytes, and the type is plain.
    unsafe { (*(place as *const Unaligned<R>)).0 }
}

/// Puts `value` at the start of `to`, which must be long enough.
#[inline(always)]
pub fn write<T: Plain, R: Plain>(value: R, to: &mut [T]) {
    assert!(to.len() >= const { size_of::<R>().div_ceil(size_of::<T>()) });
    // SAFETY: the slice is long enough, and both types are plain.
    unsafe { (*(to as *mut [T] as *mut Unaligned<R>)).0 = value }
}
