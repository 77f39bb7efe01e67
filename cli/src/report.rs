//! Messages on standard error, and the exit status that they add up to.

#![forbid(unsafe_code)]

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use crate::names::printable;
use crate::os;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

/// Why work on a file stopped or fell short. Names in the text have been through [`printable`].
#[derive(Debug)]
pub enum Problem {
    /// A fault in the command line: status 1.
    Usage(String),
    /// Standard output cannot be written, so there is no point in going on: status 1.
    Stdout(io::Error),
    /// Status 1, and on to the next file.
    Error(String),
    /// Status 2 unless there is an error too. `-q` hides the text.
    Warning(String),
    /// Status 2, and shown even under `-q`.
    NotOverwritten(String),
}

impl Problem {
    /// An error about the file at `path`.
    pub fn at(path: &Path, cause: impl Display) -> Self {
        Self::Error(format!("{}: {cause}", printable(path)))
    }

    pub fn io(path: &Path, error: &io::Error) -> Self {
        Self::at(path, describe(error))
    }
}

/// The system's words for `error`, without the number that Rust adds.
pub fn describe(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    text
}

pub struct Report {
    program: String,
    verbosity: Verbosity,
    failed: bool,
    warned: bool,
}

impl Report {
    pub fn new(program: String) -> Self {
        Self { program, verbosity: Verbosity::Normal, failed: false, warned: false }
    }

    pub fn set_verbosity(&mut self, verbosity: Verbosity) {
        self.verbosity = verbosity;
    }

    pub fn problem(&mut self, problem: Problem) {
        match problem {
            Problem::Usage(text) => self.fail(format!("{text}\nTry '{} --help' for more information.", self.program)),
            Problem::Stdout(error) => {
                if error.kind() == io::ErrorKind::BrokenPipe {
                    os::end_by_broken_pipe();
                }
                self.fail(format_args!("stdout: {}", describe(&error)));
            }
            Problem::Error(text) => self.fail(text),
            Problem::Warning(text) => {
                self.note(text);
                self.warned = true;
            }
            Problem::NotOverwritten(name) => {
                self.say(format_args!("{name} already exists; not overwritten"));
                self.warned = true;
            }
        }
    }

    /// Says something that leaves the exit status alone, unless under `-q`.
    pub fn note(&self, text: impl Display) {
        if self.verbosity != Verbosity::Quiet {
            self.say(text);
        }
    }

    /// Writes a line, but only under `-v`.
    pub fn detail(&self, line: impl FnOnce() -> String) {
        if self.verbosity == Verbosity::Verbose {
            write_stderr(&(line() + "\n"));
        }
    }

    /// Asks a question, and reads yes or no from standard input.
    pub fn ask(&self, question: impl Display) -> bool {
        write_stderr(&format!("{}: {question} (y or n)? ", self.program));
        let mut answer = String::new();
        io::stdin().read_line(&mut answer).is_ok() && answer.starts_with(['y', 'Y'])
    }

    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(if self.failed { 1 } else { 2 * u8::from(self.warned) })
    }

    fn fail(&mut self, text: impl Display) {
        self.say(text);
        self.failed = true;
    }

    fn say(&self, text: impl Display) {
        write_stderr(&format!("{}: {text}\n", self.program));
    }
}

/// Writes in one piece, so that the lines of programs that run side by side do not mix.
pub fn write_stderr(text: &str) {
    // There is nowhere to report a failure to report.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// The space saved as gzip shows it: six columns, and the framing not counted.
pub fn saving(plain_len: u64, compressed_len: u64, framing_len: u64) -> String {
    let saved = plain_len as f64 - compressed_len.saturating_sub(framing_len) as f64;
    format!("{:5.1}%", if plain_len == 0 { 0.0 } else { 100.0 * saved / plain_len as f64 })
}
