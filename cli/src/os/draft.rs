//! A file that is written first and named afterwards, so that no partial file ever has the final name.
//!
//! On Linux it has no name at all meanwhile, so even `kill -9` or a power cut leaves nothing behind. Where the system
//! or the file system cannot do that, it has a hidden name, which an error or a fatal signal removes.

#![forbid(unsafe_code)]

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::names::folder_of;
use crate::os;

/// The hidden names in use. It is locked while one is made or removed, so a signal sees all that exist.
static HIDDEN_NAMES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn hidden_names() -> MutexGuard<'static, Vec<PathBuf>> {
    HIDDEN_NAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Draft {
    file: File,
    hidden: Option<HiddenName>,
}

impl Draft {
    pub fn create(folder: &Path) -> io::Result<Self> {
        match os::create_unnamed(folder) {
            Some(file) => Ok(Self { file, hidden: None }),
            None => Self::create_hidden(folder),
        }
    }

    fn create_hidden(folder: &Path) -> io::Result<Self> {
        let (hidden, file) = HiddenName::claim(folder, os::create_private)?;
        Ok(Self { file, hidden: Some(hidden) })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn copy_access(&self, from: &File, metadata: &Metadata) -> io::Result<()> {
        os::copy_access(from, metadata, &self.file)
    }

    /// Closes the file and names it `path`. Unless `replace` is set, a file that is there gives `AlreadyExists`.
    pub fn publish(self, path: &Path, replace: bool) -> io::Result<()> {
        let hidden = match self.hidden {
            Some(hidden) => {
                os::close(self.file)?;
                hidden
            }
            None => {
                // Closing the last handle would be the end of the file. Closing any reports the delayed write errors.
                os::close(self.file.try_clone()?)?;
                if !replace {
                    return os::name_unnamed(&self.file, path);
                }
                HiddenName::claim(folder_of(path), |hidden| os::name_unnamed(&self.file, hidden))?.0
            }
        };
        // A link, unlike a rename, fails if the name is taken. Some file systems have no links.
        if !replace && fs::hard_link(&hidden.0, path).is_ok() {
            return Ok(());
        }
        if !replace && fs::symlink_metadata(path).is_ok() {
            return Err(io::ErrorKind::AlreadyExists.into());
        }
        fs::rename(&hidden.0, path)
    }
}

/// A name that is removed when this is dropped, or when a signal ends the program.
struct HiddenName(PathBuf);

impl HiddenName {
    /// Calls `make` with new names in `folder` until it finds one that is free.
    fn claim<T>(folder: &Path, make: impl Fn(&Path) -> io::Result<T>) -> io::Result<(Self, T)> {
        const MAX_ATTEMPTS: u32 = 1000;

        os::before_fatal_signal(|| {
            let names = hidden_names();
            for name in names.iter() {
                let _ = fs::remove_file(name);
            }
            // The lock stays shut, so that no file is started in the moment that is left.
            std::mem::forget(names);
        });
        let mut names = hidden_names();
        for attempt in 0..MAX_ATTEMPTS {
            let path = folder.join(format!(".hyflate-{}-{attempt}", std::process::id()));
            match make(&path) {
                Ok(made) => {
                    names.push(path.clone());
                    return Ok((Self(path), made));
                }
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        }
        Err(io::Error::other("no name is free for a temporary file"))
    }
}

impl Drop for HiddenName {
    fn drop(&mut self) {
        let mut names = hidden_names();
        // After a rename there is nothing left to remove.
        let _ = fs::remove_file(&self.0);
        if let Some(place) = names.iter().position(|name| *name == self.0) {
            names.swap_remove(place);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn either_kind_of_draft_leaves_the_final_name_or_nothing() {
        for create in [Draft::create, Draft::create_hidden] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("out");
            let draft = |text: &str| {
                let draft = create(folder.path()).unwrap();
                draft.file().write_all(text.as_bytes()).unwrap();
                draft
            };
            let contents = || -> Vec<String> {
                fs::read_dir(&folder).unwrap().map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap()).collect()
            };

            drop(draft("dropped"));
            assert!(contents().is_empty());
            draft("first").publish(&path, false).unwrap();
            assert_eq!(draft("second").publish(&path, false).unwrap_err().kind(), io::ErrorKind::AlreadyExists);
            assert_eq!(contents(), ["first"]);
            draft("third").publish(&path, true).unwrap();
            assert_eq!(contents(), ["third"]);
            assert!(path.exists());
        }
    }

    /// The test starts itself again, to be the process that the signal ends.
    #[cfg(unix)]
    #[test]
    fn a_signal_removes_a_hidden_draft_unless_it_is_ignored() {
        use std::os::unix::process::ExitStatusExt;

        use signal_hook::consts::{SIGHUP, SIGTERM};

        const FOLDER: &str = "HYFLATE_TEST_DRAFT_FOLDER";
        if let Some(folder) = std::env::var_os(FOLDER) {
            let _draft = Draft::create_hidden(Path::new(&folder)).unwrap();
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
            signal_hook::low_level::raise(SIGHUP).unwrap();
            signal_hook::low_level::raise(SIGTERM).unwrap();
            loop {
                std::thread::park();
            }
        }
        for (setup, signals) in [(":", [SIGHUP, SIGTERM]), ("trap '' HUP", [SIGTERM; 2])] {
            let folder = tempfile::tempdir().unwrap();
            let mut again = std::process::Command::new("sh");
            again.arg("-c").arg(format!(r#"{setup}; exec "$0" a_signal_removes_a_hidden_draft"#));
            let output = again.arg(std::env::current_exe().unwrap()).env(FOLDER, folder.path()).output().unwrap();
            assert!(signals.contains(&output.status.signal().unwrap()));
            assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
        }
    }
}
