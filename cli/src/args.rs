//! The options as the user writes them. The help, the man page and the completions are all made from this file.

#![forbid(unsafe_code)]

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Parser, ValueEnum, ValueHint};
use hyflate::Level;

const MODES: &str = "What to do (the default is to compress)";
const FILES: &str = "Input and output";
const COMPRESSION: &str = "Compression";
const MESSAGES: &str = "Messages";

/// Commands, each with what it does.
pub const EXAMPLES: [(&str, &str); 9] = [
    ("hyflate notes.txt", "Replace notes.txt with notes.txt.gz"),
    ("hyflate --inspect notes.txt.gz", "List its members and blocks"),
    ("hyflate -d notes.txt.gz", "Bring notes.txt back"),
    ("hyflate -9 -k -r logs", "Compress a folder's files hard, and keep them"),
    ("hyflate -dc log.gz | less", "Read a compressed file"),
    ("tar -I hyflate -cf src.tgz src", "Make a compressed archive"),
    ("hyflate --bgzf calls.vcf", "Write BGZF, for tabix and samtools"),
    ("hyflate --index big.gz", "Index a gzip file, then"),
    ("hyflate --range 2M:4K big.gz", "read 4 KiB from the middle of it"),
];

/// Compress or decompress files in the gzip format, on all cores
#[derive(Parser, Debug)]
#[command(name = "hyflate", version, args_override_self = true, infer_long_args = true)]
#[command(disable_help_flag = true, disable_version_flag = true)]
pub struct Args {
    /// Files to work on, each replaced by its result. With none, or with -, read standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    pub files: Vec<OsString>,

    /// Decompress
    #[arg(short, long, alias = "uncompress", help_heading = MODES)]
    pub decompress: bool,
    /// Check compressed files, and write nothing
    #[arg(short, long, help_heading = MODES)]
    pub test: bool,
    /// List the sizes and names of compressed files
    #[arg(short, long, help_heading = MODES)]
    pub list: bool,
    /// List members and blocks, with their type, sizes and bits per symbol
    #[arg(long, help_heading = MODES, conflicts_with_all = ["test", "list", "index", "range"])]
    pub inspect: bool,
    /// With --inspect, write one line of JSON for each file
    #[arg(long, help_heading = MODES, requires = "inspect")]
    pub json: bool,
    /// Index a gzip file, for --range
    #[arg(long, aliases = ["ind", "inde"], help_heading = MODES, conflicts_with_all = ["test", "list", "range"])]
    pub index: bool,
    /// Write or read the index here, and not beside the gzip file. With it, --index takes a pipe
    #[arg(short = 'I', long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = MODES)]
    pub index_name: Option<PathBuf>,
    /// Write only these decompressed bytes, to standard output. Numbers may end in K, M, G or T
    #[arg(long, value_name = "START:LENGTH", value_parser = range, help_heading = MODES)]
    #[arg(conflicts_with_all = ["test", "list"])]
    pub range: Option<Range>,
    /// Decompress without verifying checksums, and keep the input files
    #[arg(long, help_heading = MODES, conflicts_with = "index")]
    pub ignore_check: bool,

    /// Write to standard output, and keep the input files
    #[arg(short = 'c', long, alias = "to-stdout", help_heading = FILES)]
    pub stdout: bool,
    /// Keep the input files
    #[arg(short, long, help_heading = FILES)]
    pub keep: bool,
    /// Overwrite files, and accept links and terminals. With -dc, copy data that is not gzip
    #[arg(short, long, help_heading = FILES)]
    pub force: bool,
    /// Work on the files in folders too
    #[arg(short, long, help_heading = FILES)]
    pub recursive: bool,
    /// Use SUF in place of .gz
    #[arg(short = 'S', long, value_name = "SUF", allow_hyphen_values = true, help_heading = FILES)]
    pub suffix: Option<OsString>,
    /// Save or restore the file's name and time (the default when compressing)
    #[arg(short = 'N', long, overrides_with = "no_name", help_heading = FILES)]
    pub name: bool,
    /// Neither save nor restore them (the default when decompressing)
    #[arg(short, long, help_heading = FILES)]
    pub no_name: bool,
    /// Save or restore the time
    #[arg(short = 'M', long, overrides_with = "no_time", help_heading = FILES)]
    pub time: bool,
    /// Neither save nor restore the time
    #[arg(short = 'm', long, help_heading = FILES)]
    pub no_time: bool,
    /// Wait until the output is on the disk before removing the input
    #[arg(long, short_alias = 'Y', help_heading = FILES)]
    pub synchronous: bool,

    /// Compress fastest
    #[arg(short = '1', long, overrides_with_all = ["best", "level"], help_heading = COMPRESSION)]
    pub fast: bool,
    /// Compress well
    #[arg(short = '9', long, overrides_with = "level", help_heading = COMPRESSION)]
    pub best: bool,
    /// From 0 (store) to 12 (smallest, and slow), also written -0 to -12. The default is 6
    #[arg(long, value_name = "N", value_parser = level, help_heading = COMPRESSION)]
    pub level: Option<Level>,
    /// Use N threads. The default is one for each core; the output is the same for any N
    #[arg(short, long, alias = "threads", value_name = "N", value_parser = threads, help_heading = COMPRESSION)]
    pub processes: Option<NonZeroUsize>,
    /// Hand the threads chunks of this many KiB, at least 32
    #[arg(short, long, value_name = "KIB", help_heading = COMPRESSION)]
    pub blocksize: Option<usize>,
    /// Keep a small change in the input a small change in the output
    #[arg(long, short_alias = 'R', help_heading = COMPRESSION)]
    pub rsyncable: bool,
    /// Write BGZF, the blocked gzip of bgzip. With --index, write its .gzi too
    #[arg(long, conflicts_with_all = ["zlib", "raw", "rsyncable"], help_heading = COMPRESSION)]
    pub bgzf: bool,
    /// Write or read the zlib format, with the suffix .zz
    #[arg(short, long, conflicts_with_all = ["raw", "index"], help_heading = COMPRESSION)]
    pub zlib: bool,
    /// Write or read bare DEFLATE data, with the suffix .deflate
    #[arg(long, conflicts_with = "index", help_heading = COMPRESSION)]
    pub raw: bool,

    /// Show no warnings and no progress bar
    #[arg(short, long, alias = "silent", overrides_with = "verbose", help_heading = MESSAGES)]
    pub quiet: bool,
    /// Show each file's name and the space saved
    #[arg(short, long, help_heading = MESSAGES)]
    pub verbose: bool,
    /// Write the man page, or completions for a shell
    #[arg(long, value_name = "WHAT", help_heading = MESSAGES)]
    pub generate: Option<Document>,
    /// Show this help
    #[arg(short, long, short_alias = 'H', help_heading = MESSAGES)]
    pub help: bool,
    /// Show the licence
    #[arg(short = 'L', long, help_heading = MESSAGES)]
    pub license: bool,
    /// Show the version
    #[arg(short = 'V', long, help_heading = MESSAGES)]
    pub version: bool,

    // gzip knows these, and on Unix does nothing with them but ignore or refuse them.
    #[arg(short, long, hide = true)]
    pub ascii: bool,
    #[arg(long, hide = true)]
    pub bits: Option<u32>,
    #[arg(short = 'Z', long, hide = true)]
    pub lzw: bool,
    /// gzip's `---presume-input-tty`: treat standard input as a terminal.
    #[arg(skip)]
    pub presume_terminal: bool,
}

/// What `--generate` can write.
#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Document {
    Man,
    Bash,
    Elvish,
    Fish,
    Powershell,
    Zsh,
}

/// A stretch of the decompressed data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub start: u64,
    pub len: u64,
}

fn level(text: &str) -> Result<Level, String> {
    let level = text.parse().ok().and_then(|number| Level::new(number).ok());
    level.ok_or_else(|| format!("the level must be from {} to {}", Level::MIN, Level::MAX))
}

fn threads(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "the number of threads must be 1 or more")
}

fn range(text: &str) -> Result<Range, String> {
    let (start, len) = text.split_once(':').ok_or("write START:LENGTH, such as 1000:50, or START: for all the rest")?;
    Ok(Range { start: byte_count(start)?, len: if len.is_empty() { u64::MAX } else { byte_count(len)? } })
}

fn byte_count(text: &str) -> Result<u64, String> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_lowercase().as_str() {
        "" => Some(0),
        "k" | "kib" => Some(10),
        "m" | "mib" => Some(20),
        "g" | "gib" => Some(30),
        "t" | "tib" => Some(40),
        _ => None,
    };
    let count = shift.and_then(|shift| digits.parse::<u64>().ok()?.checked_mul(1 << shift));
    count.ok_or_else(|| format!("'{text}' is not a number of bytes, such as 4096 or 4K"))
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn the_options_are_consistent() {
        Args::command().debug_assert();
    }

    #[test]
    fn ranges_take_units_and_an_open_end() {
        assert_eq!(range("0:1"), Ok(Range { start: 0, len: 1 }));
        assert_eq!(range("2G:4kib"), Ok(Range { start: 2 << 30, len: 4096 }));
        assert_eq!(range("7:"), Ok(Range { start: 7, len: u64::MAX }));
        for bad in ["", "5", ":5", "-1:5", "1:2:3", "1.5M:1", "1,000:1", "1KB:1", "99999999T:1", "é:1"] {
            assert!(range(bad).is_err(), "{bad}");
        }
    }
}
