//! Where the fast loop finds the source of a match. That takes most work in the first 32 KiB of a call's output.

use core::hint::select_unpredictable;

use crate::inflate::output::{Element, Output};
use crate::inflate::symbols::MAX_DISTANCE;
use crate::inflate::window::PADDING;

/// An address that [`History::for_step`] and [`History::for_match`] take is where the source would be if all the
/// history lay before the output. They give `None` if it is not all in one place, or is before the history.
pub(super) trait History: Copy {
    /// How far into the output this form is worth using.
    const UNTIL: usize;

    /// `start` is the start of `output`.
    fn new<T: Element>(start: *const T, output: &Output<T>) -> Self;

    /// The source of a step that has `literals` or else is a match of `len`. [`PADDING`] bytes can be read there,
    /// unless it is in the output.
    fn for_step<T>(self, address: *const T, literals: usize, len: usize) -> Option<*const T>;

    /// The same for any match. Its `len` bytes can be read too.
    fn for_match<T>(self, address: *const T, len: usize) -> Option<*const T>;
}

/// So far into the output that every distance is inside it.
#[derive(Clone, Copy)]
pub(super) struct Far;

impl History for Far {
    const UNTIL: usize = usize::MAX;

    #[inline(always)]
    fn new<T: Element>(_: *const T, output: &Output<T>) -> Self {
        assert!(output.written >= MAX_DISTANCE);
        Self
    }

    #[inline(always)]
    fn for_step<T>(self, address: *const T, _: usize, _: usize) -> Option<*const T> {
        Some(address)
    }

    #[inline(always)]
    fn for_match<T>(self, address: *const T, _: usize) -> Option<*const T> {
        Some(address)
    }
}

/// How many bytes `address` is before `start`. It is negative for one after it.
#[inline(always)]
fn back<T>(start: usize, address: *const T) -> isize {
    start.wrapping_sub(address.addr()) as isize
}

/// Lets a step with literals, whose copy does not count, reach any distance.
#[inline(always)]
fn leeway(literals: usize) -> isize {
    (literals * MAX_DISTANCE) as isize
}

/// At the start of a stream: there is nothing before the output.
#[derive(Clone, Copy)]
pub(super) struct Start {
    start: usize,
}

impl History for Start {
    const UNTIL: usize = MAX_DISTANCE;

    #[inline(always)]
    fn new<T: Element>(start: *const T, _: &Output<T>) -> Self {
        assert!(T::IS_BYTE);
        Self { start: start.addr() }
    }

    #[inline(always)]
    fn for_step<T>(self, address: *const T, literals: usize, _: usize) -> Option<*const T> {
        static ZEROS: [u8; PADDING] = [0; _];
        let back = back(self.start, address);
        (back <= leeway(literals)).then(|| select_unpredictable(back > 0, ZEROS.as_ptr().cast(), address))
    }

    #[inline(always)]
    fn for_match<T>(self, address: *const T, _: usize) -> Option<*const T> {
        (back(self.start, address) <= 0).then_some(address)
    }
}

/// At the start of a later call: the window holds what came before the output.
#[derive(Clone, Copy)]
pub(super) struct Windowed {
    start: usize,
    ring: *const u8,
    head: usize,
    mask: usize,
    len: isize,
}

impl Windowed {
    #[inline(always)]
    fn index(self, back: isize) -> usize {
        self.head.wrapping_sub(back as usize) & self.mask
    }

    /// Whether `len` bytes from there start in the window and go on in the output.
    #[inline(always)]
    fn straddles(back: isize, len: usize) -> bool {
        (back as usize) < len
    }
}

impl History for Windowed {
    const UNTIL: usize = MAX_DISTANCE;

    #[inline(always)]
    fn new<T: Element>(start: *const T, output: &Output<T>) -> Self {
        assert!(T::IS_BYTE);
        let (ring, len) = (output.window.ring(), output.window.len() as isize);
        Self { start: start.addr(), ring: ring.bytes.as_ptr(), head: ring.head, mask: ring.mask, len }
    }

    #[inline(always)]
    fn for_step<T>(self, address: *const T, literals: usize, len: usize) -> Option<*const T> {
        let back = back(self.start, address);
        let source = select_unpredictable(back > 0, self.ring.wrapping_add(self.index(back)).cast(), address);
        (!Self::straddles(back, len) && back - leeway(literals) <= self.len).then_some(source)
    }

    #[inline(always)]
    fn for_match<T>(self, address: *const T, len: usize) -> Option<*const T> {
        self.for_step(address, 0, len)
    }
}
