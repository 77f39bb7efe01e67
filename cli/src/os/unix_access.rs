//! Carries a file's owner and permissions over to another, without letting in anyone who was kept out.

#![forbid(unsafe_code)]

use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

const OWNER_BITS: u32 = 0o700;
const ALL_BITS: u32 = 0o777;

/// Gives `to`, which so far only its owner can read, the access rules of `from`. After an error it stays private.
pub fn copy_access(from: &File, metadata: &Metadata, to: &File) -> io::Result<()> {
    // The group comes before the permissions that are meant for it, and the owner last, since only root can go on
    // changing a file that it has given away.
    let start = to.metadata()?;
    let same_group = start.gid() == metadata.gid() || fchown(to, None, Some(metadata.gid())).is_ok();
    let mode = match copy_access_list(from, to, same_group) {
        AccessList::Lost => metadata.mode() & OWNER_BITS,
        AccessList::Same if same_group => metadata.mode() & ALL_BITS,
        AccessList::Same => for_another_group(metadata.mode()),
    };
    let outcome = to.set_permissions(Permissions::from_mode(mode));
    if start.uid() != metadata.uid() {
        // Other users are not allowed to, and the file stays theirs.
        let _ = fchown(to, Some(metadata.uid()), None);
    }
    outcome
}

/// With another group, anyone may have moved between "group" and "others", so each gets only what both had.
fn for_another_group(mode: u32) -> u32 {
    let common = mode & (mode >> 3) & 0o7;
    (mode & OWNER_BITS) | (common << 3) | common
}

enum AccessList {
    /// The two files have the same list, or neither has one.
    Same,
    /// They differ, so the mode's bits would not mean the same.
    #[cfg_attr(not(target_os = "linux"), expect(dead_code))]
    Lost,
}

/// Copies the POSIX access control list, or removes the one that `to` got from its folder.
#[cfg(target_os = "linux")]
fn copy_access_list(from: &File, to: &File, same_group: bool) -> AccessList {
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr};
    use rustix::io::Errno;

    const NAME: &std::ffi::CStr = c"system.posix_acl_access";
    /// Room for 500 entries, which is all that ext4 has.
    const MAX_LEN: usize = 4096;

    let mut list = [0; MAX_LEN];
    let outcome = match fgetxattr(from, NAME, &mut list) {
        Ok(len) if same_group => fsetxattr(to, NAME, &list[..len], XattrFlags::empty()),
        // Removing a list that is not there would still write to the file system's journal.
        Err(Errno::NODATA | Errno::NOTSUP) => match fgetxattr(to, NAME, &mut list[..0]) {
            Err(Errno::NODATA | Errno::NOTSUP) => Ok(()),
            _ => fremovexattr(to, NAME),
        },
        _ => return AccessList::Lost,
    };
    if outcome.is_ok() { AccessList::Same } else { AccessList::Lost }
}

#[cfg(not(target_os = "linux"))]
fn copy_access_list(_from: &File, _to: &File, _same_group: bool) -> AccessList {
    AccessList::Same
}

#[cfg(test)]
mod tests {
    #[test]
    fn another_group_gains_nothing() {
        for (mode, expected) in [(0o640, 0o600), (0o644, 0o644), (0o604, 0o600), (0o775, 0o755), (0o100664, 0o644)] {
            assert_eq!(super::for_another_group(mode), expected, "{mode:o}");
        }
    }
}
