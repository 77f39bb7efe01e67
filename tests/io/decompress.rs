//! The decompressing adapters, on single streams.

use std::io::{self, BufRead, Read, Write};

use hyflate::io::{DecompressReader, DecompressWriter};
use hyflate::{
    Cause, CompressOptions, DecompressError, DecompressOptions, Decompressor, ErrorKind, Flush, Format, Level, compress,
};
use interop::{Calls, Event, FORMATS, Script, assert_same_bytes, zlib};
use testkit::{Rng, Shape, structured};

use crate::awkward::{Awkward, Silent, persist, read_all, write_all};
use crate::{decode, fault, gzip};

#[test]
fn nothing_is_lost_however_awkward_the_other_side() {
    for seed in 0..30 {
        let mut rng = Rng::new(seed);
        let len = if seed % 3 == 0 { 400_000 } else { rng.size(50_000) };
        let (data, format) = (structured(&mut rng, len), rng.pick(&FORMATS));
        let stream = zlib::compress(&Script::new(CompressOptions::new(format).level(Level::FAST), &data[..]));
        let options = DecompressOptions::new(format);

        let mut reader = DecompressReader::new(Awkward::new(&stream[..], seed), options);
        assert_same_bytes(&read_all(&mut reader, &mut rng), &data, seed);
        assert_eq!((reader.decompressor().total_in(), reader.total_out()), (stream.len() as u64, len as u64));

        let mut writer = DecompressWriter::new(Awkward::new(Vec::new(), seed), options);
        write_all(&mut writer, &stream, &mut rng);
        persist(|| writer.try_finish());
        assert_same_bytes(&writer.finish().unwrap().inner, &data, seed);
    }
}

#[test]
fn buffered_and_plain_reads_can_be_mixed() {
    let mut rng = Rng::new(1);
    let data = Shape::Text.generate(&mut rng, 500_000);
    let stream = compress(&data, Format::Zlib, Level::FAST);
    let (mut reader, mut read) = (DecompressReader::new(&stream[..], DecompressOptions::detect()), Vec::new());
    while reader.read_until(b'\n', &mut read).unwrap() > 0 {
        let mut piece = vec![0; rng.size(70_000).min(data.len() - read.len())];
        reader.read_exact(&mut piece).unwrap();
        read.extend(piece);
        assert_eq!(reader.total_out(), read.len() as u64);
    }
    assert_same_bytes(&read, &data, "lines and pieces");
}

#[test]
fn a_stream_cut_at_any_byte_yields_a_prefix_and_is_truncated() {
    let data = structured(&mut Rng::new(2), 300);
    for format in FORMATS {
        let stream = compress(&data, format, Level::DEFAULT);
        for len in 0..stream.len() {
            let mut by_zlib = Vec::new();
            zlib::Inflater::new(format, Default::default(), &[]).inflate(&stream[..len], &mut by_zlib, usize::MAX);
            let expected = (by_zlib, Err(DecompressError::at(len as u64, Cause::Truncated)));
            assert_eq!(decode(&stream[..len], DecompressOptions::new(format)), expected);
        }
    }
}

#[test]
fn a_truncated_stream_goes_on_when_its_source_grows() {
    let (stream, mut data) = (gzip(b"a log that is still being written"), Vec::new());
    let mut reader = DecompressReader::from_buf_read(&stream[..20], DecompressOptions::detect());
    assert_eq!(reader.read_to_end(&mut data).unwrap_err().kind(), io::ErrorKind::UnexpectedEof);
    *reader.get_mut() = &stream[20..];
    reader.read_to_end(&mut data).unwrap();
    assert_eq!(data, b"a log that is still being written");
}

#[test]
fn a_fault_comes_after_all_the_data_before_it() {
    let data = Shape::Text.generate(&mut Rng::new(3), 3000);
    let mut stream = gzip(&data);
    let crc_at = stream.len() - 8;
    stream[crc_at] ^= 1;
    let (decoded, result) = decode(&stream, DecompressOptions::detect());
    assert_eq!((decoded == data, result.unwrap_err().kind()), (true, ErrorKind::BadChecksum));
    assert_eq!(decode(&stream, DecompressOptions::detect().verify_checksum(false)), (data, Ok(())));

    let stored_then_reserved = [0, 2, 0, 0xfd, 0xff, b'o', b'k', 0b111];
    let expected = (b"ok".into(), Err(DecompressError::at(7, Cause::ReservedBlockType)));
    assert_eq!(decode(&stored_then_reserved, DecompressOptions::new(Format::Raw)), expected);
}

#[test]
fn a_flushed_message_is_delivered_without_waiting_for_more() {
    for len in [1, 1024, 5000, 300_000] {
        let mut script = Script::new(CompressOptions::new(Format::Raw), vec![b'm'; len]);
        script.events.push((len, Event::Flush(Flush::Sync)));
        let output = script.run(Calls::whole());
        // A websocket message lacks the last four bytes of its flush.
        let (message, options) = (&output.stream[..output.event_ends[0] - 4], DecompressOptions::new(Format::Raw));

        for piece_len in [100, 40_000] {
            let (mut reader, mut data) = (DecompressReader::new(message.chain(Silent), options), vec![0; len]);
            data.chunks_mut(piece_len).for_each(|piece| reader.read_exact(piece).unwrap());
            assert_same_bytes(&data, &script.input, len);
        }
        let mut writer = DecompressWriter::new(Vec::new(), options);
        writer.write_all(message).unwrap();
        assert_same_bytes(writer.get_ref(), &script.input, len);
    }
}

#[test]
fn what_follows_a_single_stream_is_left_alone() {
    for format in FORMATS {
        let (stream, options) = (compress(b"data", format, Level::DEFAULT), DecompressOptions::new(format));
        for after in [&b"\0\0"[..], b"marker", &stream] {
            let file = [&stream, after].concat();
            let mut reader = DecompressReader::new(&file[..], options).single_member();
            assert_eq!(io::read_to_string(&mut reader).unwrap(), "data");
            assert_eq!(read_all(&mut reader.into_inner(), &mut Rng::new(4)), after);

            let mut writer = DecompressWriter::new(Vec::new(), options).single_member();
            assert_eq!((writer.write(&file).unwrap(), writer.is_finished()), (stream.len(), true));
            let trailing = DecompressError::at(stream.len() as u64, Cause::TrailingData);
            assert_eq!(writer.write(after).map_err(fault), Err(trailing));
            assert_eq!(writer.finish().unwrap(), b"data");
        }
    }
}

#[test]
fn a_reset_starts_on_the_next_stream() {
    let streams = [compress(b"one", Format::Zlib, Level::FAST), compress(b"two", Format::Raw, Level::FAST)];
    let (both, raw) = (streams.concat(), DecompressOptions::new(Format::Raw));
    let mut reader = DecompressReader::new(&both[..], DecompressOptions::new(Format::Zlib));
    assert_eq!(io::read_to_string(&mut reader).unwrap(), "one");
    reader.reset_with(raw);
    assert_eq!(io::read_to_string(&mut reader).unwrap(), "two");

    let mut writer = DecompressWriter::new(Vec::new(), raw);
    assert!(writer.write_all(&[0xff; 10]).is_err());
    writer.reset();
    writer.write_all(&streams[1]).unwrap();
    assert_eq!(writer.finish().unwrap(), b"two");
}

#[test]
fn a_dictionary_can_be_given_once_the_stream_asks_for_it() {
    let script =
        Script { dictionary: "shared words".into(), ..Script::new(CompressOptions::new(Format::Zlib), "words") };
    let stream = zlib::compress(&script);
    let mut reader = DecompressReader::new(&stream[..], DecompressOptions::detect());
    assert_eq!(fault(reader.fill_buf().unwrap_err()).kind(), ErrorKind::DictionaryNeeded);
    assert_eq!(reader.set_dictionary(b"other words").unwrap_err().cause(), Cause::WrongDictionary);
    reader.set_dictionary(&script.dictionary).unwrap();
    assert_eq!(io::read_to_string(reader).unwrap(), "words");

    let mut writer = DecompressWriter::new(Vec::new(), DecompressOptions::detect());
    let rest = &stream[writer.write(&stream).unwrap()..];
    assert_eq!(fault(writer.write(rest).unwrap_err()).kind(), ErrorKind::DictionaryNeeded);
    writer.set_dictionary(&script.dictionary).unwrap();
    writer.write_all(rest).unwrap();
    assert_eq!(writer.finish().unwrap(), b"words");
}

#[test]
fn a_decompressor_can_be_handed_over_in_mid_stream() {
    let stream = compress(&[b'z'; 200], Format::Raw, Level::DEFAULT);
    let mut decompressor = Decompressor::new(DecompressOptions::new(Format::Raw));
    let rest = &stream[decompressor.decompress(&stream, &mut [0; 50]).unwrap().consumed..];
    assert_eq!(io::read_to_string(DecompressReader::with_decompressor(rest, decompressor)).unwrap(), "z".repeat(150));
}
