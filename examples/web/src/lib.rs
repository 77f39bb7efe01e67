//! gzip for `index.html`. One buffer holds the input before a call, and the output or an error's text after it.

use std::cell::RefCell;

use hyflate::{Format, Level};

/// A file that unpacks to more than this is refused.
const MAX_OUTPUT: usize = 1 << 30;

thread_local! {
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Makes room for `len` bytes of input.
#[unsafe(no_mangle)]
pub extern "C" fn resize(len: usize) {
    BUFFER.set(vec![0; len]);
}

/// Where the buffer lies in the module's memory.
#[unsafe(no_mangle)]
pub extern "C" fn start() -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| buffer.as_mut_ptr())
}

/// Its length.
#[unsafe(no_mangle)]
pub extern "C" fn len() -> usize {
    BUFFER.with_borrow(Vec::len)
}

/// Compresses the buffer, which always succeeds.
#[unsafe(no_mangle)]
pub extern "C" fn compress() -> bool {
    BUFFER.set(hyflate::compress(&BUFFER.take(), Format::Gzip, Level::default()));
    true
}

/// Decompresses the buffer, and returns whether that succeeded.
#[unsafe(no_mangle)]
pub extern "C" fn decompress() -> bool {
    let result = hyflate::decompress(&BUFFER.take(), Format::Gzip, MAX_OUTPUT);
    let succeeded = result.is_ok();
    BUFFER.set(result.unwrap_or_else(|error| error.to_string().into_bytes()));
    succeeded
}
