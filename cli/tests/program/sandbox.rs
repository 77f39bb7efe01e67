//! A scratch folder to run shell commands in, and gzip data made and read by another engine.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use flate2::{Compression, GzBuilder};
use tempfile::TempDir;
use testkit::{Rng, Shape};

use crate::outcome::Outcome;
#[cfg(windows)]
use crate::windows::shell::Shell;

pub struct Sandbox {
    root: TempDir,
}

impl Sandbox {
    /// A folder in which `hyflate`, `gzip`, `gunzip` and `zcat` all start the program.
    pub fn new() -> Self {
        Self::with_names(&["hyflate", "gzip", "gunzip", "zcat"])
    }

    /// A folder in which `gzip` is the system's.
    #[cfg(unix)]
    pub fn with_system_gzip() -> Self {
        Self::with_names(&["hyflate"])
    }

    fn with_names(names: &[&str]) -> Self {
        let root = tempfile::tempdir().unwrap();
        for folder in ["bin", "work"] {
            fs::create_dir(root.path().join(folder)).unwrap();
        }
        for name in names {
            #[cfg(unix)]
            std::os::unix::fs::symlink(crate::outcome::PROGRAM, root.path().join("bin").join(name)).unwrap();
            #[cfg(windows)]
            Shell::install(name);
        }
        Self { root }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.path().join("work").join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, data: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, data).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names in the folder, hidden ones too, in order and with spaces between them.
    pub fn names(&self) -> String {
        let entries = fs::read_dir(self.path("")).unwrap();
        let names: BTreeSet<_> = entries.map(|entry| entry.unwrap().file_name().display().to_string()).collect();
        Vec::from_iter(names).join(" ")
    }

    #[cfg(windows)]
    pub fn command(&self, script: &str) -> Command {
        Shell { folder: &self.path("") }.command(script)
    }

    #[cfg(windows)]
    pub fn run(&self, script: &str) -> Outcome {
        Shell { folder: &self.path("") }.run(script)
    }

    #[cfg(unix)]
    #[allow(unsafe_code)]
    pub fn command(&self, script: &str) -> Command {
        let path = format!("{}:{}", self.root.path().join("bin").display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).current_dir(self.path("")).stdin(std::process::Stdio::null());
        shell.env("PATH", path).env("LC_ALL", "C").env("TZ", "EST5").env_remove("GZIP");
        // A test run in the background, or under `nohup`, inherits these as ignored. gzip then asks no questions.
        let heed_signals = || {
            for signal in [libc::SIGINT, libc::SIGQUIT, libc::SIGHUP] {
                // SAFETY: it installs no handler.
                unsafe { libc::signal(signal, libc::SIG_DFL) };
            }
            Ok(())
        };
        // SAFETY: `signal` may be called between `fork` and `exec`.
        unsafe { std::os::unix::process::CommandExt::pre_exec(&mut shell, heed_signals) };
        shell
    }

    #[cfg(unix)]
    pub fn run(&self, script: &str) -> Outcome {
        use std::os::unix::process::ExitStatusExt;

        let output = self.command(script).output().unwrap();
        Outcome {
            status: output.status.code().unwrap_or_else(|| 128 + output.status.signal().unwrap()),
            stdout: output.stdout,
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }

    /// Checks, where files have modes, that only its owner can use the file.
    #[track_caller]
    pub fn assert_private(&self, name: &str) {
        assert!(!cfg!(unix) || self.text(&format!("ls -l {name}")).starts_with("-rw-------"), "{name}");
    }

    /// The output of a script that must succeed without a message.
    #[track_caller]
    pub fn ok(&self, script: &str) -> Vec<u8> {
        let outcome = self.run(script);
        assert_eq!((outcome.status, &*outcome.stderr), (0, ""), "{script}");
        outcome.stdout
    }

    #[track_caller]
    pub fn text(&self, script: &str) -> String {
        String::from_utf8(self.ok(script)).unwrap()
    }

    /// Runs a script that must end with `status` and say `words`.
    #[track_caller]
    pub fn says(&self, script: &str, status: i32, words: &str) -> Outcome {
        let outcome = self.run(script);
        let Outcome { status: found, stderr, .. } = &outcome;
        assert!(*found == status && stderr.contains(words), "`{script}` ended with {found} and said: {stderr}");
        outcome
    }
}

/// Whether all these programs are installed. If not, it says that a test is skipped.
pub fn have(programs: &[&str]) -> bool {
    let path = std::env::var_os("PATH").unwrap();
    let missing = programs.iter().find(|name| !std::env::split_paths(&path).any(|folder| folder.join(name).is_file()));
    missing.inspect(|name| skip(&format!("{name} is not installed"))).is_none()
}

pub fn skip(reason: &str) {
    let thread = std::thread::current();
    // The test runner would hold back what `eprintln!` writes.
    let _ = writeln!(io::stderr(), "skipped in {}: {reason}", thread.name().unwrap_or("a test"));
}

pub fn text(seed: u64, len: usize) -> Vec<u8> {
    Shape::Text.generate(&mut Rng::new(seed), len)
}

pub fn gzip(data: &[u8]) -> Vec<u8> {
    gzip_with(GzBuilder::new(), data)
}

pub fn gzip_with(header: GzBuilder, data: &[u8]) -> Vec<u8> {
    let mut encoder = header.write(Vec::new(), Compression::default());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

/// The data of `file`, which must be exactly one member.
#[track_caller]
pub fn gunzip(file: &[u8]) -> Vec<u8> {
    let mut decoder = flate2::bufread::GzDecoder::new(file);
    let mut data = Vec::new();
    decoder.read_to_end(&mut data).unwrap();
    assert_eq!(decoder.into_inner().len(), 0, "bytes follow the first member");
    data
}

/// `file` with the lowest bit flipped in the byte that is `back` from its end.
pub fn damaged(mut file: Vec<u8>, back: usize) -> Vec<u8> {
    let place = file.len() - back;
    file[place] ^= 1;
    file
}
