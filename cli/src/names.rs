//! File names: gzip's suffix rules, names taken from headers, and names made safe to show. None need be UTF-8.

#![forbid(unsafe_code)]

use std::ffi::{OsStr, OsString};
use std::fmt::Write;
use std::path::{Path, PathBuf, is_separator};

use crate::os;

/// The suffixes that gzip takes for those of compressed files, in any letter case.
const GZIP_SUFFIXES: [&str; 7] = [".gz", ".z", ".taz", ".tgz", "-gz", "-z", "_z"];
/// Those of pigz's zlib files and of BGZF.
const OTHER_SUFFIXES: [&str; 3] = [".zz", ".bgz", ".bgzf"];
/// What is added, in this order, to the name of a compressed file that does not exist.
const GUESSED_SUFFIXES: [&str; 4] = [".gz", ".z", "-z", ".Z"];
/// gzip's limit.
const MAX_SUFFIX_LEN: usize = 30;

pub struct Suffixes {
    /// The suffix that is added.
    own: Vec<u8>,
    others: &'static [&'static str],
}

impl Suffixes {
    /// Gives `None` for a suffix that would leave the output with the input's name, or in another folder.
    pub fn new(own: &[u8], read_others: bool) -> Option<Self> {
        let valid = (1..=MAX_SUFFIX_LEN).contains(&own.len()) && !own.iter().any(|&byte| is_separator(byte.into()));
        valid.then(|| Self { own: own.to_vec(), others: if read_others { &OTHER_SUFFIXES } else { &[] } })
    }

    /// The end of `path` that marks it as compressed. Some of the file's name must come before it.
    pub fn find<'a>(&self, path: &'a Path) -> Option<&'a [u8]> {
        let name = path.file_name()?.as_encoded_bytes();
        let known = GZIP_SUFFIXES.iter().chain(self.others).map(|suffix| suffix.as_bytes());
        // The longest wins, so that `-S z` still takes all of `.gz` off.
        let endings = known.chain([&self.own[..]]).filter_map(|suffix| {
            let (stem, ending) = name.split_at(name.len().checked_sub(suffix.len())?);
            (!stem.is_empty() && ending.eq_ignore_ascii_case(suffix)).then_some(ending)
        });
        endings.max_by_key(|ending| ending.len())
    }

    pub fn compressed_name(&self, path: &Path) -> PathBuf {
        with_ending(path, 0, &self.own)
    }

    /// A name for the compressed file that is a little shorter than `too_long`, which ends in the suffix.
    pub fn shortened(&self, too_long: &Path) -> Option<PathBuf> {
        let name = too_long.file_name()?.as_encoded_bytes();
        let stem = name.strip_suffix(&self.own[..])?;
        if name.ends_with(b".tar.gz") && self.own == b".gz" {
            return Some(with_ending(too_long, ".tar.gz".len(), b".tgz"));
        }
        // Short parts such as `.txt` tell the file's type, so the last long part gives up a character.
        let mut parts: Vec<&[u8]> = stem.split(|&byte| byte == b'.').collect();
        let part = [4, 3, 2].iter().find_map(|&min_len| parts.iter().rposition(|part| part.len() >= min_len))?;
        let last_char = parts[part].iter().rposition(|&byte| byte & 0xc0 != 0x80).filter(|&start| start > 0);
        parts[part] = &parts[part][..last_char.unwrap_or(parts[part].len() - 1)];
        Some(with_ending(too_long, name.len(), &[&parts.join(&b'.'), &self.own[..]].concat()))
    }

    pub fn plain_name(&self, path: &Path) -> Option<PathBuf> {
        let suffix = self.find(path)?;
        let is_tar = suffix.eq_ignore_ascii_case(b".tgz") || suffix.eq_ignore_ascii_case(b".taz");
        Some(with_ending(path, suffix.len(), if is_tar { b".tar" } else { b"" }))
    }

    /// The names to try for a compressed file that was named without its suffix.
    pub fn guesses(&self, path: &Path) -> impl Iterator<Item = PathBuf> {
        let suffixes = [&self.own[..]].into_iter().chain(GUESSED_SUFFIXES.map(str::as_bytes));
        suffixes.map(move |suffix| with_ending(path, 0, suffix))
    }
}

/// `path` with `ending` in place of its last `cut` bytes.
pub fn with_ending(path: &Path, cut: usize, ending: &[u8]) -> PathBuf {
    let bytes = path.as_os_str().as_encoded_bytes();
    os::name_from_bytes(&[&bytes[..bytes.len() - cut], ending].concat()).into()
}

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The file name to use for a name from a header, which anyone may have written: no folder, and no control characters.
pub fn from_header(stored: &[u8]) -> Option<OsString> {
    let last = stored.rsplit(|&byte| is_separator(byte.into())).next()?;
    let mut name = Vec::with_capacity(last.len());
    for chunk in last.utf8_chunks() {
        name.extend(chunk.valid().replace(steers_terminal, "_").bytes());
        name.extend(chunk.invalid());
    }
    (!matches!(&name[..], b"" | b"." | b"..")).then(|| os::usable_name(os::name_from_bytes(&name)))
}

/// `name` with an escape for each byte that is not UTF-8 and each character that a terminal would act on.
pub fn printable(name: impl AsRef<OsStr>) -> String {
    printable_bytes(name.as_ref().as_encoded_bytes())
}

pub fn printable_bytes(name: &[u8]) -> String {
    let mut text = String::with_capacity(name.len());
    for chunk in name.utf8_chunks() {
        for c in chunk.valid().chars() {
            if steers_terminal(c) { text.extend(c.escape_default()) } else { text.push(c) }
        }
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    text
}

/// Whether `c` is a control character, or one that changes the direction of text.
pub fn steers_terminal(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_names_lose_whole_characters_and_keep_their_type() {
        let suffixes = Suffixes::new(b".gz", false).unwrap();
        let shortened = |name| suffixes.shortened(Path::new(name));
        assert_eq!(shortened("d/report.txt.gz"), Some("d/repor.txt.gz".into()));
        assert_eq!(shortened("日本語.txt.gz"), Some("日本.txt.gz".into()));
        assert_eq!(shortened("src.tar.gz"), Some("src.tgz".into()));
        assert_eq!(shortened("a.b.gz"), None);
    }

    #[test]
    fn stored_names_lose_folders_and_control_characters() {
        assert_eq!(from_header(b"../../etc/passwd"), Some("passwd".into()));
        assert_eq!(from_header("a\x1b[2J\u{9b}é".as_bytes()), Some("a_[2J_é".into()));
        for useless in ["", ".", "..", "a/", "a/.."] {
            assert_eq!(from_header(useless.as_bytes()), None);
        }
    }

    #[test]
    fn only_what_a_terminal_would_act_on_is_escaped() {
        assert_eq!(printable_bytes("naïve 日本 'x'".as_bytes()), "naïve 日本 'x'");
        assert_eq!(printable_bytes(b"a\n\x1b\x9b\xe2\x80\xae"), r"a\n\u{1b}\x9b\u{202e}");
    }
}
