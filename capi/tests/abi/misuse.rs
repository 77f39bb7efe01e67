//! Bad arguments, and streams that are null, of the wrong kind, moved or ended.

use std::ffi::{CStr, c_char, c_int};
use std::ptr::{null, null_mut};

use capi_differential::{Library, OURS, Settings, Stream, ZLIB};
use hyflate_capi::{Code, gz_header, z_stream};

const SIZE: c_int = size_of::<z_stream>() as c_int;

/// # Safety
/// `stream` is null or a stream that the library must refuse.
unsafe fn refuses_to_deflate(stream: *mut z_stream) -> bool {
    // SAFETY: the caller's promise.
    let codes = unsafe {
        [
            (OURS.deflate)(stream, 0),
            (OURS.deflateReset)(stream),
            (OURS.deflateResetKeep)(stream),
            (OURS.deflateParams)(stream, 1, 0),
            (OURS.deflateTune)(stream, 1, 1, 1, 1),
            (OURS.deflatePending)(stream, null_mut(), null_mut()),
            (OURS.deflateUsed)(stream, null_mut()),
            (OURS.deflatePrime)(stream, 1, 1),
            (OURS.deflateSetHeader)(stream, null_mut()),
            (OURS.deflateSetDictionary)(stream, b"x".as_ptr(), 1),
            (OURS.deflateGetDictionary)(stream, null_mut(), null_mut()),
            (OURS.deflateCopy)(&mut z_stream::default(), stream),
            (OURS.deflateEnd)(stream),
        ]
    };
    codes == [Code::StreamError; 13]
}

/// # Safety
/// `stream` is null or a stream that the library must refuse.
unsafe fn refuses_to_inflate(stream: *mut z_stream) -> bool {
    // SAFETY: the caller's promise.
    unsafe {
        let codes = [
            (OURS.inflate)(stream, 0),
            (OURS.inflateReset)(stream),
            (OURS.inflateReset2)(stream, 15),
            (OURS.inflateResetKeep)(stream),
            (OURS.inflatePrime)(stream, 1, 1),
            (OURS.inflateSync)(stream),
            (OURS.inflateValidate)(stream, 0),
            (OURS.inflateUndermine)(stream, 0),
            (OURS.inflateGetHeader)(stream, &mut gz_header::default()),
            (OURS.inflateSetDictionary)(stream, b"x".as_ptr(), 1),
            (OURS.inflateGetDictionary)(stream, null_mut(), null_mut()),
            (OURS.inflateCopy)(&mut z_stream::default(), stream),
            (OURS.inflateBackEnd)(stream),
            (OURS.inflateEnd)(stream),
        ];
        let numbers = ((OURS.inflateSyncPoint)(stream), (OURS.inflateMark)(stream), (OURS.inflateCodesUsed)(stream));
        codes == [Code::StreamError; 14] && numbers == (-2, -65_536, !0)
    }
}

#[test]
fn a_stream_that_is_null_blank_moved_ended_foreign_or_of_the_other_kind_is_refused() {
    let (mut deflater, mut inflater) = (Stream::deflater(&OURS, Settings::GZIP), Stream::inflater(&OURS, 47));
    let (mut moved_deflater, mut moved_inflater) = (*deflater.raw, *inflater.raw);
    let (mut zlib_deflater, mut zlib_inflater) = (Stream::deflater(&ZLIB, Settings::GZIP), Stream::inflater(&ZLIB, 47));
    // SAFETY: every state is null or alive, and zlib's start with their owner as ours do.
    unsafe {
        for stream in [null_mut(), &mut z_stream::default(), &raw mut moved_deflater, &raw mut moved_inflater] {
            assert!(refuses_to_deflate(stream) && refuses_to_inflate(stream));
            assert_eq!((OURS.deflateBound)(stream, 100_000), (ZLIB.deflateBound)(null_mut(), 100_000));
        }
        assert!(refuses_to_deflate(&mut *inflater.raw) && refuses_to_inflate(&mut *deflater.raw));
        assert!(refuses_to_deflate(&mut *zlib_deflater.raw) && refuses_to_inflate(&mut *zlib_inflater.raw));
        assert_eq!((deflater.deflate_end(), inflater.inflate_end()), (Code::Ok, Code::Ok));
        assert!(refuses_to_deflate(&mut *deflater.raw) && refuses_to_inflate(&mut *inflater.raw));
    }
}

#[track_caller]
fn agree<R: PartialEq + std::fmt::Debug>(ask: impl Fn(&'static Library) -> R) {
    assert_eq!(ask(&OURS), ask(&ZLIB));
}

#[test]
fn settings_are_accepted_exactly_where_zlib_accepts_them() {
    for number in (-50..=70).chain([c_int::MIN, 256 + 8, c_int::MAX]) {
        let base = Settings::ZLIB;
        let each = [
            Settings { level: number, ..base },
            Settings { window: number, ..base },
            Settings { memory: number, ..base },
            Settings { strategy: number, ..base },
        ];
        agree(|library| (number, each.map(|settings| Stream::blank(library).deflate_init(settings))));
        agree(|library| {
            (
                number,
                Stream::blank(library).inflate_init(number),
                Stream::inflater(library, 15).inflate_reset_to(number),
            )
        });
        agree(|library| (number, Stream::deflater(library, Settings::RAW).deflate_prime(number, -1)));
        agree(|library| (number, [0; 3].map(|_| Stream::inflater(library, -15).inflate_prime(number, -1))));
    }
}

#[test]
fn another_major_version_or_stream_size_is_refused() {
    for (version, size) in
        [(null(), SIZE), (c"2.0".as_ptr(), SIZE), (c"1.2.3".as_ptr(), SIZE - 4), (c"1.2.3".as_ptr(), SIZE)]
    {
        // SAFETY: each call fails before it uses the stream.
        agree(|library| unsafe {
            let (deflate, inflate) = (
                (library.deflateInit_)(null_mut(), 6, version, size),
                (library.inflateInit_)(null_mut(), version, size),
            );
            (deflate, inflate, (library.inflateBackInit_)(&mut z_stream::default(), 15, null_mut(), version, size))
        });
    }
}

#[test]
fn null_buffers_get_zlibs_answers() {
    let mut byte = 0;
    for (next_in, avail_in, next_out) in
        [(null(), 0, null_mut()), (null(), 1, &raw mut byte), (null(), 0, &raw mut byte)]
    {
        agree(|library| {
            let (mut deflater, mut inflater) =
                (Stream::deflater(library, Settings::ZLIB), Stream::inflater(library, 15));
            for raw in [&mut deflater.raw, &mut inflater.raw] {
                (raw.next_in, raw.avail_in, raw.next_out) = (next_in, avail_in, next_out);
            }
            // SAFETY: there is no room for output, and no input that is not null.
            let codes = unsafe { [(library.deflate)(&mut *deflater.raw, 0), (library.inflate)(&mut *inflater.raw, 0)] };
            (codes, deflater.message(), inflater.message(), inflater.undermine(1))
        });
    }
    // SAFETY: a null buffer is not read.
    agree(|library| unsafe {
        [(library.crc32)(9, null(), 0), (library.crc32)(9, null(), 5), (library.adler32)(9, null(), 0)]
    });
}

#[test]
fn the_library_describes_itself_as_zlib_does() {
    // SAFETY: the functions return constants.
    unsafe {
        assert_eq!(CStr::from_ptr((OURS.zlibVersion)()), c"1.3.1");
        assert!(include_str!("../../include/zlib.h").contains("#define ZLIB_VERSION \"1.3.1\""));
        agree(|library| (library.zlibCompileFlags)() & 0xff);
        agree(|library| (-9..9).map(|code| CStr::from_ptr((library.zError)(code))).collect::<Vec<_>>());
        agree(|library| std::slice::from_raw_parts((library.get_crc_table)(), 256));
    }
}

#[test]
fn a_refused_init_or_copy_leaves_no_state_wherever_zlib_leaves_none() {
    const VERSION: *const c_char = c"1".as_ptr();
    type Attempt = unsafe fn(&Library, *mut z_stream) -> Code;
    // SAFETY: each call is refused before it follows the state.
    let attempts: [Attempt; 10] = unsafe {
        [
            |library, stream| (library.inflateInit2_)(stream, 7, VERSION, SIZE),
            |library, stream| (library.inflateInit2_)(stream, -16, VERSION, SIZE),
            |library, stream| (library.inflateInit_)(stream, VERSION, SIZE - 1),
            |library, stream| (library.inflateBackInit_)(stream, 7, &mut 0, VERSION, SIZE),
            |library, stream| (library.deflateInit_)(stream, 10, VERSION, SIZE),
            |library, stream| (library.deflateInit2_)(stream, 6, 7, 15, 8, 0, VERSION, SIZE),
            |library, stream| (library.deflateCopy)(stream, null_mut()),
            |library, stream| (library.deflateCopy)(stream, &mut z_stream::default()),
            |library, stream| (library.inflateCopy)(stream, null_mut()),
            |library, stream| (library.inflateCopy)(stream, &mut z_stream::default()),
        ]
    };
    for (index, attempt) in attempts.into_iter().enumerate() {
        agree(|library| {
            let stream = &mut z_stream { state: std::ptr::dangling_mut(), total_in: 7, ..z_stream::default() };
            // SAFETY: as above.
            (index, unsafe { attempt(library, stream) }, stream.state, stream.total_in)
        });
    }
}

#[test]
fn the_calls_that_count_in_size_t_answer_as_zlibs_do() {
    let data = crate::text(5000);
    for room in [0, 9, 4999, 5000, 6000] {
        // SAFETY: each length is at most that of its buffer.
        agree(|library| unsafe {
            let (mut packed, mut unpacked) = ([0; 6000], [0; 6000]);
            let (stream, output) = (packed.as_mut_ptr(), unpacked.as_mut_ptr());
            let [mut first_len, mut packed_len, mut second_len, mut third_len] = [room, 6000, room.max(1), 6000];
            let codes = [
                (library.compress2_z)(stream, &mut first_len, data.as_ptr(), 5000, 1),
                (library.compress2_z)(stream, &mut 6000, data.as_ptr(), 5000, 10),
                (library.compress_z)(stream, null_mut(), data.as_ptr(), 5000),
                (library.compress_z)(stream, &mut packed_len, data.as_ptr(), 5000),
                (library.uncompress_z)(output, &mut second_len, stream, packed_len),
                (library.uncompress2_z)(output, &mut 6000, stream, null_mut()),
            ];
            let mut used_len = packed_len + 9;
            assert_eq!((library.uncompress2_z)(output, &mut third_len, stream, &mut used_len), Code::Ok);
            assert_eq!((used_len, &unpacked[..third_len]), (packed_len, &data[..]));
            (codes, second_len)
        });
    }
    for len in [24, 5000, 1 << 30, usize::MAX - 9] {
        // SAFETY: the stream is alive.
        agree(|library| unsafe {
            let mut deflater = Stream::deflater(library, Settings::GZIP);
            ((library.compressBound_z)(len), (library.deflateBound_z)(&mut *deflater.raw, len))
        });
    }
}
