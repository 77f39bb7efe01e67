//! Keeps `std`'s reader of debugging information, which is a quarter of a megabyte, out of the built library.
//!
//! The library prints no backtraces, but `std` refers to that reader from a callback of the unwinder's function below.
//! Link-time optimisation sees that this definition never calls back, and drops it. Like every symbol that is not
//! zlib's, the function is then made local, so a program keeps its own.

use core::ffi::{c_int, c_void};

/// Walks a stack that has no frames.
#[unsafe(no_mangle)]
extern "C" fn _Unwind_Backtrace(_callback: *const c_void, _argument: *mut c_void) -> c_int {
    const END_OF_STACK: c_int = 5;
    END_OF_STACK
}
