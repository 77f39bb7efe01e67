//! zlib itself, behind safe functions.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_int};
use std::mem::MaybeUninit;

use hyflate::{Flush, Format, Level, Strategy, WindowBits};
use libz_sys as z;

use crate::{Event, Script};

const STREAM_SIZE: c_int = size_of::<z::z_stream>() as c_int;
const ROOM_LEN: usize = 1 << 15;

/// zlib's `compressBound`.
pub fn compress_bound(len: usize) -> usize {
    // SAFETY: the function only does arithmetic.
    unsafe { z::compressBound(len.try_into().unwrap()) as usize }
}

/// A `z_stream` that never moves. Its null function pointers are why it cannot be a plain value.
struct Stream(Box<MaybeUninit<z::z_stream>>);

impl Stream {
    fn new() -> Self {
        Self(Box::new(MaybeUninit::zeroed()))
    }

    fn raw(&mut self) -> z::z_streamp {
        self.0.as_mut_ptr()
    }

    /// Makes one call with `input`, which it advances, and appends at most `room_len` bytes to `output`.
    fn call(
        &mut self,
        input: &mut &[u8],
        output: &mut Vec<u8>,
        room_len: usize,
        function: impl FnOnce(z::z_streamp) -> c_int,
    ) -> c_int {
        output.reserve(room_len.max(1));
        let stream = self.raw();
        // SAFETY: the fields are integers and data pointers, and zlib initialises the output that it reports.
        unsafe {
            ((*stream).next_in, (*stream).avail_in) = (input.as_ptr().cast_mut(), input.len().try_into().unwrap());
            ((*stream).next_out, (*stream).avail_out) = (output.as_mut_ptr().add(output.len()), room_len as u32);
            let code = function(stream);
            *input = &input[input.len() - (*stream).avail_in as usize..];
            output.set_len(output.len() + room_len - (*stream).avail_out as usize);
            code
        }
    }
}

fn window_argument(format: Format, bits: u8) -> c_int {
    match format {
        Format::Raw => -c_int::from(bits),
        Format::Gzip => c_int::from(bits) + 16,
        _ => bits.into(),
    }
}

fn effort_arguments(level: Level, strategy: Strategy) -> (c_int, c_int) {
    let strategy = match strategy {
        Strategy::Filtered => z::Z_FILTERED,
        Strategy::HuffmanOnly => z::Z_HUFFMAN_ONLY,
        Strategy::Rle => z::Z_RLE,
        Strategy::Fixed => z::Z_FIXED,
        _ => z::Z_DEFAULT_STRATEGY,
    };
    (level.min(Level::BEST).get().into(), strategy)
}

/// What zlib writes for `script`. Levels above 9 count as 9, and a window of 8 bits as one of 9.
pub fn compress(script: &Script) -> Vec<u8> {
    let (mut stream, mut output, options) = (Stream::new(), Vec::new(), script.options);
    let (level, strategy) = effort_arguments(options.level, options.strategy);
    let window = window_argument(options.format, options.window_bits.get().max(9));
    let (memory, dictionary) = (options.memory_level.get().into(), &script.dictionary);
    // SAFETY: the stream is zeroed, which asks for zlib's own allocator, and the dictionary is a live slice.
    unsafe {
        let version = z::zlibVersion();
        let code = z::deflateInit2_(stream.raw(), level, z::Z_DEFLATED, window, memory, strategy, version, STREAM_SIZE);
        assert_eq!(code, z::Z_OK);
        if !dictionary.is_empty() {
            assert_eq!(z::deflateSetDictionary(stream.raw(), dictionary.as_ptr(), dictionary.len() as u32), z::Z_OK);
        }
    }
    let mut done = 0;
    for &(at, event) in script.events.iter().chain(&[(script.input.len(), Event::Flush(Flush::Finish))]) {
        let flush = match event {
            Event::Flush(Flush::Partial) => z::Z_PARTIAL_FLUSH,
            Event::Flush(Flush::Sync) => z::Z_SYNC_FLUSH,
            Event::Flush(Flush::Full) => z::Z_FULL_FLUSH,
            Event::Flush(Flush::Finish) => z::Z_FINISH,
            _ => z::Z_BLOCK,
        };
        let (mut input, mut written) = (&script.input[done..at], ROOM_LEN);
        while written == ROOM_LEN {
            let before = output.len();
            // SAFETY: the stream is initialised, and `call` points it at live buffers.
            stream.call(&mut input, &mut output, ROOM_LEN, |stream| unsafe { z::deflate(stream, flush) });
            written = output.len() - before;
        }
        if let Event::Switch(level, strategy) = event {
            let (level, strategy) = effort_arguments(level, strategy);
            // SAFETY: as above.
            let switch = |stream| unsafe { z::deflateParams(stream, level, strategy) };
            assert_eq!(stream.call(&mut input, &mut output, ROOM_LEN, switch), z::Z_OK);
        }
        done = at;
    }
    // SAFETY: the stream is initialised.
    assert_eq!(unsafe { z::deflateEnd(stream.raw()) }, z::Z_OK);
    output
}

/// Why zlib stopped decoding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The stream is complete.
    Finished,
    /// The input ran out.
    Truncated,
    /// The output reached its limit.
    Full,
    /// The stream needs a dictionary that it was not given.
    DictionaryNeeded,
    /// The stream is faulty, as this message says.
    Invalid(String),
}

/// zlib's decompressor.
pub struct Inflater<'a> {
    stream: Stream,
    dictionary: &'a [u8],
    total_in: usize,
}

impl<'a> Inflater<'a> {
    /// A decompressor that uses `dictionary` at once for a raw stream, and when a zlib stream asks for it.
    pub fn new(format: Format, window_bits: WindowBits, dictionary: &'a [u8]) -> Self {
        let mut inflater = Self { stream: Stream::new(), dictionary, total_in: 0 };
        let window = window_argument(format, window_bits.get());
        // SAFETY: the stream is zeroed, which asks for zlib's own allocator.
        assert_eq!(unsafe { z::inflateInit2_(inflater.stream.raw(), window, z::zlibVersion(), STREAM_SIZE) }, z::Z_OK);
        if format == Format::Raw {
            inflater.offer_dictionary();
        }
        inflater
    }

    fn offer_dictionary(&mut self) -> bool {
        let (bytes, len) = (self.dictionary.as_ptr(), self.dictionary.len() as u32);
        // SAFETY: the stream is initialised, and the dictionary is a live slice.
        len > 0 && unsafe { z::inflateSetDictionary(self.stream.raw(), bytes, len) } == z::Z_OK
    }

    /// Decodes `input` onto the end of `output`, until that holds `max_len` bytes.
    pub fn inflate(&mut self, mut input: &[u8], output: &mut Vec<u8>, max_len: usize) -> Verdict {
        while output.len() < max_len {
            let (offered, room_len) = (input.len(), ROOM_LEN.min(max_len - output.len()));
            // SAFETY: the stream is initialised, and `call` points it at live buffers.
            let inflate = |stream| unsafe { z::inflate(stream, z::Z_NO_FLUSH) };
            let code = self.stream.call(&mut input, output, room_len, inflate);
            self.total_in += offered - input.len();
            match code {
                z::Z_OK => {}
                z::Z_NEED_DICT if self.offer_dictionary() => {}
                z::Z_NEED_DICT => return Verdict::DictionaryNeeded,
                z::Z_STREAM_END => return Verdict::Finished,
                z::Z_BUF_ERROR => return Verdict::Truncated,
                z::Z_DATA_ERROR => {
                    // SAFETY: with this code, zlib points `msg` at a string constant.
                    let message = unsafe { CStr::from_ptr((*self.stream.raw()).msg) };
                    return Verdict::Invalid(message.to_string_lossy().into());
                }
                _ => panic!("inflate returned {code}"),
            }
        }
        Verdict::Full
    }

    /// The input that it has used.
    pub fn total_in(&self) -> usize {
        self.total_in
    }
}

impl Drop for Inflater<'_> {
    fn drop(&mut self) {
        // SAFETY: the stream is initialised or zeroed, and zlib takes both.
        unsafe { z::inflateEnd(self.stream.raw()) };
    }
}
