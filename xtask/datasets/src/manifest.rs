//! The list of public files, `corpora/manifest.txt`.

use anyhow::{Context, Result, bail};
use sha2::{Digest, Sha256};

/// One file as it is stored and downloaded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry<'a> {
    pub(crate) folder: &'a str,
    /// The address of the folder.
    pub(crate) address: &'a str,
    pub(crate) name: &'a str,
    /// Its path below `address`.
    pub(crate) remote_path: &'a str,
    pub(crate) size: usize,
    pub(crate) sha256: &'a str,
}

impl Entry<'_> {
    pub(crate) fn path(&self) -> String {
        format!("{}/{}", self.folder, self.name)
    }

    pub(crate) fn url(&self) -> String {
        format!("{}/{}", self.address, self.remote_path)
    }

    pub(crate) fn matches(&self, data: &[u8]) -> bool {
        data.len() == self.size && sha256(data) == self.sha256
    }
}

pub(crate) fn sha256(data: &[u8]) -> String {
    Sha256::digest(data).iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(crate) fn entries() -> Result<Vec<Entry<'static>>> {
    let mut entries = Vec::new();
    let mut section = None;
    for line in include_str!("../../../corpora/manifest.txt").lines().filter(|line| !line.starts_with('#')) {
        match (&line.split_whitespace().collect::<Vec<_>>()[..], section) {
            ([], _) => {}
            (&[folder, address], _) if folder.starts_with('[') => {
                section = Some((folder.trim_matches(['[', ']']), address));
            }
            (&[name, size, sha256, ref rest @ ..], Some((folder, address))) if rest.len() <= 1 => {
                let size = size.parse().with_context(|| format!("corpora/manifest.txt: bad size in {line:?}"))?;
                let remote_path = rest.first().copied().unwrap_or(name);
                entries.push(Entry { folder, address, name, remote_path, size, sha256 });
            }
            _ => bail!("corpora/manifest.txt: cannot understand {line:?}"),
        }
    }
    Ok(entries)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_corpus_is_listed_in_full_and_pinned_to_a_commit() {
        let entries = entries().unwrap();
        let count = |folder| entries.iter().filter(|entry| entry.folder == folder).count();
        assert_eq!(["calgary", "canterbury", "silesia", "snappy", "today"].map(count), [18, 11, 7, 6, 16]);
        let is_hex = |text: &str, len| text.len() == len && text.bytes().all(|byte| byte.is_ascii_hexdigit());
        for entry in entries {
            assert!(is_hex(entry.sha256, 64) && entry.address.split('/').any(|part| is_hex(part, 40)), "{entry:?}");
        }
    }

    #[test]
    fn a_file_may_have_another_path_at_its_address() {
        let url = |name| entries().unwrap().iter().find(|entry| entry.name == name).unwrap().url();
        assert!(url("bib").ends_with("/calgary/bib"));
        assert!(url("access.log").ends_with("/Common%20Data%20Formats/apache_logs/apache_logs"));
    }
}
