//! Random `inflate` sessions, over sound and damaged streams, compared call by call.
//!
//! Two things are left open, as the manual leaves them: how far input is read ahead when the output is full, and how
//! much is read before a fault is noticed.

use std::ffi::c_int;

use hyflate_capi::{Code, Z_BLOCK, Z_FINISH, Z_FULL_FLUSH, Z_NO_FLUSH, Z_SYNC_FLUSH, Z_TREES, gz_header};

use crate::stream::agree;
use crate::{Call, Choices, Header, OURS, Settings, Stream, ZLIB};

/// The bits of `data_type` that say that the call paused.
const PAUSED: c_int = 128 | 256;
const IN_LAST_BLOCK: c_int = 64;

/// A stream from either library, and the dictionary that it needs.
pub fn make_stream(choices: &mut Choices, settings: Settings, with_dictionary: bool) -> (Vec<u8>, Vec<u8>) {
    let mut header = Header::choose(choices);
    let mut deflater = Stream::deflater(choices.pick(&[&ZLIB, &ZLIB, &OURS]), settings);
    let mut dictionary = if with_dictionary { choices.data(40_000) } else { Vec::new() };
    if deflater.set_dictionary(&dictionary) != Code::Ok {
        dictionary.clear();
    }
    // SAFETY: the header outlives the deflater.
    _ = unsafe { deflater.use_header(&mut header) };
    let mut stream = Vec::new();
    for _ in 0..choices.size(6) {
        let (input, flush) =
            (choices.data(40_000), choices.pick(&[Z_NO_FLUSH, 1, Z_SYNC_FLUSH, Z_FULL_FLUSH, Z_BLOCK]));
        stream.extend(deflater.drain(&input, 1 << 14, flush).output);
    }
    stream.extend(deflater.finish(&dictionary[dictionary.len() / 2..]));
    (stream, dictionary)
}

/// Perhaps flips bits, often near an end, where the headers and trailers are, or cuts the stream short.
pub fn damage(choices: &mut Choices, stream: &mut Vec<u8>) {
    match choices.below(6) {
        0 | 1 => {
            for _ in 0..=choices.size(3) {
                let at = choices.size(stream.len() - 1);
                let at = if choices.one_in(4) { stream.len() - 1 - at } else { at };
                stream[at] ^= 1 << choices.below(8);
            }
        }
        2 => stream.truncate(stream.len() - 1 - choices.size(stream.len() - 1)),
        _ => {}
    }
}

/// One library's stream, and how far it has read.
struct Side {
    stream: Stream,
    at: usize,
    header: Header,
}

impl Side {
    fn call(&mut self, input: &[u8], room: usize, flush: c_int) -> Call {
        let mut call = self.stream.call(&input[self.at..], room, flush);
        self.at += call.consumed;
        if matches!(call.code, Code::Ok | Code::BufError) {
            let is_stuck = flush == Z_FINISH || call.consumed + call.output.len() == 0;
            assert_eq!(call.code == Code::BufError, is_stuck);
            call.code = Code::Ok;
        }
        call
    }
}

pub fn compare(choices: &mut Choices) {
    let blank = || Header::new(gz_header::default(), Default::default());
    let sides =
        &mut [&OURS, &ZLIB].map(|library| Side { stream: Stream::inflater(library, 15), at: 0, header: blank() });
    for _ in 0..=choices.below(2) {
        let settings = Settings::choose(choices);
        let with_dictionary = choices.one_in(4);
        let (mut input, dictionary) = make_stream(choices, settings, with_dictionary);
        input.extend(choices.data(20));
        damage(choices, &mut input);
        let window = match choices.below(8) {
            0 => choices.pick(&[0, 8, 9, 12, 15, 16, 25, 31, 32, 40, 47, -8, -12, -15]),
            1..4 if settings.window > 0 => choices.pick(&[32, 47]),
            _ => settings.window,
        };
        assert_eq!(agree(sides, |side| side.stream.inflate_reset_to(window)), Code::Ok);
        begin(choices, sides, &dictionary);
        decode(choices, sides, &input, &dictionary, window);
    }
}

fn begin(choices: &mut Choices, sides: &mut [Side; 2], dictionary: &[u8]) {
    let lens = [(); 3].map(|()| (!choices.one_in(4)).then(|| choices.size(700)));
    let (wants_header, verifies) = (choices.one_in(2), !choices.one_in(8));
    agree(sides, |side| {
        side.at = 0;
        side.header = Header::new(gz_header::default(), lens.map(|len| len.map(|len| vec![7; len])));
        // SAFETY: the header is replaced only after a reset.
        let code = wants_header.then(|| unsafe { side.stream.use_header(&mut side.header) });
        let raw = *side.stream.raw;
        (
            code,
            side.stream.set_dictionary(dictionary),
            side.stream.validate(verifies.into()),
            raw.total_in,
            raw.total_out,
        )
    });
    // From here on, a raw stream must leave this alone.
    sides[0].stream.raw.adler = sides[1].stream.raw.adler;
}

fn decode(choices: &mut Choices, sides: &mut [Side; 2], input: &[u8], dictionary: &[u8], window: c_int) {
    let (max_piece, max_room) = (choices.pick(&[3, 300, 100_000]), choices.pick(&[3, 700, 100_000]));
    let flushes = choices.pick(&[&[Z_NO_FLUSH][..], &[Z_BLOCK], &[Z_TREES], &[0, 2, Z_FINISH, Z_BLOCK, Z_TREES]]);
    // After a `Z_FINISH`, it is open whether there is a window.
    let (mut end, has_window) = (0, !flushes.contains(&Z_FINISH));
    for count in 0.. {
        // The pieces grow, so that a long stream ends in good time.
        end = input.len().min(end + choices.size(max_piece + count * count / 64));
        let (room, flush) = (choices.size(max_room + count * count / 16), choices.pick(flushes));
        let [ours, zlib] = sides.each_mut().map(|side| side.call(&input[..end], room, flush));
        assert!(
            ours.output == zlib.output,
            "the outputs differ: {} and {} bytes",
            ours.output.len(),
            zlib.output.len()
        );
        if [ours.code, zlib.code].contains(&Code::DataError) {
            return compare_faults(sides, input);
        }
        assert_eq!(ours.code, zlib.code);
        let is_paused = ours.code != Code::NeedDict && agree(sides, |side| side.stream.raw.data_type & PAUSED) != 0;
        agree(sides, |side| (side.stream.raw.adler, side.stream.raw.total_out, side.stream.message()));
        assert!(sides[0].header.fields == sides[1].header.fields, "the header's buffers differ");
        if agree(sides, |side| side.header.raw.done) == 1 {
            assert!(sides[0].header.contents() == sides[1].header.contents());
        }
        let is_settled = ours.output.len() < room || is_paused || ours.code != Code::Ok;
        if is_settled {
            agree(sides, |side| (side.at, side.stream.sync_point()));
        }
        if is_paused {
            agree(sides, |side| (side.stream.raw.data_type, side.stream.mark()));
        } else if ours.code == Code::Ok && !is_settled && room > 0 && sides[1].at + 8 < end {
            agree(sides, |side| side.stream.mark() & 0xffff);
        }
        match ours.code {
            Code::StreamEnd => {
                if has_window && window < 0 {
                    agree(sides, |side| side.stream.dictionary());
                }
                agree(sides, |side| (side.stream.raw.data_type, side.call(input, 9, flush)));
                return;
            }
            Code::NeedDict => {
                assert_eq!(agree(sides, |side| side.stream.set_dictionary(b"not this one")), Code::DataError);
                if agree(sides, |side| side.stream.set_dictionary(dictionary)) != Code::Ok {
                    return;
                }
            }
            _ if is_settled && !is_paused && end == input.len() => return,
            _ if !meddle(choices, sides, &input[..end], has_window, is_paused, window) => return,
            _ => {}
        }
    }
}

/// Perhaps makes one of the other calls. Returns whether decoding can go on.
fn meddle(
    choices: &mut Choices,
    sides: &mut [Side; 2],
    input: &[u8],
    has_window: bool,
    is_paused: bool,
    window: c_int,
) -> bool {
    match choices.below(40) {
        0 => sides.iter_mut().for_each(|side| side.stream = side.stream.copy().unwrap()),
        // zlib leaves out of its window the output of a call that reads a checksum.
        1 if has_window && sides[1].stream.raw.data_type & IN_LAST_BLOCK == 0 => {
            _ = agree(sides, |side| side.stream.dictionary())
        }
        2 => sides.iter_mut().for_each(|side| (side.stream.raw.total_in, side.stream.raw.total_out) = (0, 0)),
        3..8 if is_paused => {
            let bit_count = sides[0].stream.raw.data_type & 7;
            let bits = c_int::from(input[sides[0].at - 1]) >> (8 - bit_count);
            agree(sides, |side| (side.stream.inflate_prime(-1, 0), side.stream.inflate_prime(bit_count, bits)));
        }
        // zlib's versions differ in whether a window size that came from the header outlasts this.
        8 if is_paused && window % 16 != 0 => {
            let call = agree(sides, |side| side.stream.sync(&input[side.at..]));
            sides.iter_mut().for_each(|side| side.at += call.consumed);
            if call.code == Code::DataError {
                assert_eq!(agree(sides, |side| side.stream.call(b"x", 9, Z_NO_FLUSH).code), Code::StreamError);
                return false;
            }
        }
        _ => {}
    }
    true
}

/// One has met a fault. The other must meet the same one, if the input lasts, and both must stay there.
fn compare_faults(sides: &mut [Side; 2], input: &[u8]) {
    // A run of zeros in the place of what is missing decides a fault that one has seen sooner.
    let input = [input, &[0; 400]].concat();
    agree(sides, |side| {
        let call = side.call(&input, 9, Z_NO_FLUSH);
        assert_eq!((call.code, call.output.len()), (Code::DataError, 0));
        side.stream.message()
    });
}
