//! A file that is written first and named afterwards, so that no partial file has the final name.
//!
//! | Where | While it is written it has | After `kill -9` there is |
//! |---|---|---|
//! | Linux, on most file systems | No name | Nothing |
//! | Elsewhere, and where the name must be durable | A hidden name | The hidden file |
//! | Mounts that cannot rename, such as object stores | Its final name | A partial file, as with gzip |

#![forbid(unsafe_code)]

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::names::folder_of;
use crate::os::{self, Metadata};
use crate::provisional::ProvisionalName;

/// What becomes of a file that has the final name already.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    /// It stays, however late it appears, and the draft fails with `AlreadyExists`.
    Keep,
    Replace,
}

/// Where data and name are once a draft is published.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    Cached,
    OnDisk,
}

enum Name {
    None,
    Hidden(ProvisionalName),
    Final(ProvisionalName),
}

pub struct Draft {
    /// It comes before the name, so that it is closed before that is removed.
    file: File,
    name: Name,
    path: PathBuf,
    existing: Existing,
    durability: Durability,
}

impl Draft {
    /// Starts the file that will be at `path`.
    pub fn create(path: &Path, existing: Existing, durability: Durability) -> io::Result<Self> {
        let folder = folder_of(path);
        // Not every file system promises that a file which had no name keeps its first through a power cut.
        let unnamed = if durability == Durability::Cached { os::create_unnamed(folder) } else { None };
        let (name, file) = match unnamed {
            Some(file) => (Name::None, file),
            None if can_rename_in(folder) => {
                ProvisionalName::hidden(folder, os::create_private).map(|(name, file)| (Name::Hidden(name), file))?
            }
            None => create_final(path, existing).map(|(name, file)| (Name::Final(name), file))?,
        };
        Ok(Self { file, name, path: path.into(), existing, durability })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// Closes the file and gives it its final name.
    pub fn publish(self) -> io::Result<Published> {
        let Self { file, name, path, existing, durability } = self;
        if durability == Durability::OnDisk {
            file.sync_all()?;
        }
        let metadata = os::metadata(&file)?;
        // Closing any handle reports the delayed write errors. Closing the last would be the end of an unnamed file.
        let is_needed = matches!(name, Name::None) || durability == Durability::OnDisk;
        let handle = is_needed.then(|| file.try_clone()).transpose()?;
        os::close(file)?;
        match (&name, &handle) {
            (Name::Hidden(hidden), _) => move_into_place(hidden, &path, existing, &metadata)?,
            (Name::Final(name), _) => name.release(|_| Ok(()))?,
            (Name::None, Some(file)) => link_into_place(file, &path, existing)?,
            (Name::None, None) => unreachable!("an unnamed file keeps a handle"),
        }
        // If the file was linked, this removes the hidden name.
        drop(name);
        if let Some(file) = handle.filter(|_| durability == Durability::OnDisk) {
            os::sync_name(&file, folder_of(&path))?;
        }
        Ok(Published { path, metadata })
    }
}

/// A finished file.
#[derive(Debug)]
pub struct Published {
    pub path: PathBuf,
    metadata: Metadata,
}

impl Published {
    /// Whether the name still leads to all that was written.
    pub fn is_in_place(&self) -> bool {
        let is_ours = |now: Metadata| !os::is_other_file(&self.metadata, &now) && now.len() >= self.metadata.len();
        os::link_metadata(&self.path).is_ok_and(is_ours)
    }
}

/// Finds out with an empty file, so that no data has to be written twice. The latest folder's answer is kept.
fn can_rename_in(folder: &Path) -> bool {
    static LATEST: Mutex<Option<(PathBuf, bool)>> = Mutex::new(None);

    let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, answer)) = latest.as_ref().filter(|(known, _)| known == folder) {
        return *answer;
    }
    // If no file can be made at all, the draft will meet the same error, and no older output has gone by then.
    let Ok((mut name, ())) = ProvisionalName::hidden(folder, |path| os::create_private(path).map(drop)) else {
        return true;
    };
    let answer = match name.rename_within(folder) {
        Ok(()) => true,
        // These pass, and say nothing about the mount.
        Err(error) if matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded) => return true,
        Err(_) => false,
    };
    *latest = Some((folder.into(), answer));
    answer
}

fn create_final(path: &Path, existing: Existing) -> io::Result<(ProvisionalName, File)> {
    match ProvisionalName::at(path) {
        // Writing over the old file would also change what its other names, or the target of a link, hold.
        Err(error) if error.kind() == ErrorKind::AlreadyExists && existing == Existing::Replace => {
            os::remove_file(path).and_then(|()| ProvisionalName::at(path))
        }
        outcome => outcome,
    }
}

fn link_into_place(unnamed: &File, path: &Path, existing: Existing) -> io::Result<()> {
    match os::name_unnamed(unnamed, path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists && existing == Existing::Replace => {
            let (hidden, ()) = ProvisionalName::hidden(folder_of(path), |hidden| os::name_unnamed(unnamed, hidden))?;
            hidden.release(|hidden| os::rename(hidden, path))
        }
        outcome => outcome,
    }
}

/// To keep an existing file, the check for it and the naming must be one step. File systems differ in which they have.
fn move_into_place(hidden: &ProvisionalName, path: &Path, existing: Existing, file: &Metadata) -> io::Result<()> {
    if existing == Existing::Replace {
        return hidden.release(|hidden| os::rename(hidden, path));
    }
    let renamed = hidden.release(|hidden| os::rename_unless_taken(hidden, path));
    // NFS reports a link as failed if its answer was lost and the request repeated.
    let is_there = || os::link_metadata(path).is_ok_and(|now| os::is_same_file(file, &now));
    if renamed.is_ok() || fs::hard_link(hidden.path(), path).is_ok() || is_there() {
        return Ok(());
    }
    // An empty file holds the name against others, until the draft replaces it.
    let (placeholder, _) = ProvisionalName::at(path)?;
    hidden.release(|hidden| os::rename(hidden, path))?;
    placeholder.release(|_| Ok(()))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn either_kind_of_draft_leaves_the_final_name_or_nothing() {
        for durability in [Durability::Cached, Durability::OnDisk] {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("out");
            let draft = |text: &str, existing| {
                let draft = Draft::create(&path, existing, durability).unwrap();
                draft.file().write_all(text.as_bytes()).unwrap();
                draft
            };
            let contents = || -> Vec<String> {
                fs::read_dir(&folder).unwrap().map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap()).collect()
            };

            drop(draft("dropped", Existing::Keep));
            assert!(contents().is_empty());
            let first = draft("the first", Existing::Keep).publish().unwrap();
            assert_eq!(draft("second", Existing::Keep).publish().unwrap_err().kind(), ErrorKind::AlreadyExists);
            assert_eq!(contents(), ["the first"]);
            assert!(first.is_in_place());
            let third = draft("third", Existing::Replace).publish().unwrap();
            assert_eq!(contents(), ["third"]);
            assert!(third.is_in_place() && !first.is_in_place());
        }
    }

    #[cfg(unix)]
    #[test]
    fn a_name_that_another_process_has_taken_over_is_not_removed() {
        let folder = tempfile::tempdir().unwrap();
        let (path, theirs) = (folder.path().join("out"), folder.path().join("theirs"));
        let (name, _file) = create_final(&path, Existing::Keep).unwrap();
        fs::write(&theirs, "theirs").and_then(|()| fs::rename(&theirs, &path)).unwrap();
        drop(name);
        assert_eq!(fs::read(&path).unwrap(), b"theirs");

        let (hidden, _) = ProvisionalName::hidden(folder.path(), os::create_private).unwrap();
        let former = hidden.path().to_owned();
        hidden.release(|hidden| fs::rename(hidden, &path)).unwrap();
        fs::write(&former, "theirs").unwrap();
        drop(hidden);
        assert!(former.exists());
    }

    /// The test starts itself again, to be the process that the signal ends.
    #[cfg(unix)]
    #[test]
    fn a_signal_removes_a_hidden_draft_unless_it_is_ignored() {
        use std::os::unix::process::ExitStatusExt;

        use signal_hook::consts::{SIGHUP, SIGTERM};

        const FOLDER: &str = "HYFLATE_TEST_DRAFT_FOLDER";
        if let Some(folder) = std::env::var_os(FOLDER) {
            let _draft = Draft::create(&Path::new(&folder).join("out"), Existing::Keep, Durability::OnDisk).unwrap();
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
