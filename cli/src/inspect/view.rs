//! What `--inspect` finds, and the calls by which a view is told of it.

use std::io;

use hyflate::GzipHeader;

use crate::input::Input;

/// Gets `start`; for each member `member`, its `block`s and `member_end`; then `end`. A fault skips to `end`.
pub trait View {
    fn start(&mut self, input: &Input) -> io::Result<()>;
    fn member(&mut self, member: &Member<'_>) -> io::Result<()>;
    fn block(&mut self, block: &Block) -> io::Result<()>;
    fn member_end(&mut self, end: &MemberEnd) -> io::Result<()>;
    fn end(&mut self, totals: &Totals, error: Option<&str>) -> io::Result<()>;
}

pub struct Member<'a> {
    /// Counted from 1.
    pub number: u64,
    pub offset: u64,
    pub format: &'static str,
    pub header: Option<GzipHeader<'a>>,
}

pub struct Block {
    /// Counted from 1 within the member.
    pub number: u64,
    pub kind: &'static str,
    /// Where it starts in the file.
    pub bit_offset: u64,
    /// Its whole length, header included.
    pub bits: u64,
    pub header_bits: u64,
    /// Where its bytes start in the file's decompressed data.
    pub data_offset: u64,
    pub bytes: u64,
    /// The bytes of a stored block count as literals.
    pub literals: u64,
    pub matches: u64,
}

impl Block {
    pub fn bits_per_symbol(&self) -> Option<f64> {
        self.bits_per(self.literals + self.matches)
    }

    pub fn bits_per_byte(&self) -> Option<f64> {
        self.bits_per(self.bytes)
    }

    fn bits_per(&self, count: u64) -> Option<f64> {
        (count > 0).then(|| self.bits as f64 / count as f64)
    }
}

pub struct MemberEnd {
    pub compressed_bytes: u64,
    pub bytes: u64,
    pub checksum: Option<u32>,
}

/// The sums over the members that are complete.
#[derive(Default)]
pub struct Totals {
    pub members: u64,
    pub blocks: u64,
    pub compressed_bytes: u64,
    pub bytes: u64,
    pub trailing_bytes: u64,
}
