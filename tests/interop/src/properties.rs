//! The fuzzed properties. Each takes any bytes as its [`Choices`], and panics if it does not hold.

#![forbid(unsafe_code)]

use std::io::{BufReader, Read, Write};

use hyflate::io::{DecompressReader, DecompressWriter};
use hyflate::{Cause, Compressor, DecompressError, Decompressor, Format, Pause, Tier, WindowBits};

use crate::decode::MAX_OUTPUT;
use crate::streams::Stream;
use crate::zlib::{Inflater, Verdict};
use crate::{Calls, Choices, TIERS, assert_same_bytes};

/// The choices for calls. They come first, because a script or a stream uses up all that are left.
struct Manner {
    seed: u8,
    tier: Tier,
    exact_output: bool,
    pause: Pause,
}

impl Manner {
    fn new(choices: &mut Choices<'_>) -> Self {
        let (seed, tier, exact_output) = (choices.byte(), choices.pick(&TIERS), choices.pick(&[false, true]));
        Self {
            seed,
            tier,
            exact_output,
            pause: choices.pick(&[Pause::Never, Pause::Never, Pause::Block, Pause::Codes]),
        }
    }

    fn calls(&self, len: usize) -> Calls {
        Calls::random(self.seed.into(), len)
    }

    fn decode(&self, stream: &Stream, window_bits: WindowBits) -> crate::decode::Decoded {
        let options = stream.options().window_bits(window_bits).max_tier(self.tier).exact_output(self.exact_output);
        stream.decode(options, self.calls(stream.data.len().max(8 * stream.bytes.len())), self.pause)
    }
}

/// Under any settings, events and calls, our output keeps its promises, and zlib, flate2 and miniz_oxide decode it.
pub fn others_decode_ours(bytes: &[u8]) {
    let choices = &mut Choices::new(bytes);
    let (manner, script) = (Manner::new(choices), choices.any_script());
    script.verify(&script.run(manner.calls(script.input.len())));
}

/// We decode what zlib, flate2 and miniz_oxide write, and valid streams with arbitrary codes.
pub fn we_decode_others(bytes: &[u8]) {
    let choices = &mut Choices::new(bytes);
    let (manner, stream) = (Manner::new(choices), Stream::valid(choices));
    let decoded = manner.decode(&stream, stream.window_bits);
    assert_eq!(decoded.end, Ok(stream.bytes.len() as u64));
    assert_same_bytes(&decoded.data, &stream.data, stream.format);
}

/// For any input we deliver the same bytes as zlib, and give the same verdict.
pub fn same_verdict_as_zlib(bytes: &[u8]) {
    let choices = &mut Choices::new(bytes);
    let (manner, stream) = (Manner::new(choices), Stream::any(choices));
    let ours = manner.decode(&stream, WindowBits::MAX);
    let (mut zlib, mut data) = (Inflater::new(stream.format, WindowBits::MAX, &stream.dictionary), Vec::new());
    let verdict = zlib.inflate(&stream.bytes, &mut data, MAX_OUTPUT + 1);
    data.truncate(MAX_OUTPUT);
    assert_eq!(ours.end.map_or_else(|error| zlib_verdict(error.cause()), |_| Verdict::Finished), verdict);
    assert_same_bytes(&ours.data, &data, &verdict);
    assert!(ours.end.is_err() || ours.end == Ok(zlib.total_in() as u64), "the stream's length differs");
}

/// What zlib says where we say `cause`.
fn zlib_verdict(cause: Cause) -> Verdict {
    let message = match cause {
        Cause::Truncated => return Verdict::Truncated,
        Cause::LimitExceeded => return Verdict::Full,
        Cause::DictionaryNeeded { .. } => return Verdict::DictionaryNeeded,
        Cause::WrongFormat => "incorrect header check",
        Cause::UnknownMethod => "unknown compression method",
        Cause::WindowTooLarge => "invalid window size",
        Cause::ReservedFlags => "unknown header flags set",
        Cause::HeaderChecksumMismatch => "header crc mismatch",
        Cause::ReservedBlockType => "invalid block type",
        Cause::StoredLengthMismatch => "invalid stored block lengths",
        Cause::TooManyCodes => "too many length or distance symbols",
        Cause::BadCodeLengthCode => "invalid code lengths set",
        Cause::BadRepeat => "invalid bit length repeat",
        Cause::MissingEndOfBlock => "invalid code -- missing end-of-block",
        Cause::BadLiteralLengthCode => "invalid literal/lengths set",
        Cause::BadDistanceCode => "invalid distances set",
        Cause::InvalidLiteralLength => "invalid literal/length code",
        Cause::InvalidDistance => "invalid distance code",
        Cause::DistanceTooFar => "invalid distance too far back",
        Cause::ChecksumMismatch => "incorrect data check",
        Cause::LengthMismatch => "incorrect length check",
        _ => panic!("no stream can cause {cause:?}"),
    };
    Verdict::Invalid(message.into())
}

/// In either direction, any split into calls gives what one call gives. So do a reused compressor and the adapters.
pub fn any_split_is_the_same(bytes: &[u8]) {
    let choices = &mut Choices::new(bytes);
    let manner = Manner::new(choices);
    if choices.pick(&[true, false]) {
        let script = choices.any_script();
        let mut compressor = Compressor::new(script.options);
        let whole = script.run_on(&mut compressor, Calls::whole());
        compressor.reset();
        compressor.set_level(script.options.level, script.options.strategy).unwrap();
        let split = script.run_on(&mut compressor, manner.calls(script.input.len()));
        assert_same_bytes(&split.stream, &whole.stream, &script);
    } else {
        let stream = Stream::any(choices);
        let whole = stream.decode(stream.options().max_tier(manner.tier), Calls::whole(), Pause::Never);
        manner.decode(&stream, WindowBits::MAX).assert_same(&whole, stream.format);
        if stream.dictionary.is_empty() {
            adapters_agree_with_one_shot(&stream, 1 + usize::from(manner.seed).pow(2) + stream.bytes.len() / 100);
        }
    }
}

fn adapters_agree_with_one_shot(stream: &Stream, piece_len: usize) {
    let (options, bytes, mut data) = (stream.options(), &stream.bytes[..], Vec::new());
    let mut decompressor = Decompressor::new(options);
    let end = decompressor.decompress_to_vec(bytes, &mut data);
    let fault = |error: std::io::Error| error.downcast::<DecompressError>().unwrap();

    let mut slice = vec![0; data.len() + usize::from(end.is_err()) * 300];
    assert_eq!(decompressor.decompress_to_slice(bytes, &mut slice), end.map(|()| data.len()));
    assert_same_bytes(&slice[..data.len()], &data, "into a slice");

    let mut writer = DecompressWriter::new(Vec::new(), options);
    let written = bytes.chunks(piece_len).try_for_each(|piece| writer.write_all(piece));
    assert_eq!(written.and_then(|()| writer.try_finish()).map_err(fault), end);
    assert_same_bytes(writer.get_ref(), &data, "through a writer");

    let (source, mut read) = (BufReader::with_capacity(piece_len, bytes), Vec::new());
    let result = DecompressReader::from_buf_read(source, options).read_to_end(&mut read).map(drop).map_err(fault);
    // A reader leaves what follows a raw or zlib stream unread.
    let is_left = stream.format != Format::Gzip && end.is_err_and(|error| error.cause() == Cause::TrailingData);
    assert_eq!(result, if is_left { Ok(()) } else { end });
    assert_same_bytes(&read, &data, "through a reader");
}

/// In either direction, every tier gives what the portable one gives.
pub fn every_tier_is_the_same(bytes: &[u8]) {
    let choices = &mut Choices::new(bytes);
    let manner = Manner::new(choices);
    if choices.pick(&[true, false]) {
        let mut script = choices.any_script();
        let [portable, others @ ..] = TIERS.map(|tier| {
            script.options.max_tier = tier;
            (script.run(Calls::whole()).stream, tier)
        });
        others.iter().for_each(|(stream, tier)| assert_same_bytes(stream, &portable.0, (tier, &script)));
    } else {
        let stream = Stream::any(choices);
        let [portable, others @ ..] =
            TIERS.map(|tier| (Manner { tier, ..manner }.decode(&stream, WindowBits::MAX), tier));
        others.iter().for_each(|(decoded, tier)| decoded.assert_same(&portable.0, tier));
    }
}
