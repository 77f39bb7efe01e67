//! Dynamic Huffman coding, after Faller, Gallager and Knuth.
//!
//! A tree is a Huffman tree if its nodes can be listed by falling weight with siblings side by side. The nodes are
//! kept in such a list. Before a node gains weight, it changes places with the first node of its old weight.

#![forbid(unsafe_code)]

use alloc::{vec, vec::Vec};

use crate::Error;
use crate::bits::{BitReader, BitWriter, Codeword};

/// A coder whose code is, at every symbol, a Huffman code for the symbols so far.
///
/// ```
/// use hyflate_huffman::adaptive::DynamicHuffman;
/// use hyflate_huffman::bits::{BitReader, BitWriter};
///
/// let (mut encoder, mut writer) = (DynamicHuffman::new(256)?, BitWriter::new());
/// for byte in "abracadabra".bytes() {
///     encoder.encode(byte.into(), &mut writer)?;
/// }
/// let bytes = writer.finish();
/// let (mut decoder, mut reader) = (DynamicHuffman::new(256)?, BitReader::new(&bytes));
/// assert_eq!(decoder.decode(&mut reader)?, u32::from(b'a'));
/// # Ok::<(), hyflate_huffman::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DynamicHuffman {
    /// By place in the list. The root is at 0, and siblings are at an odd place and the next.
    weights: Vec<u64>,
    nodes: Vec<Node>,
    /// The place of the parent of each two siblings.
    parents: Vec<u32>,
    /// The place of each symbol.
    leaves: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
enum Node {
    Leaf { symbol: u32 },
    Inner { first_child: u32 },
}

impl DynamicHuffman {
    /// A coder for the symbols below `symbols`.
    ///
    /// # Errors
    /// [`Error::TooFewSymbols`] below 2, and [`Error::Overflow`] above 2<sup>30</sup>.
    pub fn new(symbols: u32) -> Result<Self, Error> {
        let inner = super::check_alphabet(symbols)? - 1;
        // A tree that is filled level by level is a Huffman tree for equal weights.
        let mut weights = vec![1; 2 * inner + 1];
        (0..inner).rev().for_each(|place| weights[place] = weights[2 * place + 1] + weights[2 * place + 2]);
        let nodes = (0..symbols - 1).map(|place| Node::Inner { first_child: 2 * place + 1 });
        Ok(Self {
            weights,
            nodes: nodes.chain((0..symbols).map(|symbol| Node::Leaf { symbol })).collect(),
            parents: (0..symbols - 1).collect(),
            leaves: (symbols - 1..2 * symbols - 1).collect(),
        })
    }

    /// Writes the codeword of `symbol`, and counts it.
    ///
    /// # Errors
    /// [`Error::UnknownSymbol`] if it is outside the alphabet.
    pub fn encode(&mut self, symbol: u32, writer: &mut BitWriter) -> Result<(), Error> {
        let leaf = *self.leaves.get(symbol as usize).ok_or(Error::UnknownSymbol)? as usize;
        let (mut place, mut path, mut len) = (leaf, 0u128, 0u8);
        while place > 0 {
            path |= u128::from(place.is_multiple_of(2)) << len;
            (place, len) = (self.parent(place), len + 1);
        }
        // No path is longer than two of the longest codewords.
        const _: () = assert!(crate::tree::MAX_DEPTH <= 2 * Codeword::MAX_LEN as usize);
        let low = len.min(Codeword::MAX_LEN);
        writer.put(Codeword::new((path >> low) as u64, len - low)?);
        writer.put(Codeword::new(path as u64, low)?);
        self.count(leaf);
        Ok(())
    }

    /// Reads one symbol, and counts it.
    ///
    /// # Errors
    /// [`Error::Truncated`] if the input ends within a codeword.
    pub fn decode(&mut self, reader: &mut BitReader<'_>) -> Result<u32, Error> {
        let mut place = 0;
        loop {
            match self.nodes[place] {
                Node::Inner { first_child } => place = first_child as usize + reader.read(1)?.bits() as usize,
                Node::Leaf { symbol } => {
                    self.count(place);
                    return Ok(symbol);
                }
            }
        }
    }

    fn parent(&self, place: usize) -> usize {
        self.parents[(place - 1) / 2] as usize
    }

    /// Adds 1 to the weights from `place` up to the root. No weight is 0, so a node never swaps with its ancestor.
    fn count(&mut self, mut place: usize) {
        while place > 0 {
            let weight = self.weights[place];
            if self.weights[place - 1] == weight {
                let first = self.weights[..place].partition_point(|&other| other > weight);
                self.nodes.swap(first, place);
                self.link(first);
                self.link(place);
                place = first;
            }
            self.weights[place] += 1;
            place = self.parent(place);
        }
        self.weights[0] += 1;
    }

    /// Records that a node has moved to `place`.
    fn link(&mut self, place: usize) {
        match self.nodes[place] {
            Node::Leaf { symbol } => self.leaves[symbol as usize] = place as u32,
            Node::Inner { first_child } => self.parents[first_child as usize / 2] = place as u32,
        }
    }
}
