//! A short form for the methods that are one instruction.

/// Implements operators and methods of two vectors by one intrinsic each.
macro_rules! by_intrinsic {
    ($($name:ident = $intrinsic:ident),* $(,)?) => {$(
        #[inline(always)]
        #[allow(clippy::missing_transmute_annotations, clippy::useless_transmute)]
        fn $name(self, other: Self) -> Self {
            use core::mem::transmute;
            // SAFETY: a vector can only be made from the proof of its instruction set. Where that has a type for each
            // kind of lane, all are the same plain bits.
            Self(unsafe { transmute($intrinsic(transmute(self.0), transmute(other.0))) })
        }
    )*};
    ($type:ident: $($operator:ident::$name:ident = $intrinsic:ident),* $(,)?) => {$(
        impl core::ops::$operator for $type {
            type Output = Self;
            by_intrinsic!($name = $intrinsic);
        }
    )*};
    ($type:ident by count: $($operator:ident::$name:ident = $intrinsic:ident),* $(,)?) => {$(
        impl core::ops::$operator<u32> for $type {
            type Output = Self;
            #[inline(always)]
            fn $name(self, count: u32) -> Self {
                // SAFETY: a vector can only be made from the proof of its instruction set.
                Self(unsafe { $intrinsic(self.0, _mm_cvtsi32_si128(count as i32)) })
            }
        }
    )*};
}
