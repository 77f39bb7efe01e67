//! Expands `*` and `?` in operands, which the shells of Windows leave to each program. No file's name can hold them.
//!
//! The system's own matching also looks at short names, so that `*.htm` would take `index.html` away too.

#![forbid(unsafe_code)]

use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::windows::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};

use windows_sys::Win32::Storage::FileSystem::FILE_ATTRIBUTE_HIDDEN;

/// Puts the paths that match, in order, in the place of each pattern. One that matches nothing stays.
pub fn expand_wildcards(operands: Vec<OsString>) -> Vec<OsString> {
    let mut expanded = Vec::new();
    for operand in operands {
        let found = if is_pattern(Path::new(&operand)) { paths_matching(Path::new(&operand)) } else { Vec::new() };
        if found.is_empty() {
            expanded.push(operand);
        }
        // A file called `-` is not standard input.
        expanded.extend(found.into_iter().map(|path| if path == Path::new("-") { r".\-".into() } else { path.into() }));
    }
    expanded
}

pub fn is_pattern(path: &Path) -> bool {
    path.components().any(has_wildcard)
}

/// The `?` in the prefix `\\?\` is none.
fn has_wildcard(part: Component<'_>) -> bool {
    matches!(part, Component::Normal(name) if name.as_encoded_bytes().iter().any(|byte| b"*?".contains(byte)))
}

fn paths_matching(pattern: &Path) -> Vec<PathBuf> {
    let mut paths = vec![PathBuf::new()];
    for part in pattern.components() {
        if has_wildcard(part) {
            paths = paths.iter().flat_map(|folder| entries_matching(folder, part.as_os_str())).collect();
        } else {
            paths.iter_mut().for_each(|path| path.push(part));
        }
    }
    let wants_folders = matches!(pattern.as_os_str().as_encoded_bytes().last(), Some(b'/' | b'\\'));
    paths.retain(|path| if wants_folders { path.is_dir() } else { path.symlink_metadata().is_ok() });
    paths
}

/// Passes over hidden files as cmd does, and over a leading dot as Unix shells do.
fn entries_matching(folder: &Path, pattern: &OsStr) -> Vec<PathBuf> {
    // By custom this means all names, with a dot or not.
    let pattern = if pattern == "*.*" { vec!['*'] } else { without_case(pattern) };
    let entries = fs::read_dir(if folder == Path::new("") { Path::new(".") } else { folder });
    let wanted = entries.into_iter().flatten().flatten().filter(|entry| {
        let name = without_case(&entry.file_name());
        let is_hidden = entry.metadata().is_ok_and(|file| file.file_attributes() & FILE_ATTRIBUTE_HIDDEN != 0);
        (pattern.starts_with(&['.']) || !(is_hidden || name.starts_with(&['.']))) && matches(&pattern, &name)
    });
    let mut paths: Vec<_> = wanted.map(|entry| folder.join(entry.file_name())).collect();
    paths.sort_unstable();
    paths
}

/// In capitals, one for each character, as Windows compares names: `ß` is not `SS`.
fn without_case(name: &OsStr) -> Vec<char> {
    let capital = |c: char| Some(c.to_uppercase()).filter(|all| all.len() == 1).and_then(|mut all| all.next());
    name.to_string_lossy().chars().map(|c| capital(c).unwrap_or(c)).collect()
}

fn matches(pattern: &[char], name: &[char]) -> bool {
    // Whether the pattern so far matches the first `len` characters of the name, for each `len`.
    let mut fits: Vec<bool> = (0..=name.len()).map(|len| len == 0).collect();
    for &wanted in pattern {
        if wanted == '*' {
            let shortest = fits.iter().position(|&fits| fits).unwrap_or(fits.len());
            fits[shortest..].fill(true);
        } else {
            let longer = fits.iter().zip(name).map(|(&fits, &c)| fits && (wanted == '?' || wanted == c));
            fits = [false].into_iter().chain(longer).collect();
        }
    }
    fits[name.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_matches_whole_names_in_any_case() {
        let fits =
            |(pattern, name): (&str, &str)| matches(&without_case(pattern.as_ref()), &without_case(name.as_ref()));
        for pair in
            [("*", "a"), ("a*", "a"), ("*.TXT", "a.b.txt"), ("?É*", "🙂é"), ("*ab*ab", "aabbab"), ("[a]*", "[a]")]
        {
            assert!(fits(pair), "{pair:?}");
        }
        let (stars, long) = ("*a".repeat(50) + "b", "a".repeat(200));
        for pair in [("*.htm", "a.html"), ("a?", "a"), ("?", "ab"), ("b*", "ab"), ("ss*", "ß"), (&stars, &long)] {
            assert!(!fits(pair), "{pair:?}");
        }
    }
}
