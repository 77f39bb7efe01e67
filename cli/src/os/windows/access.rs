//! Keeps an unfinished file from others, and then gives it the access list and attributes of the input.

#![forbid(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;

use windows_sys::Win32::Storage::FileSystem as win;

use super::metadata::{Metadata, metadata};
use super::raw;
use super::security::{Descriptor, restrict_to_owner};

/// The attributes that a user chooses. The others tell how a file is stored.
const CHOSEN_ATTRIBUTES: u32 = win::FILE_ATTRIBUTE_READONLY
    | win::FILE_ATTRIBUTE_HIDDEN
    | win::FILE_ATTRIBUTE_SYSTEM
    | win::FILE_ATTRIBUTE_NOT_CONTENT_INDEXED;

/// While the file is open nobody else can read or write it, but it can be renamed and removed.
pub fn create_private(path: &Path) -> io::Result<File> {
    let create = |rights| {
        let mut options = File::options();
        options.write(true).create_new(true).share_mode(win::FILE_SHARE_DELETE);
        options.access_mode(win::FILE_GENERIC_WRITE | win::FILE_READ_ATTRIBUTES | rights).open(path)
    };
    let file = match create(win::WRITE_DAC) {
        // A network share may let its users write files but not change access lists.
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => return create(0),
        outcome => outcome?,
    };
    // This is for a file that a killed process leaves behind. Not every file system has access lists.
    let _ = restrict_to_owner(&file);
    Ok(file)
}

pub fn copy_access(from: &File, metadata: &Metadata, to: &File) -> io::Result<()> {
    let list = copy_access_list(from, to);
    // Backup programs look for the mark `ARCHIVE`, which every new file has.
    raw::set_attributes(to, metadata.attributes & CHOSEN_ATTRIBUTES | win::FILE_ATTRIBUTE_ARCHIVE)?;
    let is_encrypted = |attributes| attributes & win::FILE_ATTRIBUTE_ENCRYPTED != 0;
    if is_encrypted(metadata.attributes) && !is_encrypted(raw::times_and_attributes(to)?.FileAttributes) {
        return Err(io::Error::other("the input is encrypted, but new files in this folder are not"));
    }
    list
}

fn copy_access_list(from: &File, to: &File) -> io::Result<()> {
    let has_none = |file| raw::file_system(file).is_ok_and(|system| !system.has_access_lists);
    // The list of a pipe or a device says nothing about its data.
    if !metadata(from)?.is_file() || has_none(from) || has_none(to) {
        return Ok(());
    }
    let wanted = Descriptor::with_access_list_of(from)?;
    if Descriptor::with_access_list_of(to).is_ok_and(|present| present == wanted) {
        return Ok(());
    }
    wanted.apply_to(to)?;
    // The right to rename or remove is part of the list. Under that of another user's file, the draft would be stuck.
    match raw::reopen(to, win::DELETE) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => restrict_to_owner(to),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_draft_has_a_list_of_its_own_and_then_that_of_the_input() {
        let list = |file: &File| Descriptor::with_access_list_of(file).unwrap();
        for is_private in [false, true] {
            let folder = tempfile::tempdir().unwrap();
            let path = |name| folder.path().join(name);
            let ordinary = File::create_new(path("ordinary")).unwrap();
            drop(if is_private { create_private(&path("input")) } else { File::create_new(path("input")) });
            let (input, draft) = (File::open(path("input")).unwrap(), create_private(&path("draft")).unwrap());
            assert!(list(&draft) != list(&ordinary));
            copy_access(&input, &metadata(&input).unwrap(), &draft).unwrap();
            assert!(list(&draft) == list(&input));
            assert_eq!(list(&draft) == list(&ordinary), !is_private);
        }
    }

    #[test]
    fn a_pipe_or_a_device_leaves_the_draft_private() {
        let pipe = std::os::windows::io::OwnedHandle::from(io::pipe().unwrap().0);
        for input in [pipe.into(), File::open("NUL").unwrap()] {
            let folder = tempfile::tempdir().unwrap();
            let draft = create_private(&folder.path().join("draft")).unwrap();
            let before = Descriptor::with_access_list_of(&draft).unwrap();
            copy_access(&input, &metadata(&draft).unwrap(), &draft).unwrap();
            assert!(Descriptor::with_access_list_of(&draft).unwrap() == before);
        }
    }
}
