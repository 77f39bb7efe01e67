//! The data sets that the benchmarks run on: public corpora, checked against `corpora/manifest.txt`, and sets made
//! from the machine's own files and seeded generators. `corpora/README.md` describes them.

#![forbid(unsafe_code)]

mod made;
mod manifest;
mod png;
mod store;
mod zip;

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result};

use store::Store;

/// The length of a message in [`Set::Small`].
const MESSAGE_LEN: usize = 1024;
/// A file of [`Set::Today`] is cut to this, so that no one file decides the total.
const MAX_TODAY_LEN: usize = 2 << 20;

/// One input, to be compressed alone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File {
    /// Unique within its set. A message of [`Set::Small`] is named `FILE@NUMBER`.
    pub name: String,
    /// The contents.
    pub data: Vec<u8>,
}

/// A named list of files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Set {
    /// Real logs, JSON, markup, tables and pictures.
    Today,
    /// The Calgary corpus.
    Calgary,
    /// The Canterbury corpus.
    Canterbury,
    /// Calgary and Canterbury together.
    Classic,
    /// Seven files of the Silesia corpus.
    Silesia,
    /// Snappy's test data.
    Snappy,
    /// Eight kinds of present-day data.
    Mixed,
    /// Classic, cut into messages of 1 KiB.
    Small,
    /// Inputs on which compressors tend to lose size or speed.
    Cliffs,
}

impl Set {
    /// Every set.
    pub const ALL: [Self; 9] = [
        Self::Today,
        Self::Calgary,
        Self::Canterbury,
        Self::Classic,
        Self::Silesia,
        Self::Snappy,
        Self::Mixed,
        Self::Small,
        Self::Cliffs,
    ];

    /// The name on command lines.
    pub fn name(self) -> &'static str {
        match self {
            Self::Today => "today",
            Self::Calgary => "calgary",
            Self::Canterbury => "canterbury",
            Self::Classic => "classic",
            Self::Silesia => "silesia",
            Self::Snappy => "snappy",
            Self::Mixed => "mixed",
            Self::Small => "small",
            Self::Cliffs => "cliffs",
        }
    }
}

/// The name in reports.
impl fmt::Display for Set {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Calgary => "Calgary",
            Self::Canterbury => "Canterbury",
            Self::Silesia => "Silesia (7 files)",
            _ => self.name(),
        })
    }
}

impl FromStr for Set {
    type Err = anyhow::Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|set| set.name().eq_ignore_ascii_case(name));
        found.with_context(|| format!("no set is called {name:?}; there are {}", Self::ALL.map(Self::name).join(", ")))
    }
}

/// Loads or makes the files of `set`, downloading those that are not on this machine.
pub fn load(set: Set) -> Result<Vec<File>> {
    match set {
        Set::Today => public(set.name())?.into_iter().map(prepare_for_today).collect(),
        Set::Calgary | Set::Canterbury | Set::Silesia | Set::Snappy => public(set.name()),
        Set::Classic => Ok([load(Set::Calgary)?, load(Set::Canterbury)?].concat()),
        Set::Small => Ok(load(Set::Classic)?.iter().flat_map(messages).collect()),
        Set::Mixed => made::mixed(),
        Set::Cliffs => Ok(made::cliffs()),
    }
}

fn public(folder: &str) -> Result<Vec<File>> {
    let store = Store::standard();
    let load = |entry: &manifest::Entry<'_>| {
        let stored = store.get(entry)?;
        Ok(match entry.name.strip_suffix(".zip") {
            Some(name) => {
                let data = zip::first_entry(&stored).with_context(|| format!("cannot unpack {}", entry.path()))?;
                File { name: name.into(), data }
            }
            None => File { name: entry.name.into(), data: stored },
        })
    };
    manifest::entries()?.iter().filter(|entry| entry.folder == folder).map(load).collect()
}

/// A PNG stands for its filtered rows, which are what its encoder hands to the compressor.
fn prepare_for_today(File { name, mut data }: File) -> Result<File> {
    if name.ends_with(".png") {
        data = png::filtered_rows(&data).with_context(|| format!("cannot unpack {name}"))?;
    }
    data.truncate(MAX_TODAY_LEN);
    Ok(File { name, data })
}

fn messages(file: &File) -> impl Iterator<Item = File> {
    let message = |(number, data): (usize, &[u8])| File { name: format!("{}@{number}", file.name), data: data.into() };
    file.data.chunks(MESSAGE_LEN).enumerate().map(message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sets_are_found_by_name_and_an_unknown_name_lists_them() {
        for set in Set::ALL {
            assert_eq!(set.name().parse::<Set>().unwrap(), set);
        }
        assert!("enwik".parse::<Set>().unwrap_err().to_string().contains("calgary, canterbury"));
    }

    #[test]
    fn a_picture_of_today_is_the_start_of_its_rows() {
        let rows: Vec<u8> = (0..MAX_TODAY_LEN + 9).map(|at| (at / 1000) as u8).collect();
        let mut png = b"\x89PNG\r\n\x1a\n".to_vec();
        for piece in miniz_oxide::deflate::compress_to_vec_zlib(&rows, 1).chunks(4000) {
            png.extend([&(piece.len() as u32).to_be_bytes(), b"IDAT", piece, b"crc."].concat());
        }
        let prepare = |data| prepare_for_today(File { name: "a.png".into(), data });
        assert!(prepare(png).unwrap().data == rows[..MAX_TODAY_LEN]);
        assert!(prepare(rows).is_err());
    }

    #[test]
    fn messages_cover_their_file() {
        let file = File { name: "f".into(), data: vec![7; 2500] };
        let cut: Vec<_> = messages(&file).map(|message| (message.name, message.data.len())).collect();
        assert_eq!(cut, [("f@0".into(), 1024), ("f@1".into(), 1024), ("f@2".into(), 452)]);
    }
}
