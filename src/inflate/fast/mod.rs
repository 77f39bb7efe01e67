//! Decodes symbols by table: with wide copies while both buffers have room to spare, and exactly near their ends.
//!
//! It stops before the end of the block and before any invalid symbol, and leaves those to the careful path.

#![allow(unsafe_code)]

mod copy;
mod margins;
mod outer;
mod steps;
#[cfg(all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2"))]
mod x86;

use core::mem::MaybeUninit;
use core::ptr;

use hyflate_cpu::Cpu;

use self::steps::{INPUT_MARGIN, Portable, output_margin};
use super::bits::BitReader;
use super::output::Output;
use super::symbols::MAX_DISTANCE;
use super::table::{NARROW, Tables, WIDE};

/// How much of the output is set aside at a time to keep its edge exact: little at first, for short blocks.
const BACKUP_LENS: core::ops::RangeInclusive<usize> = 1024..=8192;

/// With less room than this, a step is unlikely to fit.
pub(super) const MIN_ROOM: usize = 2;

/// Where the careful path takes over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exit {
    /// Before a literal/length symbol.
    Symbol,
    /// Before a distance.
    Distance { len: usize, length_bits: u32 },
    /// After a match that starts before the history.
    TooFar,
}

/// With `is_exact`, the output past what is reported as written is left as it was.
#[inline]
pub(super) fn run(cpu: Cpu, tables: &Tables, reader: &mut BitReader, output: &mut Output, is_exact: bool) -> Exit {
    let has_margins = |reader: &BitReader, output: &Output| {
        reader.input.len() - reader.taken >= INPUT_MARGIN && output.room() >= output_margin(tables.copy_len)
    };
    if has_margins(reader, output) {
        let exit = if is_exact {
            run_exact(cpu, tables, reader, output)
        } else {
            run_to(output.bytes.len(), cpu, tables, reader, output)
        };
        if exit != Exit::Symbol || has_margins(reader, output) {
            return exit;
        }
    }
    margins::run(tables, reader, output);
    Exit::Symbol
}

/// Puts back what the wide copies spoil. That is cheaper than making each copy exact.
#[inline(never)]
fn run_exact(cpu: Cpu, tables: &Tables, reader: &mut BitReader, output: &mut Output) -> Exit {
    let (mut backup, mut backup_len) = ([MaybeUninit::<u8>::uninit(); *BACKUP_LENS.end()], *BACKUP_LENS.start());
    loop {
        let (start, len) = (output.written, backup_len.min(output.room()));
        // SAFETY: both hold `len` bytes.
        unsafe { ptr::copy_nonoverlapping(output.bytes[start..].as_ptr(), backup.as_mut_ptr().cast(), len) };
        let exit = run_to(start + len, cpu, tables, reader, output);
        let spoiled = &backup[output.written - start..len];
        let (spoiled_len, edge) = (spoiled.len().min(output_margin(WIDE)), output.bytes[output.written..].as_mut_ptr());
        // SAFETY: these are the bytes that were read from the same place above.
        unsafe { ptr::copy_nonoverlapping(spoiled.as_ptr().cast(), edge, spoiled_len) };
        if exit != Exit::Symbol || output.written - start < backup_len / 2 {
            return exit;
        }
        backup_len = (2 * backup_len).min(*BACKUP_LENS.end());
    }
}

/// Changes no output from `end` on.
fn run_to(end: usize, cpu: Cpu, tables: &Tables, reader: &mut BitReader, output: &mut Output) -> Exit {
    if output.written < MAX_DISTANCE {
        let exit = match tables.copy_len {
            WIDE => run_on::<WIDE, true>(end, cpu, tables, reader, output),
            _ => run_on::<NARROW, true>(end, cpu, tables, reader, output),
        };
        if exit != Exit::Symbol || output.written < MAX_DISTANCE {
            return exit;
        }
    }
    match tables.copy_len {
        WIDE => run_on::<WIDE, false>(end, cpu, tables, reader, output),
        _ => run_on::<NARROW, false>(end, cpu, tables, reader, output),
    }
}

#[inline(never)]
#[allow(unused_variables, reason = "only x86-64 has a choice")]
fn run_on<const COPY_LEN: usize, const IS_NEAR: bool>(
    end: usize,
    cpu: Cpu,
    tables: &Tables,
    reader: &mut BitReader,
    output: &mut Output,
) -> Exit {
    #[cfg(all(target_arch = "x86_64", target_pointer_width = "64", target_feature = "sse2"))]
    if let Some(avx2) = cpu.avx2() {
        return avx2.run(
            #[inline(always)]
            || outer::run::<COPY_LEN, IS_NEAR>(avx2, end, tables, reader, output),
        );
    }
    outer::run::<COPY_LEN, IS_NEAR>(Portable, end, tables, reader, output)
}
