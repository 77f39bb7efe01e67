//! Where in its stream a decompressor stands, for indexes and analysis.

#![forbid(unsafe_code)]

/// How a block is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BlockType {
    /// Not at all.
    Stored,
    /// With the Huffman codes that RFC 1951 fixes.
    Fixed,
    /// With Huffman codes of its own.
    Dynamic,
}

/// The part of the stream that comes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// The zlib or gzip header, or the very start of a raw stream.
    Header,
    /// The last call ended right after the header or a block. Unless that block was the last, decoding can later
    /// start here, given the history and the unused bits.
    BlockBoundary,
    /// A block's header.
    BlockHeader,
    /// The length of a stored block. With no unused bits, this is where a sync flush leaves off if its last four
    /// bytes are withheld.
    StoredLength,
    /// The last call paused after a block's header.
    BlockStart,
    /// The data of a stored block.
    Stored {
        /// The bytes that are left of it.
        remaining: u16,
    },
    /// A literal, a match or the end of a block.
    Symbol {
        /// How many of its bits have been used.
        bits_used: u8,
        /// How many of its bytes have been written.
        written: u16,
        /// How many of its bytes are known and wait for room.
        remaining: u16,
    },
    /// The zlib or gzip trailer.
    Trailer,
    /// Nothing: the stream is complete.
    End,
}

/// Where a [`Decompressor`](crate::Decompressor) stands between two calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position<'a> {
    /// What comes next.
    pub place: Place,
    /// Bits that were consumed and not yet used. After a pause there are at most 7, the top ones of the last byte.
    pub unused_bits: u8,
    /// The type of the latest block to have begun.
    pub block_type: Option<BlockType>,
    /// Whether that block is the stream's last.
    pub is_last_block: bool,
    /// The codeword lengths of the latest dynamic block's literal/length symbols. Empty until its header is complete.
    pub literal_length_code: &'a [u8],
    /// The same for its distance symbols.
    pub distance_code: &'a [u8],
    /// The latest block's literals so far, with [`count_symbols`](crate::DecompressOptions::count_symbols).
    pub literals: u64,
    /// The same for its matches.
    pub matches: u64,
}
