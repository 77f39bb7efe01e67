//! Streams for the decompressor: valid ones from several sources, and damaged ones.

#![forbid(unsafe_code)]

use hyflate::checksum::{adler32, crc32};
use hyflate::{Format, WindowBits};

use crate::assemble::assemble;
use crate::{Choices, FORMATS, peers, zlib};

/// A stream, with what it takes to decode it.
pub struct Stream {
    pub bytes: Vec<u8>,
    pub format: Format,
    /// No match of the stream as it was written reaches further.
    pub window_bits: WindowBits,
    pub dictionary: Vec<u8>,
    /// What it held as it was written.
    pub data: Vec<u8>,
}

impl Stream {
    /// Uses up `choices` on a valid stream from zlib, flate2, miniz_oxide or the assembler.
    pub fn valid(choices: &mut Choices<'_>) -> Self {
        let source = choices.below(5);
        if source >= 3 {
            let (frame, max_len) = (Frame::new(choices), choices.pick(&[300, 3000, 3000, 3000, 40_000, 200_000]));
            let (raw, data) = assemble(choices, max_len);
            return frame.around(&raw, data);
        }
        let mut script = choices.any_script();
        let (mut window_bits, mut format) =
            (script.options.window_bits.max(WindowBits::new(9).unwrap()), script.options.format);
        let bytes = match source {
            0 => zlib::compress(&script),
            1 => {
                // zlib-rs descends from zlib-ng, whose fastest level has overstepped small windows.
                window_bits = WindowBits::MAX;
                peers::flate2_encode(&script)
            }
            _ => {
                script.dictionary.clear();
                (window_bits, format) = (WindowBits::MAX, if format == Format::Zlib { format } else { Format::Raw });
                peers::miniz_encode(&script.input, format, script.options.level)
            }
        };
        Self { bytes, format, window_bits, dictionary: script.dictionary, data: script.input }
    }

    /// Uses up `choices` on any stream: the choices themselves, bare or framed, or a valid one with up to three changes.
    pub fn any(choices: &mut Choices<'_>) -> Self {
        let source = choices.below(6);
        if source < 2 {
            let (frame, bytes) = (Frame::new(choices), choices.bytes(usize::MAX));
            let framed = frame.around(bytes, Vec::new());
            return if source == 0 { Self { bytes: bytes.into(), ..framed } } else { framed };
        }
        let changes: Vec<_> = (2..source).map(|_| (choices.below(8), choices.size(1 << 16), choices.byte())).collect();
        let mut stream = Self::valid(choices);
        for (kind, place, byte) in changes {
            let bytes = &mut stream.bytes;
            let (at, from_end) = (place % bytes.len(), bytes.len() - 1 - place % bytes.len());
            match kind {
                0..3 => bytes[at] ^= 1 << (byte % 8),
                3 => bytes[from_end] ^= 1 << (byte % 8),
                4 => bytes[at] = byte,
                5 => bytes.insert(from_end + 1, byte),
                6 => bytes.truncate(from_end + 1),
                _ => bytes.extend_from_within(..=at),
            }
        }
        stream
    }
}

/// A format and its header.
struct Frame(Format, Vec<u8>);

impl Frame {
    fn new(choices: &mut Choices<'_>) -> Self {
        let (format, flags) = (choices.pick(&FORMATS), choices.byte() % 32);
        let mut header = match format {
            Format::Gzip => vec![0x1f, 0x8b, 8, flags, 1, 2, 3, 4, 0, 3],
            Format::Zlib => return Self(format, vec![0x78, 0x9c]),
            _ => return Self(format, Vec::new()),
        };
        for (flag, field) in [(4, &b"\x03\0a\0b"[..]), (8, b"name\0"), (16, b"\0")] {
            header.extend_from_slice(if flags & flag == 0 { &[] } else { field });
        }
        if flags & 2 != 0 {
            header.extend((crc32(0, &header) as u16).to_le_bytes());
        }
        Self(format, header)
    }

    fn around(self, raw: &[u8], data: Vec<u8>) -> Stream {
        let Self(format, header) = self;
        let trailer = match format {
            Format::Gzip => [crc32(0, &data).to_le_bytes(), (data.len() as u32).to_le_bytes()].concat(),
            Format::Zlib => adler32(1, &data).to_be_bytes().into(),
            _ => Vec::new(),
        };
        let bytes = [&header, raw, &trailer].concat();
        Stream { bytes, format, window_bits: WindowBits::MAX, dictionary: Vec::new(), data }
    }
}
