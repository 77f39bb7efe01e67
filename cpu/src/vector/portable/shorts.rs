//! Lanes of 16 bits as plain arrays, and the other steps of [`Narrow`].

use core::array::from_fn;
use core::ops::{BitAnd, BitOr};

use super::lanes::Portable;
use crate::vector::{Narrow, SHORT_LANES, Shorts};

#[derive(Clone, Copy)]
pub struct ShortLanes([u16; SHORT_LANES]);

macro_rules! short_methods {
    ($($name:ident = $lane:expr;)*) => {$(
        #[inline]
        fn $name(self, other: Self) -> Self {
            Self(from_fn(|lane| $lane(self.0[lane], other.0[lane])))
        }
    )*};
}

impl Shorts for ShortLanes {
    short_methods! {
        add = u16::wrapping_add;
        sub = u16::wrapping_sub;
        saturating_add = u16::saturating_add;
        saturating_sub = u16::saturating_sub;
        and = u16::bitand;
        or = u16::bitor;
        min = u16::min;
        max = u16::max;
        equals = |a, b| u16::from(a == b).wrapping_neg();
        exceeds = |a: u16, b: u16| u16::from(a.cast_signed() > b.cast_signed()).wrapping_neg();
    }

    #[inline]
    fn select(mask: Self, if_set: Self, if_clear: Self) -> Self {
        Self(from_fn(|lane| if mask.0[lane] == 0 { if_clear.0[lane] } else { if_set.0[lane] }))
    }

    #[inline]
    fn shl(self, count: u32) -> Self {
        Self(self.0.map(|lane| lane << count))
    }

    #[inline]
    fn float_top(self) -> Self {
        Self(self.0.map(|lane| (f32::from(lane).to_bits() >> 22) as u16))
    }

    #[inline]
    fn double_bits(mask: Self) -> u32 {
        mask.0.iter().rfold(0, |bits, &lane| bits << 2 | u32::from(lane & 3))
    }

    #[inline]
    fn bits_of_halves(mask: Self) -> [u8; 2] {
        mask.halves().map(|half| half.iter().rfold(0, |bits, &lane| bits << 1 | (lane & 1) as u8))
    }

    #[inline]
    fn least(self) -> u16 {
        self.0.into_iter().fold(u16::MAX, u16::min)
    }

    #[inline]
    fn after(self, before: Self) -> Self {
        Self(from_fn(|lane| if lane == 0 { before.0[0] } else { self.0[lane - 1] }))
    }

    #[inline]
    fn later_in_halves(self, count: usize) -> Self {
        Self(from_fn(|lane| if lane % 8 < count { 0 } else { self.0[lane - count] }))
    }

    #[inline]
    fn halves(self) -> [[u16; 8]; 2] {
        from_fn(|half| from_fn(|lane| self.0[8 * half + lane]))
    }

    #[inline]
    fn store_joined(self, high: Self, sets: [u8; 2], to: &mut [u32]) -> [usize; 2] {
        let set = u16::from_le_bytes(sets);
        for (lane, to) in (0..SHORT_LANES).filter(|lane| set >> lane & 1 == 1).zip(to) {
            *to = u32::from(self.0[lane]) | u32::from(high.0[lane]) << 16;
        }
        sets.map(|set| set.count_ones() as usize)
    }

    #[inline]
    fn first_reaching(self, values: Self, wanted: &[u8; 16], missing: u8) -> [[u8; 16]; 2] {
        from_fn(|half| {
            let reaches = |wanted: u8| (8 * half..8 * half + 8).find(|&lane| self.0[lane] >= wanted.into());
            wanted.map(|wanted| reaches(wanted).map_or(missing, |lane| values.0[lane] as u8))
        })
    }
}

impl Narrow for Portable {
    type Shorts = ShortLanes;

    #[inline]
    fn load_shorts(self, from: &[u16]) -> ShortLanes {
        ShortLanes(from_fn(|lane| from[lane]))
    }

    #[inline]
    fn load_half(self, from: &[u16; 8]) -> ShortLanes {
        ShortLanes(from_fn(|lane| from.get(lane).copied().unwrap_or(0)))
    }

    #[inline]
    fn widen(self, from: &[u8; SHORT_LANES]) -> ShortLanes {
        ShortLanes(from.map(u16::from))
    }

    #[inline]
    fn look_up_bytes(self, table: &[u8; 32], indices: &[u8; SHORT_LANES]) -> ShortLanes {
        ShortLanes(indices.map(|index| table[usize::from(index)].into()))
    }
}
