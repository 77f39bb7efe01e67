//! `--list`, in gzip's columns. Each file is decoded, since a trailer's length is only that of one member, modulo 2³².

#![forbid(unsafe_code)]

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use chrono::{DateTime, Local};
use hyflate::checksum::crc32;

use crate::codec;
use crate::convert::restored_path;
use crate::input::Input;
use crate::names::printable;
use crate::output::print;
use crate::report::{Problem, Report, Verbosity, saving};
use crate::settings::Settings;
use crate::sink::{Sink, Sizes};
use crate::sniff::{self, Origin};

const VERBOSE_TITLES: &str = "method  crc     date  time  ";

#[derive(Default)]
pub struct Listing {
    has_titles: bool,
    total: Sizes,
    /// gzip's total leaves out the framing of the last file alone.
    last_framing_len: u64,
}

impl Listing {
    pub fn add(&mut self, settings: &Settings, mut input: Input, report: &mut Report) -> Result<(), Problem> {
        let verbose = settings.verbosity == Verbosity::Verbose;
        let format = sniff::format(settings, &mut input)?;
        let origin = format.map(|format| Origin::of(&mut input, format)).transpose()?.unwrap_or_default();
        let mut crc = Crc(verbose.then_some(0));
        let sizes =
            codec::decompress(settings, &mut input, format, &mut Sink { writer: &mut crc, path: None }, report)?.sizes;

        let mut text = String::new();
        if !std::mem::replace(&mut self.has_titles, true) && settings.verbosity != Verbosity::Quiet {
            text += if verbose { VERBOSE_TITLES } else { "" };
            text += &format!("{:>19} {:>19}  ratio uncompressed_name\n", "compressed", "uncompressed");
        }
        if let Some(crc) = crc.0 {
            let modified = origin.modified.filter(|_| settings.use_time).or(input.metadata.modified().ok());
            let seconds =
                modified.and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok()?.as_secs().try_into().ok());
            let time = seconds.and_then(|seconds| DateTime::from_timestamp(seconds, 0)).unwrap_or_default();
            text += &format!("defla {crc:08x} {} ", time.with_timezone(&Local).format("%b %e %H:%M"));
        }
        text += &columns(sizes, origin.framing_len);
        print(&[text.as_bytes(), &name(settings, &input, &origin), b"\n"].concat())?;

        self.total =
            Sizes { plain: self.total.plain + sizes.plain, compressed: self.total.compressed + sizes.compressed };
        self.last_framing_len = origin.framing_len;
        Ok(())
    }

    pub fn finish(&self, settings: &Settings) -> Result<(), Problem> {
        if settings.operands.len() < 2 || self.total.plain == 0 || settings.verbosity == Verbosity::Quiet {
            return Ok(());
        }
        let indent = if settings.verbosity == Verbosity::Verbose { VERBOSE_TITLES.len() } else { 0 };
        print(format!("{:indent$}{}(totals)\n", "", columns(self.total, self.last_framing_len)).as_bytes())
    }
}

fn columns(sizes: Sizes, framing_len: u64) -> String {
    format!("{:19} {:19} {} ", sizes.compressed, sizes.plain, saving(sizes.plain, sizes.compressed, framing_len))
}

/// The name that decompression would give. A script gets the very bytes, unless they come from the header.
fn name(settings: &Settings, input: &Input, origin: &Origin) -> Vec<u8> {
    let usual: PathBuf = match settings.suffixes.plain_name(&input.path) {
        _ if input.is_standard => "stdout".into(),
        Some(path) => path,
        None => input.path.clone(),
    };
    match restored_path(settings, &usual, origin) {
        Some(restored) => printable(restored).into_bytes(),
        None if io::stdout().is_terminal() => printable(usual).into_bytes(),
        None => usual.into_os_string().into_encoded_bytes(),
    }
}

/// Drops what it is given, and keeps its CRC-32 if it started with one.
struct Crc(Option<u32>);

impl Write for Crc {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = self.0.map(|crc| crc32(crc, bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
