//! Recognises the blocks of BGZF (section 4.1 of the SAM specification): gzip members of at most 64 KiB, each with its
//! length in its header. A file of them ends with an empty one, so that a cut between two blocks shows.

/// A gzip header whose only optional part is an extra field with the one subfield `BC`. Its value comes next.
pub(crate) const HEADER_START: [u8; 16] = [0x1f, 0x8b, 8, 4, 0, 0, 0, 0, 0, 0xff, 6, 0, b'B', b'C', 2, 0];
pub(crate) const HEADER_LEN: usize = HEADER_START.len() + 2;
pub(crate) const TRAILER_LEN: usize = 8;
/// The limit of a block, both compressed and plain.
pub(crate) const MAX_BLOCK_LEN: usize = 1 << 16;

/// The length of the block that starts with `header`, if that is a BGZF header. Like htslib, this knows one layout.
pub(crate) fn block_len(header: &[u8]) -> Option<usize> {
    let (start, len) = header.first_chunk::<HEADER_LEN>()?.split_last_chunk()?;
    // The time, the extra flags and the system lie between these two parts, and may be anything.
    let is_bgzf = start[..4] == HEADER_START[..4] && start[10..] == HEADER_START[10..];
    Some(usize::from(u16::from_le_bytes(*len)) + 1).filter(|&len| is_bgzf && len >= HEADER_LEN + TRAILER_LEN)
}

/// The plain length that the end of a block claims, if BGZF allows it.
#[cfg(feature = "parallel")]
pub(crate) fn plain_len(block: &[u8]) -> Option<usize> {
    usize::try_from(u32::from_le_bytes(*block.last_chunk()?)).ok().filter(|&len| len <= MAX_BLOCK_LEN)
}

/// Watches one gzip member pass, to tell whether it is a BGZF block.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BlockWatch {
    header: [u8; HEADER_LEN],
    header_len: usize,
    plain_len: u64,
}

impl BlockWatch {
    /// Takes the member's next bytes, and the length of the data that came of them.
    #[inline]
    pub(crate) fn see(&mut self, compressed: &[u8], plain_len: usize) {
        if self.header_len < HEADER_LEN {
            let len = compressed.len().min(HEADER_LEN - self.header_len);
            self.header[self.header_len..][..len].copy_from_slice(&compressed[..len]);
            self.header_len += len;
        }
        self.plain_len += plain_len as u64;
    }

    /// The length in the member's header, if it has so far been a BGZF block.
    pub(crate) fn block_len(&self) -> Option<usize> {
        block_len(&self.header[..self.header_len]).filter(|_| self.plain_len <= MAX_BLOCK_LEN as u64)
    }

    /// Whether the member is a block with data, which a whole file never ends with.
    pub(crate) fn needs_end(&self) -> bool {
        self.plain_len > 0 && self.block_len().is_some()
    }
}
