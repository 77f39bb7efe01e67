//! From operands to open inputs: standard input, folders, and the files that gzip leaves alone.

#![forbid(unsafe_code)]

use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use crate::input::Input;
use crate::names::printable;
use crate::os::{self, Metadata};
use crate::report::{Problem, Report};
use crate::settings::{Settings, Task};

type Visit<'a> = dyn FnMut(Input, &mut Report) -> Result<(), Problem> + 'a;

/// Calls `visit` on each input. A problem with one is reported and the walk goes on, unless standard output is lost.
pub fn each_input(settings: &Settings, report: &mut Report, visit: &mut Visit<'_>) -> Result<(), Problem> {
    let mut walk = Walk { settings, report, visit, folders: Vec::new() };
    settings.operands.iter().try_for_each(|operand| {
        let outcome = if operand == "-" { walk.standard_input() } else { walk.path(operand.into()) };
        walk.settle(outcome)
    })
}

struct Walk<'a, 'v> {
    settings: &'a Settings,
    report: &'a mut Report,
    visit: &'a mut Visit<'v>,
    /// The folders that the walk is inside, to notice a link that leads back to one.
    folders: Vec<Metadata>,
}

impl Walk<'_, '_> {
    fn settle(&mut self, outcome: Result<(), Problem>) -> Result<(), Problem> {
        match outcome {
            Ok(()) | Err(Problem::Stdout(_)) => return outcome,
            Err(problem) => self.report.problem(problem),
        }
        Ok(())
    }

    fn standard_input(&mut self) -> Result<(), Problem> {
        let settings = self.settings;
        if settings.task != Task::Compress
            && !settings.force
            && (settings.presume_terminal || io::stdin().is_terminal())
        {
            return Err(Problem::Usage(
                "compressed data not read from a terminal. Use -f to force decompression.".into(),
            ));
        }
        let input = Input::standard(settings).map_err(|error| Problem::io(Path::new("stdin"), &error))?;
        (self.visit)(input, self.report)
    }

    fn path(&mut self, path: PathBuf) -> Result<(), Problem> {
        let input = self.open(path)?;
        if input.metadata.is_dir() {
            let (path, metadata) = input.close();
            return self.folder(&path, metadata);
        }
        if self.settings.in_place
            && let Some(reason) = reason_to_leave(&input.metadata, self.settings.force)
        {
            return Err(Problem::Warning(format!("{} {reason} -- ignored", printable(&input.path))));
        }
        let reads_only = self.settings.task != Task::Compress && !self.settings.in_place;
        // Like gzip, `-rt` and `-rl` pass over plain files, while `-rdc` tries them all.
        if reads_only
            && self.settings.recursive
            && self.settings.task != Task::Decompress
            && self.settings.suffixes.find(&input.path).is_none()
        {
            return crate::convert::unknown_suffix(self.settings, input);
        }
        (self.visit)(input, self.report)
    }

    /// Opens `path`, or else the compressed file that it is short for.
    fn open(&self, path: PathBuf) -> Result<Input, Problem> {
        let settings = self.settings;
        let follow_links = !settings.in_place || settings.force;
        // A named pipe is not waited for if it will be refused, or if it only happens to lie in a folder.
        let wait = !settings.in_place && self.folders.is_empty();
        let explain = |path: &Path, error: io::Error| {
            if !follow_links && path.is_symlink() {
                Problem::at(path, "is a symbolic link; use -f to follow it")
            } else {
                Problem::io(path, &error)
            }
        };
        let error = match Input::open(settings, &path, follow_links, wait) {
            Ok(input) => return Ok(input),
            Err(error) => error,
        };
        let may_guess = settings.task != Task::Compress && settings.suffixes.find(&path).is_none();
        if may_guess && error.kind() == io::ErrorKind::NotFound && !path.as_os_str().is_empty() {
            for guess in settings.suffixes.guesses(&path) {
                match Input::open(settings, &guess, follow_links, wait) {
                    Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                    found => return found.map_err(|error| explain(&guess, error)),
                }
            }
        }
        Err(explain(&path, error))
    }

    fn folder(&mut self, path: &Path, metadata: Metadata) -> Result<(), Problem> {
        if !self.settings.recursive {
            return Err(Problem::Warning(format!("{} is a directory -- ignored", printable(path))));
        }
        if self.folders.iter().any(|outer| os::is_same_file(outer, &metadata)) {
            return Err(Problem::Warning(format!("{} leads back to a directory above it -- ignored", printable(path))));
        }
        // The list is complete before any file is made, so that no output is taken for an input.
        let entries = fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut entries: Vec<PathBuf> = entries.map_err(|error| Problem::io(path, &error))?;
        entries.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));

        self.folders.push(metadata);
        let outcome = entries.into_iter().try_for_each(|entry| {
            let outcome = self.path(entry);
            self.settle(outcome)
        });
        self.folders.pop();
        outcome
    }
}

/// Why replacing this file would lose something.
fn reason_to_leave(metadata: &Metadata, force: bool) -> Option<String> {
    const SET_USER_ID: u32 = 0o4000;
    const SET_GROUP_ID: u32 = 0o2000;
    const STICKY: u32 = 0o1000;

    let (mode, links) = os::mode_and_links(metadata);
    Some(match links {
        _ if !metadata.is_file() => "is not a directory or a regular file".into(),
        _ if mode & SET_USER_ID != 0 => "is set-user-ID on execution".into(),
        _ if mode & SET_GROUP_ID != 0 => "is set-group-ID on execution".into(),
        _ if force => return None,
        _ if mode & STICKY != 0 => "has the sticky bit set".into(),
        0 | 1 => return None,
        2 => "has 1 other link".into(),
        _ => format!("has {} other links", links - 1),
    })
}
