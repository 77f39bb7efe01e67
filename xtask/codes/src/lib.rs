//! The symbols and histograms of real DEFLATE blocks, for measuring prefix codes.

#![forbid(unsafe_code)]

use testkit::parse::{self, Kind, Token};

/// The size of the literal/length (LL) alphabet.
pub const LITLEN_SYMBOLS: usize = 286;
const DISTANCE_SYMBOLS: usize = 30;
const END_OF_BLOCK: u16 = 256;

/// What a compressor had to build codes for in one block.
pub struct Block {
    /// The LL symbols in order, the end of the block included.
    pub symbols: Vec<u16>,
    /// How often each LL symbol occurs.
    pub litlen: Vec<u32>,
    /// How often each distance symbol occurs.
    pub distance: Vec<u32>,
}

/// The blocks of a raw DEFLATE stream, but for the stored ones. Panics if the stream is not valid.
pub fn blocks(stream: &[u8]) -> Vec<Block> {
    let blocks = parse::parse(stream, &[]).expect("a compressor wrote the stream").blocks;
    let block = |block: parse::Block| {
        let symbols: Vec<_> = block.tokens.iter().map(litlen_symbol).chain([END_OF_BLOCK]).collect();
        let distances: Vec<_> = block.matches().map(|(_, distance)| slot(distance as u16 - 1, 1)).collect();
        Block {
            litlen: histogram(&symbols, LITLEN_SYMBOLS),
            distance: histogram(&distances, DISTANCE_SYMBOLS),
            symbols,
        }
    };
    blocks.into_iter().filter(|block| block.kind != Kind::Stored).map(block).collect()
}

/// How often each symbol below `alphabet` occurs.
pub fn histogram(symbols: &[u16], alphabet: usize) -> Vec<u32> {
    let mut counts = vec![0; alphabet];
    symbols.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
    counts
}

/// The number of weights that are not 0.
pub fn used(weights: &[u32]) -> usize {
    weights.iter().filter(|&&weight| weight > 0).count()
}

fn litlen_symbol(token: &Token) -> u16 {
    match *token {
        Token::Literal(byte) => byte.into(),
        Token::Match { len: 258, .. } => 285,
        Token::Match { len, .. } => END_OF_BLOCK + 1 + slot(len - 3, 2),
    }
}

/// The number of the range that holds `value`, where each doubling is cut into `2^bits` ranges (RFC 1951, 3.2.5).
fn slot(value: u16, bits: u32) -> u16 {
    let extra_bits = value.max(1).ilog2().saturating_sub(bits);
    ((extra_bits as u16) << bits) + (value >> extra_bits)
}

#[cfg(test)]
mod tests {
    use testkit::{Rng, structured};

    use super::*;

    #[test]
    fn the_symbols_counted_are_those_that_have_codewords() {
        let stream = miniz_oxide::deflate::compress_to_vec(&structured(&mut Rng::new(1), 400_000), 6);
        let parsed = parse::parse(&stream, &[]).unwrap().blocks.into_iter().filter(|block| block.kind != Kind::Stored);
        let mut checked = 0;
        for (block, parsed) in blocks(&stream).iter().zip(parsed) {
            let Kind::Dynamic(header) = parsed.kind else { continue };
            for (weights, lengths) in [(&block.litlen, &header.litlen), (&block.distance, &header.distance)] {
                let has_codeword = |symbol: usize| lengths.get(symbol).is_some_and(|&len| len > 0);
                assert!((0..weights.len()).all(|symbol| (weights[symbol] > 0) == has_codeword(symbol)));
                checked += 1;
            }
        }
        assert!(checked > 0);
    }
}
