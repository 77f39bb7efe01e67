//! Where the library's output goes, and its faults in gzip's terms, each with the name of the file that it concerns.

#![forbid(unsafe_code)]

use std::io::{self, Read, Write};
use std::path::Path;

use hyflate::{DecompressError, ErrorKind, parallel};

use crate::names::printable;
use crate::report::Problem;

/// The sizes on both sides of one conversion.
#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub plain: u64,
    pub compressed: u64,
}

/// Where output goes.
pub struct Sink<'a> {
    pub writer: &'a mut (dyn Write + Send),
    /// The file's name, or `None` for standard output.
    pub path: Option<&'a Path>,
}

impl Sink<'_> {
    pub fn problem(&self, error: io::Error) -> Problem {
        write_problem(self.path, error)
    }
}

fn write_problem(output: Option<&Path>, error: io::Error) -> Problem {
    match output {
        Some(path) => Problem::io(path, &error),
        None => Problem::Stdout(error),
    }
}

/// Like `io::copy`, but an error names the side that it came from.
pub fn pump(mut source: impl Read, source_path: &Path, sink: &mut Sink<'_>) -> Result<u64, Problem> {
    let mut buffer = vec![0; 128 * 1024];
    let mut total = 0;
    loop {
        let len = source.read(&mut buffer).map_err(|error| Problem::io(source_path, &error))?;
        if len == 0 {
            return Ok(total);
        }
        sink.writer.write_all(&buffer[..len]).map_err(|error| sink.problem(error))?;
        total += len as u64;
    }
}

pub fn explain(error: parallel::Error, input: &Path, output: Option<&Path>) -> Problem {
    match error {
        parallel::Error::Read(error) => Problem::io(input, &error),
        parallel::Error::Write(error) => write_problem(output, error),
        parallel::Error::Data { error, offset } => bad_data(input, &error, offset),
        other => Problem::at(input, other),
    }
}

/// Starts with gzip's words, which scripts look for.
pub fn bad_data(input: &Path, error: &DecompressError, offset: u64) -> Problem {
    match error.kind() {
        ErrorKind::Truncated => Problem::at(input, "unexpected end of file"),
        _ => Problem::at(input, format_args!("invalid compressed data -- {}, at byte {offset}", error.cause())),
    }
}

/// The warning for a BGZF file without its end block.
pub fn cut_bgzf(input: &Path) -> Problem {
    Problem::Warning(format!("{}: the BGZF end block is missing, so the file may be truncated", printable(input)))
}
