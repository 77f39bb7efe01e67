//! A temporary folder, and a way to run programs in it that proves which zlib they loaded.

use std::cell::Cell;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::libz::SONAME;

/// No program gets longer, so that one that hangs is a failure with a name.
const TIME_LIMIT: &str = "600s";
/// How much of a failed program's output is shown.
const MAX_SHOWN_LEN: usize = 6000;

/// The library that a program is to run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Zlib {
    Ours,
    /// The system's, if it loads any.
    Stock,
}

pub struct Lab<'a> {
    /// The folder that holds our library.
    pub library: &'a Path,
    /// Files of many kinds, of a megabyte or two each.
    pub samples: &'a [datasets::File],
    folder: TempDir,
    /// The programs that have been started.
    count: Cell<usize>,
}

impl<'a> Lab<'a> {
    pub fn new(library: &'a Path, samples: &'a [datasets::File]) -> Result<Self> {
        Ok(Self { library, samples, folder: TempDir::with_prefix("hyflate-dropin-")?, count: Cell::new(0) })
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        let path = self.path(name);
        fs::create_dir_all(path.parent().context("a file has a folder")?)?;
        Ok(fs::write(path, contents)?)
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        fs::read(self.path(name)).with_context(|| format!("cannot read {name}"))
    }

    /// The first `len` bytes of each sample, end to end.
    pub fn mixture(&self, len: usize) -> Vec<u8> {
        self.samples.iter().flat_map(|sample| sample.data.iter().take(len)).copied().collect()
    }

    /// Puts the samples in the folder `name`.
    pub fn write_samples(&self, name: &str) -> Result<()> {
        self.samples.iter().try_for_each(|sample| self.write(&format!("{name}/{}", sample.name), &sample.data))
    }

    /// Fails unless the folder `name` holds the samples.
    pub fn expect_samples(&self, name: &str) -> Result<()> {
        for sample in self.samples {
            ensure!(self.read(&format!("{name}/{}", sample.name))? == sample.data, "{name}/{} differs", sample.name);
        }
        Ok(())
    }

    /// A command line, split at its spaces, under the time limit.
    pub fn command(&self, zlib: Zlib, line: &str) -> Job {
        let mut job = self.server(zlib, "timeout");
        job.command.arg(TIME_LIMIT).args(line.split_whitespace());
        job
    }

    pub fn ours(&self, line: &str) -> Job {
        self.command(Zlib::Ours, line)
    }

    pub fn stock(&self, line: &str) -> Job {
        self.command(Zlib::Stock, line)
    }

    /// A program without a time limit, which the caller must end.
    pub fn server(&self, zlib: Zlib, program: &str) -> Job {
        let trace = self.path(format!(".loader/{}", self.count.replace(self.count.get() + 1)));
        let mut command = Command::new(program);
        // Debian keeps nginx where only root looks.
        let path = [std::env::var_os("PATH").unwrap_or_default(), "/usr/sbin".into()].join(OsStr::new(":"));
        command.current_dir(self.folder.path()).stdin(Stdio::null()).env("PATH", path).env("LC_ALL", "C.UTF-8");
        command.env("LD_DEBUG", "libs").env("LD_DEBUG_OUTPUT", trace.join("process")).env_remove("LD_PRELOAD");
        match zlib {
            Zlib::Ours => command.env("LD_LIBRARY_PATH", self.library),
            Zlib::Stock => command.env_remove("LD_LIBRARY_PATH"),
        };
        Job { command, zlib, ours: self.library.join(SONAME), trace, may_complain: false }
    }
}

/// A program that is about to run.
pub struct Job {
    command: Command,
    zlib: Zlib,
    ours: PathBuf,
    /// Where the loader logs what each process loads.
    trace: PathBuf,
    may_complain: bool,
}

impl Job {
    pub fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.command.arg(argument);
        self
    }

    pub fn args(self, line: &str) -> Self {
        line.split_whitespace().fold(self, Self::arg)
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    /// Takes standard input from a file of the lab.
    pub fn input(mut self, name: &str) -> Result<Self> {
        let path = self.command.get_current_dir().context("a job runs in its lab")?.join(name);
        self.command.stdin(fs::File::open(path)?);
        Ok(self)
    }

    /// Allows output on standard error. Without this, any counts as a failure: the loader's warnings appear there.
    pub fn talkative(self) -> Self {
        Self { may_complain: true, ..self }
    }

    pub fn spawn(&mut self) -> Result<std::process::Child> {
        fs::create_dir_all(&self.trace)?;
        self.command.spawn().with_context(|| format!("cannot start {}", self.name()))
    }

    /// Runs the program, however it ends.
    pub fn attempt(&mut self) -> Result<Output> {
        self.command.stdout(Stdio::piped()).stderr(Stdio::piped());
        Ok(self.spawn()?.wait_with_output()?)
    }

    /// Runs the program, which must succeed on the right library, and returns its output.
    pub fn run(mut self) -> Result<Vec<u8>> {
        let Output { status, stdout, stderr } = self.attempt()?;
        ensure!(
            status.success() && (stderr.is_empty() || self.may_complain),
            "`{}` on {:?} ended with {status}\n{}{}",
            self.name(),
            self.zlib,
            end_of(&stdout),
            end_of(&stderr)
        );
        self.check_loader()?;
        Ok(stdout)
    }

    pub fn text(self) -> Result<String> {
        Ok(String::from_utf8(self.run()?)?)
    }

    /// Fails unless the program and its children loaded the intended library and no other zlib.
    pub fn check_loader(&self) -> Result<()> {
        let mut loaded = Vec::new();
        for entry in fs::read_dir(&self.trace)? {
            let log = String::from_utf8_lossy(&fs::read(entry?.path())?).into_owned();
            let paths = log.lines().filter_map(|line| line.split_once("calling init: ")).map(|(_, path)| path);
            loaded.extend(paths.filter(|path| path.ends_with(SONAME)).map(PathBuf::from));
        }
        let is_right = match self.zlib {
            Zlib::Ours => !loaded.is_empty() && loaded.iter().all(|path| *path == self.ours),
            Zlib::Stock => !loaded.contains(&self.ours),
        };
        ensure!(is_right, "`{}` was to run on {:?}, and loaded {loaded:?}", self.name(), self.zlib);
        Ok(())
    }

    fn name(&self) -> String {
        let words: Vec<_> = [self.command.get_program()].into_iter().chain(self.command.get_args()).collect();
        words[if words[0] == "timeout" { 2 } else { 0 }..].join(OsStr::new(" ")).display().to_string()
    }
}

/// The end of a program's output, unless it is no text.
fn end_of(output: &[u8]) -> String {
    let end = &output[output.len().saturating_sub(MAX_SHOWN_LEN)..];
    if end.contains(&0) { String::new() } else { String::from_utf8_lossy(end).into_owned() }
}
