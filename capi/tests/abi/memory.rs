//! Where memory comes from, how much of it, and what happens when there is none.

use capi_differential::{Header, OURS, Settings, Stream, ZLIB};
use hyflate_capi::{Code, Z_FINISH, Z_NO_FLUSH, gz_header};

use crate::text;

fn taken(stream: &Stream) -> usize {
    stream.pool.requests.borrow().iter().sum()
}

#[test]
fn a_deflater_fits_its_budget_and_the_pool_that_nginx_makes_for_it() {
    let data = text(70_000);
    for (bits, memory) in (9..=15).flat_map(|bits| (1..=9).map(move |memory| (bits, memory))) {
        let mut stream = Stream::deflater(&OURS, Settings { window: bits + 16, memory, ..Settings::ZLIB });
        let at_start = taken(&stream);
        stream.finish(&data);
        assert_eq!(taken(&stream), at_start, "compressing allocates");
        let budget = match (bits, memory) {
            (..=11, ..=3) => 32 << 10,
            (_, ..=8) => 320 << 10,
            _ => 1 << 20,
        };
        assert!(at_start <= budget, "{at_start} bytes for ({bits}, {memory})");
        // nginx 1.22 sizes its pool so once a library has overrun the one for zlib.
        let pool_len = 8192 + 16 + (1 << (bits + 2)) + 131_072 + (1 << (memory + 8));
        let is_default_shape = memory == (bits - 7).max(1);
        let cost = stream.pool.cost_in_nginx.get();
        assert!(cost <= pool_len || !is_default_shape, "{cost} bytes for ({bits}, {memory})");
    }
}

#[test]
fn an_inflater_takes_its_window_only_when_a_stream_needs_more_than_one_call() {
    let data = text(70_000);
    for settings in [Settings::RAW, Settings::ZLIB, Settings::GZIP] {
        let stream = Stream::deflater(&ZLIB, settings).finish(&data);
        let mut inflater = Stream::inflater(&OURS, settings.window);
        let at_start = taken(&inflater);
        assert_eq!(inflater.call(&stream, data.len(), Z_FINISH).code, Code::StreamEnd);
        assert_eq!(taken(&inflater), at_start);
        inflater.inflate_reset();
        inflater.finish(&stream);
        assert!((at_start + (32 << 10)..=64 << 10).contains(&taken(&inflater)));
    }
}

#[test]
fn header_fields_of_any_length_reach_the_caller_and_cost_an_inflater_nothing() {
    let text_of = |letter, len| Some([vec![letter; len], vec![0]].concat());
    let mut sent =
        Header::new(gz_header::default(), [Some(text(65_535)), text_of(b'n', 300_000), text_of(b'c', 70_000)]);
    let mut deflater = Stream::deflater(&ZLIB, Settings::GZIP);
    // SAFETY: the header outlives the deflater.
    unsafe { deflater.use_header(&mut sent) };
    let input = deflater.finish(&text(70_000));
    // The caller asks before the first byte, after some of the fixed part, or never. It may give some back as bits.
    for (asks_at, primed_len, room) in [(Some(0), 0, 1 << 19), (Some(0), 2, 9), (Some(5), 0, 66_000), (None, 0, 9)] {
        let [ours, zlib] = [&OURS, &ZLIB].map(|library| {
            let mut header = Header::new(gz_header::default(), [(); 3].map(|()| Some(vec![7; room])));
            let mut inflater = Stream::inflater(library, 31);
            inflater.inflate_prime(8 * primed_len as i32, 0x8b1f);
            let (early, rest) = input[primed_len..].split_at(asks_at.unwrap_or(0));
            inflater.call(early, 9, Z_NO_FLUSH);
            // SAFETY: the header outlives the calls.
            asks_at.map(|_| unsafe { inflater.use_header(&mut header) });
            let last = rest.chunks(4999).map(|piece| inflater.drain(piece, 9999, Z_NO_FLUSH).code).last();
            assert_eq!(last, Some(Code::StreamEnd));
            assert!(taken(&inflater) <= 64 << 10);
            header
        });
        assert!(ours.contents() == zlib.contents(), "asked at {asks_at:?}, with room for {room}");
    }
}

/// Lets each allocation of `session` fail in turn. The pool checks that nothing is left.
fn starve(session: impl Fn(&mut Stream) -> Result<(), Code>) {
    for allowance in 0.. {
        let stream = &mut Stream::blank(&OURS);
        stream.pool.allowance.set(allowance);
        match session(stream) {
            Ok(()) => return assert!(allowance > 2 && stream.pool.allowance.get() == 0),
            Err(code) => assert_eq!(code, Code::MemError),
        }
    }
}

fn succeeded(code: Code) -> Result<(), Code> {
    if matches!(code, Code::Ok | Code::StreamEnd) { Ok(()) } else { Err(code) }
}

fn named_header() -> Header {
    Header::new(gz_header::default(), [None, Some(b"name\0".to_vec()), None])
}

#[test]
fn any_failed_allocation_of_a_deflater_is_a_memory_error_and_leaks_nothing() {
    starve(|stream| {
        let header = &mut named_header();
        succeeded(stream.deflate_init(Settings::GZIP))?;
        // SAFETY: the header outlives the calls.
        succeeded(unsafe { stream.use_header(header) })?;
        succeeded(stream.call(b"input", 99, Z_NO_FLUSH).code)?;
        succeeded(stream.copy()?.call(&[], 99, Z_FINISH).code)
    });
}

#[test]
fn any_failed_allocation_of_an_inflater_is_a_memory_error_and_leaks_nothing() {
    let (mut header, mut deflater) = (named_header(), Stream::deflater(&ZLIB, Settings::GZIP));
    // SAFETY: the header outlives the deflater.
    unsafe { deflater.use_header(&mut header) };
    let input = deflater.finish(&text(500));
    starve(|stream| {
        let header = &mut named_header();
        succeeded(stream.inflate_init(31))?;
        // SAFETY: the header outlives the calls.
        succeeded(unsafe { stream.use_header(header) })?;
        succeeded(stream.call(&input, 99, Z_NO_FLUSH).code)?;
        stream.copy().map(drop)
    });
    starve(|stream| succeeded(stream.inflate_init(-15)).and_then(|()| succeeded(stream.set_dictionary(b"words"))));
}

#[global_allocator]
static HEAP: testkit::heap::Counting = testkit::heap::Counting;

#[test]
fn a_stream_takes_nothing_from_the_global_allocator() {
    let data = text(70_000);
    let (mut packed, mut unpacked) = (vec![0; data.len()], vec![0; data.len()]);
    let (version, size) = (c"1".as_ptr(), size_of::<hyflate_capi::z_stream>() as i32);
    // Without hooks a stream uses `malloc`, which the counter does not see.
    let [a, b] = &mut [hyflate_capi::z_stream::default(); 2];
    (a.next_in, a.avail_in, a.next_out, a.avail_out) = (data.as_ptr(), 70_000, packed.as_mut_ptr(), 70_000);
    (b.next_in, b.avail_in, b.next_out, b.avail_out) = (a.next_out, 70_000, unpacked.as_mut_ptr(), 60_000);
    // SAFETY: the buffers are as long as the streams say.
    let (codes, usage) = testkit::heap::measure(|| unsafe {
        [(OURS.deflateInit_)(a, 9, version, size), (OURS.deflate)(a, Z_FINISH), (OURS.deflateEnd)(a)]
            .into_iter()
            .chain([(OURS.inflateInit_)(b, version, size), (OURS.inflate)(b, Z_NO_FLUSH), (OURS.inflateEnd)(b)])
            .all(|code| succeeded(code).is_ok())
    });
    assert!(codes && unpacked[..60_000] == data[..60_000]);
    assert_eq!(usage.allocations, 0);
}
