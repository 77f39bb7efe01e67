//! What programs rely on when they decompress.

use std::ffi::c_long;

use capi_differential::whole::{inflate_back, uncompress};
use capi_differential::{OURS, Settings, Stream, ZLIB};
use hyflate_capi::{Code, Z_BLOCK, Z_FINISH, Z_FULL_FLUSH, Z_NO_FLUSH, Z_SYNC_FLUSH, Z_TREES};
use testkit::Rng;

use crate::text;

const FORMATS: [Settings; 3] = [Settings::RAW, Settings::ZLIB, Settings::GZIP];

#[test]
fn what_follows_the_stream_is_left_wherever_the_input_is_split_and_whatever_the_totals_hold() {
    let data = text(900);
    for settings in FORMATS {
        let stream = Stream::deflater(&ZLIB, settings).finish(&data);
        let input = [&stream[..], b"a marker that is longer than any read-ahead"].concat();
        for (split, total) in (0..=input.len()).flat_map(|split| [(split, 0), (split, !0)]) {
            let mut inflater = Stream::inflater(&OURS, settings.window);
            let first = inflater.call(&input[..split], 2000, Z_NO_FLUSH);
            (inflater.raw.total_in, inflater.raw.total_out) = (total, total);
            let second = inflater.call(&input[first.consumed..], 2000, Z_NO_FLUSH);
            assert_eq!((second.code, first.consumed + second.consumed), (Code::StreamEnd, stream.len()));
            assert_eq!([first.output, second.output].concat(), data);
        }
    }
}

#[test]
fn codes_match_zlib_for_every_piece_size_room_and_flush() {
    let data = text(3000);
    let sizes = [1, 2, 7, 64, 259, 3000, 9999];
    for settings in FORMATS {
        let stream = Stream::deflater(&ZLIB, settings).finish(&data);
        for (piece, room) in sizes.iter().flat_map(|&piece| sizes.map(|room| (piece, room))) {
            for flush in [Z_NO_FLUSH, Z_SYNC_FLUSH, Z_FINISH, Z_BLOCK, Z_TREES] {
                let [ours, zlib] = [&OURS, &ZLIB].map(|library| {
                    let (mut inflater, mut at, mut log) = (Stream::inflater(library, settings.window), 0, Vec::new());
                    while log.iter().rev().take(2).filter(|(code, _, _)| *code == Code::StreamEnd).count() < 2 {
                        let end = stream.len().min((log.len() + 1) * piece);
                        let call = inflater.call(&stream[at..end], room, flush);
                        at += call.consumed;
                        log.push((call.code, call.output, inflater.raw.adler));
                    }
                    log
                });
                assert!(ours == zlib, "{settings:?}, pieces of {piece}, room {room}, flush {flush}");
            }
        }
    }
}

#[test]
fn a_stream_without_its_checksum_is_blamed_on_the_buffer_only_if_that_is_full() {
    let data = text(900);
    let stream = Stream::deflater(&ZLIB, Settings::ZLIB).finish(&data);
    for (room, code) in [(900, Code::BufError), (901, Code::DataError)] {
        assert_eq!(uncompress(&OURS, &stream[..stream.len() - 4], room), (code, data.clone(), None));
    }
}

#[test]
fn the_adler_field_of_a_raw_stream_is_left_alone() {
    let stream = Stream::deflater(&ZLIB, Settings::RAW).finish(&text(500));
    let mut inflater = Stream::blank(&OURS);
    inflater.raw.adler = 1234;
    inflater.inflate_init(-15);
    inflater.set_dictionary(b"dictionary");
    inflater.finish(&stream);
    inflater.inflate_reset();
    assert_eq!(inflater.raw.adler, 1234);
}

#[test]
fn inflate_back_keeps_the_far_end_of_the_window_while_it_copies_short_matches() {
    let mut rng = Rng::new(1);
    let mut data = rng.bytes(1 << 15);
    while data.len() < 200_000 {
        for (len, distance) in [(rng.range(4..=6), rng.range(1..=20)), (rng.range(12..=40), rng.range(32_500..=32_768))]
        {
            (0..len).for_each(|_| data.push(data[data.len() - distance]));
        }
    }
    let stream = Stream::deflater(&OURS, Settings { level: 9, ..Settings::RAW }).finish(&data);
    assert!(testkit::parse::parse(&stream, &[]).unwrap().matches().filter(|&(_, far)| far >= 32_500).count() > 500);
    let result = inflate_back(&OURS, 15, &stream, 4096, usize::MAX);
    assert!(result.code == Code::StreamEnd && result.outputs.concat() == data);
}

#[test]
fn a_header_that_understates_its_window_is_held_to_it_only_when_asked() {
    let data = text(60_000);
    let mut stream = Stream::deflater(&ZLIB, Settings::ZLIB).finish(&data);
    stream[..2].copy_from_slice(&[0x18, 0x19]);
    for (window, code) in [(15, Code::StreamEnd), (0, Code::DataError), (8, Code::DataError)] {
        let [ours, zlib] = [&OURS, &ZLIB].map(|library| {
            let mut inflater = Stream::inflater(library, window);
            (inflater.drain(&stream, 100, Z_NO_FLUSH).code, inflater.message())
        });
        assert_eq!((ours, ours.0), (zlib, code));
    }
}

#[test]
fn a_sync_flush_without_its_last_four_bytes_is_a_sync_point_as_rsync_expects() {
    let sent = Stream::deflater(&ZLIB, Settings::RAW).drain(&text(400), 999, Z_SYNC_FLUSH).output;
    let mut inflater = Stream::inflater(&OURS, -15);
    let points: Vec<_> =
        sent.chunks(1).map(|byte| (inflater.call(byte, 999, Z_SYNC_FLUSH), inflater.sync_point()).1).collect();
    assert_eq!(points.iter().position(|&point| point == 1), Some(sent.len() - 5));
    assert_eq!(points.iter().sum::<i32>(), 1);
}

#[test]
fn decoding_goes_on_after_damage_at_the_next_full_flush() {
    let data = text(2000);
    for settings in FORMATS {
        let mut deflater = Stream::deflater(&OURS, settings);
        let mut stream = deflater.drain(&[], 99, Z_NO_FLUSH).output;
        let first_block = stream.len();
        stream.extend(deflater.drain(&data[..1000], 999, Z_FULL_FLUSH).output);
        stream.extend(deflater.finish(&data[1000..]));
        stream[first_block] |= 0b110;
        let mut inflater = Stream::inflater(&OURS, settings.window);
        let call = inflater.call(&stream, 999, Z_NO_FLUSH);
        assert_eq!((call.code, inflater.message()), (Code::DataError, Some(c"invalid block type")));
        let skipped = stream[call.consumed..].chunks(1).take_while(|byte| inflater.sync(byte).code != Code::Ok).count();
        assert_eq!(inflater.finish(&stream[call.consumed + skipped + 1..]), data[1000..]);
    }
}

#[test]
fn the_mark_locates_a_match_that_the_output_cut_short() {
    let stream = Stream::deflater(&ZLIB, Settings::RAW).finish(&[&b"abc"[..], &[b'x'; 300], &text(99)].concat());
    for room in 1..300 {
        let [ours, zlib] = [&OURS, &ZLIB].map(|library| {
            let mut inflater = Stream::inflater(library, -15);
            let consumed = inflater.call(&stream, room, Z_NO_FLUSH).consumed as c_long;
            let (mark, unused_bits) = (inflater.mark(), c_long::from(inflater.raw.data_type & 63));
            (consumed * 8 - unused_bits - (mark >> 16), mark & 0xffff)
        });
        assert_eq!(ours, zlib, "room {room}");
    }
}

#[test]
fn the_codes_used_are_those_of_the_dynamic_block() {
    let stream = Stream::deflater(&ZLIB, Settings::RAW).finish(&text(3000));
    let testkit::parse::Kind::Dynamic(header) = testkit::parse::parse(&stream, &[]).unwrap().blocks.remove(0).kind
    else {
        panic!("the block is not dynamic");
    };
    let mut inflater = Stream::inflater(&OURS, -15);
    assert_eq!(inflater.codes_used(), 0);
    inflater.call(&stream, 9, Z_TREES);
    assert_eq!(
        inflater.codes_used() as usize,
        header.litlen.iter().chain(&header.distance).filter(|&&len| len > 0).count()
    );
}
