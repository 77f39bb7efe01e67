//! File names, which are UTF-16 here, and of which some mean a device or a part of another file.

#![forbid(unsafe_code)]

use std::ffi::OsString;
use std::io;
use std::os::windows::ffi::{OsStrExt, OsStringExt};
use std::path::{Component, Path, Prefix};

/// Undoes `OsStr::as_encoded_bytes`. A byte that cannot have come from there is Latin-1, as in RFC 1952.
pub fn name_from_bytes(mut bytes: &[u8]) -> OsString {
    let mut units = Vec::with_capacity(bytes.len());
    while let Some(chunk) = bytes.utf8_chunks().next() {
        units.extend(chunk.valid().encode_utf16());
        bytes = match bytes[chunk.valid().len()..] {
            // Half a surrogate pair is allowed in a name, and is encoded as if it were a character.
            [0xed, high @ 0xa0..=0xbf, low @ 0x80..=0xbf, ref rest @ ..] => {
                units.push(0xd000 | u16::from(high & 0x3f) << 6 | u16::from(low & 0x3f));
                rest
            }
            [byte, ref rest @ ..] => {
                units.push(byte.into());
                rest
            }
            [] => &[],
        };
    }
    OsString::from_wide(&units)
}

/// `name` with `_` for what Windows would refuse or drop, and before the name of a device.
pub fn usable_name(name: OsString) -> OsString {
    let is_refused = |c: char| c.is_control() || r#"<>:"|?*"#.contains(c);
    let replace = |unit: u16| if char::from_u32(unit.into()).is_some_and(is_refused) { b'_'.into() } else { unit };
    let mut units: Vec<u16> = name.encode_wide().map(replace).collect();
    if let Some(last) = units.last_mut().filter(|last| matches!(u8::try_from(**last), Ok(b'.' | b' '))) {
        *last = b'_'.into();
    }
    if is_device(Path::new(&OsString::from_wide(&units))) {
        units.insert(0, b'_'.into());
    }
    OsString::from_wide(&units)
}

/// Refuses what is not a file of its own: `nul.gz` would be decompressed into nothing, and `a:gz` goes when `a` does.
pub fn check_output_name(path: &Path) -> io::Result<()> {
    /// In UTF-16 units. Some file systems call a longer name only "not found".
    const MAX_NAME_LEN: usize = 255;

    let name = path.file_name().unwrap_or_default();
    if is_device(path) {
        Err(io::Error::other("is the name of a device"))
    } else if name.as_encoded_bytes().contains(&b':') {
        Err(io::Error::other("is the name of a stream in another file"))
    } else if name.encode_wide().count() > MAX_NAME_LEN {
        Err(io::Error::new(io::ErrorKind::InvalidFilename, "File name too long"))
    } else {
        Ok(())
    }
}

/// Asks the system, since the rules differ between its versions. It makes `\\.\NUL` of `nul`.
fn is_device(path: &Path) -> bool {
    std::path::absolute(path)
        .is_ok_and(|path| matches!(prefix(&path), Some(Prefix::DeviceNS(_))) && path.parent().is_none())
}

fn prefix(path: &Path) -> Option<Prefix<'_>> {
    match path.components().next()? {
        Component::Prefix(prefix) => Some(prefix.kind()),
        _ => None,
    }
}

/// `path` in the form to which the limit of 260 characters does not apply. The standard library does this by itself.
pub fn of_any_length(path: &Path) -> io::Result<Vec<u16>> {
    let path = std::path::absolute(path)?;
    let (old_start, new_start) = match prefix(&path) {
        Some(Prefix::Disk(_)) => ("", r"\\?\"),
        Some(Prefix::UNC(..)) => (r"\\", r"\\?\UNC\"),
        Some(Prefix::DeviceNS(_)) => (r"\\.\", r"\\?\"),
        _ => ("", ""),
    };
    Ok(new_start.encode_utf16().chain(path.as_os_str().encode_wide().skip(old_start.len())).collect())
}

#[cfg(test)]
mod tests {
    use testkit::Rng;

    use super::*;

    #[test]
    fn any_name_comes_back_from_its_bytes() {
        let mut rng = Rng::new(1);
        for _ in 0..2000 {
            let units = [(); 5].map(|()| rng.pick(&[0x61, 0xe9, 0xed, 0x65e5, 0xd7ff, 0xd800, 0xdbff, 0xdc00, 0xdfff]));
            let name = OsString::from_wide(&units);
            assert_eq!(name_from_bytes(name.as_encoded_bytes()), name);
        }
    }

    #[test]
    fn every_kind_of_path_has_a_long_form() {
        for (path, expected) in [
            (r"C:\a/b\..\c", r"\\?\C:\a\c"),
            (r"\\server\share\a", r"\\?\UNC\server\share\a"),
            (r"\\.\C:\a", r"\\?\C:\a"),
            (r"\\?\C:\a.", r"\\?\C:\a."),
        ] {
            assert_eq!(String::from_utf16(&of_any_length(Path::new(path)).unwrap()).unwrap(), expected);
        }
    }
}
