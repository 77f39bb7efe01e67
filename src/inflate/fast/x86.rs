//! The inner loop of `steps` for x86-64 with AVX2 and BMI2.
//!
//! It needs every register, and compiled from Rust it spills some and lengthens the chain. Copies of 64 bytes in one
//! AVX-512 register are no faster, and neither is prefetching the output.
//!
//! The operands are named after the fields of [`Cursor`]. `reach` is the distance, negated. `p`, `t` and `u` are
//! scratch.

use core::arch::asm;
use core::mem::offset_of;

use hyflate_cpu::Avx2;

use super::steps::{Bounds, Cursor, SPENT_BITS, Steps, Unfinished};
use crate::inflate::bits::BitReader;
use crate::inflate::symbols::MAX_DISTANCE;
use crate::inflate::table::{Entry, HALF, MAX_LITLEN_BITS, NARROW};

macro_rules! refill {
    () => {
        "
        shlx {t}, [{input}], {count:r}
        or {bits}, {t}
        andn {t}, {count:r}, [{bounds} + {REFILLED_AT}]
        shr {t:e}, 3
        add {input}, {t}
        or {count:e}, {REFILLED}
        "
    };
}

/// Uses up the entry and writes the literals, which leaves `out` at the target of the copy. What the chain needs comes
/// first, since the CPU serves older instructions first.
macro_rules! decode {
    () => {
        "
        mov {entry}, [{table} + {offset}]
        movzx {p:e}, word ptr [{table} + {offset} + 6]       // next
        movzx {u:e}, byte ptr [{table} + {offset} + 3]       // advance
        add {promised}, {u}
        movzx {u:e}, byte ptr [{table} + {offset} + 1]       // shift
        movsx {reach}, word ptr [{table} + {offset} + 4]     // base
        movzx {offset:e}, byte ptr [{table} + {offset} + 2]  // skip
        rorx {t}, {bits}, {SPENT_BITS}
        shrx {bits}, {bits}, {entry}
        mov {table:e}, {entry:e}
        and {table:e}, {HALF}
        and {p:e}, {bits:e}
        add {table}, [{bounds} + {TABLES}]
        sub {count:e}, {entry:e}

        bzhi {t:e}, {t:e}, {entry:e}
        shrx {t:e}, {t:e}, {u:e}                             // the tail, which is 0 if `table` is for distances
        mov [{out}], {reach:l}
        sub {reach}, {t}
        and {t:e}, {INDEX_MASK}
        movzx {t:e}, byte ptr [{table} + 8*{t} + 4]
        mov [{out} + 1], {t:l}
        add {out}, {offset}
        mov {offset:e}, {p:e}
        "
    };
}

/// Jumps out if a plain copy will not do. Near the start of the output, it also leaves the source in `t`, and there
/// is a form for each state of the window: with a full one no distance is too far, and an empty one has no ring.
macro_rules! check {
    (far) => {
        concat!("lea {p}, [{promised} + {reach}]", check!(@jump))
    };
    (full) => {
        concat!(check!(@ring), "add {p}, {promised}", check!(@jump))
    };
    (partial) => {
        concat!(check!(@ring), "cmp {u}, [{bounds} + {OLDEST}]", check!(@too_far))
    };
    (empty) => {
        concat!(
            "
            lea {t}, [{out} + {reach}]
            mov {p}, {reach}
            cmp {t}, [{bounds} + {START}]
            cmovl {t}, [{bounds} + {RING}]
            ",
            check!(@too_far)
        )
    };
    // Leaves in `p` how many bytes at the source are the right ones, negated.
    (@ring) => {
        "
        lea {t}, [{out} + {reach}]
        mov {p}, [{bounds} + {RING_SHIFT}]
        add {p}, {t}
        and {p}, [{bounds} + {RING_MASK}]
        add {p}, [{bounds} + {RING}]
        mov {u}, {t}
        sub {u}, [{bounds} + {START}]
        cmovl {t}, {p}
        mov {p}, {reach}
        cmovl {p}, {u}
        "
    };
    // None are right if the flags say "less", but a step with only a length does not mind.
    (@too_far) => {
        concat!(
            "
            cmovl {p}, [{bounds} + {ZERO_AT}]
            test {entry:e}, {HALF}
            cmovnz {p}, {reach}
            add {p}, {promised}
            ",
            check!(@jump)
        )
    };
    (@jump) => {
        "
        cmp {p}, {out}
        jg 5f
        "
    };
}

macro_rules! source {
    (far) => {
        "{out} + {reach}"
    };
    ($near:ident) => {
        "{t}"
    };
}

macro_rules! copy {
    (narrow, $source:expr) => {
        concat!("vmovdqu {v}, [", $source, "]\n vmovdqu [{out}], {v}\n")
    };
    (wide, $source:expr) => {
        concat!("vmovdqu {w}, [", $source, " + 32]\n", copy!(narrow, $source), "vmovdqu [{out} + 32], {w}\n")
    };
}

macro_rules! step {
    ($place:ident, $width:ident) => {
        concat!(
            decode!(),
            check!($place),
            copy!($width, source!($place)),
            "test {entry:e}, {HALF}\n cmovz {out}, {promised}"
        )
    };
}

macro_rules! run {
    ($place:ident, $width:ident, $cursor:ident, $bounds:ident) => {{
        let (entry, reach): (u64, isize);
        asm!(
            "jmp 3f",
            ".p2align 5",
            "2:",
            refill!(),
            "3:",
            step!($place, $width),
            step!($place, $width),
            "cmp {input}, [{bounds} + {LAST_INPUT}]",
            "ja 4f",
            "cmp {out}, [{bounds} + {LAST_OUT}]",
            "jbe 2b",
            "4:",
            "xor {entry:e}, {entry:e}",
            "5:",
            "// Not used by every form: {w} {START} {RING} {RING_SHIFT} {RING_MASK} {OLDEST} {ZERO_AT}",
            bits = inout(reg) $cursor.bits,
            count = inout(reg) $cursor.count,
            input = inout(reg) $cursor.input,
            table = inout(reg) $cursor.table,
            offset = inout(reg) $cursor.offset,
            out = inout(reg) $cursor.out,
            promised = inout(reg) $cursor.promised,
            bounds = in(reg) $bounds,
            entry = out(reg) entry,
            reach = out(reg) reach,
            p = out(reg) _,
            t = out(reg) _,
            u = out(reg) _,
            v = out(ymm_reg) _,
            w = out(ymm_reg) _,
            REFILLED = const BitReader::BITS_AFTER_REFILL,
            SPENT_BITS = const SPENT_BITS,
            HALF = const HALF,
            INDEX_MASK = const (1 << MAX_LITLEN_BITS) - 1,
            TABLES = const offset_of!(Bounds, tables),
            LAST_INPUT = const offset_of!(Bounds, last_input),
            LAST_OUT = const offset_of!(Bounds, last_out),
            START = const offset_of!(Bounds, start),
            RING = const offset_of!(Bounds, ring),
            RING_SHIFT = const offset_of!(Bounds, ring_shift),
            RING_MASK = const offset_of!(Bounds, ring_mask),
            OLDEST = const offset_of!(Bounds, oldest),
            ZERO_AT = const offset_of!(Bounds, constants.0),
            REFILLED_AT = const offset_of!(Bounds, constants.1),
            options(nostack),
        );
        (entry != 0).then_some(Unfinished { entry: Entry::new(entry), distance: -reach as usize })
    }};
}

hyflate_cpu::for_avx2! {
    /// # Safety
    /// As for [`Steps::run`].
    #[inline]
    unsafe fn run<const COPY_LEN: usize, const IS_NEAR: bool>(
        cursor: &mut Cursor,
        bounds: &Bounds,
    ) -> Option<Unfinished> {
        // SAFETY: this reads and writes where the portable loop may, and the literals of an unfinished step are within
        // that step's margin.
        unsafe {
            match (COPY_LEN, IS_NEAR, bounds.oldest.unsigned_abs()) {
                (NARROW, false, _) => run!(far, narrow, cursor, bounds),
                (NARROW, true, 0) => run!(empty, narrow, cursor, bounds),
                (NARROW, true, MAX_DISTANCE) => run!(full, narrow, cursor, bounds),
                (NARROW, true, _) => run!(partial, narrow, cursor, bounds),
                (_, false, _) => run!(far, wide, cursor, bounds),
                (_, true, 0) => run!(empty, wide, cursor, bounds),
                (_, true, MAX_DISTANCE) => run!(full, wide, cursor, bounds),
                (_, true, _) => run!(partial, wide, cursor, bounds),
            }
        }
    }
}

impl Steps for Avx2 {
    #[inline(always)]
    unsafe fn run<const COPY_LEN: usize, const IS_NEAR: bool>(
        self,
        cursor: &mut Cursor,
        bounds: &Bounds,
    ) -> Option<Unfinished> {
        // SAFETY: `self` proves that the instructions exist, and the caller promises the rest.
        unsafe { run::<COPY_LEN, IS_NEAR>(cursor, bounds) }
    }
}
