//! Gzip headers, members and trailers, and the checksum types.

use std::io::{BufRead, ErrorKind, Read, Write};
use std::panic::catch_unwind;
use std::time::{Duration, SystemTime};

use super::flate2::{Compression, Crc, CrcReader, CrcWriter, GzBuilder, GzHeader, bufread, read, write};
use crate::fixtures::*;

const LEVEL: Compression = Compression::fast();

fn mismatch() -> (ErrorKind, String) {
    (ErrorKind::InvalidInput, "corrupt gzip stream does not have a matching checksum".into())
}

fn named(name: &str) -> Vec<u8> {
    read_all(GzBuilder::new().filename(name).read(name.as_bytes(), LEVEL))
}

#[test]
fn the_default_header_shows_the_level_and_no_system() {
    for (level, extra_flags) in [(0, 4), (1, 4), (2, 0), (6, 0), (9, 2)] {
        let stream = write::GzEncoder::new(Vec::new(), Compression::new(level)).finish().unwrap();
        assert_eq!(stream[..10], [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, extra_flags, 255]);
        let header = read::GzDecoder::new(&stream[..]).header().unwrap().clone();
        assert_eq!((header.filename(), header.mtime_as_datetime(), header.mtime_as_duration()), (None, None, None));
    }
    assert_eq!(GzHeader::default().operating_system(), 0);
}

#[test]
fn header_fields_are_written_by_every_encoder_and_read_at_once() {
    let builder = || GzBuilder::default().filename("name").comment("note").extra([1, 0]).mtime(99).operating_system(7);
    let streams = [
        builder().write(Vec::new(), LEVEL).finish().unwrap(),
        read_all(builder().read(&b""[..], LEVEL)),
        read_all(builder().buf_read(&b""[..], LEVEL)),
    ];
    for stream in streams {
        assert_eq!(stream[3..24], *b"\x1c\x63\0\0\0\x04\x07\x02\0\x01\0name\0note\0");
        let decoder = bufread::GzDecoder::new(&stream[..]);
        let header = decoder.header().unwrap();
        assert_eq!([header.filename(), header.comment(), header.extra()], [&b"name"[..], b"note", &[1, 0]].map(Some));
        assert_eq!((header.mtime(), header.operating_system()), (99, 7));
        assert_eq!(header.mtime_as_datetime(), Some(SystemTime::UNIX_EPOCH + Duration::from_secs(99)));

        let mut writer = write::GzDecoder::new(Vec::new());
        writer.write_all(&stream[..23]).unwrap();
        assert_eq!(writer.header(), None);
        writer.write_all(&stream[23..24]).unwrap();
        assert_eq!(writer.header(), Some(header));
    }
}

#[test]
fn the_header_and_the_trailer_each_get_a_write_of_their_own() {
    struct Lens(Vec<usize>);

    impl Write for Lens {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0.push(bytes.len());
            Ok(bytes.len())
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }

    assert_eq!(write::GzEncoder::new(Lens(Vec::new()), LEVEL).finish().unwrap().0, [10, 2, 8]);
}

#[test]
fn fields_that_cannot_be_written_panic() {
    assert!(catch_unwind(|| GzBuilder::new().filename("a\0b")).is_err());
    assert!(catch_unwind(|| GzBuilder::new().comment("\0")).is_err());
    assert!(catch_unwind(|| GzBuilder::new().extra(vec![0; 65_536])).is_err());
}

#[test]
fn only_the_multi_decoders_go_past_the_first_member() {
    let file = [named("one"), gzip(b""), named("two")].concat();
    assert_eq!(read_all(read::GzDecoder::new(&file[..])), b"one");
    let mut writer = write::GzDecoder::new(Vec::new());
    assert_eq!(failure(writer.write_all(&file)).0, ErrorKind::WriteZero);
    assert_eq!(writer.finish().unwrap(), b"one");

    let mut reader = read::MultiGzDecoder::new(&file[..]);
    assert_eq!(reader.header().unwrap().filename().unwrap(), b"one");
    assert_eq!(read_all(&mut reader), b"onetwo");
    assert_eq!(reader.header().unwrap().filename().unwrap(), b"two");
    assert_eq!(bufread::MultiGzDecoder::new(&file[..]).header().unwrap().filename().unwrap(), b"one");
    for piece_len in [1, 1000] {
        let mut writer = write::MultiGzDecoder::new(Vec::new());
        file.chunks(piece_len).for_each(|piece| writer.write_all(piece).unwrap());
        assert_eq!(writer.header().unwrap().filename().unwrap(), b"two");
        assert_eq!(writer.finish().unwrap(), b"onetwo");
    }
}

#[test]
fn a_reset_decoder_reads_its_header_with_the_next_read() {
    let (one, two) = (named("one"), named("two"));
    let (mut plain, mut buffered) = (read::GzDecoder::new(&one[..]), bufread::GzDecoder::new(&one[..]));
    plain.reset(&two[..]);
    buffered.reset(&two[..]);
    assert_eq!((plain.header(), buffered.header()), (None, None));
    assert_eq!((read_all(&mut plain), read_all(&mut buffered)), (b"two".into(), b"two".into()));
    assert_eq!(plain.header().unwrap().filename().unwrap(), b"two");
}

#[test]
fn input_that_is_not_gzip_fails_once_and_has_no_header() {
    let invalid = (ErrorKind::InvalidInput, "invalid gzip header".into());
    for input in [&b"this is plain text"[..], b"\x1f\x8b\x07 wrong method", b"\x1f\x8b\x08\x80 reserved flag"] {
        let mut decoder = bufread::GzDecoder::new(input);
        assert_eq!((decoder.header(), *decoder.get_ref()), (None, &input[10..]));
        assert_eq!(failure(decoder.read(&mut [0; 9])), invalid);
        assert_eq!(decoder.read(&mut [0; 9]).unwrap(), 0);
        assert_eq!(failure(write::GzDecoder::new(Vec::new()).write_all(input)), invalid);
    }
    let wrong_header_crc = b"\x1f\x8b\x08\x02\0\0\0\0\0\x03\0\0\x03\0";
    assert_eq!(failure(read::GzDecoder::new(&wrong_header_crc[..]).read(&mut [0; 9])), mismatch());
}

#[test]
fn anything_after_a_member_fails_a_multi_decoder_once_the_data_is_out() {
    for (junk, kind) in [(&[0; 9][..], ErrorKind::UnexpectedEof), (&[0; 10], ErrorKind::InvalidInput)] {
        let (file, mut data) = ([&gzip(b"data"), junk].concat(), Vec::new());
        assert_eq!(failure(read::MultiGzDecoder::new(&file[..]).read_to_end(&mut data)).0, kind);
        assert_eq!(data, b"data");
        let mut writer = write::MultiGzDecoder::new(Vec::new());
        assert!(writer.write_all(&file).and_then(|()| writer.try_finish()).is_err());
        assert_eq!(writer.get_ref(), b"data");
    }
}

#[test]
fn a_member_that_is_cut_short_is_an_error() {
    let stream = named("a name");
    for len in 0..stream.len() {
        let result = read::GzDecoder::new(&stream[..len]).read_to_end(&mut Vec::new());
        assert_eq!(failure(result).0, ErrorKind::UnexpectedEof);
        let mut writer = write::GzDecoder::new(Vec::new());
        writer.write_all(&stream[..len]).unwrap();
        let kind = if len < stream.len() - 8 { ErrorKind::UnexpectedEof } else { ErrorKind::InvalidInput };
        assert_eq!(failure(writer.finish()).0, kind, "{len} bytes");
    }
}

#[test]
fn a_wrong_trailer_is_reported_after_the_data() {
    for back in [1, 8] {
        let (stream, mut data) = (damaged(gzip(b"data"), back), Vec::new());
        let mut reader = read::GzDecoder::new(&stream[..]);
        assert_eq!(failure(reader.read_to_end(&mut data)), mismatch());
        assert_eq!((&data[..], reader.read(&mut [0; 9]).unwrap()), (&b"data"[..], 0));

        let mut writer = write::GzDecoder::new(Vec::new());
        writer.write_all(&stream).and_then(|()| writer.flush()).unwrap();
        assert_eq!((failure(writer.try_finish()), &writer.get_ref()[..]), (mismatch(), &b"data"[..]));
        assert_eq!(failure(write::MultiGzDecoder::new(Vec::new()).write_all(&stream.repeat(2))), mismatch());
    }
}

#[test]
fn checksums_run_combine_and_reset() {
    const CHECK: (u32, u32) = (0xcbf4_3926, 9);
    let state = |crc: &Crc| (crc.sum(), crc.amount());
    let (mut first, mut second) = (Crc::new(), Crc::default());
    first.update(b"1234");
    second.update(b"56789");
    first.combine(&second);
    second.reset();
    assert_eq!((state(&first), state(&second)), (CHECK, (0, 0)));

    let mut reader = CrcReader::new(&b"-123456789"[..]);
    reader.get_mut().consume(1);
    reader.read_until(b'4', &mut Vec::new()).unwrap();
    assert_eq!((read_all(&mut reader).len(), state(reader.crc())), (5, CHECK));
    reader.reset();
    assert!(state(reader.crc()) == (0, 0) && reader.get_ref().is_empty() && reader.into_inner().is_empty());

    let mut writer = CrcWriter::new(Halting::default());
    write_all(&mut writer, b"123456789");
    writer.flush().unwrap();
    assert_eq!((state(writer.crc()), writer.get_ref().bytes.len()), (CHECK, 9));
    writer.reset();
    writer.get_mut().bytes.clear();
    assert!(state(writer.crc()) == (0, 0) && writer.into_inner().bytes.is_empty());
}
