//! Every adapter beside flate2's, over a source or sink that fails once: at each position, with each kind of error.

use std::cell::RefCell;
use std::io::{self, BufReader, ErrorKind, Read, Write};

use crate::fixtures::{damaged, gunzip, gzip, raw, text, unraw, unzlib, zlib};

const KINDS: [ErrorKind; 3] = [ErrorKind::Interrupted, ErrorKind::WouldBlock, ErrorKind::StorageFull];
/// A caller gives up after this many errors: a fault in the stream comes again and again.
const MAX_ERRORS: usize = 3;
const TRAILER_LEN: usize = 8;

/// A source or sink that moves `at` bytes, and then fails once.
struct Flaky<T> {
    inner: T,
    at: usize,
    kind: Option<ErrorKind>,
}

impl<T> Flaky<T> {
    fn pass(&mut self, len: usize, transfer: impl FnOnce(&mut T, usize) -> io::Result<usize>) -> io::Result<usize> {
        if let Some(kind) = self.kind.take_if(|_| self.at == 0) {
            return Err(io::Error::new(kind, "flaky"));
        }
        let len = transfer(&mut self.inner, if self.kind.is_some() { len.min(self.at) } else { len })?;
        self.at = self.at.saturating_sub(len);
        Ok(len)
    }
}

type Source<'a> = Flaky<&'a [u8]>;
type Sink<'a> = Flaky<&'a RefCell<Vec<u8>>>;

impl Read for Source<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.pass(output.len(), |bytes, len| bytes.read(&mut output[..len]))
    }
}

impl Write for Sink<'_> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        self.pass(input.len(), |bytes, len| bytes.borrow_mut().write(&input[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.pass(0, |_, _| Ok(0)).map(drop)
    }
}

/// What a caller saw: the bytes that came out, and each error with the call that gave it.
#[derive(Debug, Default, PartialEq)]
struct Seen {
    bytes: Vec<u8>,
    errors: Vec<Failure>,
}

#[derive(Debug, PartialEq)]
struct Failure {
    call: &'static str,
    kind: ErrorKind,
    message: String,
    /// The bytes that had come out by then.
    after: usize,
}

impl Seen {
    /// Repeats `attempt` until it succeeds, or there have been too many errors.
    fn persist<T>(
        &mut self,
        call: &'static str,
        after: impl Fn() -> usize,
        mut attempt: impl FnMut() -> io::Result<T>,
    ) -> Option<T> {
        while self.errors.len() < MAX_ERRORS {
            match attempt() {
                Ok(value) => return Some(value),
                Err(error) => {
                    // What follows a colon is the engine's own words.
                    let message = error.to_string().split(':').next().unwrap().into();
                    self.errors.push(Failure { call, kind: error.kind(), message, after: after() });
                }
            }
        }
        None
    }

    fn reading(mut reader: impl Read) -> Self {
        let (mut seen, mut piece) = (Self::default(), [0; 9999]);
        loop {
            let so_far = seen.bytes.len();
            match seen.persist("read", || so_far, || reader.read(&mut piece)) {
                Some(0) | None => return seen,
                Some(len) => seen.bytes.extend(&piece[..len]),
            }
        }
    }

    /// Writes each piece, with a flush after the first, and finishes.
    fn writing<W: Write>(
        mut writer: W,
        pieces: [&[u8]; 3],
        sink: &RefCell<Vec<u8>>,
        finish: fn(&mut W) -> io::Result<()>,
    ) -> Self {
        let (mut seen, after) = (Self::default(), || sink.borrow().len());
        for (index, mut piece) in pieces.into_iter().enumerate() {
            while !piece.is_empty() {
                let Some(len @ 1..) = seen.persist("write", after, || writer.write(piece)) else { break };
                piece = &piece[len..];
            }
            if index == 0 {
                seen.persist("flush", after, || writer.flush());
            }
        }
        seen.persist("finish", after, || finish(&mut writer));
        Self { bytes: sink.take(), ..seen }
    }
}

/// Evaluates `$seen` twice, with `$api` as this crate and as flate2.
macro_rules! both {
    ($api:ident => $seen:expr) => {
        [
            {
                use hyflate_flate2 as $api;
                $seen
            },
            {
                use flate2 as $api;
                $seen
            },
        ]
    };
}

fn failures(positions: impl Iterator<Item = usize>) -> impl Iterator<Item = (usize, Option<ErrorKind>)> {
    positions.flat_map(|at| KINDS.map(|kind| (at, Some(kind))))
}

fn thirds(bytes: &[u8]) -> [&[u8]; 3] {
    let third = bytes.len() / 3;
    [&bytes[..third], &bytes[third..2 * third], &bytes[2 * third..]]
}

/// Sound, cut short, and with other bytes after it.
fn variants(stream: Vec<u8>) -> Vec<Vec<u8>> {
    vec![stream[..stream.len() / 2].into(), stream[..stream.len() - 2].into(), [&stream, &b"junk"[..]].concat(), stream]
}

fn gzip_variants() -> Vec<Vec<u8>> {
    let builder = flate2::GzBuilder::new().filename("name").comment("note").extra([1, 2]);
    let member = crate::fixtures::read_all(builder.read(&text(90)[..], flate2::Compression::best()));
    let not_gzip = [&b"abc"[..], b"this is plain text", b"\x1f\x8b\x07 wrong method", &member[..15]].map(Vec::from);
    let wrong_trailers = [1, TRAILER_LEN].map(|back| damaged(member.clone(), back));
    let after_a_member = not_gzip.each_ref().map(|junk| [&member[..], junk].concat());
    let twice = [member.repeat(2), wrong_trailers[1].repeat(2)];
    [&variants(member)[..], &not_gzip, &wrong_trailers, &after_a_member, &twice].concat()
}

#[test]
fn decoders_report_a_sources_error_as_flate2s_do() {
    macro_rules! check {
        ($decoder:ident, $streams:expr, $trailer_starts:expr) => {
            for stream in $streams {
                for (at, kind) in failures(0..=stream.len()) {
                    let source = || Flaky { inner: &stream[..], at, kind };
                    let plain = both!(api => Seen::reading(api::read::$decoder::new(source())));
                    let buffered = both!(api => Seen::reading(api::bufread::$decoder::new(BufReader::new(source()))));
                    for [ours, mut theirs] in [plain, buffered] {
                        // The README lists this difference.
                        if $trailer_starts.contains(&at) && kind == Some(ErrorKind::Interrupted) {
                            theirs.errors.retain(|error| error.kind != ErrorKind::Interrupted);
                            assert!(ours.errors.starts_with(&theirs.errors) && ours.bytes == theirs.bytes);
                        } else {
                            assert_eq!(ours, theirs, "{}, {kind:?} at {at} of {stream:?}", stringify!($decoder));
                        }
                    }
                }
            }
        };
    }
    let member_len = gzip_variants()[3].len();
    let trailer_starts = [member_len - TRAILER_LEN, 2 * member_len - TRAILER_LEN];
    check!(DeflateDecoder, variants(raw(&text(90))), [0; 0]);
    check!(ZlibDecoder, variants(zlib(&text(90))), [0; 0]);
    check!(GzDecoder, gzip_variants(), trailer_starts);
    check!(MultiGzDecoder, gzip_variants(), trailer_starts);
}

#[test]
fn decoders_report_a_sinks_error_as_flate2s_do() {
    macro_rules! check {
        ($decoder:ident, $streams:expr, $positions:expr) => {
            for stream in $streams {
                for (at, kind) in failures($positions) {
                    let sink = &RefCell::default();
                    let [ours, theirs] = both!(api => {
                        let decoder = api::write::$decoder::new(Flaky { inner: sink, at, kind });
                        let seen = Seen::writing(decoder, thirds(&stream), sink, api::write::$decoder::try_finish);
                        sink.take();
                        seen
                    });
                    assert!(ours.bytes == theirs.bytes, "{}, {kind:?} at {at}", stringify!($decoder));
                    assert_eq!(ours.errors, theirs.errors, "{}, {kind:?} at {at}", stringify!($decoder));
                }
            }
        };
    }
    check!(DeflateDecoder, variants(raw(&text(90))), 0..=90);
    check!(ZlibDecoder, [variants(zlib(&text(90))), vec![damaged(zlib(&text(90)), 1)]].concat(), 0..=90);
    check!(GzDecoder, gzip_variants(), 0..=90);
    check!(MultiGzDecoder, gzip_variants(), 0..=180);
    check!(GzDecoder, [gzip(&text(200_000))], (0..200_000).step_by(9973));
}

/// The streams differ, so they must decode to the same. The errors' places are only the same within the header.
fn compare_encoders([ours, theirs]: [Seen; 2], decode: fn(&[u8]) -> Vec<u8>, header_len: usize, case: String) {
    let outline = |seen: Seen| {
        let errors = seen.errors.into_iter().map(|error| Failure { after: error.after.min(header_len), ..error });
        Seen { bytes: decode(&seen.bytes), errors: errors.collect() }
    };
    assert_eq!(outline(ours), outline(theirs), "{case}");
}

#[test]
fn encoders_report_a_sources_or_sinks_error_as_flate2s_do() {
    // These bytes have no matches and one best code, so both crates make the same number of bytes of them.
    let data: &[u8] = &(40..70).collect::<Vec<u8>>();
    macro_rules! check {
        ($encoder:ident, $decode:expr, $header_len:expr) => {
            for (at, kind) in failures(0..=70) {
                let (source, sink) = (|| Flaky { inner: data, at, kind }, &RefCell::default());
                let plain = both!(api => Seen::reading(api::read::$encoder::new(source(), Default::default())));
                let buffered = both!(api => {
                    Seen::reading(api::bufread::$encoder::new(BufReader::new(source()), Default::default()))
                });
                let written = both!(api => {
                    let encoder = api::write::$encoder::new(Flaky { inner: sink, at, kind }, Default::default());
                    Seen::writing(encoder, thirds(data), sink, api::write::$encoder::try_finish)
                });
                for (module, seen) in [("read", plain), ("bufread", buffered), ("write", written)] {
                    let case = format!("{module}::{}, {kind:?} at {at}", stringify!($encoder));
                    compare_encoders(seen, $decode, $header_len, case);
                }
            }
        };
    }
    check!(DeflateEncoder, unraw, 0);
    check!(ZlibEncoder, unzlib, 2);
    check!(GzEncoder, gunzip, 10);
}
