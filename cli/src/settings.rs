//! The options with their defaults filled in and their interplay settled.

#![forbid(unsafe_code)]

use std::ffi::OsString;
use std::path::PathBuf;

use hyflate::{DecompressOptions, Format, Level, parallel};

use crate::args::{Args, Range};
use crate::names::{Suffixes, printable};
use crate::report::{Problem, Verbosity};

/// What is done with each input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Task {
    Compress,
    Decompress,
    Test,
    List,
    Inspect(Style),
    Index,
    Range(Range),
}

/// How `--inspect` writes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Table,
    Json,
}

pub struct Settings {
    pub task: Task,
    /// Never empty: `-` stands for standard input.
    pub operands: Vec<OsString>,
    /// Whether each named input is to give way to an output file. The rules on links and special files apply only then.
    pub in_place: bool,
    pub keep: bool,
    /// Whether checksums are verified.
    pub verify: bool,
    pub force: bool,
    pub recursive: bool,
    pub synchronous: bool,
    pub suffixes: Suffixes,
    /// Whether the header's name is saved or restored.
    pub use_name: bool,
    /// Whether the header's time is saved or restored.
    pub use_time: bool,
    pub format: Format,
    pub level: Level,
    pub bgzf: bool,
    /// Whether a BGZF file that is written gets an index.
    pub index_bgzf: bool,
    /// Where the index is, if not beside the gzip file.
    pub index_name: Option<PathBuf>,
    pub parallel: parallel::Options,
    pub verbosity: Verbosity,
    pub presume_terminal: bool,
}

impl Settings {
    pub fn new(args: Args) -> Result<Self, Problem> {
        if args.lzw {
            return Err(Problem::Usage("-Z is not supported: use compress to write .Z files".into()));
        }
        let task = task(&args);
        let compressing = task == Task::Compress;
        let index_bgzf = compressing && args.index;
        if args.index && ((args.stdout && args.index_name.is_none()) || args.decompress) {
            return Err(Problem::Usage(
                "--index writes a file beside the gzip file, so it cannot go with -c or -d".into(),
            ));
        }
        if args.index_name.is_some() && (args.files.len() > 1 || args.recursive || (compressing && !args.index)) {
            return Err(Problem::Usage(
                "--index-name is for the index of one file, with --index, --range or -d".into(),
            ));
        }

        let (format, default_suffix) = match (args.zlib, args.raw) {
            (true, _) => (Format::Zlib, ".zz"),
            (_, true) => (Format::Raw, ".deflate"),
            _ => (Format::Gzip, ".gz"),
        };
        let suffix = args.suffix.clone().unwrap_or_else(|| default_suffix.into());
        // A walk through a folder must touch no file that gzip would leave alone.
        let read_others = !compressing && !args.recursive;
        let suffixes = Suffixes::new(suffix.as_encoded_bytes(), read_others)
            .ok_or_else(|| Problem::Usage(format!("invalid suffix '{}'", printable(&suffix))))?;

        let use_name = args.name || (compressing && !args.no_name);
        Ok(Self {
            task,
            in_place: matches!(task, Task::Compress | Task::Decompress) && !args.stdout,
            keep: args.keep || (args.ignore_check && !compressing),
            verify: !args.ignore_check,
            force: args.force,
            recursive: args.recursive,
            synchronous: args.synchronous,
            suffixes,
            use_name,
            use_time: args.time || (use_name && !args.no_time),
            format,
            level: args
                .level
                .or(args.fast.then_some(Level::FAST))
                .or(args.best.then_some(Level::BEST))
                .unwrap_or_default(),
            bgzf: args.bgzf,
            index_bgzf,
            index_name: args.index_name.clone(),
            parallel: parallel_options(&args)?,
            verbosity: match (args.quiet, args.verbose) {
                (true, _) => Verbosity::Quiet,
                (_, true) => Verbosity::Verbose,
                _ => Verbosity::Normal,
            },
            presume_terminal: args.presume_terminal,
            operands: if args.files.is_empty() { vec!["-".into()] } else { args.files },
        })
    }

    pub fn decompress_options(&self, format: Format) -> DecompressOptions {
        DecompressOptions::new(format).verify_checksum(self.verify)
    }
}

fn task(args: &Args) -> Task {
    match *args {
        Args { inspect: true, json, .. } => Task::Inspect(if json { Style::Json } else { Style::Table }),
        Args { range: Some(range), .. } => Task::Range(range),
        Args { list: true, .. } => Task::List,
        Args { test: true, .. } => Task::Test,
        Args { decompress: true, .. } => Task::Decompress,
        Args { index: true, bgzf: false, .. } => Task::Index,
        _ => Task::Compress,
    }
}

fn parallel_options(args: &Args) -> Result<parallel::Options, Problem> {
    /// The window's size: a smaller chunk could not prime the next.
    const MIN_CHUNK_KIB: usize = 32;
    const MAX_CHUNK_KIB: usize = 1 << 20;
    /// In gzip, `-b` is the width of LZW codes, which it accepts and never uses.
    const MAX_LZW_BITS: usize = 16;

    let mut options = parallel::Options::new().rsyncable(args.rsyncable);
    if let Some(threads) = args.processes {
        options = options.threads(threads);
    }
    match args.blocksize {
        None | Some(1..=MAX_LZW_BITS) => Ok(options),
        Some(kib @ MIN_CHUNK_KIB..=MAX_CHUNK_KIB) => Ok(options.chunk_len(kib * 1024)),
        Some(kib) => Err(Problem::Usage(format!("-b must be from {MIN_CHUNK_KIB} to {MAX_CHUNK_KIB} KiB, not {kib}"))),
    }
}
