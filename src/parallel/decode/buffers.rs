//! How large the buffers are, and those that wait to be used again.

use alloc::vec::Vec;

use super::piece::{MarkedPiece, Piece};

/// The lengths of one read and of one piece of output.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    pub(super) slab_len: usize,
    pub(super) piece_len: usize,
}

impl Pace {
    /// For short streams, which should not pay for large buffers.
    pub(super) const OPENING: Self = Self { slab_len: 16 << 10, piece_len: 64 << 10 };
    /// On one thread, both buffers stay in the second-level cache.
    pub(super) const ALONE: Self = Self { slab_len: 128 << 10, piece_len: 256 << 10 };
    /// Each piece is handed from thread to thread, so they are larger.
    pub(super) const TOGETHER: Self = Self { slab_len: 128 << 10, piece_len: 512 << 10 };
}

/// The output of a guess, in this order.
#[derive(Default)]
pub(super) struct Yield {
    pub(super) marked: Vec<MarkedPiece>,
    pub(super) plain: Vec<Piece>,
}

/// The latest to come back is the first to go out, since it may still be in the cache.
#[derive(Default)]
pub(super) struct Spares(Yield);

impl Spares {
    pub(super) fn piece(&mut self) -> Piece {
        take(&mut self.0.plain, &mut self.0.marked)
    }

    pub(super) fn marked_piece(&mut self) -> MarkedPiece {
        take(&mut self.0.marked, &mut self.0.plain)
    }

    pub(super) fn recycle(&mut self, piece: Piece) {
        self.0.plain.push(piece);
    }

    pub(super) fn recycle_marked(&mut self, piece: MarkedPiece) {
        self.0.marked.push(piece);
    }

    pub(super) fn recycle_all(&mut self, yielded: Yield) {
        self.0.marked.extend(yielded.marked);
        self.0.plain.extend(yielded.plain);
    }
}

/// A new piece takes the memory of spare ones of the other kind, so that both kinds are not held at their peaks.
fn take<T: Default, U>(spare: &mut Vec<T>, others: &mut Vec<U>) -> T {
    /// So many are kept anyway, since the kinds in use go up and down with every guess.
    const KEPT: usize = 8;

    spare.pop().unwrap_or_else(|| {
        others.truncate(others.len().saturating_sub(2).max(KEPT));
        T::default()
    })
}
