//! A plain, slow reader of raw DEFLATE (RFC 1951) that lists blocks, code lengths and tokens.
//!
//! It takes any code that can be decoded, complete or not, and leaves judging the stream to the test.
//!
//! ```
//! use testkit::parse::{Kind, Token, parse};
//!
//! let stream = parse(&[0x4b, 0x04, 0x02, 0x00], b"").unwrap();
//! assert_eq!(stream.data, b"aaaa");
//! assert_eq!(stream.blocks[0].kind, Kind::Fixed);
//! assert_eq!(stream.blocks[0].tokens, [Token::Literal(b'a'), Token::Match { len: 3, distance: 1 }]);
//! ```

#![forbid(unsafe_code)]

use std::ops::Range;

const MAX_CODE_LEN: usize = 15;
const END_OF_BLOCK: usize = 256;
/// The order in which a header gives the lengths of the code-length code.
const PRECODE_ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// A whole stream.
#[derive(Clone, Debug)]
pub struct Stream {
    /// The blocks, in order. The last is the final block.
    pub blocks: Vec<Block>,
    /// The decoded bytes, without the dictionary.
    pub data: Vec<u8>,
    /// How many bytes of the input the stream takes.
    pub len: usize,
}

impl Stream {
    /// The length and distance of every match.
    pub fn matches(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.blocks.iter().flat_map(Block::matches)
    }
}

/// One block.
#[derive(Clone, Debug)]
pub struct Block {
    /// How it is coded.
    pub kind: Kind,
    /// Where it lies in the input, in bits.
    pub bits: Range<usize>,
    /// The part of [`Stream::data`] that it stands for.
    pub data: Range<usize>,
    /// Its tokens, without the end-of-block symbol. A stored block has none.
    pub tokens: Vec<Token>,
}

impl Block {
    /// The length and distance of every match.
    pub fn matches(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.tokens.iter().filter_map(|token| match *token {
            Token::Match { len, distance } => Some((len.into(), distance.into())),
            Token::Literal(_) => None,
        })
    }
}

/// How a block is coded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Not at all.
    Stored,
    /// With the fixed codes.
    Fixed,
    /// With the codes that its header gives.
    Dynamic(Header),
}

/// The codes of a dynamic block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    /// The lengths of the code-length code, by symbol.
    pub precode: [u8; 19],
    /// The lengths of as many literal/length symbols as the header lists.
    pub litlen: Vec<u8>,
    /// The lengths of as many distance symbols as the header lists.
    pub distance: Vec<u8>,
    /// Whether a repeat symbol runs from the first list into the second, or begins the second by copying from the first.
    pub repeat_crosses: bool,
}

/// A literal or a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// One byte.
    Literal(u8),
    /// A copy of earlier bytes.
    Match {
        /// From 3 to 258.
        len: u16,
        /// From 1 to 32,768.
        distance: u16,
    },
}

/// Why a stream could not be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error {
    /// What was wrong.
    pub what: &'static str,
    /// How many bits had been read.
    pub bit: usize,
}

/// Whether the codewords of these lengths use up the code space exactly.
pub fn is_complete(lengths: &[u8]) -> bool {
    lengths.iter().filter(|&&len| len > 0).map(|&len| 1u32 << (MAX_CODE_LEN - usize::from(len))).sum::<u32>()
        == 1 << MAX_CODE_LEN
}

/// Reads the raw stream at the start of `input`, up to the end of its final block.
pub fn parse(input: &[u8], dictionary: &[u8]) -> Result<Stream, Error> {
    let mut reader = Reader { input, bit: 0 };
    let mut data = dictionary.to_vec();
    let mut blocks = Vec::new();
    loop {
        let (first_bit, first_byte) = (reader.bit, data.len() - dictionary.len());
        let is_final = reader.number(1)? == 1;
        let (kind, tokens) = match reader.number(2)? {
            0 => {
                data.extend_from_slice(reader.stored()?);
                (Kind::Stored, Vec::new())
            }
            1 => {
                let litlen = [&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat();
                (Kind::Fixed, reader.tokens(&litlen, &[5; 32], &mut data)?)
            }
            2 => {
                let header = reader.header()?;
                let tokens = reader.tokens(&header.litlen, &header.distance, &mut data)?;
                (Kind::Dynamic(header), tokens)
            }
            _ => return reader.fail("block type 3"),
        };
        blocks.push(Block {
            kind,
            bits: first_bit..reader.bit,
            data: first_byte..data.len() - dictionary.len(),
            tokens,
        });
        if is_final {
            data.drain(..dictionary.len());
            return Ok(Stream { blocks, data, len: reader.bit.div_ceil(8) });
        }
    }
}

/// A canonical code: the symbols of each length, in the order of their codewords.
struct Code([Vec<u16>; MAX_CODE_LEN + 1]);

struct Reader<'a> {
    input: &'a [u8],
    bit: usize,
}

impl<'a> Reader<'a> {
    fn fail<T>(&self, what: &'static str) -> Result<T, Error> {
        Err(Error { what, bit: self.bit })
    }

    #[inline(always)]
    fn next_bit(&mut self) -> Result<usize, Error> {
        let Some(byte) = self.input.get(self.bit / 8) else { return self.fail("the input ends") };
        let bit = byte >> (self.bit % 8) & 1;
        self.bit += 1;
        Ok(bit.into())
    }

    fn number(&mut self, bits: usize) -> Result<usize, Error> {
        (0..bits).try_fold(0, |number, place| Ok(number | self.next_bit()? << place))
    }

    fn code(&self, lengths: &[u8]) -> Result<Code, Error> {
        let mut code = Code(Default::default());
        for (symbol, &len) in lengths.iter().enumerate().filter(|&(_, &len)| len > 0) {
            code.0[usize::from(len)].push(symbol as u16);
        }
        let space: usize = (1..=MAX_CODE_LEN).map(|len| code.0[len].len() << (MAX_CODE_LEN - len)).sum();
        if space > 1 << MAX_CODE_LEN { self.fail("an over-subscribed code") } else { Ok(code) }
    }

    fn symbol(&mut self, code: &Code) -> Result<usize, Error> {
        // The place of the bits read so far among the tree's nodes at this depth, where the leaves come first.
        let mut place = 0;
        for leaves in &code.0[1..] {
            place = 2 * place + self.next_bit()?;
            match leaves.get(place) {
                Some(&symbol) => return Ok(symbol.into()),
                None => place -= leaves.len(),
            }
        }
        self.fail("an unassigned codeword")
    }

    fn stored(&mut self) -> Result<&'a [u8], Error> {
        self.bit = self.bit.next_multiple_of(8);
        let len = self.number(16)?;
        if self.number(16)? != len ^ 0xffff {
            return self.fail("a stored length that differs from its complement");
        }
        let Some(bytes) = self.input[self.bit / 8..].get(..len) else { return self.fail("the input ends") };
        self.bit += 8 * len;
        Ok(bytes)
    }

    fn header(&mut self) -> Result<Header, Error> {
        let litlen_count = 257 + self.number(5)?;
        let total = litlen_count + 1 + self.number(5)?;
        let mut precode = [0; 19];
        for &symbol in &PRECODE_ORDER[..4 + self.number(4)?] {
            precode[symbol] = self.number(3)? as u8;
        }
        let code = self.code(&precode)?;
        let (mut lengths, mut repeat_crosses) = (Vec::new(), false);
        while lengths.len() < total {
            let symbol = self.symbol(&code)?;
            let (len, times) = match (symbol, lengths.last()) {
                (0..16, _) => (symbol as u8, 1),
                (16, Some(&previous)) => (previous, 3 + self.number(2)?),
                (16, None) => return self.fail("a repeat of no length"),
                (17, _) => (0, 3 + self.number(3)?),
                _ => (0, 11 + self.number(7)?),
            };
            let first_involved = lengths.len() - usize::from(symbol == 16);
            lengths.resize(lengths.len() + times, len);
            repeat_crosses |= first_involved < litlen_count && lengths.len() > litlen_count;
        }
        if lengths.len() > total {
            return self.fail("a repeat past the last length");
        }
        let distance = lengths.split_off(litlen_count);
        Ok(Header { precode, litlen: lengths, distance, repeat_crosses })
    }

    /// The value of a length or distance symbol, less its minimum. The first two groups of `1 << group_bits` symbols
    /// have no extra bits, and each later group has one more than the group before.
    fn value(&mut self, symbol: usize, group_bits: usize) -> Result<usize, Error> {
        let group_len = 1 << group_bits;
        let Some(extra_bits) = (symbol >> group_bits).checked_sub(1) else { return Ok(symbol) };
        Ok(((group_len + symbol % group_len) << extra_bits) + self.number(extra_bits)?)
    }

    fn tokens(&mut self, litlen: &[u8], distance: &[u8], data: &mut Vec<u8>) -> Result<Vec<Token>, Error> {
        let (litlen_code, distance_code) = (self.code(litlen)?, self.code(distance)?);
        let mut tokens = Vec::new();
        loop {
            let len = match self.symbol(&litlen_code)? {
                byte @ 0..END_OF_BLOCK => {
                    data.push(byte as u8);
                    tokens.push(Token::Literal(byte as u8));
                    continue;
                }
                END_OF_BLOCK => return Ok(tokens),
                symbol @ 257..285 => 3 + self.value(symbol - 257, 2)?,
                285 => 258,
                _ => return self.fail("a length symbol above 285"),
            };
            let distance = match self.symbol(&distance_code)? {
                symbol @ 0..30 => 1 + self.value(symbol, 1)?,
                _ => return self.fail("a distance symbol above 29"),
            };
            let Some(from) = data.len().checked_sub(distance) else { return self.fail("a distance before the start") };
            (from..from + len).for_each(|at| data.push(data[at]));
            tokens.push(Token::Match { len: len as u16, distance: distance as u16 });
        }
    }
}
