//! flate2, on its zlib-rs backend, and miniz_oxide.

#![forbid(unsafe_code)]

use std::io::Write;

use flate2::{Compress, Compression, Decompress, FlushDecompress, Status};
use hyflate::{Format, Level};
use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress, inflate_flags};

use crate::Script;

/// What flate2 writes for the script's format, level, window, dictionary and input, with a sync flush for each event.
pub fn flate2_encode(script: &Script) -> Vec<u8> {
    let level = Compression::new(script.options.level.min(Level::BEST).get().into());
    let window_bits = script.options.window_bits.get().max(9);
    let mut compress = match script.options.format {
        Format::Gzip => Compress::new_gzip(level, window_bits),
        format => Compress::new_with_window_bits(level, format == Format::Zlib, window_bits),
    };
    if !script.dictionary.is_empty() {
        compress.set_dictionary(&script.dictionary).unwrap();
    }
    let (mut encoder, mut done) = (flate2::write::ZlibEncoder::new_with_compress(Vec::new(), compress), 0);
    for &(at, _) in &script.events {
        encoder.write_all(&script.input[done..at]).and_then(|()| encoder.flush()).unwrap();
        done = at;
    }
    encoder.write_all(&script.input[done..]).and_then(|()| encoder.finish()).unwrap()
}

/// What miniz_oxide writes for `input`, as a zlib stream or a raw one.
pub fn miniz_encode(input: &[u8], format: Format, level: Level) -> Vec<u8> {
    match format {
        Format::Zlib => miniz_oxide::deflate::compress_to_vec_zlib(input, level.get().min(10)),
        _ => miniz_oxide::deflate::compress_to_vec(input, level.get().min(10)),
    }
}

/// Decodes one stream, which must fill `stream`.
pub fn flate2_decode(stream: &[u8], format: Format, dictionary: &[u8]) -> Result<Vec<u8>, String> {
    let mut decoder =
        if format == Format::Gzip { Decompress::new_gzip(15) } else { Decompress::new(format == Format::Zlib) };
    if format == Format::Raw && !dictionary.is_empty() {
        decoder.set_dictionary(dictionary).map_err(|error| error.to_string())?;
    }
    let (mut data, mut room, mut rest) = (Vec::new(), vec![0; 1 << 15], stream);
    loop {
        let before = (decoder.total_in(), decoder.total_out());
        let result = decoder.decompress(rest, &mut room, FlushDecompress::None);
        rest = &rest[(decoder.total_in() - before.0) as usize..];
        data.extend_from_slice(&room[..(decoder.total_out() - before.1) as usize]);
        match result {
            Ok(Status::StreamEnd) if rest.is_empty() => return Ok(data),
            Ok(Status::Ok) => {}
            Ok(status) => return Err(format!("{status:?} with {} bytes left", rest.len())),
            Err(error) if error.needs_dictionary().is_some() => {
                decoder.set_dictionary(dictionary).map_err(|error| error.to_string())?;
            }
            Err(error) => return Err(error.to_string()),
        }
    }
}

/// Decodes one raw or zlib stream of at most `max_len` bytes of data, which must fill `stream`.
pub fn miniz_decode(stream: &[u8], format: Format, dictionary: &[u8], max_len: usize) -> Result<Vec<u8>, String> {
    let header_flag = if format == Format::Zlib { inflate_flags::TINFL_FLAG_PARSE_ZLIB_HEADER } else { 0 };
    let flags = header_flag | inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
    let mut data = [dictionary, &vec![0; max_len]].concat();
    match decompress(&mut DecompressorOxide::new(), stream, &mut data, dictionary.len(), flags) {
        (TINFLStatus::Done, used, len) if used == stream.len() => Ok(data[dictionary.len()..][..len].to_vec()),
        (status, used, _) => Err(format!("{status:?} with {} bytes left", stream.len() - used)),
    }
}
