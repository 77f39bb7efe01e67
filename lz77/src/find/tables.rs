//! Decides the sizes and key lengths of the hash tables, and owns their slots.

#![forbid(unsafe_code)]

use crate::effort::{Density, MAX_TABLES, Table};
use crate::find::hash::MAX_KEY_LEN;
use crate::memory::{AllocatorRef, OutOfMemory};
use crate::prices::{MEAN_BYTE_SHIFT, ONE_BIT, Prices};
use crate::scratch::Scratch;
use crate::segment::Segment;
use crate::token::MIN_MATCH;

/// In very repetitive data a short key has so many occurrences that the latest is seldom the best. This one has few.
const LONG_KEY_LEN: u8 = 24;

pub(crate) struct Tables {
    /// The slots of all tables, one after another.
    pub(crate) slots: Scratch,
    /// The tables as they are now.
    shapes: [Table; MAX_TABLES],
    /// The length of stream for which they were sized, or 0 before they are set up.
    sized_for: usize,
    /// They hold the positions before this offset.
    indexed: u64,
    /// The first table's key length from the next segment on, once the data has chosen one.
    wanted_key_len: Option<u8>,
    /// Whether the last of several tables should have a long key from the next segment on, and whether it has one now.
    wants_long_key: bool,
    has_long_key: bool,
    /// Key lengths stay as they are before this offset.
    settled_until: u64,
}

impl Tables {
    pub(crate) fn new_in(byte_len: usize, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        let (slots, shapes) =
            (Scratch::new_in(byte_len, allocator)?, [Table { key_len: 0, density: Density::Full, slot_bits: 0 }; _]);
        Ok(Self {
            slots,
            shapes,
            sized_for: 0,
            indexed: 0,
            wanted_key_len: None,
            wants_long_key: false,
            has_long_key: false,
            settled_until: 0,
        })
    }

    pub(crate) fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self { slots: self.slots.try_clone_in(allocator)?, ..*self })
    }

    pub(crate) fn reset(&mut self) {
        (self.sized_for, self.wanted_key_len, self.wants_long_key, self.settled_until) = (0, None, false, 0);
    }

    /// Gets ready for `segment`. Returns the tables, and how many positions before the
    /// segment they lack. The caller must enter those, and the segment's.
    #[inline]
    pub(crate) fn prepare(&mut self, segment: &Segment<'_>, plan: &[Table]) -> ([Table; MAX_TABLES], usize) {
        let key_len = self.wanted_key_len.unwrap_or(plan[0].key_len);
        let has_long_key = self.wants_long_key && plan.len() > 1;
        let keys_change = key_len != self.shapes[0].key_len || has_long_key != self.has_long_key;
        if segment.history + segment.len > self.sized_for || keys_change {
            self.has_long_key = has_long_key;
            self.start_over(segment, plan, key_len);
        }
        let behind = (segment.offset - self.indexed).min(segment.history as u64) as usize;
        // The last keys before a flush lack some of their bytes, so they are entered again later.
        let complete =
            (segment.offset + segment.available as u64).saturating_sub(self.shapes[plan.len() - 1].key_len.into());
        self.indexed = complete.min(segment.offset + segment.len as u64);
        (self.shapes, behind)
    }

    /// Sets up empty tables. They grow with the stream, so that a short one clears only a few slots.
    fn start_over(&mut self, segment: &Segment<'_>, plan: &[Table], key_len: u8) {
        /// Each growth enters the history again, so it is by a large factor.
        const GROWTH: usize = 4;
        let most_slots = ((segment.history + segment.len) * GROWTH).next_power_of_two().max(512);
        let shapes = &mut self.shapes[..plan.len()];
        for (shape, table) in shapes.iter_mut().zip(plan) {
            let slot_bits = table.slot_bits.min((most_slots / table.density.stride()).ilog2() as u8);
            let key_len = (table.key_len - plan[0].key_len + key_len).min(MAX_KEY_LEN as u8);
            *shape = Table { key_len, slot_bits, ..*table };
        }
        if self.has_long_key {
            // The tables between the first and the last fill the gap that this opens.
            let mut least = if plan.len() > 2 { MAX_KEY_LEN as u8 } else { LONG_KEY_LEN };
            for shape in shapes[1..].iter_mut().rev() {
                shape.key_len = shape.key_len.max(least);
                least = least * 5 / 8;
            }
        }
        let byte_len = |shapes: &[Table]| shapes.iter().map(|table| size_of::<u16>() << table.slot_bits).sum::<usize>();
        while byte_len(shapes) > self.slots.byte_len() {
            // Halve the table that has the most slots for each position that it holds.
            let roomiest = shapes.iter_mut().max_by_key(|table| table.density.stride() << table.slot_bits);
            roomiest.expect("there is a table").slot_bits -= 1;
        }
        self.slots.halves(byte_len(shapes) / 2).fill(0);
        self.sized_for = if most_slots >= segment.max_distance { usize::MAX } else { most_slots / 2 };
        self.indexed = 0;
    }

    /// Has the history entered again before the next segment.
    pub(crate) fn enter_again(&mut self) {
        self.indexed = 0;
    }

    /// Whether the data has asked for keys of three bytes.
    pub(crate) fn have_shortest_keys(&self) -> bool {
        self.wanted_key_len == Some(MIN_MATCH as u8)
    }

    /// Asks for keys of three bytes, which suit binary data.
    pub(crate) fn want_shortest_keys(&mut self) {
        self.wanted_key_len = Some(MIN_MATCH as u8);
    }

    /// Chooses the key length that costs about `key_bits` as literals, and whether to have a long key. `segment` comes next.
    pub(crate) fn fit_keys(&mut self, segment: &Segment<'_>, key_bits: u8, prices: &Prices) {
        /// The shortest key has at most this many bytes.
        const MAX_SHORT_KEY_LEN: u32 = 12;
        /// The ideal length must pass the middle between two whole ones by this many 256ths of itself.
        const HYSTERESIS: u32 = 16;
        /// If nothing matches, the ideal length is this many 256ths less.
        const SPARSE_CUT: u32 = 80;
        /// The long key comes in when its bytes cost fewer bits than this in the end,
        const LONG_ON: u32 = 24;
        /// and goes when they cost this many.
        const LONG_OFF: u32 = 36;
        /// A change enters the history again, so the next waits for this many times as much input.
        const SETTLING: u64 = 2;
        if segment.offset >= self.settled_until && self.sized_for > 0 {
            let before = (self.wanted_key_len, self.wants_long_key);
            // Where few bytes match, shorter keys crowd out nothing, and may find what longer ones cannot.
            let scale = 256 - prices.literal_share.pow(2) * SPARSE_CUT / 65_536;
            let ideal = u32::from(key_bits) * ONE_BIT * scale / prices.entropy;
            let current = u32::from(self.shapes[0].key_len);
            let nearest = ((ideal + 128) / 256).clamp(MIN_MATCH as u32, MAX_SHORT_KEY_LEN);
            if nearest != current && ideal.abs_diff(current * 256) > 128 + ideal * HYSTERESIS / 256 {
                self.wanted_key_len = Some(nearest as u8);
            }
            let long_key_price = (u32::from(LONG_KEY_LEN) * prices.mean_byte) >> MEAN_BYTE_SHIFT;
            self.wants_long_key = long_key_price < ONE_BIT * if self.wants_long_key { LONG_OFF } else { LONG_ON };
            if before != (self.wanted_key_len, self.wants_long_key) {
                self.settled_until = segment.offset + SETTLING * segment.history as u64;
            }
        }
    }
}
