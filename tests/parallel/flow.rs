//! How each pipeline treats its reader and its writer: failures, panics, stalls, and how far it reads ahead.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use hyflate::parallel::{self, Error, Guessing, Index, Summary};
use hyflate::{CompressOptions, DecompressOptions, Format, Level};
use testkit::Rng;

use crate::support::{KIB, MIB, bgzf, compress, peer_gzip, text, threads};

/// Calls a function with the position before each read.
struct Watched<'a, F>(Cursor<&'a [u8]>, F);

impl<F: FnMut(usize) -> io::Result<()>> Read for Watched<'_, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1(self.0.position() as usize)?;
        self.0.read(buffer)
    }
}

impl<F> Seek for Watched<'_, F> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

/// Calls a function with the length of each write.
struct Sink<F>(F);

impl<F: FnMut(usize) -> io::Result<()>> Write for Sink<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0(bytes.len()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

enum Pipeline {
    Compress,
    CompressBgzf,
    Decompress,
    Indexed(Index),
}

const STORED: CompressOptions = CompressOptions::new(Format::Gzip).level(Level::STORED);

impl Pipeline {
    /// Each pipeline with an input. Nothing is compressed, so that input and output keep pace.
    fn all(len: usize) -> [(Self, Vec<u8>); 5] {
        let (data, mut blocks) = (Rng::new(1).bytes(len), Vec::new());
        let file = compress(&data[..], STORED, threads(1));
        parallel::compress_bgzf(&data[..], &mut blocks, STORED, threads(1)).unwrap();
        let indexed = (Self::Indexed(Index::build(&file[..], 256 << 10).unwrap()), file.clone());
        [
            (Self::Compress, data.clone()),
            (Self::CompressBgzf, data),
            (Self::Decompress, file),
            (Self::Decompress, blocks),
            indexed,
        ]
    }

    fn run(&self, reader: impl Read + Seek, writer: impl Write + Send, thread_count: usize) -> Result<Summary, Error> {
        // Left to itself, decoding would start no thread for this little stored data.
        let options = threads(thread_count).chunk_len(256 * KIB).guessing(Guessing::Everywhere);
        match self {
            Self::Compress => parallel::compress(reader, writer, STORED, None, options),
            Self::CompressBgzf => parallel::compress_bgzf(reader, writer, STORED, options).map(|(summary, _)| summary),
            Self::Decompress => parallel::decompress(reader, writer, DecompressOptions::detect(), options),
            Self::Indexed(index) => parallel::decompress_indexed(reader, index, writer, options),
        }
    }
}

/// Passes until the amounts that it is given add up to more than `limit`.
fn fails_after(mut limit: usize, fail: fn() -> io::Error) -> impl FnMut(usize) -> io::Result<()> {
    move |len| limit.checked_sub(len).map(|left| limit = left).ok_or_else(fail)
}

#[test]
fn a_failing_reader_or_writer_is_named() {
    let fail = || io::Error::other("on purpose");
    for (pipeline, input) in Pipeline::all(4 * MIB) {
        for (thread_count, limit) in [(1, 0), (1, MIB), (3, 0), (3, MIB), (3, 3 * MIB)] {
            let reader =
                Watched(Cursor::new(&input), |at| if (limit..4 * MIB).contains(&at) { Err(fail()) } else { Ok(()) });
            let result = pipeline.run(reader, io::sink(), thread_count);
            assert!(matches!(&result, Err(Error::Read(error)) if error.to_string() == "on purpose"), "{result:?}");
            let result = pipeline.run(Cursor::new(&input), Sink(fails_after(limit, fail)), thread_count);
            assert!(matches!(&result, Err(Error::Write(error)) if error.to_string() == "on purpose"), "{result:?}");
        }
    }
}

#[test]
fn the_writer_is_flushed() {
    for (pipeline, input) in Pipeline::all(1000) {
        let mut writer = io::BufWriter::new(Vec::new());
        let summary = pipeline.run(Cursor::new(&input), &mut writer, 2).unwrap();
        assert_eq!(writer.get_ref().len() as u64, summary.written);
    }
}

#[test]
fn a_panic_in_the_reader_or_writer_is_passed_on() {
    let fail = || panic::resume_unwind(Box::new("on purpose"));
    for (pipeline, input) in Pipeline::all(6 * MIB) {
        let reader = Watched(Cursor::new(&input), |at| if (MIB..5 * MIB).contains(&at) { Err(fail()) } else { Ok(()) });
        assert!(panic::catch_unwind(AssertUnwindSafe(|| pipeline.run(reader, io::sink(), 3))).is_err());
        let writer = Sink(fails_after(MIB, fail));
        assert!(panic::catch_unwind(AssertUnwindSafe(|| pipeline.run(Cursor::new(&input), writer, 3))).is_err());
    }
}

#[test]
fn a_slow_writer_holds_the_reader_back() {
    const LEN: usize = 32 * MIB;
    for (pipeline, input) in Pipeline::all(LEN) {
        let (written, mut most_ahead) = (AtomicUsize::new(0), 0);
        let reader = Watched(Cursor::new(&input), |at: usize| {
            // An index is first checked against the end of the file.
            most_ahead = most_ahead.max(if at < LEN - MIB { at.saturating_sub(written.load(Relaxed)) } else { 0 });
            Ok(())
        });
        let writer = Sink(|len| {
            if written.fetch_add(len, Relaxed) / MIB == 3 {
                thread::sleep(Duration::from_millis(20));
            }
            Ok(())
        });
        pipeline.run(reader, writer, 2).unwrap();
        // Decoding keeps a longer queue, so that its lead need not wait for the other threads.
        let limit = if matches!(pipeline, Pipeline::Decompress) { 20 * MIB } else { 5 * MIB };
        assert!(most_ahead < limit, "{most_ahead} bytes were held");
    }
}

#[test]
fn short_input_starts_no_thread() {
    let caller = thread::current().id();
    for (pipeline, input) in Pipeline::all(100 * KIB) {
        let writer =
            Sink(|_| if thread::current().id() == caller { Ok(()) } else { Err(io::Error::other("a thread")) });
        pipeline.run(Cursor::new(&input), writer, 8).unwrap();
    }
}

#[test]
fn decoded_data_is_written_while_the_reader_waits() {
    for len in [10, 4 * MIB] {
        let data = text(2, len);
        for (file, thread_count) in
            [(peer_gzip(&data), 1), (peer_gzip(&data), 2), (bgzf(&data).0, 1), (bgzf(&data).0, 2)]
        {
            let (sender, receiver) = mpsc::channel();
            let reader = Watched(Cursor::new(&file), |at| {
                let mut missing = if at == file.len() { len } else { 0 };
                while missing > 0 {
                    missing -= receiver.recv_timeout(Duration::from_secs(60)).map_err(io::Error::other)?;
                }
                Ok(())
            });
            let writer = Sink(|len| sender.send(len).map_err(io::Error::other));
            Pipeline::Decompress.run(reader, writer, thread_count).unwrap();
        }
    }
}
