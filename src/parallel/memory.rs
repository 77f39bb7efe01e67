//! Takes memory in such a way that a limit on it, such as `ulimit -v`, costs threads or gives an error.
//!
//! Rust aborts when a small allocation fails, and when a thread that has begun cannot get its signal stack. So every
//! large allocation must leave a margin, and threads are started only as far as all their memory is there.

use alloc::vec::Vec;
use core::hint::black_box;
use std::thread;

use super::Error;

/// Enough for messages, queues and a decompressor, and for the steps in which a heap grows.
const MARGIN: usize = 512 << 10;
/// An allocation below this is one of those that the margin is for.
const SMALL_LEN: usize = 64 << 10;
/// Rust's default, since the caller's writer runs on it too.
const STACK_LEN: usize = 2 << 20;

/// Holds `len` bytes of address space until it is dropped. No page is touched, so this costs a system call at most.
fn hold(len: usize) -> Option<Vec<u8>> {
    let mut held = Vec::new();
    held.try_reserve_exact(len).ok()?;
    // The compiler may remove an allocation that is not used.
    Some(black_box(held))
}

/// Fails once small allocations have added up to where the next might fail.
pub(super) fn check_margin() -> Result<(), Error> {
    hold(MARGIN).map(drop).ok_or(Error::OutOfMemory)
}

/// Passes on something large that has just been made, unless it has left no margin.
pub(super) fn with_margin<T, E>(made: Result<T, E>) -> Result<T, Error> {
    let made = made.map_err(|_| Error::OutOfMemory)?;
    check_margin().map(|()| made)
}

/// Gives `items` room for `capacity` in all.
pub(super) fn reserve<T>(items: &mut Vec<T>, capacity: usize) -> Result<(), Error> {
    let before = items.capacity();
    if capacity <= before {
        return Ok(());
    }
    let outcome = items.try_reserve_exact(capacity - items.len());
    if outcome.is_ok() && capacity * size_of::<T>() < SMALL_LEN {
        return Ok(());
    }
    with_margin(outcome).inspect_err(|_| items.shrink_to(before))
}

/// Appends to a list that grows with the input.
pub(super) fn push<T>(items: &mut Vec<T>, item: T) -> Result<(), Error> {
    if items.len() == items.capacity() {
        reserve(items, items.len() + items.len() / 2 + 4)?;
    }
    items.push(item);
    Ok(())
}

/// How many of `wanted` threads there is memory for, if each takes `each_len` beside its stack, and they share
/// `shared_len`. It is asked before the first starts, since it briefly takes all there is.
pub(super) fn affordable_threads(wanted: usize, shared_len: usize, each_len: usize) -> usize {
    /// More than any machine has cores.
    const MAX_THREADS: usize = 4096;

    let mut held = Vec::with_capacity(wanted.min(MAX_THREADS));
    let Some(_shared) = hold(shared_len.saturating_add(MARGIN)) else { return 0 };
    let each_len = each_len.saturating_add(STACK_LEN + MARGIN);
    held.extend((0..wanted.min(MAX_THREADS)).map_while(|_| hold(each_len)));
    held.len()
}

/// A thread with the stack that [`affordable_threads`] has counted.
pub(super) fn new_thread() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_LEN)
}
