//! `inflateBack`: decodes a raw stream between two callbacks.
//!
//! The caller's window is only ever output. The decompressor keeps its own history, so no copy can damage it.
//!
//! pigz leaves its callbacks by `longjmp`, so nothing that is alive around them may need to be dropped.

use core::ffi::{c_char, c_int, c_uint, c_void};
use core::ptr::{self, NonNull};

use hyflate::{Cause, Decompressor, Pause, Status};

use super::inflater::{self, Step};
use crate::state::{self, Engine};
use crate::{Code, raw, z_stream};

/// Points its second argument at more input and returns how much, or 0 at the end.
pub type in_func = unsafe extern "C" fn(*mut c_void, *mut *const u8) -> c_uint;
/// Takes output, and returns 0 to go on.
pub type out_func = unsafe extern "C" fn(*mut c_void, *mut u8, c_uint) -> c_int;

struct BackInflater {
    decompressor: Decompressor,
    window: NonNull<[u8]>,
}

impl Engine for BackInflater {
    const TAG: [u8; 4] = *b"hyBA";
}

impl BackInflater {
    /// Decodes one stream. `input` is left at what was not used, or at `None` if `pull` had no more.
    ///
    /// # Safety
    /// The window is writable, and only `push` uses it meanwhile.
    unsafe fn run<'a>(
        &mut self,
        input: &mut Option<&'a [u8]>,
        mut pull: impl FnMut() -> Option<&'a [u8]>,
        mut push: impl FnMut(usize) -> bool,
    ) -> Result<Code, Cause> {
        self.decompressor.reset();
        let mut filled = 0;
        let outcome = loop {
            let Some(rest) = input else { break Ok(Code::BufError) };
            // SAFETY: the caller's promise. The borrow ends before `push` is called.
            let room = unsafe { &mut self.window.as_mut()[filled..] };
            let step = Step::take(&mut self.decompressor, rest, room, Pause::Never);
            *rest = &rest[step.consumed..];
            filled += step.written;
            match step.outcome {
                Ok(Status::Finished) => break Ok(Code::StreamEnd),
                Ok(Status::NeedsInput) => *input = pull(),
                Ok(_) if push(filled) => filled = 0,
                Ok(_) => return Ok(Code::BufError),
                Err(cause) => break Err(cause),
            }
        };
        let refused = filled > 0 && !push(filled);
        if refused && outcome == Ok(Code::StreamEnd) { Ok(Code::BufError) } else { outcome }
    }
}

/// Prepares for [`inflateBack`], with a window of `1 << window_bits` bytes.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateBackInit_(
    stream: Option<&mut z_stream>,
    window_bits: c_int,
    window: *mut u8,
    version: *const c_char,
    stream_size: c_int,
) -> Code {
    // SAFETY: the crate's contract.
    let stream = match unsafe { state::admit(stream, version, stream_size) } {
        Ok(stream) => stream,
        Err(code) => return code,
    };
    let options = (8..=15).contains(&window_bits).then(|| inflater::options(-window_bits)).flatten();
    let Some((options, window)) = options.zip(NonNull::new(window)) else { return Code::StreamError };
    let window = NonNull::slice_from_raw_parts(window, 1 << window_bits);
    // SAFETY: the crate's contract, and only the engine keeps the heap.
    unsafe {
        state::attach(stream, |heap| Ok(BackInflater { decompressor: Decompressor::new_in(options, heap)?, window }))
    }
}

/// Decodes one raw stream.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateBack(
    stream: *mut z_stream,
    read: Option<in_func>,
    reader: *mut c_void,
    write: Option<out_func>,
    writer: *mut c_void,
) -> Code {
    let (Some(read), Some(write)) = (read, write) else { return Code::StreamError };
    // SAFETY: the crate's contract. The callbacks may use the stream's fields, so no reference to it is held across
    // them. What `read` gives stays valid until it is called again.
    unsafe {
        let found = state::query(stream.as_mut(), |engine: &mut BackInflater, _| ptr::from_mut(engine));
        let Some(engine) = found else { return Code::StreamError };
        let (window, start) = ((*engine).window.cast::<u8>().as_ptr(), (*stream).next_in);
        let mut input = Some(raw::bytes(start, (*stream).avail_in as usize).unwrap_or_default());
        let pull = || {
            let mut start = ptr::null();
            let len = read(reader, &mut start);
            raw::bytes(start, len as usize).filter(|bytes| !bytes.is_empty())
        };
        let push = |len: usize| write(writer, window, len as c_uint) == 0;
        (*stream).msg = ptr::null();
        let outcome = state::contain(|| (*engine).run(&mut input, pull, push));
        ((*stream).next_in, (*stream).avail_in) =
            input.map_or((ptr::null(), 0), |rest| (rest.as_ptr(), rest.len() as c_uint));
        match outcome {
            None => Code::StreamError,
            Some(Ok(code)) => code,
            Some(Err(Cause::OutOfMemory)) => Code::MemError,
            Some(Err(cause)) => {
                (*stream).msg = inflater::message(cause).as_ptr();
                Code::DataError
            }
        }
    }
}

/// Frees the stream.
#[cfg_attr(export, unsafe(no_mangle))]
pub unsafe extern "C" fn inflateBackEnd(stream: Option<&mut z_stream>) -> Code {
    // SAFETY: the crate's contract.
    unsafe { state::detach(stream, |_: &BackInflater| Code::Ok) }
}
