//! Reads the zlib header (RFC 1950) and the gzip header (RFC 1952), stopping at any byte.

#![forbid(unsafe_code)]

use super::bits::BitReader;
use super::{Cause, DecompressOptions, Stop};
use crate::checksum::crc32;
use crate::gzip::{MAGIC, flag};
use crate::memory::{AllocatorRef, Buffer, OutOfMemory, duplicate};
use crate::{Format, GzipHeader, WindowBits};

const DEFLATE_METHOD: u8 = MAGIC[2];
const ZLIB_DICTIONARY_FLAG: u8 = 0x20;
const GZIP_RESERVED_FLAGS: u8 = 0xe0;
/// The most that the extra field can hold. Names and comments are cut to the same.
const MAX_FIELD_LEN: usize = 65_535;
/// The flags of the extra field, the name and the comment, in the order in which those come.
const FIELD_FLAGS: [u8; 3] = [flag::EXTRA, flag::NAME, flag::COMMENT];

/// The field to read next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Next {
    #[default]
    Magic,
    DictionaryId,
    MethodAndFlags,
    Time,
    System,
    ExtraLen,
    Extra {
        remaining: usize,
    },
    /// The name or the comment, by its index in [`FIELD_FLAGS`].
    Text(usize),
    HeaderCrc,
    Nothing,
}

/// What a header has said so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    next: Next,
    pub format: Option<Format>,
    /// The window that a zlib header asks for.
    pub window_bits: WindowBits,
    pub dictionary_id: Option<u32>,
    flags: u8,
    modified: u32,
    extra_flags: u8,
    os: u8,
    crc: u32,
    /// Whether the fields are kept. It is settled before the first of them.
    is_kept: bool,
    field_lens: [usize; 3],
}

pub(super) struct HeaderReader {
    pub facts: Facts,
    /// The extra field, the name and the comment, end to end.
    fields: Buffer<u8>,
}

impl HeaderReader {
    pub fn new_in(allocator: AllocatorRef) -> Self {
        Self { facts: Facts::default(), fields: Buffer::new_in(allocator) }
    }

    pub fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self { facts: self.facts, fields: duplicate(&self.fields, allocator)? })
    }

    pub fn reset(&mut self) {
        self.facts = Facts::default();
        self.fields.clear();
    }

    /// Reads up to the end of the header.
    pub fn read(&mut self, reader: &mut BitReader, options: &DecompressOptions) -> Result<(), Stop> {
        loop {
            self.facts.next = match self.facts.next {
                Next::Magic => self.read_magic(reader, options)?,
                Next::DictionaryId => {
                    self.facts.dictionary_id = Some(reader.take(32)?.swap_bytes());
                    Next::Nothing
                }
                Next::Nothing => return Ok(()),
                _ => self.read_gzip_field(reader, options)?,
            };
        }
    }

    fn read_magic(&mut self, reader: &mut BitReader, options: &DecompressOptions) -> Result<Next, Stop> {
        if options.format == Some(Format::Raw) {
            self.facts.format = options.format;
            return Ok(Next::Nothing);
        }
        let [first, second, ..] = reader.take(16)?.to_le_bytes();
        if [first, second] == MAGIC[..2] && options.format != Some(Format::Zlib) {
            self.facts.format = Some(Format::Gzip);
            return Ok(Next::MethodAndFlags);
        }
        if options.format == Some(Format::Gzip) || !u16::from_be_bytes([first, second]).is_multiple_of(31) {
            return Err(Cause::WrongFormat.into());
        }
        if first & 0xf != DEFLATE_METHOD {
            return Err(Cause::UnknownMethod.into());
        }
        self.facts.window_bits = WindowBits::new(8 + (first >> 4))
            .ok()
            .filter(|&asked| options.window_bits.is_none_or(|allowed| asked <= allowed))
            .ok_or(Cause::WindowTooLarge)?;
        self.facts.format = Some(Format::Zlib);
        Ok(if second & ZLIB_DICTIONARY_FLAG != 0 { Next::DictionaryId } else { Next::Nothing })
    }

    /// Reads one field, and says which follows it.
    fn read_gzip_field(&mut self, reader: &mut BitReader, options: &DecompressOptions) -> Result<Next, Stop> {
        Ok(match self.facts.next {
            Next::MethodAndFlags => {
                let [method, flags, ..] = reader.take(16)?.to_le_bytes();
                if method != DEFLATE_METHOD {
                    return Err(Cause::UnknownMethod.into());
                }
                if flags & GZIP_RESERVED_FLAGS != 0 {
                    return Err(Cause::ReservedFlags.into());
                }
                self.facts.flags = flags;
                self.add_to_crc(&[MAGIC[0], MAGIC[1], method, flags]);
                Next::Time
            }
            Next::Time => {
                self.facts.modified = u32::from_le_bytes(self.take_bytes(reader)?);
                Next::System
            }
            Next::System => {
                [self.facts.extra_flags, self.facts.os] = self.take_bytes(reader)?;
                self.facts.is_kept = options.keep_gzip_header;
                if self.has(flag::EXTRA) { Next::ExtraLen } else { Next::Text(1) }
            }
            Next::ExtraLen => Next::Extra { remaining: u16::from_le_bytes(self.take_bytes(reader)?).into() },
            Next::Extra { remaining: 0 } => Next::Text(1),
            Next::Extra { remaining } => {
                let bytes = reader.bytes();
                let piece = &bytes[..remaining.min(bytes.len())];
                self.pass(reader, piece)?;
                self.keep(0, piece)?;
                Next::Extra { remaining: remaining - piece.len() }
            }
            Next::Text(field) if field == FIELD_FLAGS.len() => Next::HeaderCrc,
            Next::Text(field) if !self.has(FIELD_FLAGS[field]) => Next::Text(field + 1),
            Next::Text(field) => {
                let bytes = reader.bytes();
                let end = bytes.iter().position(|&byte| byte == 0);
                self.pass(reader, end.map_or(bytes, |end| &bytes[..=end]))?;
                self.keep(field, end.map_or(bytes, |end| &bytes[..end]))?;
                Next::Text(field + usize::from(end.is_some()))
            }
            _ => {
                if self.has(flag::HEADER_CRC) && reader.take(16)? != self.facts.crc & 0xffff && options.verify_checksum
                {
                    return Err(Cause::HeaderChecksumMismatch.into());
                }
                Next::Nothing
            }
        })
    }

    /// Whether enough has been read to know that the stream has a header, and so a trailer.
    pub fn is_recognized(&self) -> bool {
        !matches!(self.facts.next, Next::Magic | Next::MethodAndFlags)
    }

    fn has(&self, flag: u8) -> bool {
        self.facts.flags & flag != 0
    }

    fn add_to_crc(&mut self, bytes: &[u8]) {
        if self.has(flag::HEADER_CRC) {
            self.facts.crc = crc32(self.facts.crc, bytes);
        }
    }

    fn take_bytes<const N: usize>(&mut self, reader: &mut BitReader) -> Result<[u8; N], Stop> {
        let word = reader.take(8 * N as u32)?.to_le_bytes();
        self.add_to_crc(&word[..N]);
        Ok(core::array::from_fn(|index| word[index]))
    }

    /// Moves past `piece`, the next bytes of the input. It is empty only if the input is.
    fn pass(&mut self, reader: &mut BitReader, piece: &[u8]) -> Result<(), Stop> {
        if piece.is_empty() {
            return Err(Stop::Input);
        }
        self.add_to_crc(piece);
        reader.skip_bytes(piece.len());
        Ok(())
    }

    fn keep(&mut self, field: usize, piece: &[u8]) -> Result<(), Cause> {
        if self.facts.is_kept {
            let len = piece.len().min(MAX_FIELD_LEN - self.facts.field_lens[field]);
            self.fields.try_reserve(len).map_err(|_| Cause::OutOfMemory)?;
            self.fields.extend_from_slice(&piece[..len]);
            self.facts.field_lens[field] += len;
        }
        Ok(())
    }

    pub fn gzip_header(&self) -> Option<GzipHeader<'_>> {
        let facts = &self.facts;
        if !(facts.is_kept && facts.next == Next::Nothing) {
            return None;
        }
        let (extra, texts) = self.fields.split_at(facts.field_lens[0]);
        let (name, comment) = texts.split_at(facts.field_lens[1]);
        Some(GzipHeader {
            text: self.has(flag::TEXT),
            modified: facts.modified,
            extra_flags: Some(facts.extra_flags),
            os: facts.os,
            extra: self.has(flag::EXTRA).then_some(extra),
            name: self.has(flag::NAME).then_some(name),
            comment: self.has(flag::COMMENT).then_some(comment),
            has_crc: self.has(flag::HEADER_CRC),
        })
    }
}
