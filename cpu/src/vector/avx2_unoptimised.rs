//! AVX2 for a build without optimisation, where it takes the place of both tiers of x86-64.
//!
//! There each intrinsic is several calls, which copy a vector in pieces that its next load must wait for. Inline
//! assembly is no call. It can name a vector register only in a function that is compiled for AVX, which cannot be
//! inlined either, so these steps work on memory. An unoptimised build keeps its values there anyway. Steps that are
//! seldom taken go to [`Avx2`].
//!
//! Every `unsafe` block here is sound because an [`Avx2`] value, or a vector made from one, proves that the
//! instructions exist. Those that touch more than their operands also say why the access is in bounds.

#![allow(unsafe_code)]

use core::arch::asm;
use core::ops::{Add, BitAnd, BitOr, BitXor, Mul, Shl, Shr, Sub};

use super::avx2::{self, LANES, ShortLanes, WINDOW_ORDER};
use super::{Isa, MAX_LANES, Narrow, SHORT_LANES, Vector, WINDOWS_READ};
use crate::Avx2;

#[derive(Clone, Copy)]
pub struct Unoptimised(pub(super) Avx2);

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Lanes(avx2::Lanes);

// SAFETY: any bits make a vector.
const ZERO: Lanes = unsafe { core::mem::transmute([0u32; LANES]) };

/// Runs instructions that may change `ymm0` to `ymm3`.
macro_rules! run {
    ($($line:expr),+; $($operands:tt)*) => {
        asm!($($line,)+ $($operands)*, out("ymm0") _, out("ymm1") _, out("ymm2") _, out("ymm3") _, options(nostack))
    };
}

/// Replaces `$vector`, whose address is `{0}`, with what the instructions leave in `ymm0`, and gives it.
macro_rules! put {
    ($vector:ident $(, $operand:expr)* => $($line:expr),+) => {{
        run!($($line,)+ "vmovdqu [{0}], ymm0"; in(reg) &raw mut $vector $(, in(reg) $operand)*);
        $vector
    }};
}

/// Implements operators and methods of two vectors by one instruction each.
macro_rules! by_instruction {
    ($($name:ident = $instruction:literal),*) => {$(
        #[inline(always)]
        fn $name(mut self, other: Self) -> Self {
            // SAFETY: operands only.
            unsafe { put!(self, &raw const other => "vmovdqu ymm0, [{0}]", concat!($instruction, " ymm0, ymm0, [{1}]")) }
        }
    )*};
    ($($operator:ident::$name:ident = $instruction:literal),*) => {$(
        impl $operator for Lanes {
            type Output = Self;
            by_instruction!($name = $instruction);
        }
    )*};
    (by count: $($operator:ident::$name:ident = $instruction:literal),*) => {$(
        impl $operator<u32> for Lanes {
            type Output = Self;
            #[inline(always)]
            fn $name(mut self, count: u32) -> Self {
                // SAFETY: operands only.
                unsafe {
                    put!(self, count => "vmovdqu ymm0, [{0}]", "vmovd xmm1, {1:e}", concat!($instruction, " ymm0, ymm0, xmm1"))
                }
            }
        }
    )*};
}

/// Implements loads by one instruction each.
macro_rules! loads {
    ($($name:ident($item:ty; $count:literal) = $instruction:literal),*) => {$(
        #[inline(always)]
        fn $name(self, from: &[$item]) -> Lanes {
            assert!(from.len() >= $count);
            let mut lanes = ZERO;
            // SAFETY: the instruction reads so many items.
            unsafe { put!(lanes, &raw const *from as *const $item => concat!($instruction, " ymm0, [{1}]")) }
        }
    )*};
}

by_instruction! {
    Add::add = "vpaddd", Sub::sub = "vpsubd", Mul::mul = "vpmulld",
    BitAnd::bitand = "vpand", BitOr::bitor = "vpor", BitXor::bitxor = "vpxor"
}
by_instruction! { by count: Shl::shl = "vpslld", Shr::shr = "vpsrld" }

impl Lanes {
    /// The lanes that `order` names.
    #[inline(always)]
    fn permuted(mut self, order: &[u32; LANES]) -> Self {
        // SAFETY: operands only.
        unsafe { put!(self, order => "vmovdqu ymm0, [{1}]", "vpermd ymm0, ymm0, [{0}]") }
    }

    /// The word at each lane's place in `table`.
    ///
    /// # Safety
    /// They must be readable.
    #[inline(always)]
    unsafe fn gathered(mut self, table: *const u32) -> Self {
        // SAFETY: the caller vouches for it.
        unsafe {
            put!(self, table => "vmovdqu ymm1, [{0}]", "vpcmpeqd ymm2, ymm2, ymm2", "vpgatherdd ymm0, [{1} + 4 * ymm1], ymm2")
        }
    }
}

impl Vector for Lanes {
    type Mask = Self;

    by_instruction! {
        shl_each = "vpsllvd", shr_each = "vpsrlvd", min = "vpminsd", max = "vpmaxsd",
        min_unsigned = "vpminud", max_unsigned = "vpmaxud", equals = "vpcmpeqd", exceeds = "vpcmpgtd"
    }

    #[inline(always)]
    fn float_bits(mut self) -> Self {
        // SAFETY: operands only.
        unsafe { put!(self => "vcvtdq2ps ymm0, [{0}]") }
    }

    #[inline(always)]
    fn differs(self, other: Self) -> Self {
        self.equals(other).equals(ZERO)
    }

    #[inline(always)]
    fn bits(mask: Self) -> u64 {
        let bits;
        // SAFETY: operands only.
        unsafe { run!("vmovdqu ymm0, [{0}]", "vmovmskps {1:e}, ymm0"; in(reg) &raw const mask, lateout(reg) bits) };
        bits
    }

    #[inline(always)]
    fn select(mut mask: Self, if_set: Self, if_clear: Self) -> Self {
        // SAFETY: operands only.
        unsafe {
            put!(mask, &raw const if_set, &raw const if_clear =>
                "vmovdqu ymm0, [{0}]", "vmovdqu ymm1, [{2}]", "vpblendvb ymm0, ymm1, [{1}], ymm0")
        }
    }

    #[inline(always)]
    fn ahead(mut self, next: Self, count: usize) -> Self {
        // The lanes count up from `count`. Bit 3 of each says which vector it comes from.
        // SAFETY: operands only.
        unsafe {
            put!(self, &raw const next, count as u32, &[0u32, 1, 2, 3, 4, 5, 6, 7] =>
                "vmovd xmm0, {2:e}", "vpbroadcastd ymm0, xmm0", "vpaddd ymm0, ymm0, [{3}]",
                "vpermd ymm1, ymm0, [{0}]", "vpermd ymm2, ymm0, [{1}]",
                "vpslld ymm0, ymm0, 28", "vblendvps ymm0, ymm1, ymm2, ymm0")
        }
    }

    #[inline(always)]
    fn running_max(mut self) -> Self {
        // SAFETY: operands only.
        self = unsafe {
            put!(self => "vmovdqu ymm0, [{0}]",
                "vpslldq ymm1, ymm0, 4", "vpmaxud ymm0, ymm0, ymm1", "vpslldq ymm1, ymm0, 8", "vpmaxud ymm0, ymm0, ymm1")
        };
        self.max_unsigned(self.permuted(&[0, 0, 0, 0, 3, 3, 3, 3]))
    }

    #[inline(always)]
    fn last(self) -> Self {
        self.permuted(&[7; LANES])
    }

    #[inline(always)]
    fn swap_lanes(self, distance: usize) -> Self {
        let by = distance as u32;
        self.permuted(&[by, 1 ^ by, 2 ^ by, 3 ^ by, 4 ^ by, 5 ^ by, 6 ^ by, 7 ^ by])
    }

    #[inline(always)]
    fn min_or_max(self, other: Self, bit: usize) -> Self {
        let isa = Unoptimised(Avx2(()));
        let lacks_bit = (isa.counting() & isa.splat(bit as u32)).equals(ZERO);
        Self::select(lacks_bit, self.min_unsigned(other), self.max_unsigned(other))
    }

    #[inline(always)]
    fn store(self, to: &mut [u32]) {
        assert!(to.len() >= LANES);
        // SAFETY: it has room.
        unsafe {
            run!("vmovdqu ymm0, [{0}]", "vmovdqu [{1}], ymm0"; in(reg) &raw const self, in(reg) &raw mut *to as *mut u32)
        }
    }

    fn store_set(self, set: u64, to: &mut [u32]) -> usize {
        self.0.store_set(set, to)
    }

    fn store_after(self, before: Self, mask: Self, to: &mut [u32]) -> usize {
        self.0.store_after(before.0, mask.0, to)
    }
}

impl Isa for Unoptimised {
    type V = Lanes;
    const LANES: usize = LANES;

    #[inline(always)]
    fn run<R>(self, task: impl FnOnce() -> R) -> R {
        self.0.run(task)
    }

    #[inline(always)]
    fn splat(self, value: u32) -> Lanes {
        let mut lanes = ZERO;
        // SAFETY: operands only.
        unsafe { put!(lanes, value => "vmovd xmm0, {1:e}", "vpbroadcastd ymm0, xmm0") }
    }

    loads! {
        load(u32; 8) = "vmovdqu", load_u16(u16; 8) = "vpmovzxwd", load_u8(u8; 8) = "vpmovzxbd",
        load_byte_pairs(u8; 16) = "vpmovzxwd"
    }

    #[inline(always)]
    fn windows(self, from: &[u8; WINDOWS_READ]) -> Lanes {
        let mut lanes = ZERO;
        // SAFETY: operands only.
        unsafe { put!(lanes, from, &WINDOW_ORDER => "vbroadcasti128 ymm0, [{1}]", "vpshufb ymm0, ymm0, [{2}]") }
    }

    #[inline(always)]
    fn look_up_32(self, table: &[u8; 32], mut index: Lanes) -> Lanes {
        // Bit 4 of the index picks a half of the table, and the bits below it a byte.
        // SAFETY: operands only.
        unsafe {
            put!(index, table =>
                "vmovdqu ymm0, [{0}]", "vpslld ymm0, ymm0, 27", "vpsrld ymm1, ymm0, 3",
                "vbroadcasti128 ymm2, [{1}]", "vpshufb ymm2, ymm2, ymm1",
                "vbroadcasti128 ymm3, [{1} + 16]", "vpshufb ymm3, ymm3, ymm1",
                "vblendvps ymm0, ymm2, ymm3, ymm0", "vpsrld ymm0, ymm0, 24")
        }
    }

    #[inline(always)]
    fn look_up_256(self, table: &[u8; 256], index: Lanes) -> Lanes {
        // SAFETY: the table is 64 words.
        let words = unsafe { (index >> 26).gathered(&raw const *table as *const u32) };
        words.shr_each(index >> 21 & self.splat(24)) & self.splat(0xff)
    }

    #[inline(always)]
    fn look_up_words(self, table: &[u32; 32], index: Lanes) -> Lanes {
        // SAFETY: the places are in the table.
        unsafe { (index & self.splat(31)).gathered(&raw const *table as *const u32) }
    }

    #[inline(always)]
    fn store_concatenated(self, fields: [Lanes; 2], lens: [Lanes; 2], to: &mut [u64]) {
        assert!(to.len() >= LANES / 2);
        // The odd lanes are joined in `ymm0`, and then the even ones in `ymm1`.
        // SAFETY: it has room.
        unsafe {
            run!("vmovdqu ymm0, [{0} + 32]", "vpsrlq ymm0, ymm0, 32", "vmovdqu ymm2, [{1}]", "vpsrlq ymm2, ymm2, 32",
                "vpsllvq ymm0, ymm0, ymm2", "vmovdqu ymm2, [{0}]", "vpsrlq ymm2, ymm2, 32", "vpor ymm0, ymm0, ymm2",
                "vpcmpeqd ymm3, ymm3, ymm3", "vpsrlq ymm3, ymm3, 32",
                "vpand ymm1, ymm3, [{0} + 32]", "vpand ymm2, ymm3, [{1}]", "vpsllvq ymm1, ymm1, ymm2",
                "vpand ymm2, ymm3, [{0}]", "vpor ymm1, ymm1, ymm2",
                "vpand ymm2, ymm3, [{1} + 32]", "vpsllvq ymm0, ymm0, ymm2", "vpor ymm0, ymm0, ymm1", "vmovdqu [{2}], ymm0";
                in(reg) &raw const fields, in(reg) &raw const lens, in(reg) &raw mut *to as *mut u64);
        }
    }

    #[inline(always)]
    unsafe fn gather(self, table: &[u32], indices: &[u32; MAX_LANES]) -> Lanes {
        // SAFETY: the caller vouches for the indices.
        unsafe { self.load(indices).gathered(&raw const *table as *const u32) }
    }

    #[inline(always)]
    fn transpose(self, rows: &mut [Lanes; MAX_LANES]) {
        let (copy, mut column) = (*rows, 0);
        while column < LANES {
            let places = (self.counting() << 3) + self.splat(column as u32);
            // SAFETY: the places are in the first `LANES` rows.
            rows[column] = unsafe { places.gathered(&raw const copy as *const u32) };
            column += 1;
        }
    }

    #[inline(always)]
    unsafe fn compare(self, own: *const u8, far: *const u8, span: usize, sources: &[u16], masks: &mut [u32]) {
        let (mut at, count) = (0, sources.len());
        while at < count {
            // SAFETY: the caller vouches for both places.
            masks[at] = unsafe { equal_bytes(own, far.wrapping_add(sources[at] as usize), span * at) };
            at += 1;
        }
    }

    #[inline(always)]
    fn store_eight(self, to: &mut [u16; 8], mut item: impl FnMut(usize) -> u16) {
        let mut at = 0;
        while at < 8 {
            to[at] = item(at);
            at += 1;
        }
    }

    #[inline(always)]
    fn common_tail_len(self, a: &[u8; 64], b: &[u8; 64]) -> usize {
        equal_bits(self, a, b).leading_ones() as usize
    }

    #[inline(always)]
    fn common_len(self, a: &[u8; 64], b: &[u8; 64]) -> usize {
        equal_bits(self, a, b).trailing_ones() as usize
    }

    #[inline(always)]
    fn common_len_32(self, a: &[u8; 32], b: &[u8; 32]) -> usize {
        // SAFETY: the arrays are as long as the loads.
        (!unsafe { equal_bytes(&raw const *a as _, &raw const *b as _, 0) }).trailing_zeros() as usize
    }
}

/// A bit for each of the 32 bytes from `at` on that is the same at both places.
///
/// # Safety
/// Both must be readable, and the machine must have AVX2.
#[inline(always)]
unsafe fn equal_bytes(a: *const u8, b: *const u8, at: usize) -> u32 {
    let bits;
    // SAFETY: the caller vouches for all of it.
    unsafe {
        run!("vmovdqu ymm0, [{0} + {2}]", "vpcmpeqb ymm0, ymm0, [{1} + {2}]", "vpmovmskb {3:e}, ymm0";
            in(reg) a, in(reg) b, in(reg) at, lateout(reg) bits);
    }
    bits
}

/// A bit for each byte that is the same in both.
#[inline(always)]
fn equal_bits(_: Unoptimised, a: &[u8; 64], b: &[u8; 64]) -> u64 {
    let (a, b) = (&raw const *a as _, &raw const *b as _);
    // SAFETY: each half of each array is as long as the load.
    unsafe { (equal_bytes(a, b, 32) as u64) << 32 | equal_bytes(a, b, 0) as u64 }
}

impl Narrow for Unoptimised {
    type Shorts = ShortLanes;

    fn load_shorts(self, from: &[u16]) -> ShortLanes {
        self.0.load_shorts(from)
    }

    fn load_half(self, from: &[u16; 8]) -> ShortLanes {
        self.0.load_half(from)
    }

    fn widen(self, from: &[u8; SHORT_LANES]) -> ShortLanes {
        self.0.widen(from)
    }

    fn look_up_bytes(self, table: &[u8; 32], indices: &[u8; SHORT_LANES]) -> ShortLanes {
        self.0.look_up_bytes(table, indices)
    }

    fn first_greatest(self, values: &[u16; 8]) -> (u16, usize) {
        self.0.first_greatest(values)
    }
}
