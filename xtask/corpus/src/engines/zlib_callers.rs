//! Calls zlib's streams as programs do: in one go, in pieces, or message by message.
//!
//! Where the reader must know where a message ends, the writer puts its length before it, as a protocol would.
//! A dictionary travels as it is, ahead of all messages. [`overhead`] keeps both out of the measured size.

#![forbid(unsafe_code)]

use anyhow::{Context, Result, ensure};
use libz_sys::{Z_FINISH, Z_NO_FLUSH, Z_SYNC_FLUSH};

use super::codec::{Codec, Limits, Step, in_pieces};
use super::zlib_abi::{DeflateSettings, Library};
use crate::task::Feed;

const PREFIX_LEN: usize = size_of::<u32>();

/// How a file is cut into a dictionary and messages.
#[derive(Clone, Copy)]
struct Framing {
    dictionary_len: usize,
    message_len: usize,
}

/// One message on its way, in either direction.
struct Message<'a> {
    dictionary: &'a [u8],
    input: &'a [u8],
    room: &'a mut [u8],
    is_last: bool,
}

impl Framing {
    fn of(feed: Feed) -> Option<Self> {
        match feed {
            Feed::Streams(message_len) | Feed::Messages(message_len) => Some(Self { dictionary_len: 0, message_len }),
            Feed::Dictionary { len, message_len } => Some(Self { dictionary_len: len, message_len }),
            _ => None,
        }
    }

    /// Copies the dictionary from the start of `input` to that of `output`, and gives it and the rest of the input.
    fn pass_dictionary<'a>(self, input: &'a [u8], output: &mut [u8]) -> (&'a [u8], &'a [u8]) {
        let (dictionary, rest) = input.split_at(self.dictionary_len.min(input.len()));
        output[..dictionary.len()].copy_from_slice(dictionary);
        (dictionary, rest)
    }

    fn write(
        self,
        input: &[u8],
        output: &mut [u8],
        mut send: impl FnMut(Message<'_>) -> Result<usize>,
    ) -> Result<usize> {
        let (dictionary, rest) = self.pass_dictionary(input, output);
        let (mut written, mut messages) = (dictionary.len(), rest.chunks(self.message_len));
        while let Some(input) = messages.next() {
            let (prefix, room) = output[written..].split_at_mut(PREFIX_LEN);
            let len = send(Message { dictionary, input, room, is_last: messages.len() == 0 })?;
            prefix.copy_from_slice(&(len as u32).to_le_bytes());
            written += PREFIX_LEN + len;
        }
        Ok(written)
    }

    fn read(
        self,
        input: &[u8],
        output: &mut [u8],
        mut take: impl FnMut(Message<'_>) -> Result<usize>,
    ) -> Result<usize> {
        let (dictionary, mut rest) = self.pass_dictionary(input, output);
        let mut written = dictionary.len();
        while let Some((&prefix, after)) = rest.split_first_chunk() {
            let input;
            (input, rest) = after.split_at_checked(u32::from_le_bytes(prefix) as usize).context("a message is cut")?;
            written += take(Message { dictionary, input, room: &mut output[written..], is_last: rest.is_empty() })?;
        }
        Ok(written)
    }
}

/// The bytes of an output for `plain_len` bytes that are not the compressor's.
pub fn overhead(feed: Feed, plain_len: usize) -> usize {
    Framing::of(feed).map_or(0, |Framing { dictionary_len, message_len }| {
        dictionary_len.min(plain_len) + PREFIX_LEN * plain_len.saturating_sub(dictionary_len).div_ceil(message_len)
    })
}

/// The output of a call that had to take all of `input`, and to end the stream or not.
fn completed(step: Step, input: &[u8], ends: bool) -> Result<usize> {
    ensure!(step.consumed == input.len() && step.finished == ends, "a message was not completed in one call");
    Ok(step.written)
}

pub fn compressor(library: Library, level: u8, feed: Feed) -> Result<Codec> {
    let usual = DeflateSettings::usual(level);
    let settings = match feed {
        Feed::Memory { window_bits, mem_level } => DeflateSettings { window_bits, mem_level, ..usual },
        Feed::Strategy(strategy) => DeflateSettings { strategy, ..usual },
        _ => usual,
    };
    let mut stream = library.stream();
    library.deflate(&mut stream, settings)?;
    let Some(framing) = Framing::of(feed) else {
        let (limits, flush) = match feed {
            Feed::Flushed(input) => (Limits { input, ..Limits::NONE }, Z_SYNC_FLUSH),
            _ => (Limits::of(feed), Z_NO_FLUSH),
        };
        return Ok(Box::new(move |input, output| {
            stream.reset()?;
            in_pieces(limits, input, output, |input, room, is_last| {
                stream.step(input, room, if is_last { Z_FINISH } else { flush })
            })
        }));
    };
    Ok(Box::new(move |input, output| {
        stream.reset()?;
        framing.write(input, output, |Message { dictionary, input, room, is_last }| {
            match feed {
                Feed::Streams(_) => library.deflate(&mut stream, settings)?,
                Feed::Dictionary { .. } => stream.reset().and_then(|()| stream.set_dictionary(dictionary))?,
                _ if !is_last => return completed(stream.step(input, room, Z_SYNC_FLUSH)?, input, false),
                _ => {}
            }
            completed(stream.step(input, room, Z_FINISH)?, input, true)
        })
    }))
}

pub fn decompressor(library: Library, feed: Feed) -> Result<Codec> {
    let mut stream = library.stream();
    library.inflate(&mut stream)?;
    let Some(framing) = Framing::of(feed) else {
        // Z_FINISH spares inflate its copy of the window, when all the output fits.
        let flush = if matches!(feed, Feed::Pieces | Feed::Writes(_) | Feed::Reads(_)) { Z_NO_FLUSH } else { Z_FINISH };
        return Ok(Box::new(move |input, output| {
            stream.reset()?;
            in_pieces(Limits::of(feed), input, output, |input, room, _| stream.step(input, room, flush))
        }));
    };
    Ok(Box::new(move |input, output| {
        stream.reset()?;
        framing.read(input, output, |Message { dictionary, mut input, mut room, is_last }| {
            match feed {
                Feed::Streams(len) => {
                    // git, Kafka and Parquet know a message's length, and give just that much room.
                    let len = len.min(room.len());
                    room = &mut room[..len];
                    library.inflate(&mut stream)?;
                }
                Feed::Dictionary { .. } => {
                    stream.reset()?;
                    input = &input[stream.step(input, room, Z_NO_FLUSH)?.consumed..];
                    stream.set_dictionary(dictionary)?;
                }
                _ => return completed(stream.step(input, room, Z_SYNC_FLUSH)?, input, is_last),
            }
            completed(stream.step(input, room, Z_FINISH)?, input, true)
        })
    }))
}
