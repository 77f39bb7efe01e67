//! The traits that kernels are written over, with the steps that can be built from others.

use core::ops::{Add, BitAnd, BitOr, BitXor, Mul, Shl, Shr, Sub};

use super::memory;

/// The most lanes that a vector has.
pub const MAX_LANES: usize = 16;
/// Stages work on whole blocks of this many positions, which is a whole number of vectors of any width.
pub const BLOCK_LEN: usize = 64;
/// The bytes that [`Isa::compare`] looks at: this many before a position,
pub const PROBE_BACK: usize = 8;
/// and this many from it on.
pub const PROBE_AHEAD: usize = 24;
/// How many bytes must be readable at a position for [`Isa::windows`].
pub const WINDOWS_READ: usize = 32;

/// Lanes of 32 bits. Arithmetic wraps, and shifts are by less than 32.
pub trait Vector:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    /// One truth value for each lane.
    type Mask: Copy + BitAnd<Output = Self::Mask> + BitOr<Output = Self::Mask>;

    fn shl_each(self, counts: Self) -> Self;
    fn shr_each(self, counts: Self) -> Self;
    /// The signed minimum.
    fn min(self, other: Self) -> Self;
    /// The signed maximum.
    fn max(self, other: Self) -> Self;
    fn min_unsigned(self, other: Self) -> Self;
    fn max_unsigned(self, other: Self) -> Self;
    /// The bits of the float of each lane, which must be at most 2^24, so that the float is exact.
    fn float_bits(self) -> Self;

    fn equals(self, other: Self) -> Self::Mask;
    fn differs(self, other: Self) -> Self::Mask;
    /// The signed comparison.
    fn exceeds(self, other: Self) -> Self::Mask;
    /// A bit for each lane, the first lowest.
    fn bits(mask: Self::Mask) -> u64;
    fn select(mask: Self::Mask, if_set: Self, if_clear: Self) -> Self;

    /// For each lane, the one `count` later in `self` followed by `next`. `count` is 1, 2, 4 or one
    /// less than the number of lanes.
    fn ahead(self, next: Self, count: usize) -> Self;
    /// For each lane, the unsigned maximum of it and all before it.
    fn running_max(self) -> Self;
    /// The last lane, in every lane.
    fn last(self) -> Self;
    /// Lane `i` gets the value of lane `i ^ distance`.
    fn swap_lanes(self, distance: usize) -> Self;
    /// The unsigned minimum in the lanes whose number lacks `bit`, and the maximum in the others.
    fn min_or_max(self, other: Self, bit: usize) -> Self;

    /// The first lane.
    #[inline(always)]
    fn first(self) -> u32 {
        lanes_of(self)[0]
    }

    /// Writes all lanes to the start of `to`.
    fn store(self, to: &mut [u32]);
    /// Writes a vector that starts with the lanes whose bits are in `set`, and counts those.
    fn store_set(self, set: u64, to: &mut [u32]) -> usize;
    /// Writes each lane of `self`, preceded by that of `before` where `mask` is set, and counts what it wrote. It may
    /// change two vectors' worth of `to`.
    fn store_after(self, before: Self, mask: Self::Mask, to: &mut [u32]) -> usize;
}

/// Loads a word on its own. The compiler might otherwise take it out of a vector that was stored there, which is slower.
#[inline(always)]
#[allow(unsafe_code)]
pub fn load_alone(word: &u32) -> u32 {
    // SAFETY: it is a reference.
    if cfg!(unoptimised) { *word } else { unsafe { (&raw const *word).read_volatile() } }
}

/// The lanes of `vector`, and zeros after them.
#[inline(always)]
pub(super) fn lanes_of(vector: impl Vector) -> [u32; MAX_LANES] {
    let mut lanes = [0; MAX_LANES];
    vector.store(&mut lanes);
    lanes
}

/// The masks of an instruction set.
pub type Mask<S> = <<S as Isa>::V as Vector>::Mask;

/// An instruction set that the machine has. Loads take the start of a slice, and panic if it is too short.
pub trait Isa: Copy {
    type V: Vector;
    const LANES: usize;
    /// Whether [`Vector::shl_each`] and [`Vector::shr_each`] are one instruction, and not one for each lane.
    const SHIFTS_EACH_LANE: bool = true;
    /// Whether a vector is a register, and not an array that the compiler may or may not keep in one.
    const HAS_REGISTERS: bool = true;
    /// Whether [`Self::follow`] is faster than going from item to item, which need not stop at the end of each block.
    const FOLLOWS_BLOCKS: bool = false;

    /// Runs `task`, compiled for this instruction set. Mark the closure `#[inline(always)]`.
    fn run<R>(self, task: impl FnOnce() -> R) -> R;

    fn splat(self, value: u32) -> Self::V;
    fn load(self, from: &[u32]) -> Self::V;
    fn load_u16(self, from: &[u16]) -> Self::V;
    fn load_u8(self, from: &[u8]) -> Self::V;
    /// Two bytes in each lane, the first lowest.
    fn load_byte_pairs(self, from: &[u8]) -> Self::V;
    /// In lane `i`, the four bytes from `from[i]` on, the first lowest.
    fn windows(self, from: &[u8; WINDOWS_READ]) -> Self::V;

    /// 0, 1, 2 and so on.
    #[inline(always)]
    fn counting(self) -> Self::V {
        self.load(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
    }

    /// Gives each position, of which `to` has whole blocks, the sum of the words from there on times `multipliers`,
    /// shifted right. [`WINDOWS_READ`] bytes must follow the last word.
    #[inline(always)]
    fn sums_of_products<const WORDS: usize>(self, bytes: &[u8], multipliers: [u32; WORDS], shift: u32, to: &mut [u32]) {
        let multipliers = multipliers.map(
            #[inline(always)]
            |multiplier| self.splat(multiplier),
        );
        /// Longer steps are no faster, and take much code.
        const STEP: usize = BLOCK_LEN / 2;
        // If the compiler knew how few steps there are, it would unroll them all.
        for (step, to) in core::hint::black_box(to).as_chunks_mut::<STEP>().0.iter_mut().enumerate() {
            let (bytes, mut at) = (&bytes[step * STEP..][..STEP + 4 * WORDS + WINDOWS_READ], 0);
            while at < STEP {
                let (mut sum, mut word) = (self.windows(memory::array_at(bytes, at)) * multipliers[0], 1);
                while word < WORDS {
                    sum = sum + self.windows(memory::array_at(bytes, at + 4 * word)) * multipliers[word];
                    word += 1;
                }
                (sum >> shift).store(&mut to[at..]);
                at += Self::LANES;
            }
        }
    }

    /// The entries of `table` at the low five bits of each lane.
    fn look_up_32(self, table: &[u8; 32], index: Self::V) -> Self::V;
    /// The entries of `table` at the top byte of each lane.
    fn look_up_256(self, table: &[u8; 256], index: Self::V) -> Self::V;

    /// The entries of `table` at each lane, which is below 32.
    fn look_up_words(self, table: &[u32; 32], index: Self::V) -> Self::V;

    /// Strings bit fields together, and writes one word for every two lanes. Bits past the 64th are lost.
    ///
    /// Each lane has two `fields`. The second starts at bit `lens[0]`, and ends before bit `lens[1]`, which is below 64.
    fn store_concatenated(self, fields: [Self::V; 2], lens: [Self::V; 2], to: &mut [u64]);

    /// The entries of `table` at the low byte of each lane. Only the wide instruction set is fast at this.
    #[inline(always)]
    fn look_up_shorts(self, table: &[u16; 256], index: Self::V) -> Self::V {
        self.load(&lanes_of(index).map(|index| table[index as usize % 256].into()))
    }

    /// Writes the canonical codeword for each of `lengths`, with its first bit lowest, if the instruction set has a way
    /// to number many at once. If not, or if no code has these lengths of up to 16 bits, it returns `false`.
    #[inline(always)]
    fn try_to_number_codewords(self, _lengths: &[u8], _codewords: &mut [u16]) -> bool {
        false
    }

    /// The entries of `table` at the first `LANES` of `indices`.
    ///
    /// # Safety
    /// They must lie within `table`.
    #[allow(unsafe_code)]
    unsafe fn gather(self, table: &[u32], indices: &[u32; MAX_LANES]) -> Self::V;

    /// Swaps rows and lanes of the first `LANES` vectors.
    fn transpose(self, rows: &mut [Self::V; MAX_LANES]);

    /// Compares the bytes around every `span`th position, in whole blocks, with those around its candidate.
    ///
    /// Item `i` compares 32 bytes from `own + span * i` with those from `far + span * i + sources[i]`, and gets a result
    /// for [`Self::equal_lens`]. `span` is 1, 2 or 4.
    ///
    /// # Safety
    /// 32 bytes must be readable at each far place, and 64 at each own one.
    #[allow(unsafe_code)]
    unsafe fn compare(self, own: *const u8, far: *const u8, span: usize, sources: &[u16], masks: &mut [u32]);

    /// From results of [`Self::compare`]: the equal bytes from the position on, and those before it, at most 7.
    ///
    /// This reads results that have a bit for each equal byte.
    #[inline(always)]
    fn equal_lens(self, results: Self::V) -> (Self::V, Self::V) {
        // The exponent of a float is the number of its highest bit, plus this.
        const BIAS: u32 = 127;
        let (one, ahead) = (self.splat(1), results >> PROBE_BACK as u32);
        let first_difference = (ahead + one) & (ahead ^ self.splat(!0));
        let differences_before = (results ^ self.splat(!0)) & self.splat(0xff) | one;
        let (first, last) = (first_difference.float_bits() >> 23, differences_before.float_bits() >> 23);
        (first - self.splat(BIAS), self.splat(BIAS + 7) - last)
    }

    /// A bit for each lane of a block, from the `test` of each of its vectors, which is given the first lane's number.
    #[inline(always)]
    fn block_bits(self, mut test: impl FnMut(usize) -> Mask<Self>) -> u64 {
        let (mut bits, mut at) = (0, 0);
        while at < BLOCK_LEN {
            bits |= Self::V::bits(test(at)) << at;
            at += Self::LANES;
        }
        bits
    }

    /// Fills `to` with `item(0)` to `item(7)`, which are called in that order.
    #[inline(always)]
    fn store_eight(self, to: &mut [u16; 8], mut item: impl FnMut(usize) -> u16) {
        // Two stores in place of eight matter, as the loops that use this are bound by stores.
        let place = |at: u32| if cfg!(target_endian = "little") { 16 * at } else { 48 - 16 * at };
        for half in 0..2 {
            let [a, b, c, d] = [item(4 * half), item(4 * half + 1), item(4 * half + 2), item(4 * half + 3)];
            let word =
                (a as u64) << place(0) | (b as u64) << place(1) | (c as u64) << place(2) | (d as u64) << place(3);
            memory::write(word, &mut to[4 * half..]);
        }
    }

    /// How many bytes at the end are equal.
    fn common_tail_len(self, a: &[u8; 64], b: &[u8; 64]) -> usize;

    /// How many bytes at the start are equal.
    fn common_len(self, a: &[u8; 64], b: &[u8; 64]) -> usize;

    /// [`Self::common_len`] for half as many, and sooner.
    fn common_len_32(self, a: &[u8; 32], b: &[u8; 32]) -> usize;

    /// Follows the steps, which are the bits `step_mask` of `items[start..start + BLOCK_LEN]`, each at least 1, from the item
    /// `at`, which lies in that block. Moves those that it visits to `items[count..]`, where `count <= start`, and
    /// returns the new `at` and `count`. It may change all up to the end of the block.
    #[inline(always)]
    fn follow(self, step_mask: u32, items: &mut [u32], start: usize, at: usize, count: usize) -> (usize, usize) {
        follow_each(step_mask, &mut items[..start + BLOCK_LEN], at, count)
    }
}

/// Follows the steps of `items` from the first until `end` is reached, and moves those that it visits to the start.
/// Returns where it arrived, and their number.
#[inline(never)]
pub fn follow_all<S: Isa>(isa: S, step_mask: u32, items: &mut [u32], end: usize) -> (usize, usize) {
    isa.run(
        #[inline(always)]
        move || {
            let (mut at, mut count, mut start) = (0, 0, 0);
            while S::FOLLOWS_BLOCKS && start + BLOCK_LEN <= end {
                if at < start + BLOCK_LEN {
                    (at, count) = isa.follow(step_mask, items, start, at, count);
                }
                start += BLOCK_LEN;
            }
            follow_each(step_mask, &mut items[..end], at, count)
        },
    )
}

/// [`Isa::follow`] one item at a time, to the end of `items`.
#[inline(always)]
fn follow_each(step_mask: u32, items: &mut [u32], mut at: usize, mut count: usize) -> (usize, usize) {
    let end = items.len();
    while at < end {
        let item = items[at];
        items[count] = item;
        count += 1;
        at += (item & step_mask) as usize;
    }
    (at, count)
}
