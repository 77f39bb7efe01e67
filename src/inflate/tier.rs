//! The instruction sets that the decompressor's loops are compiled for.

#![forbid(unsafe_code)]

use hyflate_cpu::{Avx2, Cpu};

/// As [`Cpu::run`], but with no form for AVX-512, in which tables fill more slowly and copies are no faster. `task` is
/// told which form it is in, as a constant.
#[inline(always)]
#[allow(unused_variables, reason = "only x86-64 has a choice")]
pub(super) fn compiled_for<R>(cpu: Cpu, task: impl FnOnce(Option<Avx2>) -> R) -> R {
    #[inline(never)]
    fn portable<R>(task: impl FnOnce(Option<Avx2>) -> R) -> R {
        task(None)
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = cpu.avx2() {
        return avx2.run(
            #[inline(always)]
            move || task(Some(avx2)),
        );
    }
    portable(task)
}
