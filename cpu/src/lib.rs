//! Run-time choice of instruction set for hyflate.
//!
//! A [`Tier`] names an instruction set. A [`Cpu`] is a tier that this machine was seen to support. It hands out
//! [`Avx2`] and [`Avx512`] values, whose existence proves that support, so that vector kernels can be safe functions.
//!
//! ```
//! use hyflate_cpu::{Cpu, Tier};
//!
//! assert_eq!(Cpu::at_most(Tier::Portable).tier(), Tier::Portable);
//! assert!(Cpu::available().any(|cpu| cpu == Cpu::detect()));
//! ```

#![no_std]

#[cfg(test)]
extern crate std;

#[doc(hidden)]
pub mod vector;

/// An instruction set that hyflate has kernels for. Results never depend on it, only speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Tier {
    /// Plain Rust, a machine word at a time.
    Portable,
    /// x86-64 with AVX2, BMI1, BMI2, LZCNT, POPCNT and PCLMULQDQ: Haswell, Zen and later.
    Avx2,
    /// [`Tier::Avx2`] with AVX-512 F, BW, CD, DQ, VL, VBMI, VBMI2 and VNNI, and VPCLMULQDQ: Ice Lake, Zen 4 and later.
    Avx512,
}

/// A [`Tier`] that this machine supports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cpu(Tier);

/// Proof that the features of [`Tier::Avx2`] are present.
#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

/// Proof that the features of [`Tier::Avx512`] are present.
#[derive(Clone, Copy, Debug)]
pub struct Avx512(());

impl Cpu {
    /// The tier that every machine supports.
    pub const PORTABLE: Self = Self(Tier::Portable);

    /// The best tier of this machine.
    #[inline]
    pub fn detect() -> Self {
        Self(best_tier())
    }

    /// The best tier of this machine that is not above `limit`.
    #[inline]
    pub fn at_most(limit: Tier) -> Self {
        Self(best_tier().min(limit))
    }

    /// Every tier of this machine, the portable one first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Tier::Portable, Tier::Avx2, Tier::Avx512].into_iter().filter(|&tier| tier <= best_tier()).map(Self)
    }

    /// The tier's name.
    #[inline]
    pub fn tier(self) -> Tier {
        self.0
    }

    /// Proof of AVX2, if this tier includes it.
    #[inline]
    pub fn avx2(self) -> Option<Avx2> {
        (self.0 >= Tier::Avx2).then_some(Avx2(()))
    }

    /// Proof of AVX-512, if this tier includes it.
    #[inline]
    pub fn avx512(self) -> Option<Avx512> {
        (self.0 >= Tier::Avx512).then_some(Avx512(()))
    }
}

impl Cpu {
    /// Runs `task`, compiled for this tier. Only what is inlined gains, so mark the closure `#[inline(always)]`.
    #[inline(always)]
    pub fn run<R>(self, task: impl FnOnce() -> R) -> R {
        /// Inlined, the portable form would keep its stack while a vector form takes as much again.
        #[inline(never)]
        fn portable<R>(task: impl FnOnce() -> R) -> R {
            task()
        }
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Tier::Avx512 => Avx512(()).run(task),
            #[cfg(target_arch = "x86_64")]
            Tier::Avx2 => Avx2(()).run(task),
            _ => portable(task),
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
impl Avx2 {
    /// Runs `task`, compiled for AVX2. See [`Cpu::run`].
    #[inline(always)]
    pub fn run<R>(self, task: impl FnOnce() -> R) -> R {
        for_avx2! {
            fn compiled<R>(task: impl FnOnce() -> R) -> R {
                task()
            }
        }
        // SAFETY: `self` proves that the features are present.
        unsafe { compiled(task) }
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
impl Avx512 {
    /// Runs `task`, compiled for AVX-512. See [`Cpu::run`].
    #[inline(always)]
    pub fn run<R>(self, task: impl FnOnce() -> R) -> R {
        for_avx512! {
            fn compiled<R>(task: impl FnOnce() -> R) -> R {
                task()
            }
        }
        // SAFETY: `self` proves that the features are present.
        unsafe { compiled(task) }
    }
}

impl From<Avx512> for Avx2 {
    #[inline]
    fn from(_: Avx512) -> Self {
        Self(())
    }
}

/// Compiles the enclosed functions for [`Tier::Avx2`]. An [`Avx2`] value makes it sound to call them.
#[macro_export]
macro_rules! for_avx2 {
    ($($function:item)*) => {$(
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,pclmulqdq")]
        $function
    )*};
}

/// Compiles the enclosed functions for [`Tier::Avx512`]. An [`Avx512`] value makes it sound to call them.
#[macro_export]
macro_rules! for_avx512 {
    ($($function:item)*) => {$(
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,pclmulqdq,vpclmulqdq")]
        #[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512dq,avx512vl,avx512vbmi,avx512vbmi2,avx512vnni")]
        $function
    )*};
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(any(miri, target_env = "sgx"))))]
mod x86;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(any(miri, target_env = "sgx"))))]
use x86::best_tier;

/// Also for x86-64 targets that may not ask the CPU, or may not touch its vector registers.
#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2", not(any(miri, target_env = "sgx")))))]
#[inline]
fn best_tier() -> Tier {
    Tier::Portable
}
