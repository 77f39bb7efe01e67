//! The names of the instruction sets, and their order.

use core::cmp::Ordering;

/// An instruction set that hyflate has kernels for. Results never depend on it, only speed.
///
/// Tiers are ordered by the width of their vectors: `Portable`, `Simd128`, `Neon`, `Avx2`, `Avx512`. So a limit of
/// `Avx512` is no limit on any machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tier {
    /// Plain Rust, a machine word at a time.
    Portable,
    /// x86-64 with AVX2, BMI1, BMI2, LZCNT, POPCNT and PCLMULQDQ: Haswell, Zen and later.
    Avx2,
    /// [`Tier::Avx2`] with AVX-512 F, BW, CD, DQ, VL, VBMI, VBMI2 and VNNI, and VPCLMULQDQ: Ice Lake, Zen 4 and later.
    Avx512,
    /// aarch64 with NEON, which every such machine with an operating system has.
    Neon,
    /// WebAssembly, if built with `-C target-feature=+simd128`.
    Simd128,
}

impl Ord for Tier {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let rank = |tier| match tier {
            Self::Portable => 0,
            Self::Simd128 => 1,
            Self::Neon => 2,
            Self::Avx2 => 3,
            Self::Avx512 => 4,
        };
        u8::cmp(&rank(*self), &rank(*other))
    }
}

impl PartialOrd for Tier {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
