//! The functions that do all their work in one call: `inflateBack`, `compress`, `uncompress` and the checksums.

use std::ffi::{c_int, c_uint, c_ulong, c_void};
use std::ptr;

use hyflate_capi::{Code, z_off_t};

use crate::inflating::{damage, make_stream};
use crate::stream::{STREAM_SIZE, agree};
use crate::{Choices, Library, OURS, Settings, Stream, ZLIB};

/// What the callbacks of `inflateBack` share.
struct Ends<'a> {
    pieces: std::slice::Chunks<'a, u8>,
    given_len: usize,
    /// Each call of `out`.
    outputs: Vec<Vec<u8>>,
    max_outputs: usize,
}

unsafe extern "C" fn give(ends: *mut c_void, start: *mut *const u8) -> c_uint {
    // SAFETY: `inflate_back` passes its `Ends`, and the library a place for the pointer.
    let (ends, start) = unsafe { (&mut *ends.cast::<Ends>(), &mut *start) };
    let piece = ends.pieces.next().unwrap_or_default();
    (*start, ends.given_len) = (piece.as_ptr(), ends.given_len + piece.len());
    piece.len() as c_uint
}

unsafe extern "C" fn take(ends: *mut c_void, start: *mut u8, len: c_uint) -> c_int {
    // SAFETY: `inflate_back` passes its `Ends`, and the library its output.
    let (ends, output) = unsafe { (&mut *ends.cast::<Ends>(), std::slice::from_raw_parts(start, len as usize)) };
    ends.outputs.push(output.to_vec());
    (ends.outputs.len() > ends.max_outputs).into()
}

/// What `inflateBack` did.
#[derive(Debug, PartialEq, Eq)]
pub struct BackResult {
    pub code: Code,
    pub message: Option<&'static std::ffi::CStr>,
    pub outputs: Vec<Vec<u8>>,
    pub ran_dry: bool,
    /// The length of a complete stream.
    pub consumed: Option<usize>,
}

/// Decodes `input` twice on one stream, in pieces of `piece_len`, with an `out` that gives up after `max_outputs`.
pub fn inflate_back(
    library: &'static Library,
    bits: c_int,
    input: &[u8],
    piece_len: usize,
    max_outputs: usize,
) -> BackResult {
    const GUARD_LEN: usize = 300;
    let (mut stream, mut window) = (Stream::blank(library), vec![0x5a; GUARD_LEN + (1 << bits) + GUARD_LEN]);
    // SAFETY: the window, the input and the `Ends` outlive the calls that use them.
    let [first, second] = unsafe {
        let start = window.as_mut_ptr().add(GUARD_LEN);
        assert_eq!((library.inflateBackInit_)(&mut *stream.raw, bits, start, c"1".as_ptr(), STREAM_SIZE), Code::Ok);
        let results = [0, input.len().min(piece_len)].map(|given_len| {
            let mut ends =
                Ends { pieces: input[given_len..].chunks(piece_len), given_len, outputs: vec![], max_outputs };
            // Without a `next_in`, `avail_in` must not count.
            (stream.raw.next_in, stream.raw.avail_in) =
                if given_len == 0 { (ptr::null(), 5) } else { (input.as_ptr(), given_len as c_uint) };
            let shared = (&raw mut ends).cast();
            let code = (library.inflateBack)(&mut *stream.raw, give, shared, take, shared);
            let consumed = (code == Code::StreamEnd).then(|| ends.given_len - stream.raw.avail_in as usize);
            BackResult {
                code,
                message: stream.message(),
                outputs: ends.outputs,
                ran_dry: stream.raw.next_in.is_null(),
                consumed,
            }
        });
        assert_eq!((library.inflateBackEnd)(&mut *stream.raw), Code::Ok);
        results
    };
    assert!(window[..GUARD_LEN].iter().chain(&window[GUARD_LEN + (1 << bits)..]).all(|&byte| byte == 0x5a));
    assert!(first == second, "a stream that is used again gives another result");
    first
}

pub fn compare_inflate_back(choices: &mut Choices) {
    let bits = choices.pick(&[9, 12, 15, 15]);
    let settings = Settings { window: -bits, ..Settings::choose(choices) };
    let (mut input, _) = make_stream(choices, settings, false);
    // Only with the largest window is a distance either valid or not, whatever the implementation.
    if bits == 15 {
        damage(choices, &mut input);
    }
    if choices.one_in(2) {
        input.extend([0; 400]);
    }
    let (piece_len, max_outputs) =
        (1 + choices.size(50_000), if choices.one_in(4) { choices.size(3) } else { usize::MAX });
    let [ours, zlib] = [&OURS, &ZLIB].map(|library| inflate_back(library, bits, &input, piece_len, max_outputs));
    assert!(ours.outputs == zlib.outputs, "the outputs differ");
    // A fault at the very end of the input may be noticed by only one, and so may one that a refused output hides.
    let is_open = ours.ran_dry != zlib.ran_dry || ours.outputs.len() > max_outputs;
    if !(is_open && [ours.code, zlib.code].contains(&Code::DataError)) {
        assert_eq!(
            (ours.code, ours.message, ours.ran_dry, ours.consumed),
            (zlib.code, zlib.message, zlib.ran_dry, zlib.consumed)
        );
    }
}

/// The code, the output, and the length of a complete stream.
pub fn uncompress(library: &Library, input: &[u8], room: usize) -> (Code, Vec<u8>, Option<c_ulong>) {
    let (mut output, mut output_len, mut input_len) = (vec![0; room], room as c_ulong, input.len() as c_ulong);
    // SAFETY: the pointers and lengths are those of slices.
    let code = unsafe { (library.uncompress2)(output.as_mut_ptr(), &mut output_len, input.as_ptr(), &mut input_len) };
    output.truncate(output_len as usize);
    (code, output, (code == Code::Ok).then_some(input_len))
}

pub fn compare_one_shots_and_checksums(choices: &mut Choices) {
    let libraries = &mut [&OURS, &ZLIB];
    let (data, level) = (choices.data(100_000), choices.int(-2..=10));
    let (start, len) = (data.as_ptr(), data.len() as c_ulong);
    let (first, second) = (choices.size(usize::MAX) as c_ulong, choices.size(usize::MAX) as c_ulong);
    let (adler, other_len) =
        (first % 65_521 + ((second % 65_521) << 16), choices.size(z_off_t::MAX as usize) as z_off_t);
    let mut stream = Vec::new();
    // SAFETY: the pointers and lengths are those of slices.
    agree(libraries, |library| unsafe {
        let bound = (library.compressBound)(len);
        let (mut output, mut output_len) = (vec![0; bound as usize], bound);
        let code = (library.compress2)(output.as_mut_ptr(), &mut output_len, start, len, level);
        if code == Code::Ok {
            stream = output[..output_len as usize].to_vec();
            assert!(uncompress(&ZLIB, &stream, data.len()) == (Code::Ok, data.clone(), Some(output_len)));
            output_len -= 1;
            assert_eq!((library.compress2)(output.as_mut_ptr(), &mut output_len, start, len, level), Code::BufError);
        }
        let sums = [(library.crc32)(first, start, len as c_uint), (library.adler32)(adler, start, len as c_uint)];
        let joined =
            [(library.crc32_combine)(first, second, other_len), (library.adler32_combine)(adler, sums[1], other_len)];
        let factor = (library.crc32_combine_gen)(other_len);
        (code, bound, sums, joined, factor, (library.crc32_combine_op)(first, second, factor))
    });
    if !stream.is_empty() {
        damage(choices, &mut stream);
        stream.extend(choices.data(9));
        let room = choices.pick(&[data.len() / 2, data.len(), data.len() + 1]);
        let [ours, zlib] = libraries.map(|library| uncompress(library, &stream, room));
        assert!((&ours.1, ours.2) == (&zlib.1, zlib.2));
        // With the room used up, zlib's versions differ among themselves in which failure they name.
        assert!(ours.0 == zlib.0 || ours.1.len() == room);
    }
}
