//! The inner loop of `steps` for x86-64 with BMI2, instruction for instruction.
//!
//! It needs every register, and compiled from Rust it spills some and lengthens the chain.

use core::arch::asm;
use core::mem::offset_of;

use hyflate_cpu::Avx2;

use super::steps::{Bounds, Cursor, SPENT_BITS, Steps, Unfinished};
use crate::inflate::bits::BitReader;
use crate::inflate::table::{Entry, HALF, MAX_LITLEN_BITS, NARROW};

macro_rules! refill {
    () => {
        "
        shlx {t}, [{input}], {count:r}
        or {bits}, {t}
        mov {t:e}, {count:e}
        not {t:e}
        and {t:e}, {REFILLED}
        shr {t:e}, 3
        add {input}, {t}
        or {count:e}, {REFILLED}
        "
    };
}

/// The chain comes first, since the CPU serves older instructions first. Leaves `out` at the target of the copy.
macro_rules! decode {
    () => {
        "
        mov {entry}, [{table} + {offset}]
        lea {p}, [{table} + {offset}]
        rorx {t}, {bits}, {SPENT_BITS}
        shrx {bits}, {bits}, {entry}
        mov {offset}, {entry}
        shr {offset}, 48
        mov {table:e}, {entry:e}
        and {table:e}, {HALF}
        and {offset:e}, {bits:e}
        add {table}, [{bounds} + {TABLES}]
        sub {count:e}, {entry:e}

        bzhi {t:e}, {t:e}, {entry:e}
        movzx {u:e}, byte ptr [{p} + 1]
        shrx {t:e}, {t:e}, {u:e}
        movzx {distance:e}, word ptr [{p} + 4]
        mov [{out}], {distance:l}
        add {distance:e}, {t:e}
        and {t:e}, {INDEX_MASK}
        movzx {t:e}, byte ptr [{table} + 8*{t} + 4]
        mov [{out} + 1], {t:l}
        movzx {t:e}, byte ptr [{p} + 2]
        add {out}, {t}
        movzx {t:e}, byte ptr [{p} + 3]
        add {promised}, {t}
        mov {t}, {out}
        sub {t}, {distance}
        "
    };
}

/// Leaves the source in `t`, or jumps out.
macro_rules! check {
    (far) => {
        "
        lea {u}, [{out} + {distance}]
        cmp {u}, {promised}
        jb 3f
        "
    };
    (near) => {
        "
        mov {p}, [{bounds} + {RING_SHIFT}]
        add {p}, {t}
        and {p}, [{bounds} + {RING_MASK}]
        add {p}, [{bounds} + {RING}]
        mov {u}, [{bounds} + {START}]
        sub {u}, {t}
        cmovg {t}, {p}
        mov {p}, {distance}
        cmovg {p}, {u}
        cmp {u}, [{bounds} + {WINDOW_LEN}]
        mov {u:e}, 0
        cmovg {p}, {u}
        add {p}, {out}
        test {entry:e}, {HALF}
        cmovnz {p}, {promised}
        cmp {p}, {promised}
        jb 3f
        "
    };
}

macro_rules! copy {
    (ymm) => {
        "
        vmovdqu {v:y}, [{t}]
        vmovdqu [{out}], {v:y}
        /* {w} */
        "
    };
    (two_ymm) => {
        "
        vmovdqu {v:y}, [{t}]
        vmovdqu {w:y}, [{t} + 32]
        vmovdqu [{out}], {v:y}
        vmovdqu [{out} + 32], {w:y}
        "
    };
}

macro_rules! step {
    ($reach:ident, $copy:ident) => {
        concat!(decode!(), check!($reach), copy!($copy), "test {entry:e}, {HALF}\n cmovz {out}, {promised}\n")
    };
}

macro_rules! run {
    ($reach:ident, $copy:ident, $cursor:ident, $bounds:ident) => {{
        let (entry, distance): (u64, usize);
        asm!(
            ".p2align 5",
            "2:",
            refill!(),
            step!($reach, $copy),
            step!($reach, $copy),
            "cmp {input}, [{bounds} + {LAST_INPUT}]",
            "ja 4f",
            "cmp {out}, [{bounds} + {LAST_OUT}]",
            "jbe 2b",
            "4:",
            "xor {entry:e}, {entry:e}",
            "3:",
            "/* {START} {RING} {RING_SHIFT} {RING_MASK} {WINDOW_LEN} */",
            bits = inout(reg) $cursor.bits,
            count = inout(reg) $cursor.count,
            input = inout(reg) $cursor.input,
            table = inout(reg) $cursor.table,
            offset = inout(reg) $cursor.offset,
            out = inout(reg) $cursor.out,
            promised = inout(reg) $cursor.promised,
            bounds = in(reg) $bounds,
            entry = out(reg) entry,
            distance = out(reg) distance,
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
            WINDOW_LEN = const offset_of!(Bounds, window_len),
            options(nostack),
        );
        (entry != 0).then_some(Unfinished { entry: Entry::new(entry), distance })
    }};
}

hyflate_cpu::for_avx2! {
    #[inline]
    unsafe fn run<const COPY_LEN: usize, const IS_NEAR: bool>(cursor: &mut Cursor, bounds: &Bounds) -> Option<Unfinished> {
        // SAFETY: this reads and writes what the portable loop does, and the two literals of an unfinished step.
        unsafe {
            match (COPY_LEN, IS_NEAR) {
                (NARROW, false) => run!(far, ymm, cursor, bounds),
                (NARROW, true) => run!(near, ymm, cursor, bounds),
                (_, false) => run!(far, two_ymm, cursor, bounds),
                (_, true) => run!(near, two_ymm, cursor, bounds),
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
