//! Tells from an input's first bytes what it is.

#![forbid(unsafe_code)]

use std::time::{Duration, SystemTime};

use hyflate::{DecompressOptions, Decompressor, Format, Pause, Status};

use crate::input::Input;
use crate::report::Problem;
use crate::settings::{Settings, Task};

pub const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// A format that people mistake for gzip.
pub struct Foreign {
    magic: &'static [u8],
    name: &'static str,
    command: &'static str,
    /// gzip decodes these, so copying one through under `-f` would pass wrong data off as right.
    gzip_reads_it: bool,
}

const FOREIGN: [Foreign; 11] = [
    Foreign { magic: b"PK\x03\x04", name: "a zip archive", command: "unzip", gzip_reads_it: true },
    Foreign { magic: b"PK\x05\x06", name: "an empty zip archive", command: "unzip", gzip_reads_it: false },
    Foreign { magic: b"\x1f\x9d", name: "a .Z file from compress", command: "uncompress", gzip_reads_it: true },
    Foreign { magic: b"\x1f\x1e", name: "a .z file from pack", command: "GNU gzip", gzip_reads_it: true },
    Foreign { magic: b"\x1f\xa0", name: "a .Z file from SCO compress -H", command: "GNU gzip", gzip_reads_it: true },
    Foreign { magic: b"\xfd7zXZ\0", name: "an xz file", command: "xz -d", gzip_reads_it: false },
    Foreign { magic: b"\x28\xb5\x2f\xfd", name: "a zstd file", command: "zstd -d", gzip_reads_it: false },
    Foreign { magic: b"BZh", name: "a bzip2 file", command: "bzip2 -d", gzip_reads_it: false },
    Foreign { magic: b"\x04\x22\x4d\x18", name: "an lz4 file", command: "lz4 -d", gzip_reads_it: false },
    Foreign { magic: b"LZIP", name: "an lzip file", command: "lzip -d", gzip_reads_it: false },
    Foreign { magic: b"7z\xbc\xaf\x27\x1c", name: "a 7z archive", command: "7z x", gzip_reads_it: false },
];
const MAX_MAGIC_LEN: usize = 6;

impl Foreign {
    pub fn of(input: &mut Input) -> Result<Option<&'static Self>, Problem> {
        let head = input.peek(MAX_MAGIC_LEN)?;
        Ok(FOREIGN.iter().find(|foreign| head.starts_with(foreign.magic)))
    }

    pub fn advice(&self) -> String {
        format!("it is {}; use {}", self.name, self.command)
    }
}

/// Whether data that is not gzip is copied as it is: `zcat -f`, and gzip's `-tf`.
pub fn copies_plain_data(settings: &Settings, input: &Input) -> bool {
    let to_stream = settings.task == Task::Test || (settings.task == Task::Decompress && !settings.in_place);
    settings.force && (to_stream || (settings.task == Task::Decompress && input.is_standard))
}

/// The format to decode `input` as, or `None` if it is to be copied.
pub fn format(settings: &Settings, input: &mut Input) -> Result<Option<Format>, Problem> {
    if settings.format == Format::Raw {
        return Ok(Some(Format::Raw));
    }
    let may_copy = copies_plain_data(settings, input);
    // Text can start like zlib data ("x^", "hb", "80"), so where text is expected the name or an option must agree.
    let zlib_is_likely =
        !may_copy || settings.format == Format::Zlib || input.path.extension().is_some_and(|suffix| suffix == "zz");
    let too_short = match *input.peek(2)? {
        [a, b, ..] if [a, b] == GZIP_MAGIC => return Ok(Some(Format::Gzip)),
        [a, b, ..] if zlib_is_likely && is_zlib_header(a, b) => return Ok(Some(Format::Zlib)),
        ref head => head.len() < 2,
    };
    match Foreign::of(input)? {
        foreign if may_copy && !foreign.is_some_and(|foreign| foreign.gzip_reads_it) => Ok(None),
        Some(foreign) => Err(Problem::at(&input.path, format_args!("not in gzip format: {}", foreign.advice()))),
        None if too_short => Err(Problem::at(&input.path, "unexpected end of file")),
        None if settings.format == Format::Zlib => Err(Problem::at(&input.path, "not in zlib format")),
        None if input.path.extension().is_some_and(|suffix| suffix == "deflate") => {
            Err(Problem::at(&input.path, "not in gzip format: for bare DEFLATE data, add --raw"))
        }
        None => Err(Problem::at(&input.path, "not in gzip format")),
    }
}

/// RFC 1950: method 8, a window of at most 32 KiB, no dictionary, and a multiple of 31.
fn is_zlib_header(method: u8, flags: u8) -> bool {
    method & 0x8f == 8 && flags & 0x20 == 0 && u16::from_be_bytes([method, flags]).is_multiple_of(31)
}

/// What the first header says about the file that was compressed.
#[derive(Default)]
pub struct Origin {
    pub name: Option<Vec<u8>>,
    pub modified: Option<SystemTime>,
    /// The length of one header and one trailer.
    pub framing_len: u64,
}

impl Origin {
    /// Looks at the header and leaves it unread. A faulty one says nothing; decoding will name the fault.
    pub fn of(input: &mut Input, format: Format) -> Result<Self, Problem> {
        /// Well beyond the extra field's 64 KiB. A longer header is not held in memory for the sake of its name.
        const MAX_HEADER_LEN: usize = 256 * 1024;

        let mut origin = Self { framing_len: framing_len(format, None), ..Self::default() };
        if format != Format::Gzip {
            return Ok(origin);
        }
        let mut decompressor = Decompressor::new(DecompressOptions::new(format).keep_gzip_header(true));
        let mut seen = 0;
        while seen < MAX_HEADER_LEN {
            let fresh = &input.peek(seen + 1)?[seen..];
            let Ok(progress) = decompressor.decompress_until(fresh, &mut [], Pause::Block) else { break };
            seen += progress.consumed;
            if let Some(header) = decompressor.gzip_header() {
                origin.name = header.name.map(Vec::from);
                let modified = SystemTime::UNIX_EPOCH + Duration::from_secs(header.modified.into());
                origin.modified = (header.modified != 0).then_some(modified);
                origin.framing_len = seen as u64 + GZIP_TRAILER_LEN;
                break;
            }
            if fresh.is_empty() || progress.status != Status::NeedsInput {
                break;
            }
        }
        Ok(origin)
    }
}

const GZIP_TRAILER_LEN: u64 = 8;

/// The length of a header that holds at most `name`, and of the trailer.
pub fn framing_len(format: Format, name: Option<&[u8]>) -> u64 {
    match format {
        Format::Gzip => 10 + name.map_or(0, |name| name.len() as u64 + 1) + GZIP_TRAILER_LEN,
        Format::Zlib => 2 + 4,
        _ => 0,
    }
}
