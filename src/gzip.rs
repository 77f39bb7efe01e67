//! The gzip member header of RFC 1952, section 2.3.

#![forbid(unsafe_code)]

/// ID1, ID2 and the compression method.
pub(crate) const MAGIC: [u8; 3] = [0x1f, 0x8b, 8];

/// The bits of the FLG byte.
pub(crate) mod flag {
    pub(crate) const TEXT: u8 = 1;
    pub(crate) const HEADER_CRC: u8 = 2;
    pub(crate) const EXTRA: u8 = 4;
    pub(crate) const NAME: u8 = 8;
    pub(crate) const COMMENT: u8 = 16;
}

/// The fields of a gzip member's header.
///
/// ```
/// let mut header = hyflate::GzipHeader::default();
/// header.name = Some(b"notes.txt");
/// header.modified = 1_700_000_000;
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GzipHeader<'a> {
    /// Whether the data is probably text.
    pub text: bool,
    /// When the original file was last changed, in seconds since 1970, or 0 for no time.
    pub modified: u32,
    /// The XFL byte. For `None`, the compressor writes 2 from level 9 up, 4 at its fastest settings, and otherwise 0.
    pub extra_flags: Option<u8>,
    /// The operating system's number in RFC 1952. The default is 3, Unix, everywhere, so that output is reproducible.
    pub os: u8,
    /// The extra field, at most 65,535 bytes.
    pub extra: Option<&'a [u8]>,
    /// The original file name, without a zero byte. In a header that was read, it is untrusted input.
    pub name: Option<&'a [u8]>,
    /// A comment, without a zero byte.
    pub comment: Option<&'a [u8]>,
    /// Whether the header ends with a checksum of itself.
    pub has_crc: bool,
}

impl Default for GzipHeader<'_> {
    fn default() -> Self {
        Self {
            text: false,
            modified: 0,
            extra_flags: None,
            os: 3,
            extra: None,
            name: None,
            comment: None,
            has_crc: false,
        }
    }
}
