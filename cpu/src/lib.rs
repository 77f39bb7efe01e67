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

mod tier;
#[doc(hidden)]
pub mod vector;

pub use tier::Tier;

cfg_if::cfg_if! {
    // Some x86-64 targets may not ask the CPU, or may not touch its vector registers.
    if #[cfg(all(target_arch = "x86_64", target_feature = "sse2", not(any(miri, target_env = "sgx"))))] {
        mod x86;
        use x86::best_tier;
    } else {
        #[inline]
        fn best_tier() -> Tier {
            vector::BUILT_IN
        }
    }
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
        match (best_tier(), limit) {
            (best, _) if best <= limit => Self(best),
            (Tier::Avx512, Tier::Avx2) => Self(Tier::Avx2),
            _ => Self::PORTABLE,
        }
    }

    /// Every tier of this machine, the portable one first.
    pub fn available() -> impl Iterator<Item = Self> {
        let tiers = [Tier::Portable, Tier::Simd128, Tier::Neon, Tier::Avx2, Tier::Avx512];
        tiers.into_iter().map(Self).filter(|&cpu| Self::at_most(cpu.0) == cpu)
    }

    /// The tier's name.
    #[inline]
    pub fn tier(self) -> Tier {
        self.0
    }

    /// Proof of AVX2, if this tier includes it.
    #[inline]
    pub fn avx2(self) -> Option<Avx2> {
        matches!(self.0, Tier::Avx2 | Tier::Avx512).then_some(Avx2(()))
    }

    /// Proof of AVX-512, if this tier includes it.
    #[inline]
    pub fn avx512(self) -> Option<Avx512> {
        (self.0 == Tier::Avx512).then_some(Avx512(()))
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
