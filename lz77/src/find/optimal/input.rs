//! The bytes of the window, as a search reads them.

#![forbid(unsafe_code)]

use core::ops::Range;

use super::kernel::{PROBE_LEN, SearchKernel, Words};
use crate::Window;
use crate::token::MAX_MATCH;

/// A position is an index into [`Self::bytes`].
pub(crate) struct Input<'a, C> {
    pub(crate) kernel: C,
    /// With margins on both sides.
    pub(crate) bytes: &'a [u8],
    /// The positions that a match may copy from or cover.
    held: Range<usize>,
    window_size: usize,
}

/// Evaluates `$body`, compiled for `$cpu`, with `$input` compared by the best kernel of that. Only hot loops belong in it,
/// since it is compiled once for each kernel.
macro_rules! with_kernel {
    ($cpu:expr, |$input:ident| $body:expr) => {
        match $crate::vector::basic($cpu) {
            Some(isa) => with_kernel!(isa, super::vectors::Vectors(isa), $input, $body),
            None => with_kernel!($crate::vector::Portable, super::kernel::Words, $input, $body),
        }
    };
    ($isa:expr, $kernel:expr, $input:ident, $body:expr) => {
        $crate::vector::Isa::run(
            $isa,
            #[inline(always)]
            || {
                let $input = &$input.with_kernel($kernel);
                $body
            },
        )
    };
}
pub(super) use with_kernel;

impl<'a> Input<'a, Words> {
    pub(crate) fn new(window: &'a Window) -> Self {
        let (oldest, parsed) = (window.index(window.reach_from(window.parsed())), window.index(window.parsed()));
        Self {
            kernel: Words,
            bytes: window.padded(),
            held: oldest..parsed + window.unparsed_len(),
            window_size: window.max_distance(),
        }
    }

    #[inline(always)]
    pub(crate) fn with_kernel<C>(&self, kernel: C) -> Input<'a, C> {
        Input { kernel, bytes: self.bytes, held: self.held.clone(), window_size: self.window_size }
    }
}

impl<C: SearchKernel> Input<'_, C> {
    #[inline(always)]
    pub(crate) fn max_len(&self, at: usize) -> usize {
        MAX_MATCH.min(self.held.end - at)
    }

    #[inline(always)]
    pub(crate) fn max_distance(&self, at: usize) -> usize {
        self.window_size.min(at - self.held.start)
    }

    /// Whether `at` is not from before the history.
    #[inline(always)]
    pub(crate) fn holds(&self, at: usize) -> bool {
        at >= self.held.start
    }

    #[inline(always)]
    fn array<const N: usize>(&self, at: usize) -> &[u8; N] {
        self.bytes[at..at + N].try_into().expect("the slice has the array's length")
    }

    /// Eight bytes, the first in the lowest place.
    #[inline(always)]
    pub(crate) fn word(&self, at: usize) -> u64 {
        u64::from_le_bytes(*self.array(at))
    }

    /// Sixteen bytes, as a number that sorts as they do.
    #[inline(always)]
    pub(crate) fn key(&self, at: usize) -> u128 {
        u128::from_be_bytes(*self.array(at))
    }

    /// How many of the next [`PROBE_LEN`] bytes match at `distance`, whether they are input or margin.
    #[inline(always)]
    fn probe(&self, at: usize, distance: usize) -> usize {
        // With these two known, the compiler drops the checks of the slices, and shares the first between candidates.
        assert!(at < self.bytes.len() && at + PROBE_LEN <= self.bytes.len());
        assert!(distance <= at);
        self.kernel.common_len(self.array(at), self.array(at - distance))
    }

    /// The length of the match at `distance`, of which `len` bytes are known.
    #[inline(always)]
    pub(crate) fn common_len(&self, at: usize, distance: usize, mut len: usize) -> usize {
        let max_len = self.max_len(at);
        loop {
            let more = self.probe(at + len, distance);
            len += more;
            if more < PROBE_LEN || len >= max_len {
                return len.min(max_len);
            }
        }
    }
}

/// The slot for `key` in a table of `len` slots, a power of two.
#[inline(always)]
pub(crate) fn hash(key: u64, len: usize) -> usize {
    // 2^64 divided by the golden ratio.
    (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - len.trailing_zeros())) as usize
}
