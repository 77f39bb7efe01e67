//! What `z_stream::state` points to: how it is made, checked, copied and freed, and how panics are kept inside.

use core::cell::Cell;
use core::ffi::{c_char, c_int};
use core::panic::AssertUnwindSafe;
use core::ptr::{self, NonNull};

use allocator_api2::alloc::{Allocator, Layout};
use hyflate::{AllocatorRef, OutOfMemory};

use crate::heap::{Heap, Hooks};
use crate::version::VERSION;
use crate::{Code, z_stream};

/// One of the three things that a stream can be initialised as.
pub(crate) trait Engine {
    /// Tells it from the others, and from the state of another zlib in the process.
    const TAG: [u8; 4];
}

/// The start of every state, whatever its engine.
#[repr(C)]
struct Head {
    /// As in zlib, a stream that was moved or copied by assignment is refused.
    owner: *const z_stream,
    tag: [u8; 4],
    /// Set once the engine has panicked. It can then only be freed.
    broken: Cell<bool>,
    /// The engine's buffers refer to this, so it never moves and is freed last.
    heap: Heap,
}

#[repr(C)]
struct State<T> {
    head: Head,
    engine: T,
}

/// Runs `work`, and gives `None` if it panics.
#[inline]
pub(crate) fn contain<R>(work: impl FnOnce() -> R) -> Option<R> {
    // The exported library has a copy of `std` to itself, so this silences no one else.
    if cfg!(export) {
        static SILENCE: std::sync::Once = std::sync::Once::new();
        SILENCE.call_once(|| std::panic::set_hook(Box::new(|_| {})));
    }
    std::panic::catch_unwind(AssertUnwindSafe(work)).ok()
}

/// The checks that every `Init` function starts with. Also fills in the default allocator.
///
/// # Safety
/// `version` is null or a string.
pub(crate) unsafe fn admit(
    stream: Option<&mut z_stream>,
    version: *const c_char,
    stream_size: c_int,
) -> Result<&mut z_stream, Code> {
    // SAFETY: a string has at least one byte.
    let major = unsafe { version.cast::<u8>().as_ref() };
    if major != VERSION.to_bytes().first() || stream_size != size_of::<z_stream>() as c_int {
        return Err(Code::VersionError);
    }
    let stream = stream.ok_or(Code::StreamError)?;
    stream.msg = ptr::null();
    Hooks::complete(stream);
    Ok(stream)
}

/// Gives `stream` a state that holds what `make` returns. After a failure, it has none and nothing stays allocated.
///
/// # Safety
/// The stream's hooks behave as `zlib.h` says, and only the engine keeps the allocator that `make` is given.
pub(crate) unsafe fn attach<T: Engine>(
    stream: &mut z_stream,
    make: impl FnOnce(AllocatorRef) -> Result<T, OutOfMemory>,
) -> Code {
    stream.state = ptr::null_mut();
    // SAFETY: the caller's promise.
    let Some(hooks) = (unsafe { Hooks::of(stream) }) else { return Code::StreamError };
    let Ok(block) = Heap(hooks.into()).allocate(Layout::new::<State<T>>()) else { return Code::MemError };
    let state = block.cast::<State<T>>().as_ptr();
    // SAFETY: the block fits a `State<T>`. Its heap outlives the engine, which is dropped before the block is freed.
    unsafe {
        let head = Head { owner: stream, tag: T::TAG, broken: false.into(), heap: Heap(hooks.into()) };
        (&raw mut (*state).head).write(head);
        match contain(|| make(&(*state).head.heap).map(|engine| (&raw mut (*state).engine).write(engine))) {
            Some(Ok(())) => stream.state = state.cast(),
            failure => {
                Heap(hooks.into()).deallocate(block.cast(), Layout::new::<State<T>>());
                return failure.map_or(Code::StreamError, |_| Code::MemError);
            }
        }
    }
    Code::Ok
}

/// The state of `stream`, if it is its own and holds a `T`.
///
/// # Safety
/// The crate's contract.
#[inline]
unsafe fn find<T: Engine>(stream: &z_stream) -> Option<NonNull<State<T>>> {
    // SAFETY: a state is null or starts with a head.
    let head = unsafe { stream.state.cast::<Head>().as_ref() }?;
    NonNull::new(stream.state.cast()).filter(|_| ptr::eq(head.owner, stream) && head.tag == T::TAG)
}

/// As [`find`], and has the state allocate through the stream's present hooks.
///
/// # Safety
/// The crate's contract.
#[inline]
unsafe fn enter<T: Engine>(stream: &z_stream) -> Option<NonNull<State<T>>> {
    // SAFETY: the caller's promise, and `find` checked that this is a `State<T>`.
    unsafe {
        let state = find::<T>(stream)?;
        (*state.as_ptr()).head.heap.0.set(Hooks::of(stream)?);
        Some(state)
    }
}

/// Runs `work` on the engine of `stream`. Gives `None` if there is no working `T`, or if `work` panics.
///
/// # Safety
/// The crate's contract.
#[inline]
pub(crate) unsafe fn query<T: Engine, R>(
    stream: Option<&mut z_stream>,
    work: impl FnOnce(&mut T, &mut z_stream) -> R,
) -> Option<R> {
    let stream = stream?;
    // SAFETY: `enter` checked that this is a `State<T>`, and no other call is using it.
    let (head, engine) = unsafe {
        let state = enter::<T>(stream)?.as_ptr();
        (&(*state).head, &mut (*state).engine)
    };
    if head.broken.get() {
        return None;
    }
    let result = contain(|| work(engine, stream));
    head.broken.set(result.is_none());
    result
}

/// As [`query`], for the functions that answer misuse with `Z_STREAM_ERROR`.
///
/// # Safety
/// The crate's contract.
#[inline]
pub(crate) unsafe fn call<T: Engine>(
    stream: Option<&mut z_stream>,
    work: impl FnOnce(&mut T, &mut z_stream) -> Code,
) -> Code {
    // SAFETY: the caller's promise.
    unsafe { query(stream, work) }.unwrap_or(Code::StreamError)
}

/// Makes `target` a copy of `source`, with an engine from `clone`. After a failure, `target` has no state.
///
/// It only reads `source`, so that threads can share one that holds a dictionary, as they can with zlib.
///
/// # Safety
/// As for [`attach`].
pub(crate) unsafe fn copy<T: Engine>(
    target: Option<&mut z_stream>,
    source: Option<&z_stream>,
    clone: impl FnOnce(&T, AllocatorRef) -> Result<T, OutOfMemory>,
) -> Code {
    let Some(target) = target else { return Code::StreamError };
    // SAFETY: the caller's promise, and `find` checked that this is a `State<T>`.
    unsafe {
        let state = source.and_then(|source| find::<T>(source)).map(|state| state.as_ref());
        let Some((source, State { engine, .. })) = source.zip(state.filter(|state| !state.head.broken.get())) else {
            target.state = ptr::null_mut();
            return Code::StreamError;
        };
        *target = *source;
        attach(target, |heap| clone(engine, heap))
    }
}

/// Frees the state of `stream`, and returns what `verdict` says about its engine.
///
/// # Safety
/// The crate's contract.
pub(crate) unsafe fn detach<T: Engine>(stream: Option<&mut z_stream>, verdict: impl FnOnce(&T) -> Code) -> Code {
    let Some(stream) = stream else { return Code::StreamError };
    // SAFETY: `enter` checked that this is a `State<T>`. The stream forgets it, so it is freed once.
    unsafe {
        let Some(state) = enter::<T>(stream) else { return Code::StreamError };
        stream.state = ptr::null_mut();
        let (engine, hooks) = (&raw mut (*state.as_ptr()).engine, (*state.as_ptr()).head.heap.0.get());
        let code = verdict(&*engine);
        engine.drop_in_place();
        Heap(hooks.into()).deallocate(state.cast(), Layout::new::<State<T>>());
        code
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Faulty;

    impl Engine for Faulty {
        const TAG: [u8; 4] = *b"test";
    }

    #[test]
    fn a_panic_becomes_a_stream_error_and_leaves_a_stream_that_can_only_be_ended() {
        let stream = &mut z_stream::default();
        Hooks::complete(stream);
        // SAFETY: the stream has the default hooks and stays in place.
        unsafe {
            assert_eq!(attach::<Faulty>(stream, |_| panic!("a bug")), Code::StreamError);
            assert_eq!(attach(stream, |_| Ok(Faulty)), Code::Ok);
            assert_eq!(call::<Faulty>(Some(stream), |_, _| panic!("a bug")), Code::StreamError);
            assert_eq!(call::<Faulty>(Some(stream), |_, _| Code::Ok), Code::StreamError);
            assert_eq!(detach::<Faulty>(Some(stream), |_| Code::Ok), Code::Ok);
        }
    }
}
