//! A `z_stream` of either library behind safe calls, each of which checks what must hold of any call.

use std::ffi::{CStr, c_int, c_long, c_uint, c_ulong};
use std::ptr;
use std::rc::Rc;

use hyflate_capi::{Code, Z_DEFLATED, Z_FINISH, gz_header, z_stream};

use crate::{Choices, Library, OURS, Pool};

pub const STREAM_SIZE: c_int = size_of::<z_stream>() as c_int;
/// What the room for output, and some bytes after it, hold before a call.
const UNTOUCHED: u8 = 0xa5;
const GUARD_LEN: usize = 80;

/// The arguments of `deflateInit2`.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub level: c_int,
    pub window: c_int,
    pub memory: c_int,
    pub strategy: c_int,
}

impl Settings {
    pub const ZLIB: Self = Self { level: 6, window: 15, memory: 8, strategy: 0 };
    pub const RAW: Self = Self { window: -15, ..Self::ZLIB };
    pub const GZIP: Self = Self { window: 31, ..Self::ZLIB };

    pub fn choose(choices: &mut Choices) -> Self {
        let bits = if choices.one_in(2) { 15 } else { choices.int(9..=15) };
        let strategy = if choices.one_in(2) { 0 } else { choices.int(0..=4) };
        let window = choices.pick(&[bits, -bits, bits + 16]);
        Self { level: choices.int(-1..=9), window, memory: choices.int(1..=9), strategy }
    }
}

/// A `gz_header` with the buffers that it points to.
#[derive(Debug)]
pub struct Header {
    pub raw: Box<gz_header>,
    /// The extra field, the name and the comment.
    pub fields: [Option<Vec<u8>>; 3],
}

impl Header {
    pub fn new(raw: gz_header, mut fields: [Option<Vec<u8>>; 3]) -> Self {
        let part =
            |field: &mut Option<Vec<u8>>| field.as_mut().map(|bytes| (bytes.as_mut_ptr(), bytes.len() as c_uint));
        let [(extra, extra_max), (name, name_max), (comment, comm_max)] =
            fields.each_mut().map(|field| part(field).unwrap_or_default());
        let raw = gz_header { extra, extra_len: extra_max, extra_max, name, name_max, comment, comm_max, ..raw };
        Self { raw: Box::new(raw), fields }
    }

    /// A header to write.
    pub fn choose(choices: &mut Choices) -> Self {
        let (text, hcrc, os, time) =
            (choices.int(0..=2), choices.int(0..=1), choices.int(0..=255), choices.size(1 << 31));
        let mut fields = [(); 3].map(|()| choices.one_in(2).then(|| choices.data(600)));
        for text in fields[1..].iter_mut().flatten() {
            text.retain(|&byte| byte != 0);
            text.push(0);
        }
        Self::new(gz_header { text, hcrc, os, time: time as c_ulong, ..gz_header::default() }, fields)
    }

    /// All that `inflate` may have set.
    pub fn contents(&self) -> impl PartialEq + std::fmt::Debug {
        let gz_header { text, time, xflags, os, extra, extra_len, name, comment, hcrc, done, .. } = *self.raw;
        (text, time, xflags, os, extra_len, hcrc, done, [extra, name, comment].map(<*mut u8>::is_null), &self.fields)
    }
}

/// What one call did.
#[derive(Debug, PartialEq, Eq)]
pub struct Call {
    pub code: Code,
    pub consumed: usize,
    pub output: Vec<u8>,
}

pub struct Stream {
    pub library: &'static Library,
    pub raw: Box<z_stream>,
    pub pool: Rc<Pool>,
    compresses: bool,
}

/// Defines methods for the functions that take nothing but numbers.
macro_rules! plain_calls {
    ($($method:ident = $function:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {
        $(pub fn $method(&mut self, $($argument: $type),*) -> $result {
            // SAFETY: the stream is valid, and the function follows none of its buffers.
            unsafe { (self.library.$function)(&mut *self.raw, $($argument),*) }
        })*
    };
}

impl Stream {
    /// A stream that is not initialised. Ours gets odd addresses, which zlib does not take.
    pub fn blank(library: &'static Library) -> Self {
        Self::blank_in(library, Pool::new(if ptr::eq(library, &OURS) { 17 } else { 16 }, 0xdb))
    }

    pub fn blank_in(library: &'static Library, pool: Rc<Pool>) -> Self {
        Self { library, raw: Box::new(pool.stream()), pool, compresses: false }
    }

    pub fn deflater(library: &'static Library, settings: Settings) -> Self {
        let mut stream = Self::blank(library);
        assert_eq!(stream.deflate_init(settings), Code::Ok);
        stream
    }

    pub fn inflater(library: &'static Library, window: c_int) -> Self {
        let mut stream = Self::blank(library);
        assert_eq!(stream.inflate_init(window), Code::Ok);
        stream
    }

    pub fn deflate_init(&mut self, Settings { level, window, memory, strategy }: Settings) -> Code {
        self.compresses = true;
        // SAFETY: the stream and its pool stay in place until it is ended.
        unsafe {
            (self.library.deflateInit2_)(
                &mut *self.raw,
                level,
                Z_DEFLATED,
                window,
                memory,
                strategy,
                c"1".as_ptr(),
                STREAM_SIZE,
            )
        }
    }

    pub fn inflate_init(&mut self, window: c_int) -> Code {
        // SAFETY: the stream and its pool stay in place until it is ended.
        unsafe { (self.library.inflateInit2_)(&mut *self.raw, window, c"1".as_ptr(), STREAM_SIZE) }
    }

    plain_calls! {
        deflate_end = deflateEnd() -> Code;
        deflate_reset = deflateReset() -> Code;
        deflate_reset_keep = deflateResetKeep() -> Code;
        deflate_prime = deflatePrime(bits: c_int, value: c_int) -> Code;
        tune = deflateTune(good: c_int, lazy: c_int, nice: c_int, chain: c_int) -> Code;
        bound = deflateBound(len: c_ulong) -> c_ulong;
        inflate_end = inflateEnd() -> Code;
        inflate_reset = inflateReset() -> Code;
        inflate_reset_keep = inflateResetKeep() -> Code;
        inflate_reset_to = inflateReset2(window: c_int) -> Code;
        inflate_prime = inflatePrime(bits: c_int, value: c_int) -> Code;
        sync_point = inflateSyncPoint() -> c_int;
        mark = inflateMark() -> c_long;
        validate = inflateValidate(check: c_int) -> Code;
        undermine = inflateUndermine(allow: c_int) -> Code;
        codes_used = inflateCodesUsed() -> c_ulong;
    }

    /// Calls `function` with buffers, and checks that the counts agree and that unused room stays as it was.
    fn transfer(&mut self, input: &[u8], room: usize, function: impl FnOnce(*mut z_stream) -> Code) -> Call {
        let mut output = vec![UNTOUCHED; room + GUARD_LEN];
        (self.raw.next_in, self.raw.avail_in) = (input.as_ptr(), input.len() as c_uint);
        (self.raw.next_out, self.raw.avail_out) = (output.as_mut_ptr(), room as c_uint);
        let before = *self.raw;
        let code = function(&mut *self.raw);
        let after = *self.raw;
        let (consumed, written) = (input.len() - after.avail_in as usize, room - after.avail_out as usize);
        assert_eq!(after.next_in, before.next_in.wrapping_add(consumed));
        assert_eq!(after.next_out, before.next_out.wrapping_add(written));
        if ptr::eq(self.library, &OURS) {
            assert_eq!(after.total_in, before.total_in.wrapping_add(consumed as c_ulong));
            assert_eq!(after.total_out, before.total_out.wrapping_add(written as c_ulong));
            let spare = &output[written..];
            assert!(spare[0] == UNTOUCHED && spare[1..] == spare[..spare.len() - 1], "bytes past the output changed");
        }
        (self.raw.avail_in, self.raw.avail_out) = (0, 0);
        output.truncate(written);
        Call { code, consumed, output }
    }

    /// One call of `deflate` or `inflate`.
    pub fn call(&mut self, input: &[u8], room: usize, flush: c_int) -> Call {
        let function = if self.compresses { self.library.deflate } else { self.library.inflate };
        // SAFETY: `transfer` sets up the buffers.
        self.transfer(input, room, |raw| unsafe { function(raw, flush) })
    }

    /// Repeats a call while it fills its room, and joins the results. Running dry after progress is no error.
    pub fn drain(&mut self, input: &[u8], room: usize, flush: c_int) -> Call {
        let mut all = self.call(input, room, flush);
        let mut last_len = all.output.len();
        while last_len == room && matches!(all.code, Code::Ok | Code::BufError) {
            let call = self.call(&input[all.consumed..], room, flush);
            if call.code != Code::BufError || flush == Z_FINISH {
                all.code = call.code;
            }
            last_len = call.output.len();
            all.consumed += call.consumed;
            all.output.extend(call.output);
        }
        all
    }

    /// Passes all of `input` and the end of the stream.
    pub fn finish(&mut self, input: &[u8]) -> Vec<u8> {
        let call = self.drain(input, 1 << 14, Z_FINISH);
        assert_eq!((call.code, call.consumed), (Code::StreamEnd, input.len()), "{:?}", self.message());
        call.output
    }

    pub fn params(&mut self, input: &[u8], room: usize, level: c_int, strategy: c_int) -> Call {
        let function = self.library.deflateParams;
        // SAFETY: `transfer` sets up the buffers.
        self.transfer(input, room, |raw| unsafe { function(raw, level, strategy) })
    }

    pub fn sync(&mut self, input: &[u8]) -> Call {
        let function = self.library.inflateSync;
        // SAFETY: `transfer` sets up the buffers.
        self.transfer(input, 0, |raw| unsafe { function(raw) })
    }

    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Code {
        let set = if self.compresses { self.library.deflateSetDictionary } else { self.library.inflateSetDictionary };
        // SAFETY: the pointer and length are a slice's.
        unsafe { set(&mut *self.raw, dictionary.as_ptr(), dictionary.len() as c_uint) }
    }

    pub fn dictionary(&mut self) -> Option<Vec<u8>> {
        let get = if self.compresses { self.library.deflateGetDictionary } else { self.library.inflateGetDictionary };
        let (mut window, mut len) = (vec![0; 1 << 15], 0);
        // SAFETY: there is room for the largest window.
        let code = unsafe { get(&mut *self.raw, window.as_mut_ptr(), &mut len) };
        window.truncate(len as usize);
        (code == Code::Ok).then_some(window)
    }

    /// # Safety
    /// `header` lives until it is replaced, the stream is no longer called, or an inflater is reset.
    pub unsafe fn use_header(&mut self, header: &mut Header) -> Code {
        let function = if self.compresses { self.library.deflateSetHeader } else { self.library.inflateGetHeader };
        // SAFETY: the caller's promise.
        unsafe { function(&mut *self.raw, &mut *header.raw) }
    }

    /// The bytes and bits that wait.
    pub fn pending(&mut self) -> Option<(c_uint, c_int)> {
        let (mut bytes, mut bits) = (0, 0);
        // SAFETY: both results have a place.
        let code = unsafe { (self.library.deflatePending)(&mut *self.raw, &mut bytes, &mut bits) };
        (code == Code::Ok).then_some((bytes, bits))
    }

    /// The bits of data in the byte that was last padded.
    pub fn used_bits(&mut self) -> Option<c_int> {
        let mut bits = -1;
        // SAFETY: the result has a place.
        let code = unsafe { (self.library.deflateUsed)(&mut *self.raw, &mut bits) };
        (code == Code::Ok).then_some(bits)
    }

    pub fn copy(&mut self) -> Result<Self, Code> {
        let mut copy = Self::blank_in(self.library, self.pool.clone());
        copy.compresses = self.compresses;
        let function = if self.compresses { self.library.deflateCopy } else { self.library.inflateCopy };
        // SAFETY: both streams stay in place until they are ended.
        let code = unsafe { function(&mut *copy.raw, &mut *self.raw) };
        if code == Code::Ok { Ok(copy) } else { Err(code) }
    }

    pub fn message(&self) -> Option<&'static CStr> {
        // SAFETY: both libraries point only at constants.
        (!self.raw.msg.is_null()).then(|| unsafe { CStr::from_ptr(self.raw.msg) })
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        _ = if self.compresses { self.deflate_end() } else { self.inflate_end() };
    }
}

/// Asks both streams the same, and gives their common answer.
#[track_caller]
pub fn agree<T, R: PartialEq + std::fmt::Debug>([ours, zlib]: &mut [T; 2], mut ask: impl FnMut(&mut T) -> R) -> R {
    let answer = ask(ours);
    assert_eq!(answer, ask(zlib), "ours is on the left");
    answer
}
