//! What the quick and the precise search have in common.

#![allow(unsafe_code)]

use super::depth::Depth;
use super::pending::{Match, Pending};
use super::walker::Walker;
use crate::vector::Isa;

/// Every index into the window is less.
pub(super) const MAX_WINDOW_LEN: usize = 1 << 18;

/// The distances of the last match and of the one before. Records repeat at one distance after a changed field.
#[derive(Clone, Copy)]
pub(super) struct Recent {
    pub(super) last: usize,
    pub(super) older: usize,
}

/// A way to find the best match at a position. If that pays, it is added to `pending`, and returned.
///
/// # Safety
/// As for [`Walker`].
pub(super) trait Search {
    /// Whether a long match goes on at its distance without a search for a nearer one.
    const TRUSTS_FAR_REPEATS: bool;

    /// Searches at `at`, which is where the last of `pending` ends, or anywhere after that.
    unsafe fn search<S: Isa>(
        &self,
        walker: Walker<'_, S>,
        at: usize,
        recent: Recent,
        depth: &mut Depth,
        pending: &mut Pending,
    ) -> Option<Match>;
}
