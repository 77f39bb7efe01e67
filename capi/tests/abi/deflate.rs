//! What programs rely on when they compress.

use std::ffi::c_ulong;

use capi_differential::{Header, OURS, Pool, Settings, Stream, ZLIB};
use hyflate_capi::{Code, Z_BLOCK, Z_FINISH, Z_FULL_FLUSH, Z_NO_FLUSH, Z_PARTIAL_FLUSH, Z_SYNC_FLUSH, gz_header};
use testkit::parse::{Kind, parse};
use testkit::{Rng, Shape};

use crate::text;

fn fits_its_bound(stream: &mut Stream, input: &[u8]) -> bool {
    stream.deflate_reset();
    let bound = stream.bound(input.len() as c_ulong);
    assert!(bound <= Stream::blank(&OURS).bound(input.len() as c_ulong));
    stream.call(input, bound as usize, Z_FINISH).code == Code::StreamEnd
}

#[test]
fn random_input_fits_the_bound_under_all_settings() {
    let noise = Rng::new(1).bytes(512 << 10);
    let mut rng = Rng::new(2);
    for (level, memory) in (0..=9).flat_map(|level| (1..=9).map(move |memory| (level, memory))) {
        let bits = rng.range(9..=15) as i32;
        let settings =
            Settings { level, memory, window: rng.pick(&[bits, -bits, bits + 16]), strategy: rng.below(5) as i32 };
        let stream = &mut Stream::deflater(&OURS, settings);
        for len in (0..=300).chain([65_280]) {
            assert!(fits_its_bound(stream, &noise[..len]), "{len} bytes, {settings:?}");
        }
    }
    for level in 0..=9 {
        let stream = &mut Stream::deflater(&OURS, Settings { level, ..Settings::ZLIB });
        assert_eq!(stream.bound(512 << 10), hyflate_capi::compressBound(512 << 10));
        assert!([65_280, noise.len()].iter().all(|&len| fits_its_bound(stream, &noise[..len])), "level {level}");
    }
}

#[test]
fn each_flush_through_small_buffers_makes_the_message_decodable_in_both_directions() {
    let data = text(700);
    for (writer, reader) in [(&OURS, &ZLIB), (&ZLIB, &OURS)] {
        let (mut deflater, mut inflater) = (Stream::deflater(writer, Settings::RAW), Stream::inflater(reader, -15));
        for (room, flush) in
            (7..=64).flat_map(|room| [Z_PARTIAL_FLUSH, Z_SYNC_FLUSH, Z_FULL_FLUSH].map(|flush| (room, flush)))
        {
            let message = &data[room..room * 10];
            let sent = deflater.drain(message, room, flush).output;
            assert_eq!(inflater.drain(&sent, room, Z_NO_FLUSH).output, message);
            let again = deflater.call(&[], room, flush);
            assert_eq!((again.code, again.output), (Code::BufError, vec![]));
        }
    }
}

#[test]
fn an_empty_websocket_message_gets_a_marker_of_its_own() {
    let mut stream = Stream::deflater(&OURS, Settings::RAW);
    stream.drain(b"first", 99, Z_SYNC_FLUSH);
    assert_eq!(stream.call(&[], 99, Z_NO_FLUSH).code, Code::BufError);
    assert_eq!(stream.call(&[], 99, Z_SYNC_FLUSH).output, [0, 0, 0, 0xff, 0xff]);
}

#[test]
fn any_level_and_strategy_may_follow_any_other_through_a_small_buffer() {
    let all: Vec<_> = (0..=9).flat_map(|level| (0..=4).map(move |strategy| (level, strategy))).collect();
    let data = text(2000);
    let (mut deflater, mut inflater) = (Stream::deflater(&OURS, Settings::ZLIB), Stream::inflater(&ZLIB, 15));
    for (&first, &second) in all.iter().flat_map(|first| all.iter().map(move |second| (first, second))) {
        let (mut stream, _, _) = (Vec::new(), deflater.deflate_reset(), inflater.inflate_reset());
        for ((level, strategy), piece) in [first, second].into_iter().zip(data.chunks(1000)) {
            let mut code = Code::BufError;
            while code == Code::BufError {
                let call = deflater.params(&[], 50, level, strategy);
                stream.extend(call.output);
                code = call.code;
            }
            stream.extend(deflater.drain(piece, 50, Z_NO_FLUSH).output);
        }
        stream.extend(deflater.finish(&[]));
        assert!(inflater.finish(&stream) == data, "{first:?} then {second:?}");
    }
}

#[test]
fn a_new_level_applies_to_the_input_after_it_and_a_refused_one_not_at_all() {
    let data = text(3000);
    for (room, code, is_stored) in [(0, Code::BufError, false), (1, Code::Ok, true), (9999, Code::Ok, true)] {
        let mut deflater = Stream::deflater(&OURS, Settings::RAW);
        let mut stream = deflater.drain(&data[..1000], 99, Z_NO_FLUSH).output;
        let call = deflater.params(&[], room, 0, 0);
        assert_eq!(call.code, code);
        stream.extend(call.output.iter().chain(&deflater.finish(&data[1000..])));
        let blocks = parse(&stream, &[]).unwrap().blocks;
        let stored: Vec<_> =
            blocks.into_iter().filter(|block| block.kind == Kind::Stored).map(|block| block.data).collect();
        assert_eq!(stored, Vec::from_iter(is_stored.then_some(1000..3000)));
    }
}

#[test]
fn a_level_set_before_the_first_input_is_as_good_as_one_given_at_the_start() {
    let data = text(30_000);
    let mut changed = Stream::deflater(&OURS, Settings::RAW);
    changed.finish(&data);
    changed.deflate_reset();
    assert_eq!(changed.params(&[], 0, 1, 0).code, Code::Ok);
    assert!(changed.finish(&data) == Stream::deflater(&OURS, Settings { level: 1, ..Settings::RAW }).finish(&data));
}

#[test]
fn ending_a_block_adds_no_empty_one() {
    let mut deflater = Stream::deflater(&OURS, Settings::RAW);
    let mut stream = deflater.call(&[], 99, Z_BLOCK).output;
    for _ in 0..2 {
        stream.extend(deflater.drain(b"some input", 99, Z_BLOCK).output);
        deflater.call(&[], 99, Z_NO_FLUSH);
        stream.extend(deflater.call(&[], 99, Z_BLOCK).output);
    }
    stream.extend(deflater.finish(b"the end"));
    assert_eq!(parse(&stream, &[]).unwrap().blocks.len(), 3);
}

#[test]
fn matches_stay_within_the_window_that_the_header_names() {
    let data = Shape::FarRepeats.generate(&mut Rng::new(3), 70_000);
    for (asked, level) in (8..=15).flat_map(|bits| (1..=9).map(move |level| (bits, level))) {
        let stream = Stream::deflater(&OURS, Settings { level, window: asked, ..Settings::ZLIB }).finish(&data);
        let bits = asked.max(9);
        assert_eq!(i32::from(stream[0] >> 4) + 8, bits);
        assert!(parse(&stream[2..], &[]).unwrap().matches().all(|(_, distance)| distance <= 1 << bits));
    }
}

#[test]
fn a_raw_stream_of_nine_bits_suits_a_websocket_peer_that_has_eight() {
    let data = text(20_000);
    for (library, level) in [&OURS, &ZLIB].into_iter().flat_map(|library| (1..=9).map(move |level| (library, level))) {
        let mut deflater = Stream::deflater(library, Settings { level, window: -9, ..Settings::RAW });
        let sent = deflater.drain(&data, 999, Z_SYNC_FLUSH).output;
        assert!(Stream::inflater(&ZLIB, -8).drain(&sent, 16, Z_SYNC_FLUSH).output == data, "level {level}");
    }
}

#[test]
fn the_bytes_do_not_depend_on_reuse_pieces_copies_or_what_the_allocator_held() {
    let mut rng = Rng::new(4);
    let (data, other) = (testkit::structured(&mut rng, 150_000), text(90_000));
    for level in [0, 1, 2, 4, 6, 9] {
        let settings = Settings { level, ..Settings::ZLIB };
        let (mut whole, mut len) = (vec![0; 2 * data.len()], 2 * data.len() as c_ulong);
        // SAFETY: the pointers and lengths are those of slices.
        unsafe { (OURS.compress2)(whole.as_mut_ptr(), &mut len, data.as_ptr(), data.len() as c_ulong, level) };
        whole.truncate(len as usize);
        for dirt in [0, 1, 0xff] {
            let mut stream = Stream::blank_in(&OURS, Pool::new(usize::from(dirt), dirt));
            stream.deflate_init(settings);
            assert!(stream.finish(&data) == whole, "level {level}");
            stream.deflate_reset();
            stream.drain(&other, 999, Z_NO_FLUSH);
            stream.deflate_reset();
            let mut pieces = Vec::new();
            for piece in rng.split(&data, 30_000) {
                pieces.extend(stream.drain(piece, 1 + rng.size(5000), Z_NO_FLUSH).output);
                stream = stream.copy().unwrap();
            }
            assert!([pieces, stream.finish(&[])].concat() == whole, "level {level}");
        }
    }
}

#[test]
fn a_raw_stream_keeps_its_window_across_the_reset_that_says_so() {
    let data = Rng::new(5).bytes(2000);
    for reader in [&OURS, &ZLIB] {
        let (mut deflater, mut inflater) = (Stream::deflater(&OURS, Settings::RAW), Stream::inflater(reader, -15));
        for max_len in [2100, 100] {
            let stream = deflater.finish(&data);
            assert!(stream.len() < max_len);
            assert_eq!(inflater.call(&stream, 9999, Z_SYNC_FLUSH).output, data);
            assert_eq!((deflater.deflate_reset_keep(), inflater.inflate_reset_keep()), (Code::Ok, Code::Ok));
        }
    }
}

#[test]
fn a_gzip_header_serves_every_member_until_it_is_withdrawn() {
    let mut header = Header::new(gz_header::default(), [None, Some(b"name\0".to_vec()), None]);
    let mut stream = Stream::deflater(&OURS, Settings::GZIP);
    // SAFETY: the header outlives the stream.
    unsafe { stream.use_header(&mut header) };
    for _ in 0..2 {
        assert!(stream.finish(b"data")[10..].starts_with(b"name\0"));
        stream.deflate_reset();
    }
    // SAFETY: the header may be null.
    unsafe { (OURS.deflateSetHeader)(&mut *stream.raw, std::ptr::null_mut()) };
    assert_eq!(stream.finish(b"data"), Stream::deflater(&OURS, Settings::GZIP).finish(b"data"));
}

#[test]
fn the_data_type_is_the_one_that_zlib_finds() {
    for (data, level) in [(text(500), 6), (vec![0; 500], 6), (text(500), 0)] {
        let [ours, zlib] = [&OURS, &ZLIB].map(|library| {
            let mut stream = Stream::deflater(library, Settings { level, ..Settings::ZLIB });
            stream.finish(&data);
            stream.raw.data_type
        });
        assert_eq!(ours, zlib);
    }
}

#[test]
fn tuning_trades_size_until_the_next_reset() {
    let (data, mut stream) = (text(100_000), Stream::deflater(&OURS, Settings { level: 9, ..Settings::ZLIB }));
    assert_eq!(stream.tune(4, 4, 8, 1), Code::Ok);
    let tuned = stream.finish(&data);
    stream.deflate_reset();
    assert!(stream.finish(&data).len() < tuned.len());
}

#[test]
fn the_used_bits_say_where_the_padding_of_a_flush_or_of_the_end_began() {
    for (level, len) in [0, 1, 6].into_iter().flat_map(|level| (0..40).map(move |count| (level, count * count))) {
        let mut deflater = Stream::deflater(&OURS, Settings { level, ..Settings::RAW });
        let mut stream = deflater.drain(&text(len), 99, Z_SYNC_FLUSH).output;
        let after_flush = deflater.used_bits();
        stream.extend(deflater.finish(&text(len + 1)));
        let blocks = testkit::parse::parse(&stream, &[]).unwrap().blocks;
        let marker = blocks.iter().rfind(|block| stream[..block.bits.end / 8].ends_with(&[0, 0, 0xff, 0xff])).unwrap();
        let in_last_byte = |end: usize| Some((end as i32 - 1) % 8 + 1);
        assert_eq!(after_flush, in_last_byte(marker.bits.start + 3));
        assert_eq!(deflater.used_bits(), in_last_byte(blocks.last().unwrap().bits.end));
    }
}
