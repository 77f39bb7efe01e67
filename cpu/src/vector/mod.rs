//! Vectors of 32-bit lanes, so that each kernel is written once for every instruction set.
//!
//! An [`Isa`] makes vectors, and holds the few steps that have no common form. No result depends on the number of lanes.
//!
//! To add an instruction set, write one file and name it below. One with 128-bit registers needs only the
//! instructions that `paired` lists.
//!
//! This module is internal to hyflate, and may change in any release.

#![allow(missing_docs, reason = "a method named as an operation does that in each lane")]

use crate::{Cpu, Tier};

mod isa;
mod memory;
mod portable;
mod shorts;
#[cfg(test)]
mod tests;

pub use isa::{BLOCK_LEN, Isa, MAX_LANES, Mask, PROBE_AHEAD, PROBE_BACK, Vector, WINDOWS_READ, follow_all, load_alone};
pub use portable::Portable;
pub use shorts::{Narrow, SHORT_LANES, Shorts};

pub use crate::{greater, lesser, with_isa};

// `Basic` is the instruction set that nearly every machine of the target has, and `Wide` the best that any has.
cfg_if::cfg_if! {
    if #[cfg(all(unoptimised, target_arch = "x86_64", target_feature = "sse2", target_pointer_width = "64"))] {
        #[macro_use]
        mod by_intrinsic;
        mod avx2;
        mod avx2_unoptimised;
        pub use avx2_unoptimised::{Unoptimised as Basic, Unoptimised as Wide};
        pub const BUILT_IN: Tier = Tier::Portable;
        const PROOFS: (Basic, Wide) = (Basic(crate::Avx2(())), Wide(crate::Avx2(())));
    } else if #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))] {
        #[macro_use]
        mod by_intrinsic;
        mod avx2;
        mod avx512;
        mod avx512_codewords;
        pub use crate::{Avx2 as Basic, Avx512 as Wide};
        pub const BUILT_IN: Tier = Tier::Portable;
        const PROOFS: (Basic, Wide) = (Basic(()), Wide(()));
    } else if #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little", not(miri)))] {
        #[macro_use]
        mod by_intrinsic;
        mod neon;
        mod paired;
        pub type Basic = paired::Paired<neon::Neon>;
        pub type Wide = Basic;
        pub const BUILT_IN: Tier = Tier::Neon;
        const PROOFS: (Basic, Wide) = (Basic::PROOF, Basic::PROOF);
    } else if #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))] {
        #[macro_use]
        mod by_intrinsic;
        mod paired;
        mod simd128;
        pub type Basic = paired::Paired<simd128::Simd128>;
        pub type Wide = Basic;
        pub const BUILT_IN: Tier = Tier::Simd128;
        const PROOFS: (Basic, Wide) = (Basic::PROOF, Basic::PROOF);
    } else {
        pub use {Portable as Basic, Portable as Wide};
        pub const BUILT_IN: Tier = Tier::Portable;
        const PROOFS: (Basic, Wide) = (Portable, Portable);
    }
}

/// The basic instruction set, unless `cpu` is the portable tier. A kernel that gains little from wider vectors uses
/// this in place of [`with_isa`], and is compiled once less.
#[inline(always)]
pub fn basic(cpu: Cpu) -> Option<Basic> {
    (cpu.tier() != Tier::Portable).then_some(PROOFS.0)
}

/// The wide instruction set, if `cpu` has one beyond the basic.
#[inline(always)]
pub fn wide(cpu: Cpu) -> Option<Wide> {
    (Wide::LANES > Basic::LANES && cpu.tier() == Tier::Avx512).then_some(PROOFS.1)
}

/// [`Cpu::run`] without a form for the wide instruction set. Mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn run_basic<R>(cpu: Cpu, task: impl FnOnce() -> R) -> R {
    match basic(cpu) {
        Some(isa) if BUILT_IN == Tier::Portable => Isa::run(isa, task),
        _ => Portable.run(task),
    }
}

/// Evaluates `$body` with `$isa` bound to the best [`Isa`] of `$cpu`.
#[doc(hidden)]
#[macro_export]
macro_rules! with_isa {
    ($cpu:expr, |$isa:ident| $body:expr) => {
        match ($crate::vector::wide($cpu), $crate::vector::basic($cpu), $crate::vector::Portable) {
            (Some($isa), ..) => $body,
            (_, Some($isa), _) => $body,
            (.., $isa) => $body,
        }
    };
}

/// `Ord::max` for a hot loop. Unlike that, it is no call in an unoptimised build.
#[doc(hidden)]
#[macro_export]
macro_rules! greater {
    ($a:expr, $b:expr) => {
        match ($a, $b) {
            (a, b) => {
                if b < a {
                    a
                } else {
                    b
                }
            }
        }
    };
}

/// Likewise for `Ord::min`.
#[doc(hidden)]
#[macro_export]
macro_rules! lesser {
    ($a:expr, $b:expr) => {
        match ($a, $b) {
            (a, b) => {
                if b < a {
                    b
                } else {
                    a
                }
            }
        }
    };
}
