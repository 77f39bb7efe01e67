//! Lanes of 16 bits in two registers, and the other steps of [`Narrow`].

use super::lanes::{Lanes, Paired, widen_8, widen_16};
use super::register::Register;
use crate::vector::memory::read;
use crate::vector::{Narrow, SHORT_LANES, Shorts, Vector};

#[derive(Clone, Copy)]
pub struct ShortLanes<R>([R; 2]);

impl<R: Register> Shorts for ShortLanes<R> {
    by_register! {
        add = add_16, sub = sub_16, saturating_add = saturating_add_16, saturating_sub = saturating_sub_16,
        and = and, or = or, min = min_16, max = max_16, equals = equals_16, exceeds = exceeds_s16,
    }

    #[inline(always)]
    fn select(mask: Self, if_set: Self, if_clear: Self) -> Self {
        Self(Lanes::select(Lanes(mask.0), Lanes(if_set.0), Lanes(if_clear.0)).0)
    }

    #[inline(always)]
    fn shl(self, count: u32) -> Self {
        Self([self.0[0].shl_16(count), self.0[1].shl_16(count)])
    }

    #[inline(always)]
    fn float_top(self) -> Self {
        let ([a, b], [c, d]) = ((widen_16(self.0[0]).float_bits() >> 22).0, (widen_16(self.0[1]).float_bits() >> 22).0);
        Self([a.narrow_32(b), c.narrow_32(d)])
    }

    #[inline(always)]
    fn double_bits(mask: Self) -> u32 {
        R::bits_8(mask.0)
    }

    #[inline(always)]
    fn bits_of_halves(mask: Self) -> [u8; 2] {
        [mask.0[0].bits_16(), mask.0[1].bits_16()]
    }

    #[inline(always)]
    fn least(self) -> u16 {
        self.0[0].min_16(self.0[1]).least_16()
    }

    #[inline(always)]
    fn after(self, before: Self) -> Self {
        Self([before.0[0].ahead::<14>(self.0[0]), self.0[0].ahead::<14>(self.0[1])])
    }

    #[inline(always)]
    fn later_in_halves(self, count: usize) -> Self {
        let (zero, [low, high]) = (R::splat_32(0), self.0);
        Self(match count {
            1 => [zero.ahead::<14>(low), zero.ahead::<14>(high)],
            2 => [zero.ahead::<12>(low), zero.ahead::<12>(high)],
            _ => [zero.ahead::<8>(low), zero.ahead::<8>(high)],
        })
    }

    #[inline(always)]
    fn halves(self) -> [[u16; 8]; 2] {
        read(&self.0)
    }

    #[inline(always)]
    fn store_joined(self, high: Self, sets: [u8; 2], to: &mut [u32]) -> [usize; 2] {
        let ([a, b], [c, d]) = (self.0, high.0);
        let count = Lanes([a.zip_low_16(c), a.zip_high_16(c)]).store_set(sets[0].into(), to);
        [count, Lanes([b.zip_low_16(d), b.zip_high_16(d)]).store_set(sets[1].into(), &mut to[count..])]
    }

    #[inline(always)]
    fn first_reaching(self, values: Self, wanted: &[u8; 16], missing: u8) -> [[u8; 16]; 2] {
        let (splat, wanted) = (|byte: u8| R::splat_16(u16::from(byte) * 0x0101), read::<_, R>(wanted));
        let rising = self.min(Self([R::splat_16(127); 2])).0;
        let (rising, values) = (rising[0].narrow_16(rising[1]), values.0[0].narrow_16(values.0[1]));
        let mut lanes = [splat(0), splat(8)];
        for lane in &mut lanes {
            for step in [4, 2, 1] {
                *lane = lane.or(wanted.exceeds_s8(rising.shuffle(lane.or(splat(step - 1)))).and(splat(step)));
            }
            *lane = R::select(wanted.exceeds_s8(rising.shuffle(*lane)), splat(missing), values.shuffle(*lane));
        }
        read(&lanes)
    }
}

impl<R: Register> Narrow for Paired<R> {
    type Shorts = ShortLanes<R>;

    #[inline(always)]
    fn load_shorts(self, from: &[u16]) -> ShortLanes<R> {
        ShortLanes(read(from))
    }

    #[inline(always)]
    fn load_half(self, from: &[u16; 8]) -> ShortLanes<R> {
        ShortLanes([read(from), R::splat_32(0)])
    }

    #[inline(always)]
    fn splat_short(self, value: u16) -> ShortLanes<R> {
        ShortLanes([R::splat_16(value); 2])
    }

    #[inline(always)]
    fn widen(self, from: &[u8; SHORT_LANES]) -> ShortLanes<R> {
        ShortLanes(widen_8(read(from)))
    }

    #[inline(always)]
    fn look_up_bytes(self, table: &[u8; 32], indices: &[u8; SHORT_LANES]) -> ShortLanes<R> {
        ShortLanes(widen_8(R::shuffle_two(read(table), read(indices))))
    }
}
