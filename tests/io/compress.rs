//! The compressing adapters.

use std::io::{ErrorKind, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use hyflate::io::{CompressReader, CompressWriter};
use hyflate::{CompressOptions, Flush, Format, GzipHeader, Level, Strategy, compress};
use interop::{Calls, Event, FORMATS, Script, assert_same_bytes, peers};
use testkit::{Rng, Shape, structured};

use crate::awkward::{Awkward, persist, read_all, write_all};
use crate::gzip;

const GZIP: CompressOptions = CompressOptions::new(Format::Gzip);

#[test]
fn both_give_the_one_shot_bytes_however_awkward_the_other_side() {
    for seed in 0..30 {
        let mut rng = Rng::new(seed);
        let len = if seed % 3 == 0 { 400_000 } else { rng.size(50_000) };
        let (data, format, level) =
            (structured(&mut rng, len), rng.pick(&FORMATS), rng.pick(&[Level::STORED, Level::FAST]));
        let (options, expected) = (CompressOptions::new(format).level(level), compress(&data, format, level));

        let mut reader = CompressReader::new(Awkward::new(&data[..], seed), options);
        assert_same_bytes(&read_all(&mut reader, &mut rng), &expected, seed);

        let mut writer = CompressWriter::new(Awkward::new(Vec::new(), seed), options);
        write_all(&mut writer, &data, &mut rng);
        persist(|| writer.try_finish());
        assert_same_bytes(&writer.finish().unwrap().inner, &expected, seed);
    }
}

#[test]
fn flushes_and_level_changes_are_those_of_the_compressor_however_often_they_are_retried() {
    let mut rng = Rng::new(1);
    let mut script = Script::new(CompressOptions::new(Format::Zlib), Shape::Text.generate(&mut rng, 4000));
    script.dictionary = Shape::Text.generate(&mut rng, 500);
    script.events = vec![
        (1000, Event::Flush(Flush::Sync)),
        (2000, Event::Switch(Level::FAST, Strategy::Rle)),
        (3000, Event::Flush(Flush::Full)),
    ];
    let expected = script.run(Calls::whole());
    for seed in 0..20 {
        let mut writer = CompressWriter::new(Awkward::new(Vec::new(), seed), script.options);
        writer.set_dictionary(&script.dictionary).unwrap();
        write_all(&mut writer, &script.input[..1000], &mut rng);
        persist(|| writer.flush());
        assert_eq!(writer.get_ref().inner.len(), expected.event_ends[0]);
        write_all(&mut writer, &script.input[1000..2000], &mut rng);
        persist(|| writer.set_level(Level::FAST, Strategy::Rle));
        write_all(&mut writer, &script.input[2000..3000], &mut rng);
        persist(|| writer.flush_with(Flush::Full));
        write_all(&mut writer, &script.input[3000..], &mut rng);
        persist(|| writer.try_finish());
        assert_same_bytes(&writer.abandon().inner, &expected.stream, seed);
    }
}

#[test]
fn dropping_a_writer_ends_the_stream_unless_the_thread_is_panicking() {
    let mut file = Vec::new();
    CompressWriter::new(&mut file, GZIP).write_all(b"data").unwrap();
    assert_eq!(file, gzip(b"data"));

    let mut file = Vec::new();
    let result = catch_unwind(AssertUnwindSafe(|| {
        let mut writer = CompressWriter::new(&mut file, GZIP);
        writer.write_all(b"half of the").and_then(|()| writer.flush()).unwrap();
        resume_unwind(Box::new(()));
    }));
    assert!(result.is_err() && !file.is_empty());
    assert!(peers::flate2_decode(&file, Format::Gzip, &[]).is_err());
}

#[test]
fn a_full_sink_is_an_error() {
    let mut sink = [0; 10];
    assert_eq!(CompressWriter::new(&mut sink[..], GZIP).finish().unwrap_err().kind(), ErrorKind::WriteZero);
    let noise = Rng::new(2).bytes(400_000);
    let result = CompressWriter::new(&mut sink[..], GZIP.level(Level::STORED)).write_all(&noise);
    assert_eq!(result.unwrap_err().kind(), ErrorKind::WriteZero);
}

#[test]
fn a_finished_writer_refuses_data_and_writes_nothing_more() {
    let mut writer = CompressWriter::new(Vec::new(), GZIP);
    writer.try_finish().unwrap();
    assert_eq!(writer.write(b"late").unwrap_err().kind(), ErrorKind::InvalidInput);
    writer.flush().unwrap();
    assert_eq!(writer.finish().unwrap(), gzip(b""));
}

#[test]
fn both_can_be_reused_and_forget_the_header() {
    let mut header = GzipHeader::default();
    header.name = Some(b"first");

    let mut writer = CompressWriter::new(Vec::new(), GZIP);
    writer.set_gzip_header(&header).unwrap();
    writer.write_all(b"one").unwrap();
    let first = writer.finish_and_replace(Vec::new()).unwrap();
    assert_eq!(&first[10..16], b"first\0");
    writer.write_all(b"two").unwrap();
    assert_eq!(writer.finish().unwrap(), gzip(b"two"));

    let mut reader = CompressReader::from_buf_read(&b"one"[..], GZIP);
    reader.set_gzip_header(&header).unwrap();
    assert_eq!(read_all(&mut reader, &mut Rng::new(3)), first);
    *reader.get_mut() = b"two";
    assert_eq!(reader.read(&mut [0; 100]).unwrap(), 0, "the stream ended where the source first did");
    reader.reset();
    assert_eq!(read_all(&mut reader, &mut Rng::new(3)), gzip(b"two"));
}
