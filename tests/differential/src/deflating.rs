//! Random `deflate` sessions. The bytes differ, so zlib decodes ours as they come, and the rest is compared.
//!
//! zlib always gets ample room, because with little it may repeat a flush. Ours gets any.

use std::ffi::{c_int, c_ulong};

use hyflate_capi::{Code, Z_BLOCK, Z_FINISH, Z_FULL_FLUSH, Z_NO_FLUSH, Z_PARTIAL_FLUSH, Z_SYNC_FLUSH};

use crate::stream::agree;
use crate::{Choices, Header, OURS, Settings, Stream, ZLIB};

const MAX_PIECE_LEN: usize = 50_000;
const AMPLE: usize = 1 << 18;
const MARKER: [u8; 4] = [0, 0, 0xff, 0xff];
const FLUSHES: [c_int; 7] = [Z_NO_FLUSH, Z_NO_FLUSH, Z_NO_FLUSH, Z_BLOCK, Z_PARTIAL_FLUSH, Z_SYNC_FLUSH, Z_FULL_FLUSH];

struct Session {
    /// Ours and zlib's.
    streams: [Stream; 2],
    settings: Settings,
    decoder: Stream,
    dictionary: Vec<u8>,
    /// The input that the decoder has not given back yet.
    awaited: Vec<u8>,
    /// What ours and zlib's wrote first.
    starts: [Vec<u8>; 2],
}

pub fn compare(choices: &mut Choices) {
    let settings = Settings::choose(choices);
    let streams = [&OURS, &ZLIB].map(|library| Stream::deflater(library, settings));
    let decoder = Stream::inflater(&ZLIB, settings.window);
    let mut session =
        Session { streams, settings, decoder, dictionary: Vec::new(), awaited: Vec::new(), starts: Default::default() };
    for _ in 0..=choices.below(2) {
        let header = &mut Header::choose(choices);
        session.begin(choices, header);
        for _ in 0..choices.size(24) {
            session.step(choices);
            agree(&mut session.streams, |stream| (stream.raw.adler, stream.raw.total_in));
        }
        if !choices.one_in(8) {
            session.finish(choices);
        }
        if choices.one_in(2) {
            break;
        }
        assert_eq!(agree(&mut session.streams, Stream::deflate_reset), Code::Ok);
        assert_eq!(session.decoder.inflate_reset(), Code::Ok);
        (session.awaited, session.starts) = Default::default();
    }
    agree(&mut session.streams, Stream::deflate_end);
}

impl Session {
    fn begin(&mut self, choices: &mut Choices, header: &mut Header) {
        agree(&mut self.streams, |stream| {
            (stream.raw.adler, stream.raw.data_type, stream.raw.total_out, stream.message(), stream.used_bits())
        });
        if choices.one_in(4) {
            self.change_settings(choices);
        }
        if choices.one_in(3) {
            self.set_dictionary(choices);
        }
        // SAFETY: the header outlives the stream that is now begun.
        agree(&mut self.streams, |stream| unsafe { stream.use_header(header) });
        let len = 24 + choices.size(1 << 30) as c_ulong;
        agree(&mut self.streams, |stream| stream.bound(len));
        self.deflate(choices, &[], Z_NO_FLUSH);
        agree(&mut self.starts, |header| header.clone());
    }

    fn step(&mut self, choices: &mut Choices) {
        match choices.below(14) {
            0 | 1 => self.change_settings(choices),
            2 => self.streams = self.streams.each_mut().map(|stream| stream.copy().unwrap()),
            3 => {
                let [good, lazy, nice, chain] = [32, 258, 258, 300].map(|max| 4 + choices.size(max) as c_int);
                agree(&mut self.streams, |stream| stream.tune(good, lazy, nice.min(258), chain));
            }
            4 => {
                self.deflate(choices, &[], Z_SYNC_FLUSH);
                self.set_dictionary(choices);
            }
            5 => self.pad_as_pigz_does(choices),
            6 => self.break_off_a_call(choices),
            7 => {
                let (room, flush) = choices.pick(&[(0, Z_SYNC_FLUSH), (0, Z_FINISH), (9, -1), (9, 6)]);
                agree(&mut self.streams, |stream| {
                    (stream.call(b"x", room, flush), room > 0 || stream.message().is_some())
                });
            }
            _ => {
                let input = if choices.one_in(4) { Vec::new() } else { choices.data(MAX_PIECE_LEN) };
                let flush = choices.pick(&FLUSHES);
                self.deflate(choices, &input, flush);
            }
        }
    }

    /// Passes our output to the decoder, which must give back the input.
    fn decode(&mut self, input: &[u8], mut output: &[u8]) -> Code {
        self.awaited.extend(input);
        loop {
            let call = self.decoder.drain(output, 1 << 14, Z_NO_FLUSH);
            assert!(self.awaited.starts_with(&call.output), "the data came back changed");
            self.awaited.drain(..call.output.len());
            output = &output[call.consumed..];
            match call.code {
                Code::NeedDict => assert_eq!(self.decoder.set_dictionary(&self.dictionary), Code::Ok),
                Code::Ok | Code::BufError | Code::StreamEnd if output.is_empty() => return call.code,
                code => panic!("{code:?} from our output: {:?}", self.decoder.message()),
            }
        }
    }

    fn room(choices: &mut Choices, input_len: usize) -> usize {
        1 + input_len / 500 + choices.size(MAX_PIECE_LEN)
    }

    fn deflate(&mut self, choices: &mut Choices, input: &[u8], flush: c_int) -> Code {
        let ours = self.streams[0].drain(input, Self::room(choices, input.len()), flush);
        let zlib = self.streams[1].drain(input, AMPLE, flush);
        assert_eq!((ours.code, ours.consumed), (zlib.code, zlib.consumed));
        let verdict = self.decode(input, &ours.output);
        if ours.code != Code::BufError && !matches!(flush, Z_NO_FLUSH | Z_BLOCK) {
            assert!(self.awaited.is_empty() && !ours.output.is_empty(), "flush {flush} is not complete");
        }
        if ours.code == Code::Ok && matches!(flush, Z_SYNC_FLUSH | Z_FULL_FLUSH) {
            assert!(ours.output.ends_with(&MARKER));
            assert_eq!(agree(&mut self.streams, Stream::pending), Some((0, 0)));
            // Either may keep up to 262 bytes less than a window.
            let [ours, zlib] = self.streams.each_mut().map(|stream| stream.dictionary().unwrap());
            let is_alike = ours.ends_with(&zlib) || self.settings.window == -9 && zlib.ends_with(&ours);
            assert!(is_alike && ours.len().abs_diff(zlib.len()) <= 262 || self.settings.level == 0);
        }
        if self.starts[1].is_empty() {
            self.starts = [ours.output, zlib.output];
        }
        verdict
    }

    fn set_dictionary(&mut self, choices: &mut Choices) {
        let dictionary = choices.data(MAX_PIECE_LEN);
        if agree(&mut self.streams, |stream| stream.set_dictionary(&dictionary)) == Code::Ok {
            if self.settings.window < 0 {
                assert_eq!(self.decoder.set_dictionary(&dictionary), Code::Ok);
            }
            self.dictionary = dictionary;
        }
    }

    fn change_settings(&mut self, choices: &mut Choices) {
        let (level, strategy) = (choices.int(-2..=10), choices.pick(&[0, 0, 0, 0, 1, 2, 3, 4, 5]));
        let (input, room) = (choices.data(5000), Self::room(choices, 5000));
        let zlib = self.streams[1].params(&input, AMPLE, level, strategy);
        let (mut consumed, mut wrote) = (0, false);
        let code = loop {
            let call = self.streams[0].params(&input[consumed..], room, level, strategy);
            self.decode(&input[consumed..][..call.consumed], &call.output);
            (consumed, wrote) = (consumed + call.consumed, wrote || call.output.len() == room);
            if call.code != Code::BufError {
                break call.code;
            }
            assert_eq!(call.output.len(), room, "the change was refused although there was room");
        };
        assert_eq!((code, consumed), (zlib.code, zlib.consumed));
        if code == Code::Ok && self.settings.level != 0 {
            self.settings.level = level;
        }
        if wrote {
            self.deflate(choices, b"more", Z_NO_FLUSH);
        }
    }

    /// Ends the block, and reaches a byte boundary with empty fixed blocks if the number of loose bits allows it.
    fn pad_as_pigz_does(&mut self, choices: &mut Choices) {
        self.deflate(choices, b"block", Z_BLOCK);
        let ours = &mut self.streams[0];
        let (bytes, mut bits) = ours.pending().unwrap();
        assert_eq!(bytes, 0);
        if bits % 2 == 0 {
            while bits != 0 {
                assert_eq!(ours.deflate_prime(10, 2), Code::Ok);
                bits = ours.pending().unwrap().1;
            }
            let output = ours.drain(&[], 64, Z_BLOCK).output;
            self.decode(&[], &output);
            assert!(self.awaited.is_empty());
        }
    }

    /// Leaves a call for want of room, and goes on with other input and another flush.
    fn break_off_a_call(&mut self, choices: &mut Choices) {
        let input = choices.data(MAX_PIECE_LEN);
        let call = self.streams[0].call(&input, 1 + choices.size(200), choices.pick(&FLUSHES));
        self.decode(&input[..call.consumed], &call.output);
        self.streams[1].drain(&input[..call.consumed], AMPLE, Z_NO_FLUSH);
        // Whether a full flush took place is now open, and with that the windows.
        self.settings.level = 0;
        self.deflate(choices, b"more", Z_NO_FLUSH);
    }

    fn finish(&mut self, choices: &mut Choices) {
        let input = choices.data(MAX_PIECE_LEN);
        assert_eq!(self.deflate(choices, &input, Z_FINISH), Code::StreamEnd);
        for (input, flush) in [(&b""[..], Z_FINISH), (b"x", Z_FINISH), (b"", Z_NO_FLUSH), (b"", Z_FINISH)] {
            agree(&mut self.streams, |stream| (stream.call(input, 9, flush), stream.raw.adler));
        }
        let (bit_count, bits) = (choices.int(0..=16), choices.int(0..=0xffff));
        agree(&mut self.streams, |stream| {
            (stream.deflate_prime(bit_count, bits), stream.pending(), stream.call(&[], 9, Z_FINISH), stream.pending())
        });
    }
}
