//! Lanes of 32 bits in two registers.

#![allow(unsafe_code)]

use core::marker::PhantomData;
use core::ops::{Add, BitAnd, BitOr, BitXor, Mul, Shl, Shr, Sub};

use super::register::Register;
use crate::vector::isa::lanes_of;
use crate::vector::memory::{read, write};
use crate::vector::{Isa, MAX_LANES, Vector, WINDOWS_READ};

pub(super) const LANES: usize = 8;

/// The instruction set whose registers are `R`.
#[derive(Clone, Copy)]
pub struct Paired<R>(PhantomData<R>);

impl<R> Paired<R> {
    pub(crate) const PROOF: Self = Self(PhantomData);
}

#[derive(Clone, Copy)]
pub struct Lanes<R>(pub(super) [R; 2]);

macro_rules! operators {
    ($($operator:ident::$name:ident = $instruction:ident),*) => {$(
        impl<R: Register> $operator for Lanes<R> {
            type Output = Self;
            by_register!($name = $instruction);
        }
    )*};
    (by count: $($operator:ident::$name:ident = $instruction:ident),*) => {$(
        impl<R: Register> $operator<u32> for Lanes<R> {
            type Output = Self;
            #[inline(always)]
            fn $name(self, count: u32) -> Self {
                Self([self.0[0].$instruction(count), self.0[1].$instruction(count)])
            }
        }
    )*};
}

operators! { Add::add = add_32, Sub::sub = sub_32, Mul::mul = mul_32 }
operators! { BitAnd::bitand = and, BitOr::bitor = or, BitXor::bitxor = xor }
operators! { by count: Shl::shl = shl_32, Shr::shr = shr_32 }

/// The indices that make [`Register::shuffle`] pick these 32-bit lanes.
const fn picking(lanes: [u32; 4]) -> [u32; 4] {
    const fn bytes(lane: u32) -> u32 {
        lane * 0x0404_0404 + 0x0302_0100
    }
    [bytes(lanes[0]), bytes(lanes[1]), bytes(lanes[2]), bytes(lanes[3])]
}

/// For each set of four lanes, the indices that move them to the front, and their number.
static PACKINGS: ([[u32; 4]; 16], [u8; 16]) = {
    let (mut orders, mut counts, mut set) = ([[0; 4]; 16], [0; 16], 0);
    while set < 16 {
        let (mut lanes, mut rest) = ([0; 4], set);
        while rest != 0 {
            lanes[counts[set] as usize] = rest.trailing_zeros();
            counts[set] += 1;
            rest &= rest - 1;
        }
        orders[set] = picking(lanes);
        set += 1;
    }
    (orders, counts)
};

/// [`Vector::store_set`] for one register, and the low four bits of `set`.
#[inline(always)]
fn store_four<R: Register>(lanes: R, set: u64, to: &mut [u32]) -> usize {
    write(lanes.shuffle(read(&PACKINGS.0[set as usize % 16])), to);
    // The minimum shows the compiler that later stores are within bounds.
    usize::from(PACKINGS.1[set as usize % 16]).min(4)
}

impl<R: Register> Vector for Lanes<R> {
    type Mask = Self;

    by_register! {
        shl_each = shl_each_32, shr_each = shr_each_32, equals = equals_32, exceeds = exceeds_s32,
        min = min_s32, max = max_s32, min_unsigned = min_32, max_unsigned = max_32,
    }

    #[inline(always)]
    fn float_bits(self) -> Self {
        Self([self.0[0].float_bits(), self.0[1].float_bits()])
    }

    #[inline(always)]
    fn differs(self, other: Self) -> Self {
        self.equals(other) ^ Self([R::splat_32(!0); 2])
    }

    #[inline(always)]
    fn bits(mask: Self) -> u64 {
        R::bits_32(mask.0).into()
    }

    #[inline(always)]
    fn select(Self(mask): Self, Self(if_set): Self, Self(if_clear): Self) -> Self {
        Self([R::select(mask[0], if_set[0], if_clear[0]), R::select(mask[1], if_set[1], if_clear[1])])
    }

    #[inline(always)]
    fn ahead(self, next: Self, count: usize) -> Self {
        let ([a, b], [c, d]) = (self.0, next.0);
        Self(match count {
            1 => [a.ahead::<4>(b), b.ahead::<4>(c)],
            2 => [a.ahead::<8>(b), b.ahead::<8>(c)],
            4 => [b, c],
            _ => [b.ahead::<12>(c), c.ahead::<12>(d)],
        })
    }

    #[inline(always)]
    fn running_max(self) -> Self {
        let zero = R::splat_32(0);
        let twos = self.max_unsigned(Self([zero.ahead::<12>(self.0[0]), self.0[0].ahead::<12>(self.0[1])]));
        let [low, high] = twos.max_unsigned(Self([zero.ahead::<8>(twos.0[0]), twos.0[0].ahead::<8>(twos.0[1])])).0;
        Self([low, high.max_32(low)])
    }

    #[inline(always)]
    fn last(self) -> Self {
        Self([self.0[1].shuffle(read(&picking([3; 4]))); 2])
    }

    #[inline(always)]
    fn swap_lanes(self, distance: usize) -> Self {
        let (low, high, near) = (self.0[distance / 4], self.0[1 - distance / 4], distance as u32 % 4);
        let order = read(&picking([near, near ^ 1, near ^ 2, near ^ 3]));
        Self(if near == 0 { [low, high] } else { [low.shuffle(order), high.shuffle(order)] })
    }

    #[inline(always)]
    fn min_or_max(self, other: Self, bit: usize) -> Self {
        let (min, max) = (self.min_unsigned(other), self.max_unsigned(other));
        match bit {
            1 => Self::select(Self([read(&[0, !0u32, 0, !0]); 2]), max, min),
            2 => Self::select(Self([read(&[0, 0, !0u32, !0]); 2]), max, min),
            _ => Self([min.0[0], max.0[1]]),
        }
    }

    #[inline(always)]
    fn store(self, to: &mut [u32]) {
        write(self.0, to);
    }

    #[inline(always)]
    fn store_set(self, set: u64, to: &mut [u32]) -> usize {
        let to = &mut to[..LANES];
        let count = store_four(self.0[0], set, to);
        count + store_four(self.0[1], set >> 4, &mut to[count..])
    }

    #[inline(always)]
    fn store_after(self, before: Self, mask: Self, to: &mut [u32]) -> usize {
        let (to, mut count) = (&mut to[..2 * LANES], 0);
        // Two bits for each lane. The second, which stands for `self`, is always set.
        let halves = u16::from_le_bytes([mask.0[0].bits_16(), mask.0[1].bits_16()]);
        let sets = u64::from(halves | 0xaaaa);
        for half in 0..2 {
            let (before, own, sets) = (before.0[half], self.0[half], sets >> (8 * half));
            count += store_four(before.zip_low_32(own), sets, &mut to[count..]);
            count += store_four(before.zip_high_32(own), sets >> 4, &mut to[count..]);
        }
        count
    }
}

/// A mask for each register's worth of bytes, of those that are the same in both.
#[inline(always)]
fn equal_bytes<R: Register, const N: usize>(a: &[u8], b: &[u8]) -> [R; N] {
    let (mut masks, others): ([R; N], [R; N]) = (read(a), read(b));
    for at in 0..N {
        masks[at] = masks[at].equals_8(others[at]);
    }
    masks
}

#[inline(always)]
pub(super) fn widen_8<R: Register>(bytes: R) -> [R; 2] {
    [bytes.zip_low_8(R::splat_32(0)), bytes.zip_high_8(R::splat_32(0))]
}

#[inline(always)]
pub(super) fn widen_16<R: Register>(shorts: R) -> Lanes<R> {
    Lanes([shorts.zip_low_16(R::splat_32(0)), shorts.zip_high_16(R::splat_32(0))])
}

#[inline(always)]
fn transpose_four<R: Register>([a, b, c, d]: [R; 4]) -> [R; 4] {
    let (ab_low, ab_high, cd_low, cd_high) = (a.zip_low_32(b), a.zip_high_32(b), c.zip_low_32(d), c.zip_high_32(d));
    [ab_low.zip_low_64(cd_low), ab_low.zip_high_64(cd_low), ab_high.zip_low_64(cd_high), ab_high.zip_high_64(cd_high)]
}

impl<R: Register> Isa for Paired<R> {
    type V = Lanes<R>;
    const LANES: usize = LANES;
    const SHIFTS_EACH_LANE: bool = R::SHIFTS_EACH_LANE;

    /// A function of its own keeps each kernel's registers and stack apart from those of the others.
    #[inline(never)]
    fn run<T>(self, task: impl FnOnce() -> T) -> T {
        task()
    }

    #[inline(always)]
    fn splat(self, value: u32) -> Lanes<R> {
        Lanes([R::splat_32(value); 2])
    }

    #[inline(always)]
    fn load(self, from: &[u32]) -> Lanes<R> {
        Lanes(read(from))
    }

    #[inline(always)]
    fn load_u16(self, from: &[u16]) -> Lanes<R> {
        widen_16(read(from))
    }

    #[inline(always)]
    fn load_u8(self, from: &[u8]) -> Lanes<R> {
        widen_16(widen_8::<R>(read(&[read::<_, u64>(from), 0]))[0])
    }

    #[inline(always)]
    fn load_byte_pairs(self, from: &[u8]) -> Lanes<R> {
        widen_16(read(from))
    }

    #[inline(always)]
    fn windows(self, from: &[u8; WINDOWS_READ]) -> Lanes<R> {
        let bytes: R = read(from);
        let low = read(&[0u8, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6]);
        let high = read(&[4u8, 5, 6, 7, 5, 6, 7, 8, 6, 7, 8, 9, 7, 8, 9, 10]);
        Lanes([bytes.shuffle(low), bytes.shuffle(high)])
    }

    #[inline(always)]
    fn look_up_32(self, table: &[u8; 32], index: Lanes<R>) -> Lanes<R> {
        // An index past the end makes the other three bytes of each lane zero.
        let (table, [low, high]) = (read(table), (index & self.splat(31) | self.splat(0xffff_ff00)).0);
        Lanes([R::shuffle_two(table, low), R::shuffle_two(table, high)])
    }

    #[inline(always)]
    fn look_up_256(self, table: &[u8; 256], index: Lanes<R>) -> Lanes<R> {
        let lanes = lanes_of(index);
        let entry = |lane: usize| table[(lanes[lane] >> 24) as usize];
        self.load_u8(&[entry(0), entry(1), entry(2), entry(3), entry(4), entry(5), entry(6), entry(7)])
    }

    #[inline(always)]
    fn look_up_words(self, table: &[u32; 32], index: Lanes<R>) -> Lanes<R> {
        Lanes([R::look_up_words(table, index.0[0]), R::look_up_words(table, index.0[1])])
    }

    #[inline(always)]
    fn store_concatenated(self, fields: [Lanes<R>; 2], lens: [Lanes<R>; 2], to: &mut [u64]) {
        let (zero, to) = (R::splat_32(0), &mut to[..LANES / 2]);
        for half in 0..2 {
            let (first, second) = (fields[0].0[half], fields[1].0[half]);
            let (start, end) = (lens[0].0[half], lens[1].0[half]);
            let low = first.zip_low_32(zero).or(second.zip_low_32(zero).shl_each_64(start.zip_low_32(zero)));
            let high = first.zip_high_32(zero).or(second.zip_high_32(zero).shl_each_64(start.zip_high_32(zero)));
            write(low.zip_low_64(high).or(low.zip_high_64(high).shl_each_64(end)), &mut to[2 * half..]);
        }
    }

    #[inline(always)]
    unsafe fn gather(self, table: &[u32], indices: &[u32; MAX_LANES]) -> Lanes<R> {
        // SAFETY: the caller vouches for the indices.
        let entry = |lane: usize| unsafe { *table.get_unchecked(indices[lane] as usize) };
        self.load(&[entry(0), entry(1), entry(2), entry(3), entry(4), entry(5), entry(6), entry(7)])
    }

    #[inline(always)]
    fn transpose(self, rows: &mut [Lanes<R>; MAX_LANES]) {
        let quarter = |row: usize, half: usize| {
            transpose_four([rows[row].0[half], rows[row + 1].0[half], rows[row + 2].0[half], rows[row + 3].0[half]])
        };
        let [a, b, c, d] = [quarter(0, 0), quarter(4, 0), quarter(0, 1), quarter(4, 1)];
        for row in 0..4 {
            (rows[row], rows[row + 4]) = (Lanes([a[row], b[row]]), Lanes([c[row], d[row]]));
        }
    }

    #[inline(always)]
    unsafe fn compare(self, own: *const u8, far: *const u8, span: usize, sources: &[u16], masks: &mut [u32]) {
        for (group, (sources, masks)) in sources.as_chunks::<4>().0.iter().zip(masks.as_chunks_mut().0).enumerate() {
            let equal = |item: usize| {
                let at = span * (4 * group + item);
                let places = [own.wrapping_add(at), far.wrapping_add(at + usize::from(sources[item]))];
                // SAFETY: the caller vouches for 32 bytes at both places.
                unsafe { equal_bytes::<R, 2>(&*places[0].cast::<[u8; 32]>(), &*places[1].cast::<[u8; 32]>()) }
            };
            R::store_results([equal(0), equal(1), equal(2), equal(3)], masks);
        }
    }

    #[inline(always)]
    fn equal_lens(self, results: Lanes<R>) -> (Lanes<R>, Lanes<R>) {
        let (low, high) = (results.0[0].equal_lens(), results.0[1].equal_lens());
        (Lanes([low.0, high.0]), Lanes([low.1, high.1]))
    }

    /// Narrows the masks first, since it takes several instructions to get bits out of a register.
    #[inline(always)]
    fn block_bits(self, mut test: impl FnMut(usize) -> Lanes<R>) -> u64 {
        let mut bits = 0;
        for first in [0, 32] {
            let [a, b, c, d] = [test(first).0, test(first + 8).0, test(first + 16).0, test(first + 24).0];
            let low = a[0].narrow_32(a[1]).narrow_16(b[0].narrow_32(b[1]));
            let high = c[0].narrow_32(c[1]).narrow_16(d[0].narrow_32(d[1]));
            bits |= u64::from(R::bits_8([low, high])) << first;
        }
        bits
    }

    #[inline(always)]
    fn common_tail_len(self, a: &[u8; 64], b: &[u8; 64]) -> usize {
        R::trailing_set(equal_bytes(a, b))
    }

    #[inline(always)]
    fn common_len(self, a: &[u8; 64], b: &[u8; 64]) -> usize {
        R::leading_set::<4>(equal_bytes(a, b))
    }

    #[inline(always)]
    fn common_len_32(self, a: &[u8; 32], b: &[u8; 32]) -> usize {
        R::leading_set::<2>(equal_bytes(a, b))
    }
}
