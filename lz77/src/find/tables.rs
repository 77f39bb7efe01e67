//! The extra hash tables of the dense parsers. Their longer keys take the place of a walk along the chains.
//!
//! They are never aged: a stale slot is only a candidate that fails.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;

use crate::effort::{MAX_TABLES, Table};
use crate::find::hash::MAX_KEY_LEN;
use crate::find::index::Stretch;
use crate::memory::{AllocatorRef, OutOfMemory};
use crate::scratch::Scratch;
use crate::segment::Segment;

/// Stands for the key length while the slots are lent.
const LENT: u8 = u8::MAX;

pub(crate) struct Tables {
    /// The slots of all tables, one after another.
    slots: Scratch,
    /// The base-2 logarithm of each table's slots.
    slot_bits: [u8; MAX_TABLES],
    /// The key length of the chains for which they were set up, or 0.
    base_key_len: u8,
    /// Each holds the positions before this offset.
    entered: [u64; MAX_TABLES],
}

impl Tables {
    pub(crate) fn new_in(slot_count: usize, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self {
            slots: Scratch::new_in(2 * slot_count, allocator)?,
            slot_bits: [0; _],
            base_key_len: 0,
            entered: [0; _],
        })
    }

    pub(crate) fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self { slots: self.slots.try_clone_in(allocator)?, ..*self })
    }

    pub(crate) fn reset(&mut self) {
        self.base_key_len = 0;
    }

    pub(crate) fn slot_count(&self) -> usize {
        self.slots.byte_len() / 2
    }

    /// Lends `COUNT` slots, and says whether they still hold what they were given at the last loan.
    pub(crate) fn lend<const COUNT: usize>(&mut self) -> (&mut [u16; COUNT], bool) {
        let slots = self.slots.halves(COUNT).first_chunk_mut().expect("there are as many as were asked for");
        (slots, core::mem::replace(&mut self.base_key_len, LENT) == LENT)
    }

    /// Brings the first `count` of `tables` up to the start of `segment`, and passes each to `search`, which must enter
    /// the segment. `tables` must be the same until the next reset.
    pub(crate) fn for_each(
        &mut self,
        cpu: Cpu,
        segment: &Segment<'_>,
        (tables, count): (&[Table], usize),
        base_key_len: u8,
        mut search: impl FnMut(Table, Stretch<'_>, &mut [u16]),
    ) {
        if count > 0 && base_key_len != self.base_key_len {
            self.start_over(tables, base_key_len);
        }
        // The last keys before a flush lack some of their bytes, so they are entered again later.
        let complete = segment.offset + segment.available.saturating_sub(MAX_KEY_LEN).min(segment.len) as u64;
        let mut used = 0;
        for ((&table, slot_bits), entered) in tables.iter().zip(self.slot_bits).zip(&mut self.entered).take(count) {
            let behind = segment.offset.saturating_sub(core::mem::replace(entered, complete));
            let behind = behind.min(segment.history as u64) as usize;
            let key_len = (base_key_len + table.longer_by).min(MAX_KEY_LEN as u8);
            let from = |at: usize| Stretch::at(segment, at, key_len);
            let slots = &mut self.slots.halves(used + (1 << slot_bits))[used..];
            from(segment.first - behind).enter(cpu, behind, table.density.stride(), slots);
            search(table, from(segment.first), slots);
            used += slots.len();
        }
    }

    /// Sets up empty tables, as large as the memory allows.
    fn start_over(&mut self, tables: &[Table], base_key_len: u8) {
        let slot_bits = &mut self.slot_bits[..tables.len()];
        slot_bits.iter_mut().zip(tables).for_each(|(bits, table)| *bits = table.slot_bits);
        let total = |slot_bits: &[u8]| slot_bits.iter().map(|bits| 1 << bits).sum::<usize>();
        while 2 * total(slot_bits) > self.slots.byte_len() {
            // Halve the table that has the most slots for each position that it holds.
            let roomiest =
                slot_bits.iter_mut().zip(tables).max_by_key(|(bits, table)| table.density.stride() << **bits);
            *roomiest.expect("there is a table").0 -= 1;
        }
        self.slots.halves(total(slot_bits)).fill(0);
        (self.base_key_len, self.entered) = (base_key_len, [0; _]);
    }
}
