//! The methods under test, each behind one of two shapes: a builder of lengths, or a coder of messages.

use std::num::NonZeroU32;
use std::time::{Duration, Instant};

use anyhow::Result;
use hyflate_entropy::{self as entropy, range, rans};
use hyflate_huffman::adaptive::{DynamicHuffman, PolarCoder};
use hyflate_huffman::bits::{BitReader, BitWriter};
use hyflate_huffman::canonical::{Encoder, Model, TableDecoder};
use hyflate_huffman::{Cpu, Error, garsia_wachs, heap, hybrid, in_place, ordered, package_merge, polar};

use crate::Sample;

/// DEFLATE's limit, for the builders that take one.
pub const LIMIT: u8 = 15;
/// The interval that Polar's article suggests.
const POLAR_INTERVAL: NonZeroU32 = NonZeroU32::new(4096).unwrap();

pub type Builder = fn(&[u32], &mut [u8]) -> Result<(), Error>;
pub type Coder = fn(&Sample) -> Result<Coded>;

pub const BUILDERS: [(&str, Builder); 7] = [
    ("heap", |weights, lengths| heap::code_lengths(weights, LIMIT, lengths)),
    ("hybrid", |weights, lengths| hybrid::code_lengths(Cpu::detect(), weights, LIMIT, lengths)),
    ("in-place", in_place::code_lengths),
    ("package-merge", |weights, lengths| package_merge::code_lengths(weights, LIMIT, lengths)),
    ("polar", polar::code_lengths),
    ("ordered", ordered::code_lengths),
    ("garsia-wachs", garsia_wachs::code_lengths),
];

pub const CODERS: [(&str, Coder); 6] = [
    ("canonical, table", |sample| canonical(sample, TableDecoder::new, TableDecoder::decode)),
    ("canonical, bitwise", |sample| canonical(sample, Model::clone, Model::decode)),
    ("dynamic", |sample| {
        let coder = DynamicHuffman::new(sample.weights.len() as u32)?;
        let (mut encoder, mut decoder) = (coder.clone(), coder);
        prefix_code(sample, |symbol, writer| encoder.encode(symbol, writer), |reader| decoder.decode(reader))
    }),
    ("adaptive polar", |sample| {
        let coder = PolarCoder::new(sample.weights.len() as u32, POLAR_INTERVAL)?;
        let (mut encoder, mut decoder) = (coder.clone(), coder);
        prefix_code(sample, |symbol, writer| encoder.encode(symbol, writer), |reader| decoder.decode(reader))
    }),
    ("range", |sample| fractional(sample, range::encode, range::decode)),
    ("rans", |sample| fractional(sample, rans::encode, rans::decode)),
];

/// A message after its round trip. The times leave out making the model.
pub struct Coded {
    pub bits: u64,
    pub decoded: Vec<u16>,
    pub encoding: Duration,
    pub decoding: Duration,
}

pub fn timed<T>(work: impl FnOnce() -> T) -> (T, Duration) {
    let start = Instant::now();
    (work(), start.elapsed())
}

fn canonical<D>(
    sample: &Sample,
    decoder: impl Fn(&Model) -> D,
    decode: impl Fn(&D, &mut BitReader<'_>) -> Result<u32, Error>,
) -> Result<Coded> {
    let model = Model::from_lengths(&sample.lengths(in_place::code_lengths)?)?;
    let (encoder, decoder) = (Encoder::new(&model), decoder(&model));
    prefix_code(sample, |symbol, writer| encoder.encode(symbol, writer), |reader| decode(&decoder, reader))
}

fn prefix_code(
    sample: &Sample,
    mut encode: impl FnMut(u32, &mut BitWriter) -> Result<(), Error>,
    mut decode: impl FnMut(&mut BitReader<'_>) -> Result<u32, Error>,
) -> Result<Coded> {
    let mut writer = BitWriter::new();
    let (encoded, encoding) =
        timed(|| sample.symbols.iter().try_for_each(|&symbol| encode(symbol.into(), &mut writer)));
    encoded?;
    let (bits, bytes) = (writer.position(), writer.finish());
    let mut reader = BitReader::new(&bytes);
    let (decoded, decoding) = timed(|| {
        let symbols = sample.symbols.iter().map(|_| decode(&mut reader).map(|symbol| symbol as u16));
        symbols.collect::<Result<_, _>>()
    });
    Ok(Coded { bits, decoded: decoded?, encoding, decoding })
}

fn fractional(
    sample: &Sample,
    encode: impl Fn(&entropy::Model, &[u16]) -> Result<Vec<u8>, entropy::Error>,
    decode: impl Fn(&entropy::Model, &[u8], usize) -> Result<Vec<u16>, entropy::Error>,
) -> Result<Coded> {
    let model = entropy::Model::new(&sample.weights)?;
    let (bytes, encoding) = timed(|| encode(&model, &sample.symbols));
    let bytes = bytes?;
    let (decoded, decoding) = timed(|| decode(&model, &bytes, sample.symbols.len()));
    Ok(Coded { bits: 8 * bytes.len() as u64, decoded: decoded?, encoding, decoding })
}
