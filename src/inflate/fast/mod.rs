//! Decodes by table and with wide copies, while both buffers have room to spare.
//!
//! It stops before anything invalid, and before the few matches that it cannot copy.

#![allow(unsafe_code)]

mod backup;
mod copy;
mod history;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod lookout;
mod repeat;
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
/// It spoils the output past what it writes. With a `backup`, only where that can put it back, or where the rest of the
/// block is sure to overwrite it.
#[inline(always)]
pub(super) fn run<T: Element>(
    cpu: Cpu,
    tables: &Tables,
    reader: &mut BitReader,
    output: &mut Output<T>,
    mut backup: Option<&mut Backup>,
) -> bool {
    if !has_margins(reader, output) {
        return false;
    }
    if T::IS_BYTE && output.written < MAX_DISTANCE {
        let halt = match output.window.len() {
            0 => steps::run::<T, Start>(cpu, tables, reader, output, backup.as_deref_mut()),
            _ => steps::run::<T, Windowed>(cpu, tables, reader, output, backup.as_deref_mut()),
        };
        if halt != Halt::Room || output.written < MAX_DISTANCE {
            return halt == Halt::EndOfBlock;
        }
    }
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    if T::IS_BYTE
        && let Some(backup) = backup.as_deref_mut()
        && let Some(halt) = run_in_legs(cpu, tables, reader, output, backup)
    {
        return halt == Halt::EndOfBlock;
    }
    steps::run::<T, Far>(cpu, tables, reader, output, backup) == Halt::EndOfBlock
}

/// Uses `backup` only near the places where the block may end, if it pays to look out for those.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(never)]
fn run_in_legs<T: Element>(
    cpu: Cpu,
    tables: &Tables,
    reader: &mut BitReader,
    output: &mut Output<T>,
    backup: &mut Backup,
) -> Option<Halt> {
    let (lookout, input) = (lookout::Lookout::new(cpu, tables, reader, output.written)?, reader.input);
    loop {
        reader.give_back();
        let leg = lookout.next_leg(reader);
        reader.input = &input[..leg.input_end];
        let halt = steps::run::<T, Far>(cpu, tables, reader, output, leg.needs_backup.then_some(backup));
        reader.input = input;
        if halt != Halt::Input || leg.input_end == input.len() {
            return Some(halt);
        }
    }
}
