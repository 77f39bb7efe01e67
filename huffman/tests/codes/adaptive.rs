//! The one-pass coders.

use std::num::NonZeroU32;

use hyflate_huffman::adaptive::{DynamicHuffman, PolarCoder};
use hyflate_huffman::bits::{BitReader, BitWriter};
use hyflate_huffman::{Error, polar};
use testkit::Rng;

use crate::builders::lengths;
use crate::reference;

/// Skewed symbols, whose favourites change half way.
fn message(rng: &mut Rng, symbols: u32, len: usize) -> Vec<u32> {
    let mut symbol = |index| (rng.size(symbols as usize - 1) + 2 * index / len) as u32 % symbols;
    (0..len).map(&mut symbol).collect()
}

#[test]
fn the_dynamic_code_is_optimal_after_every_symbol() {
    let mut rng = Rng::new(1);
    for symbols in 2..24 {
        let (mut coder, mut counts) = (DynamicHuffman::new(symbols).unwrap(), vec![1; symbols as usize]);
        for next in message(&mut rng, symbols, 300) {
            let len = |symbol| {
                let mut writer = BitWriter::new();
                coder.clone().encode(symbol, &mut writer).unwrap();
                writer.position() as u8
            };
            let lengths: Vec<_> = (0..symbols).map(len).collect();
            assert_eq!(reference::cost(&counts, &lengths), reference::huffman_cost(&counts));
            coder.encode(next, &mut BitWriter::new()).unwrap();
            counts[next as usize] += 1;
        }
    }
}

#[test]
fn the_polar_coder_uses_the_counts_at_its_last_rebuild() {
    let mut coder = PolarCoder::new(40, NonZeroU32::new(50).unwrap()).unwrap();
    let (mut counts, mut writer) = ([1; 40], BitWriter::new());
    for interval in message(&mut Rng::new(2), 40, 1000).chunks(50) {
        let lengths = lengths(&counts, polar::code_lengths).unwrap();
        for &symbol in interval {
            let start = writer.position();
            coder.encode(symbol, &mut writer).unwrap();
            assert_eq!(writer.position() - start, lengths[symbol as usize].into());
            counts[symbol as usize] += 1;
        }
    }
}

#[test]
fn both_coders_round_trip_and_report_the_end_of_the_input() {
    let mut rng = Rng::new(3);
    for _ in 0..60 {
        let (symbols, len) = (2 + rng.size(2000) as u32, rng.size(3000));
        let message = message(&mut rng, symbols, len);
        let interval = NonZeroU32::new(20 + rng.size(500) as u32).unwrap();
        let new = || (DynamicHuffman::new(symbols).unwrap(), PolarCoder::new(symbols, interval).unwrap());
        let ((mut dynamic, mut polar), mut writer) = (new(), BitWriter::new());
        for &symbol in &message {
            assert_eq!([dynamic.encode(symbol, &mut writer), polar.encode(symbol, &mut writer)], [Ok(()); 2]);
        }
        let unknown = [dynamic.encode(symbols, &mut writer), polar.encode(symbols, &mut writer)];
        assert_eq!(unknown, [Err(Error::UnknownSymbol); 2]);

        let bytes = writer.finish();
        let ((mut dynamic, mut polar), mut reader) = (new(), BitReader::new(&bytes));
        for &symbol in &message {
            assert_eq!([dynamic.decode(&mut reader), polar.decode(&mut reader)], [Ok(symbol); 2]);
        }
        let mut empty = BitReader::new(&[]);
        assert_eq!([dynamic.decode(&mut empty), polar.decode(&mut empty)], [Err(Error::Truncated); 2]);
    }
}

#[test]
fn impossible_alphabets_are_errors() {
    for (symbols, error) in [(0, Error::TooFewSymbols), (1, Error::TooFewSymbols), (u32::MAX, Error::Overflow)] {
        assert_eq!(DynamicHuffman::new(symbols).err(), Some(error));
        assert_eq!(PolarCoder::new(symbols, NonZeroU32::MIN).err(), Some(error));
    }
}
