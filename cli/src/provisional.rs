//! The name of a file that is not finished. An error, a panic or a fatal signal removes it, but only while it is ours.

#![forbid(unsafe_code)]

use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use crate::os::{self, Metadata};

/// A name that this process has made.
struct Claim {
    path: PathBuf,
    /// The file that it was made for, if another process might put its own there.
    file: Option<Metadata>,
}

impl Claim {
    fn remove(&self) {
        let is_ours = |file| os::link_metadata(&self.path).is_ok_and(|now| !os::is_other_file(file, &now));
        if self.file.as_ref().is_none_or(is_ours) {
            let _ = os::remove_file(&self.path);
        }
    }
}

/// It is locked while a name is made, moved or removed, so a signal sees exactly those that exist.
static CLAIMS: Mutex<Vec<Claim>> = Mutex::new(Vec::new());

fn claims() -> MutexGuard<'static, Vec<Claim>> {
    CLAIMS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct ProvisionalName(PathBuf);

impl ProvisionalName {
    /// Has `make` put a file under a hidden name in `folder`, which no other process will ever use.
    pub fn hidden<T>(folder: &Path, make: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<(Self, T)> {
        Self::claim(unique_name(folder), |path| Ok((make(path)?, None)))
    }

    /// Creates a private file at `path`, which must be free. Others may want that name too.
    pub fn at(path: &Path) -> io::Result<(Self, File)> {
        Self::claim(path.into(), |path| {
            let file = os::create_private(path)?;
            let metadata = os::metadata(&file).ok();
            Ok((file, metadata))
        })
    }

    fn claim<T>(path: PathBuf, make: impl FnOnce(&Path) -> io::Result<(T, Option<Metadata>)>) -> io::Result<(Self, T)> {
        os::before_fatal_signal(|| {
            let claims = claims();
            claims.iter().for_each(Claim::remove);
            // The lock stays shut, so that no file is started or finished in the moment that is left.
            std::mem::forget(claims);
        });
        let mut claims = claims();
        let (made, file) = make(&path)?;
        claims.push(Claim { path: path.clone(), file });
        Ok((Self(path), made))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Runs `step`, which moves the file away or makes it final. If it succeeds, the name is never touched again.
    pub fn release(&self, step: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
        let mut claims = claims();
        step(&self.0)?;
        claims.retain(|claim| claim.path != self.0);
        Ok(())
    }

    /// Moves the file to another hidden name in `folder`.
    pub fn rename_within(&mut self, folder: &Path) -> io::Result<()> {
        let (mut claims, new) = (claims(), unique_name(folder));
        os::rename(&self.0, &new)?;
        claims.iter_mut().filter(|claim| claim.path == self.0).for_each(|claim| claim.path.clone_from(&new));
        self.0 = new;
        Ok(())
    }
}

impl Drop for ProvisionalName {
    fn drop(&mut self) {
        let mut claims = claims();
        if let Some(place) = claims.iter().position(|claim| claim.path == self.0) {
            claims.swap_remove(place).remove();
        }
    }
}

/// A name of 128 random bits. A process number would not do: containers and hosts that share a volume share those.
fn unique_name(folder: &Path) -> PathBuf {
    // Each `RandomState` has other keys, which start from the system's random source. The time tells apart processes
    // that were restored from one snapshot.
    let [high, low] = [(); 2].map(|()| RandomState::new().hash_one((SystemTime::now(), std::process::id())));
    folder.join(format!(".hyflate-{high:016x}{low:016x}"))
}
