//! The headers and trailers of the zlib (RFC 1950) and gzip (RFC 1952) formats.

#![forbid(unsafe_code)]

use super::bits::{BitWriter, Sink};
use super::{CompressError, CompressOptions};
use crate::gzip::{MAGIC, flag};
use crate::memory::{self, AllocatorRef, Buffer, OutOfMemory};
use crate::{Format, GzipHeader, Level, Strategy, checksum};

/// The part of a gzip header that every member has. No zlib header is longer.
const GZIP_FIXED_LEN: usize = 10;
/// Where the XFL byte lies in it.
const EXTRA_FLAGS_AT: usize = 8;
/// Up to a byte of padding, and gzip's two fields.
pub(super) const MAX_TRAILER_LEN: usize = 9;

/// The bytes of header and trailer, without a dictionary or optional gzip fields.
pub(super) const fn overhead(format: Format) -> usize {
    match format {
        Format::Raw => 0,
        Format::Zlib => 2 + 4,
        Format::Gzip => GZIP_FIXED_LEN + 8,
    }
}

/// A stream's header, from when it is set until it has been handed over.
pub(super) struct StreamHeader {
    fixed: [u8; GZIP_FIXED_LEN],
    fixed_len: usize,
    /// A gzip header's optional fields, with room for its CRC.
    optional: Buffer<u8>,
    has_extra_flags: bool,
    /// The Adler-32 of a zlib stream's dictionary.
    pub(super) dictionary_id: Option<u32>,
    handed_over: usize,
}

impl StreamHeader {
    pub(super) fn new_in(allocator: AllocatorRef) -> Self {
        let fixed = gzip_fixed_part(&GzipHeader::default());
        let optional = Buffer::new_in(allocator);
        Self { fixed, fixed_len: 0, optional, has_extra_flags: false, dictionary_id: None, handed_over: 0 }
    }

    pub(super) fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self { optional: memory::duplicate(&self.optional, allocator)?, ..*self })
    }

    /// Goes back to the default header, and keeps the memory.
    pub(super) fn reset(&mut self) {
        self.optional.clear();
        self.fixed = gzip_fixed_part(&GzipHeader::default());
        (self.fixed_len, self.has_extra_flags, self.dictionary_id, self.handed_over) = (0, false, None, 0);
    }

    pub(super) fn set_gzip(&mut self, header: &GzipHeader<'_>) -> Result<(), CompressError> {
        let extra_len = u16::try_from(header.extra.map_or(0, <[u8]>::len)).map_err(|_| CompressError::InvalidHeader)?;
        if [header.name, header.comment].into_iter().flatten().any(|text| text.contains(&0)) {
            return Err(CompressError::InvalidHeader);
        }
        let extra_len = extra_len.to_le_bytes();
        let fields = [
            header.extra.map(|extra| [&extra_len, extra]),
            header.name.map(|name| [name, &[0]]),
            header.comment.map(|comment| [comment, &[0]]),
            header.has_crc.then_some([&[0], &[0]]),
        ];
        let parts = fields.iter().flatten().flatten();
        let len: usize = parts.clone().map(|part| part.len()).sum();
        self.optional
            .try_reserve_exact(len.saturating_sub(self.optional.len()))
            .map_err(|_| CompressError::OutOfMemory)?;
        self.optional.clear();
        parts.for_each(|part| self.optional.extend_from_slice(part));
        self.fixed = gzip_fixed_part(header);
        self.has_extra_flags = header.extra_flags.is_some();
        Ok(())
    }

    /// Fills in what depends on the settings, which may change until the stream begins.
    pub(super) fn complete(&mut self, options: &CompressOptions) {
        let fastest =
            options.level <= Level::FAST || !matches!(options.strategy, Strategy::Default | Strategy::Filtered);
        match options.format {
            Format::Raw => {}
            Format::Zlib => {
                let effort = match options.level.get() {
                    _ if fastest => 0,
                    ..=5 => 1,
                    6 => 2,
                    _ => 3,
                };
                // Method 8 and the window, then the effort, the dictionary flag, and a check to a multiple of 31.
                let method = 8 | u16::from(options.window_bits.get() - 8) << 4;
                let bits = method << 8 | effort << 6 | u16::from(self.dictionary_id.is_some()) << 5;
                self.fixed[..2].copy_from_slice(&(bits + 31 - bits % 31).to_be_bytes());
                self.fixed[2..6].copy_from_slice(&self.dictionary_id.unwrap_or(0).to_be_bytes());
                self.fixed_len = if self.dictionary_id.is_some() { 6 } else { 2 };
            }
            Format::Gzip => {
                self.fixed_len = GZIP_FIXED_LEN;
                if !self.has_extra_flags {
                    self.fixed[EXTRA_FLAGS_AT] = if options.level >= Level::BEST { 2 } else { 4 * u8::from(fastest) };
                }
                if let (true, Some((fields, crc))) = (self.has_crc(), self.optional.split_last_chunk_mut()) {
                    *crc = (checksum::crc32(checksum::crc32(0, &self.fixed), fields) as u16).to_le_bytes();
                }
            }
        }
    }

    fn has_crc(&self) -> bool {
        self.fixed[MAGIC.len()] & flag::HEADER_CRC != 0
    }

    /// The bytes of a completed header that have not been handed over.
    pub(super) fn pending_len(&self) -> usize {
        self.fixed_len + self.optional.len() - self.handed_over
    }

    /// Hands over what fits, and returns whether nothing is left.
    #[inline]
    pub(super) fn drain(&mut self, sink: &mut Sink<'_>) -> bool {
        if self.handed_over < self.fixed_len {
            self.handed_over += sink.take(&self.fixed[self.handed_over..self.fixed_len]);
        }
        if self.handed_over >= self.fixed_len && self.pending_len() > 0 {
            self.handed_over += sink.take(&self.optional[self.handed_over - self.fixed_len..]);
        }
        self.pending_len() == 0
    }
}

fn gzip_fixed_part(header: &GzipHeader<'_>) -> [u8; GZIP_FIXED_LEN] {
    let flags = [
        (header.text, flag::TEXT),
        (header.has_crc, flag::HEADER_CRC),
        (header.extra.is_some(), flag::EXTRA),
        (header.name.is_some(), flag::NAME),
        (header.comment.is_some(), flag::COMMENT),
    ];
    let flags = flags.iter().map(|&(set, bit)| u8::from(set) * bit).sum();
    let ([id1, id2, method], [t0, t1, t2, t3]) = (MAGIC, header.modified.to_le_bytes());
    [id1, id2, method, flags, t0, t1, t2, t3, header.extra_flags.unwrap_or(0), header.os]
}

/// Pads the last block to a whole byte, and writes the trailer.
pub(super) fn write_trailer(format: Format, checksum: u32, total_in: u64, writer: &mut BitWriter<'_>) {
    writer.align();
    match format {
        Format::Raw => {}
        Format::Zlib => writer.put(checksum.swap_bytes().into(), 32),
        Format::Gzip => {
            writer.put(checksum.into(), 32);
            writer.put(total_in % (1 << 32), 32);
        }
    }
}
