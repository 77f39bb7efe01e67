//! How the threaded reader treats its source: one that blocks, fails or panics, and one that is far ahead of the
//! caller.

use std::io::{self, BufRead, Cursor, ErrorKind, Read};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use hyflate::parallel::{DecompressReader, Options};
use hyflate::{Cause, DecompressError, DecompressOptions, Format, Level};
use interop::threads::guessing;

use crate::support::{KIB, MIB, peer_gzip, text, threads};

const ANY: DecompressOptions = DecompressOptions::detect();
/// Only a test that has failed waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// Gives what it is sent, and blocks in between.
struct Live {
    arrivals: Receiver<Vec<u8>>,
    at_hand: Cursor<Vec<u8>>,
    _presence: Sender<()>,
}

impl Read for Live {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.at_hand.fill_buf()?.is_empty() {
            self.at_hand = Cursor::new(match self.arrivals.recv_timeout(PATIENCE) {
                Err(RecvTimeoutError::Timeout) => panic!("the reader has waited for its source"),
                arrival => arrival.unwrap_or_default(),
            });
        }
        self.at_hand.read(buffer)
    }
}

/// A reader, the way to send it input, and a channel that closes when its source is dropped.
fn live(options: Options) -> (DecompressReader<Live>, Sender<Vec<u8>>, Receiver<()>) {
    let ((sender, arrivals), (_presence, presence)) = (mpsc::channel(), mpsc::channel());
    (DecompressReader::new(Live { arrivals, at_hand: Cursor::default(), _presence }, ANY, options), sender, presence)
}

fn settings() -> [Options; 3] {
    [threads(1), threads(3), guessing(4, 5000)]
}

#[test]
fn all_that_has_arrived_is_delivered_while_the_source_blocks() {
    let data = text(1, 4 * MIB);
    let file = peer_gzip(&data);
    for options in settings() {
        let ((mut reader, sender, _), mut start) = (live(options), 0);
        for end in [100, MIB, MIB + 1, MIB + 50 * KIB, file.len()] {
            sender.send(file[std::mem::replace(&mut start, end)..end].into()).unwrap();
            let mut decodable = Vec::new();
            let _ = hyflate::Decompressor::new(ANY).decompress_to_vec(&file[..end], &mut decodable);
            let expected = &decodable[reader.total_out() as usize..];
            let mut found = vec![0; expected.len()];
            reader.read_exact(&mut found).unwrap();
            assert!(found == expected);
        }
    }
}

#[test]
fn a_verdict_does_not_wait_for_the_source_and_neither_does_a_drop() {
    let data = text(2, 4 * MIB);
    let (member, zlib) = (peer_gzip(&data), hyflate::compress(&data, Format::Zlib, Level::FAST));
    let cases = [
        ([&member[..member.len() - 8], &[0; 4]].concat(), Some(Cause::ChecksumMismatch)),
        ([&member[..], b"x"].concat(), Some(Cause::TrailingData)),
        (zlib, None),
    ];
    for (options, (file, cause)) in settings().into_iter().flat_map(|options| cases.clone().map(|case| (options, case)))
    {
        let (mut reader, sender, presence) = live(options);
        sender.send(file).unwrap();
        let outcome = io::copy(&mut reader, &mut io::sink());
        assert_eq!(outcome.err().map(|error| error.downcast::<DecompressError>().unwrap().cause()), cause);
        assert_eq!(reader.total_out(), data.len() as u64);
        drop(reader);
        // One more read ends the thread, though the source has not ended.
        let _ = sender.send(vec![1]);
        assert_eq!(presence.recv_timeout(PATIENCE), Err(RecvTimeoutError::Disconnected));
    }
}

/// Calls a function with the position before each read.
struct Watched<F>(Cursor<Vec<u8>>, F);

impl<F: FnMut(u64) -> io::Result<()>> Read for Watched<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1(self.0.position())?;
        self.0.read(buffer)
    }
}

#[test]
fn a_failure_of_the_source_comes_after_the_data_before_it_and_loses_nothing() {
    let data = text(3, 4 * MIB);
    let file = peer_gzip(&data);
    for options in settings() {
        let (mut count, (sender, failures)) = (0, mpsc::channel());
        let source = Watched(Cursor::new(file.clone()), move |at| {
            count += 1;
            match count % 7 {
                3 => Err(ErrorKind::Interrupted.into()),
                5 => sender.send(at).map_err(io::Error::other).and(Err(ErrorKind::WouldBlock.into())),
                _ => Ok(()),
            }
        });
        let (mut reader, mut found) = (DecompressReader::new(source, ANY, options), Vec::new());
        while let Err(error) = reader.read_to_end(&mut found) {
            let mut decodable = Vec::new();
            let _ = hyflate::Decompressor::new(ANY)
                .decompress_to_vec(&file[..failures.recv().unwrap() as usize], &mut decodable);
            assert_eq!((error.kind(), found.len()), (ErrorKind::WouldBlock, decodable.len()));
        }
        assert!(found == data);
    }
}

#[test]
fn a_panic_in_the_source_reaches_the_caller() {
    let fail = |at| if at > 50_000 { panic::resume_unwind(Box::new("on purpose")) } else { Ok(()) };
    let source = Watched(Cursor::new(peer_gzip(&text(4, MIB))), fail);
    let mut reader = DecompressReader::new(source, ANY, guessing(3, 1000));
    let cause = panic::catch_unwind(AssertUnwindSafe(|| io::copy(&mut reader, &mut io::sink()))).unwrap_err();
    assert_eq!(cause.downcast_ref(), Some(&"on purpose"));
}

#[test]
fn a_caller_that_stops_reading_stops_the_threads() {
    let (file, furthest) = (peer_gzip(&text(5, MIB)).repeat(100), Arc::new(AtomicUsize::new(0)));
    let (len, seen) = (file.len(), Arc::clone(&furthest));
    let source = Watched(Cursor::new(file), move |at| {
        seen.store(at as usize, Relaxed);
        Ok(())
    });
    let mut reader = DecompressReader::new(source, ANY, threads(2));
    io::copy(&mut (&mut reader).take(5 * MIB as u64), &mut io::sink()).unwrap();
    thread::sleep(Duration::from_millis(300));
    assert!(furthest.load(Relaxed) < len / 2, "{furthest:?} of {len}");
    assert_eq!(io::copy(&mut reader, &mut io::sink()).unwrap(), 95 * MIB as u64);
}
