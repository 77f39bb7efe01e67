//! Decodes by table and with wide copies, while both buffers have room to spare.
//!
//! It stops before anything invalid, and before the few matches that it cannot copy.

#![allow(unsafe_code)]

mod backup;
mod copy;
mod history;
mod steps;

use hyflate_cpu::Cpu;

pub(super) use self::backup::Backup;
use self::history::{Far, Start, Windowed};
use self::steps::{Halt, INPUT_MARGIN, OUTPUT_MARGIN};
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

/// Returns whether it has read the end of the block.
///
/// It spoils the output past what it writes. With a `backup`, only where that can put it back.
#[inline(always)]
pub(super) fn run<T: Element>(
    cpu: Cpu,
    tables: &Tables,
    reader: &mut BitReader,
    output: &mut Output<T>,
    mut backup: Option<&mut Backup>,
) -> bool {
    while has_margins(reader, output) {
        let (len, written) = (output.elements.len(), output.written);
        let end = match backup.as_deref_mut().zip(T::as_bytes(output.elements)) {
            Some((backup, bytes)) => backup.cover(cpu, bytes, written),
            None => len,
        };
        let halt = run_to(end, cpu, tables, reader, output);
        if halt != Halt::Room || end == len {
            return halt == Halt::EndOfBlock;
        }
    }
    false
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
