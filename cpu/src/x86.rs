//! Asks an x86-64 CPU, once, which tier it and its operating system support.

#![allow(unsafe_code)]

use core::arch::x86_64::{__cpuid_count, _xgetbv, CpuidResult};
use core::sync::atomic::{AtomicU8, Ordering};

use crate::tier::Tier;

const TIERS: [Tier; 3] = [Tier::Portable, Tier::Avx2, Tier::Avx512];

#[inline]
pub(crate) fn best_tier() -> Tier {
    static INDEX: AtomicU8 = AtomicU8::new(u8::MAX);
    TIERS.get(usize::from(INDEX.load(Ordering::Relaxed))).copied().unwrap_or_else(|| {
        let tier = ask();
        INDEX.store(tier as u8, Ordering::Relaxed);
        tier
    })
}

/// Bit numbers are those of the CPUID instruction in Intel's manual, volume 2A.
#[cold]
fn ask() -> Tier {
    let has = |register: u32, bits: &[u32]| bits.iter().all(|bit| register >> bit & 1 == 1);
    // PCLMULQDQ, FMA, SSE4.2, POPCNT, OSXSAVE, AVX, F16C. The compiler assumes FMA and F16C along with AVX-512.
    if cpuid(0).eax < 7 || !has(cpuid(1).ecx, &[1, 12, 20, 23, 27, 28, 29]) {
        return Tier::Portable;
    }
    // SAFETY: OSXSAVE, checked above, says that XGETBV exists and is enabled.
    let saved_state = unsafe { _xgetbv(0) } as u32;
    let extended = cpuid(7);
    // The system saves XMM and YMM registers; BMI1, AVX2, BMI2; LZCNT.
    if !(has(saved_state, &[1, 2]) && has(extended.ebx, &[3, 5, 8]) && has(cpuid(0x8000_0001).ecx, &[5])) {
        return Tier::Portable;
    }
    // The system saves mask and ZMM registers; F, DQ, CD, BW, VL; VBMI, VBMI2, VPCLMULQDQ, VNNI.
    if has(saved_state, &[5, 6, 7]) && has(extended.ebx, &[16, 17, 28, 30, 31]) && has(extended.ecx, &[1, 6, 10, 11]) {
        Tier::Avx512
    } else {
        Tier::Avx2
    }
}

#[allow(unused_unsafe, reason = "the intrinsic is unsafe in the oldest supported Rust")]
fn cpuid(leaf: u32) -> CpuidResult {
    // SAFETY: every x86-64 CPU has CPUID, and it is allowed outside SGX enclaves.
    unsafe { __cpuid_count(leaf, 0) }
}
