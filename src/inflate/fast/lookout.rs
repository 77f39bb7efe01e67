//! Searches the input ahead for the codeword that ends the block, at every bit.
//!
//! Where there is none, the block is sure to go on, and to overwrite whatever the fast loop spoils. So that stretch needs
//! no [`Backup`](super::Backup). On repetitive data, searching the input is much cheaper than saving the output.

use core::arch::x86_64::*;

use hyflate_cpu::{Avx2, Cpu};

use super::copy::SLACK;
use crate::inflate::bits::BitReader;
use crate::inflate::table::{Codeword, Tables};

/// With fewer bytes of output for each of input, the backup is cheaper.
const MIN_RATIO: usize = 3;
/// A shorter codeword turns up by chance too often.
const MIN_CODEWORD_LEN: usize = 11;
/// From this ratio on any codeword will do: the input is far from random, and even the shortest leg is long.
const EXTREME_RATIO: usize = 256;
/// This much input yields [`SLACK`] bytes. No token takes over two bytes for each that it yields, nor over six in all.
const MARGIN: usize = 2 * SLACK + 6;
/// A leg is at least this much input, so that the fast loop gets on.
const MIN_LEG_LEN: usize = 24;
/// How far one search goes.
const MAX_SEARCH_LEN: usize = 4096;
const VECTOR_LEN: usize = size_of::<__m256i>();
/// A codeword of 15 bits that starts at a byte's last bit ends in the second byte after it.
const SPAN: usize = 3;

/// One run of the fast loop.
pub(super) struct Leg {
    pub input_end: usize,
    pub needs_backup: bool,
}

/// The codeword, as a table for each half of each byte that it may span. For each value of that half, bit `n` says
/// whether it fits a codeword that starts at bit `n` of the first byte.
pub(super) struct Lookout(Avx2, [[__m256i; 2]; SPAN]);

impl Lookout {
    /// For a block in which any distance is valid, after `written` bytes of output.
    #[inline]
    pub fn new(cpu: Cpu, tables: &Tables, reader: &BitReader, written: usize) -> Option<Self> {
        let avx2 = cpu.avx2().filter(|_| written / MIN_RATIO >= reader.taken)?;
        let codeword =
            tables.only_way_out(if written / EXTREME_RATIO >= reader.taken { 1 } else { MIN_CODEWORD_LEN })?;
        // SAFETY: `avx2` proves that the instructions exist.
        Some(Self(avx2, unsafe { tables_for(codeword) }))
    }

    /// Goes up to a margin before the next place where the block may end, or else past that place.
    #[inline]
    pub fn next_leg(&self, reader: &BitReader) -> Leg {
        let Some(start) = reader.taken.checked_sub(reader.held.count.div_ceil(8) as usize) else {
            return Leg { input_end: reader.input.len(), needs_backup: true };
        };
        let ahead = &reader.input[start..];
        // SAFETY: the first field proves that the instructions exist.
        let clear_end = start + unsafe { clear_len(&self.1, &ahead[..ahead.len().min(MAX_SEARCH_LEN)]) };
        if clear_end >= reader.taken + MIN_LEG_LEN + MARGIN {
            Leg { input_end: clear_end - MARGIN, needs_backup: false }
        } else {
            Leg { input_end: reader.input.len().min(clear_end.max(reader.taken) + MIN_LEG_LEN), needs_backup: true }
        }
    }
}

hyflate_cpu::for_avx2! {
    fn tables_for(codeword: Codeword) -> [[__m256i; 2]; SPAN] {
        let values = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
        let mut tables = [[_mm256_setzero_si256(); 2]; SPAN];
        for start in (0..8).rev() {
            for (index, table) in tables.as_flattened_mut().iter_mut().enumerate() {
                let half = |bits: u32| _mm256_set1_epi8((bits << start >> (4 * index) & 15) as i8);
                let wanted = _mm256_and_si256(values, half((1 << codeword.len) - 1));
                let fits = _mm256_cmpeq_epi8(wanted, half(codeword.bits));
                *table = _mm256_sub_epi8(_mm256_add_epi8(*table, *table), fits);
            }
        }
        tables
    }

    /// How many of the first bytes are known not to hold the start of the codeword.
    fn clear_len(tables: &[[__m256i; 2]; SPAN], input: &[u8]) -> usize {
        let (low_half, mut done) = (_mm256_set1_epi8(15), 0);
        while let Some(bytes) = input[done..].first_chunk::<{ VECTOR_LEN + SPAN - 1 }>() {
            #[allow(unused_unsafe, reason = "Rust 1.89 needs it")]
            // SAFETY: a prefetch never faults.
            unsafe { _mm_prefetch::<_MM_HINT_T1>(bytes.as_ptr().wrapping_add(MAX_SEARCH_LEN).cast()) };
            let mut starts = _mm256_set1_epi8(-1);
            for (index, &[low, high]) in tables.iter().enumerate() {
                // SAFETY: a vector is left after any `index`.
                let bytes = unsafe { _mm256_loadu_si256(bytes[index..].as_ptr().cast()) };
                let low = _mm256_shuffle_epi8(low, _mm256_and_si256(bytes, low_half));
                let high = _mm256_shuffle_epi8(high, _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), low_half));
                starts = _mm256_and_si256(starts, _mm256_and_si256(low, high));
            }
            let clear = _mm256_movemask_epi8(_mm256_cmpeq_epi8(starts, _mm256_setzero_si256())) as u32;
            if clear != u32::MAX {
                return done + clear.trailing_ones() as usize;
            }
            done += VECTOR_LEN;
        }
        done
    }
}
