//! Decoding on several threads against the ordinary decoder. Guesses are made every few bytes, so that a short stream
//! crosses many seams.

#![forbid(unsafe_code)]

use std::io::{self, Cursor, Read};
use std::num::NonZeroUsize;

use hyflate::parallel::{self, Guessing, Index, Options};
use hyflate::{DecompressError, DecompressOptions, ErrorKind, Format, io::DecompressReader};

use crate::decode::MAX_OUTPUT;
use crate::streams::Stream;
use crate::{Choices, assert_same_bytes};

/// `count` threads, which guess in every stretch of `stretch_len` bytes.
pub fn guessing(count: usize, stretch_len: usize) -> Options {
    Options::new().threads(NonZeroUsize::new(count).unwrap()).guessing(Guessing::Every(stretch_len))
}

fn read_all(reader: &mut impl Read) -> (Vec<u8>, Result<(), DecompressError>) {
    let mut data = Vec::new();
    let verdict = reader.read_to_end(&mut data).map(drop).map_err(|error| error.downcast().unwrap());
    (data, verdict)
}

/// Gives at most so many bytes at a time.
struct Trickle(Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.1);
        self.0.read(&mut buffer[..len])
    }
}

/// Expects the ordinary reader's bytes, fault and leftover from the threaded one, which gets `file` in reads of up to
/// `read_len`. Returns how many of the bytes came from guesses.
#[track_caller]
pub fn assert_as_one_thread(file: &[u8], stream: DecompressOptions, options: Options, read_len: usize) -> u64 {
    let mut ordinary = DecompressReader::from_buf_read(file, stream);
    let source = Trickle(Cursor::new(file.to_vec()), read_len);
    let mut threaded = match read_len % 2 {
        0 => parallel::DecompressReader::new(source, stream, options),
        _ => parallel::DecompressReader::without_read_thread(source, stream, options),
    };
    let ((expected, verdict), (found, found_verdict)) = (read_all(&mut ordinary), read_all(&mut threaded));
    assert_same_bytes(&found, &expected, (options, verdict, found_verdict));
    assert_eq!(found_verdict, verdict, "{options:?}");
    assert_eq!(read_all(&mut threaded), (Vec::new(), verdict), "the end must repeat");
    let guessed_len = threaded.guessed().0;
    if verdict.err().is_none_or(|error| error.kind() == ErrorKind::TrailingData) {
        assert_eq!(threaded.total_in(), ordinary.decompressor().total_in());
        assert_eq!(threaded.lacks_bgzf_end(), ordinary.lacks_bgzf_end());
        let (found, expected) = (read_all(&mut threaded.into_leftover()).0, read_all(&mut ordinary.into_leftover()).0);
        assert_same_bytes(&found, &expected, "the leftover");
    }
    guessed_len
}

/// On valid, changed and cut files of one or more streams, threads give what one thread gives, and the same index.
pub fn any_threads_are_the_same(bytes: &[u8]) {
    let choices = &mut Choices::new(bytes);
    let (count, stretch_len, read_len) = (2 + choices.below(4), 8 + choices.size(5000), 50 + choices.size(1 << 16));
    let limit = if choices.below(4) == 1 { choices.size(MAX_OUTPUT) } else { MAX_OUTPUT };
    let (verifies, detects, spacing) = (choices.below(8) != 1, choices.below(2) == 1, choices.size(1 << 16));
    let (copies, cut_len) = (1 + choices.below(3), choices.pick(&[0, 0, 0, 1]) * choices.size(1 << 12));
    let stream = if choices.below(2) == 0 { Stream::valid(choices) } else { Stream::any(choices) };

    let mut file = stream.bytes.repeat(copies);
    file.truncate(file.len().saturating_sub(cut_len));
    let format = Some(stream.format).filter(|&format| format == Format::Raw || !detects);
    let settings = DecompressOptions::detect().format(format).max_output(limit as u64).verify_checksum(verifies);
    let options = guessing(count, stretch_len.max(file.len() / 200));
    assert_as_one_thread(&file, settings, options, read_len);
    if stream.format == Format::Gzip && detects && file.len() < 20_000 {
        let spacing = (spacing + stream.data.len() / 20) as u64;
        let index = |options| Index::build_with(&file[..], spacing, options).map_err(|error| error.to_string());
        assert_eq!(index(options), index(guessing(1, stretch_len)));
    }
}
