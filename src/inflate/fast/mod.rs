//! Decodes by table and with wide copies, while both buffers have room to spare.
//!
//! It stops before the end of the block, before anything invalid, and before the few matches that it cannot copy.

#![allow(unsafe_code)]

mod backup;
mod copy;
mod history;
mod steps;

use hyflate_cpu::Cpu;

use self::backup::Backup;
use self::history::{Far, Start, Windowed};
use self::steps::{Halt, INPUT_MARGIN, OUTPUT_MARGIN};
use super::DecompressOptions;
use super::bits::BitReader;
use super::output::{Element, Output, Sink};
use super::symbols::MAX_DISTANCE;
use super::table::Tables;

/// Whether [`run`] can start.
#[inline(always)]
pub(super) fn has_margins<T: Element>(reader: &BitReader, output: &Output<T>) -> bool {
    output.room() >= OUTPUT_MARGIN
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
    if has_margins(reader, output) {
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
    let mut backup = Backup::new();
    loop {
        let start = output.written;
        let end = start + backup.take(cpu, &output.elements[start..]);
        let halt = run_to(end, cpu, tables, reader, output);
        backup.restore(&mut output.elements[start..], output.written - start);
        if halt != Halt::Room || end == output.elements.len() {
            return;
        }
    }
}

/// Changes no output from `end` on.
#[inline]
fn run_to<T: Element>(end: usize, cpu: Cpu, tables: &Tables, reader: &mut BitReader, output: &mut Output<T>) -> Halt {
    if T::IS_BYTE && output.written < MAX_DISTANCE {
        let run = if output.window.len() == 0 { steps::run::<T, Start> } else { steps::run::<T, Windowed> };
        let halt = run(cpu, end, tables, reader, output);
        if halt != Halt::Room || output.written < MAX_DISTANCE {
            return halt;
        }
    }
    steps::run::<T, Far>(cpu, end, tables, reader, output)
}
