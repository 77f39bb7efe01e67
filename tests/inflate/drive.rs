//! Feeds a stream to the decompressor in pieces, beside stock zlib.

use hyflate::{DecompressError, DecompressOptions, Format, Pause, Status, Tier};
use hyflate_cpu::Cpu;

use crate::stock::Twin;

pub const RAW: DecompressOptions = DecompressOptions::new(Format::Raw);
/// More than any test's data.
pub const AMPLE: usize = 1 << 20;

#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    pub data: Vec<u8>,
    /// The length of the stream, or its fault.
    pub verdict: Result<u64, DecompressError>,
}

pub fn tiers() -> impl Iterator<Item = Tier> {
    Cpu::available().map(Cpu::tier)
}

/// `next_call` gives each call's most input, its room for output, and its pause.
pub fn drive(twin: &mut Twin, stream: &[u8], mut next_call: impl FnMut() -> (usize, usize, Pause)) -> Outcome {
    loop {
        let (rest, (most, room, pause)) = (&stream[twin.ours.total_in() as usize..], next_call());
        match twin.call(&mut &rest[..most.min(rest.len())], room, pause) {
            Some(Status::NeedsInput) if most >= rest.len() => break,
            Some(Status::Finished) | None => break,
            _ => {}
        }
    }
    Outcome { data: twin.data.clone(), verdict: twin.ours.finish().map(|()| twin.ours.total_in()) }
}

pub fn in_pieces(options: DecompressOptions, stream: &[u8], input_len: usize, room: usize) -> Outcome {
    drive(&mut Twin::new(options), stream, || (input_len, room, Pause::Never))
}

/// The outcome, which must be zlib's, and the same on every tier and for pieces of several sizes.
pub fn decode(options: DecompressOptions, stream: &[u8]) -> Outcome {
    let whole = in_pieces(options, stream, AMPLE, AMPLE);
    for tier in tiers() {
        for (input_len, room) in [(AMPLE, whole.data.len() + 300), (AMPLE, 1000), (61, 401)] {
            assert!(in_pieces(options.max_tier(tier).exact_output(true), stream, input_len, room) == whole);
        }
    }
    assert!(in_pieces(options, stream, 1, 1) == whole);
    whole
}
