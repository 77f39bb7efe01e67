//! Where bytes go: standard output, or a file that gets its name only when it is complete.

#![forbid(unsafe_code)]

use std::fs::{File, FileTimes};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::draft::{Draft, Durability, Existing, Published};
use crate::input::Input;
use crate::names::printable;
use crate::os::{self, Metadata};
use crate::report::{Problem, Report, describe};
use crate::settings::Settings;

/// Standard output, with no buffer.
pub struct Stdout(File);

impl Stdout {
    pub fn new() -> Result<Self, Problem> {
        os::standard_output().map(Self).map_err(Problem::Stdout)
    }

    /// Standard output for data made from `input`, whose progress bar must not get in the data's way.
    pub fn for_data(input: &mut Input) -> Result<Self, Problem> {
        let stdout = Self::new()?;
        let metadata = os::metadata(&stdout.0).map_err(Problem::Stdout)?;
        if !metadata.is_file() {
            // Whatever reads a pipe may be writing to the terminal, as a pager does.
            if stdout.is_terminal() || os::is_pipe(&metadata) {
                input.progress().stop();
            }
        } else if metadata.len() > 0 && os::is_same_file(&metadata, &input.metadata) {
            return Err(Problem::at(&input.path, "input file is output file"));
        }
        Ok(stdout)
    }

    pub fn is_terminal(&self) -> bool {
        self.0.is_terminal()
    }

    /// Reports the errors that some file systems keep until the file is closed.
    pub fn finish(self, settings: &Settings) -> Result<(), Problem> {
        if settings.synchronous && os::metadata(&self.0).is_ok_and(|metadata| metadata.is_file()) {
            self.0.sync_all().map_err(Problem::Stdout)?;
        }
        os::close(self.0).map_err(Problem::Stdout)
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        os::write(&self.0, bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn print(text: &[u8]) -> Result<(), Problem> {
    Stdout::new()?.write_all(text).map_err(Problem::Stdout)
}

/// The path for an output file, and what is there now.
pub struct Target {
    pub path: PathBuf,
    existing: io::Result<Metadata>,
}

impl Target {
    pub fn at(path: PathBuf) -> Self {
        Self { existing: os::check_output_name(&path).and_then(|()| os::link_metadata(&path)), path }
    }

    pub fn is_too_long(&self) -> bool {
        self.existing.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::InvalidFilename)
    }
}

/// A file being written. Until it is published only its owner can read it, and if it is dropped nothing is left.
pub struct NewFile {
    pub path: PathBuf,
    draft: Draft,
}

impl NewFile {
    /// Starts the file that will be at `path`. A file that is there is replaced at the end, if the user agrees.
    pub fn create(settings: &Settings, target: Target, input: &Input, report: &Report) -> Result<Self, Problem> {
        let Target { path, existing } = target;
        let existing = match existing {
            Ok(existing) => {
                check_replaceable(settings, &path, &existing, input, report)?;
                Existing::Replace
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => Existing::Keep,
            Err(error) => return Err(Problem::io(&path, &error)),
        };
        Self::start(settings, path, existing)
    }

    /// Starts a file that will replace any at `path` without a question.
    pub fn replacing(settings: &Settings, path: PathBuf) -> Result<Self, Problem> {
        Self::start(settings, path, Existing::Replace)
    }

    fn start(settings: &Settings, path: PathBuf, existing: Existing) -> Result<Self, Problem> {
        let durability = if settings.synchronous { Durability::OnDisk } else { Durability::Cached };
        let draft = Draft::create(&path, existing, durability).map_err(|error| cannot_make(&path, &error))?;
        Ok(Self { path, draft })
    }

    pub fn file(&self) -> &File {
        self.draft.file()
    }

    /// Gives the file the owner, permissions and times of `like`, closes it, and only then gives it its name.
    pub fn publish(
        self,
        like: &Input,
        modified: Option<SystemTime>,
        report: &mut Report,
    ) -> Result<Published, Problem> {
        let mut times = FileTimes::new();
        if let (Ok(accessed), Ok(own)) = (like.metadata.accessed(), like.metadata.modified()) {
            times = times.set_accessed(accessed).set_modified(modified.unwrap_or(own));
        }
        // The data is sound without these, and some file systems have no such things.
        let outcomes = [
            ("times", self.file().set_times(times)),
            ("permissions", os::copy_access(like.file(), &like.metadata, self.file())),
        ];
        for (what, outcome) in outcomes {
            if let Err(error) = outcome {
                let text = format!("{}: cannot set its {what}: {}", printable(&self.path), describe(&error));
                report.problem(Problem::Warning(text));
            }
        }

        self.draft.publish().map_err(|error| cannot_make(&self.path, &error))
    }
}

fn cannot_make(path: &Path, error: &io::Error) -> Problem {
    match error.kind() {
        io::ErrorKind::AlreadyExists => Problem::NotOverwritten(printable(path)),
        _ => Problem::io(path, error),
    }
}

fn check_replaceable(
    settings: &Settings,
    path: &Path,
    existing: &Metadata,
    input: &Input,
    report: &Report,
) -> Result<(), Problem> {
    let can_ask = || settings.presume_terminal || (io::stdin().is_terminal() && os::in_foreground(io::stdin()));
    let agreed = settings.force
        || (can_ask() && report.ask(format_args!("{} already exists; do you wish to overwrite", printable(path))));
    if !agreed {
        Err(Problem::NotOverwritten(printable(path)))
    } else if existing.is_dir() {
        Err(Problem::at(path, "Is a directory"))
    } else if path == input.path || os::is_same_file(existing, &input.metadata) {
        Err(Problem::at(&input.path, format_args!("the output, {}, is the same file", printable(path))))
    } else {
        Ok(())
    }
}
