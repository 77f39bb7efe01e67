//! The kernels for AVX2. They serve the AVX-512 tier too.

#![allow(unsafe_code)]

mod pricing;
mod search;

pub(super) use pricing::Vectors;

/// The vector `V` at the start of `items`.
#[inline(always)]
fn load<V: Vector, T: Integer>(items: &[T]) -> V {
    // SAFETY: the slice has the size of the vector, has no padding, and any bits make a valid vector.
    unsafe { items[..size_of::<V>() / size_of::<T>()].as_ptr().cast::<V>().read_unaligned() }
}

/// The lanes of `vector`.
#[inline(always)]
fn lanes<V: Vector, T: Integer, const N: usize>(vector: V) -> [T; N] {
    const { assert!(size_of::<V>() == size_of::<[T; N]>()) };
    // SAFETY: the sizes are the same, and any bits make valid integers.
    unsafe { core::mem::transmute_copy(&vector) }
}

trait Vector: Copy {}
impl Vector for core::arch::x86_64::__m128i {}
impl Vector for core::arch::x86_64::__m256i {}

trait Integer: Copy {}
impl Integer for u8 {}
impl Integer for u16 {}
impl Integer for u32 {}
