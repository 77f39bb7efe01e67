//! Decodes by table and with wide copies, while both buffers have room to spare.
//!
//! It stops before the end of the block, before anything invalid, and before the few matches that it cannot copy.

#![allow(unsafe_code)]

mod copy;
mod history;
mod steps;

use core::mem::MaybeUninit;
use core::ptr;

use hyflate_cpu::Cpu;

use self::history::{Far, History, Start, Windowed};
use self::steps::{Halt, INPUT_MARGIN, MAX_OVERSHOOT, output_margin};
use super::DecompressOptions;
use super::bits::BitReader;
use super::output::{Element, Output};
use super::symbols::{MAX_DISTANCE, MAX_MATCH_LEN};
use super::table::{Stride, Tables};

/// How much of the output is set aside at a time to keep its edge exact: little at first, for short blocks.
const FIRST_BACKUP_LEN: usize = 1024;
const MAX_BACKUP_LEN: usize = 8192;
// Each stretch gets somewhere.
const _: () = assert!(FIRST_BACKUP_LEN >= MAX_MATCH_LEN + 2 * MAX_OVERSHOOT);

/// Whether [`run`] can start.
#[inline(always)]
pub(super) fn has_margins<T: Element>(tables: &Tables, reader: &BitReader, output: &Output<T>) -> bool {
    output.room() >= output_margin(tables.stride.step_len())
        && reader.input.len() - reader.taken >= INPUT_MARGIN
        && (T::IS_BYTE || output.written >= MAX_DISTANCE)
}

#[inline(always)]
pub(super) fn run<T: Element>(
    options: &DecompressOptions,
    tables: &Tables,
    reader: &mut BitReader,
    output: &mut Output<T>,
) {
    if has_margins(tables, reader, output) {
        let cpu = Cpu::at_most(options.max_tier);
        if T::IS_BYTE && options.exact_output {
            run_exact(cpu, tables, reader, output);
        } else {
            run_to(output.elements.len(), cpu, tables, reader, output);
        }
    }
}

/// Puts back what the wide copies spoil. That is cheaper than making each copy exact.
#[inline(never)]
fn run_exact<T: Element>(cpu: Cpu, tables: &Tables, reader: &mut BitReader, output: &mut Output<T>) {
    let (mut backup, mut backup_len) = ([MaybeUninit::<T>::uninit(); MAX_BACKUP_LEN], FIRST_BACKUP_LEN);
    loop {
        let (start, len) = (output.written, backup_len.min(output.room()));
        // SAFETY: both hold `len` elements.
        unsafe { ptr::copy_nonoverlapping(output.elements[start..].as_ptr(), backup.as_mut_ptr().cast(), len) };
        let halt = run_to(start + len, cpu, tables, reader, output);
        let spoiled = &backup[output.written - start..len];
        let (spoiled_len, edge) = (spoiled.len().min(MAX_OVERSHOOT), output.elements[output.written..].as_mut_ptr());
        // SAFETY: these are the elements that were read from the same place above.
        unsafe { ptr::copy_nonoverlapping(spoiled.as_ptr().cast(), edge, spoiled_len) };
        if halt != Halt::Room || start + len == output.elements.len() {
            return;
        }
        backup_len = (2 * backup_len).min(MAX_BACKUP_LEN);
    }
}

/// Changes no output from `end` on.
fn run_to<T: Element>(end: usize, cpu: Cpu, tables: &Tables, reader: &mut BitReader, output: &mut Output<T>) -> Halt {
    if T::IS_BYTE && output.written < MAX_DISTANCE {
        let halt = if output.window.len() == 0 {
            run_with::<T, Start>(end, cpu, tables, reader, output)
        } else {
            run_with::<T, Windowed>(end, cpu, tables, reader, output)
        };
        if halt != Halt::Room || output.written < MAX_DISTANCE {
            return halt;
        }
    }
    run_with::<T, Far>(end, cpu, tables, reader, output)
}

#[inline]
fn run_with<T: Element, H: History>(
    end: usize,
    cpu: Cpu,
    tables: &Tables,
    reader: &mut BitReader,
    output: &mut Output<T>,
) -> Halt {
    let run = match tables.stride {
        Stride::Literals => run_on::<T, H, { Stride::Literals.step_len() }>,
        Stride::Narrow => run_on::<T, H, { Stride::Narrow.step_len() }>,
        Stride::Wide => run_on::<T, H, { Stride::Wide.step_len() }>,
    };
    run(end, cpu, tables, reader, output)
}

#[inline(never)]
#[allow(unused_variables, reason = "only x86-64 has a choice")]
fn run_on<T: Element, H: History, const STEP_LEN: usize>(
    end: usize,
    cpu: Cpu,
    tables: &Tables,
    reader: &mut BitReader,
    output: &mut Output<T>,
) -> Halt {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = cpu.avx2() {
        return avx2.run(
            #[inline(always)]
            || steps::run::<T, H, STEP_LEN>(end, tables, reader, output),
        );
    }
    steps::run::<T, H, STEP_LEN>(end, tables, reader, output)
}
