//! The instruction sets that the decompressor's loops are compiled for.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;

/// As [`Cpu::run`], but with no form for AVX-512, in which tables fill more slowly and copies are no faster.
#[inline(always)]
#[allow(unused_variables, reason = "only x86-64 has a choice")]
pub(super) fn compiled_for<R>(cpu: Cpu, task: impl FnOnce() -> R) -> R {
    #[inline(never)]
    fn portable<R>(task: impl FnOnce() -> R) -> R {
        task()
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = cpu.avx2() {
        return avx2.run(task);
    }
    portable(task)
}
