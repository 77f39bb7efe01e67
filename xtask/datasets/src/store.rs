//! Finds a public file on this machine, or downloads it into the cache.

use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::{env, fs, iter};

use anyhow::{Context, Result, anyhow, ensure};

use crate::manifest::Entry;

/// The places where files are looked for.
pub(crate) struct Store {
    /// Searched first, and the only one that is written to.
    cache: PathBuf,
    others: Vec<PathBuf>,
}

impl Store {
    pub(crate) fn standard() -> Self {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("datasets lies in xtask/");
        let named = env::var_os("HYFLATE_CORPORA").filter(|path| !path.is_empty()).map(PathBuf::from);
        let others = named.into_iter().chain([root.join("../shared/corpora")]).collect();
        Self { cache: root.join("corpora/cache"), others }
    }

    /// The bytes of `entry`, checked against the manifest.
    pub(crate) fn get(&self, entry: &Entry<'_>) -> Result<Vec<u8>> {
        let mut tried = String::new();
        for folder in iter::once(&self.cache).chain(&self.others) {
            let path = folder.join(entry.path());
            let problem = match fs::read(&path) {
                Ok(data) if entry.matches(&data) => return Ok(data),
                Ok(_) => "its checksum is not the manifest's".into(),
                Err(error) => error.to_string(),
            };
            tried += &format!("  {}: {problem}\n", path.display());
        }
        self.download(entry).map_err(|error| {
            anyhow!(
                "cannot get {path}:\n{tried}  {url}: {error:#}\n\
                 Run again with curl and a network, or set HYFLATE_CORPORA to a folder that holds {path} and the other \
                 files of corpora/manifest.txt. The sets `mixed` and `cliffs` need no download.",
                path = entry.path(),
                url = entry.url(),
            )
        })
    }

    fn download(&self, entry: &Entry<'_>) -> Result<Vec<u8>> {
        eprintln!("downloading {}", entry.url());
        let curl = Command::new("curl")
            .args(["--fail", "--location", "--silent", "--show-error"])
            // Give up on a server that does not answer, or that stalls.
            .args(["--connect-timeout", "20", "--speed-limit", "1", "--speed-time", "60"])
            .args(["--noproxy", "127.0.0.1", "--url", &entry.url()])
            .output()
            .context("cannot start curl")?;
        ensure!(curl.status.success(), "{}", String::from_utf8_lossy(&curl.stderr).trim());
        ensure!(entry.matches(&curl.stdout), "the download's checksum is not the manifest's");
        if let Err(error) = self.keep(entry, &curl.stdout) {
            eprintln!("warning: cannot keep {} in {}: {error}", entry.path(), self.cache.display());
        }
        Ok(curl.stdout)
    }

    /// Writes under another name first, so that an interrupted run leaves no partial file in the cache.
    fn keep(&self, entry: &Entry<'_>, data: &[u8]) -> std::io::Result<()> {
        let folder = self.cache.join(entry.folder);
        fs::create_dir_all(&folder)?;
        let partial = folder.join(format!("{}.{}.part", entry.name, process::id()));
        fs::write(&partial, data)?;
        fs::rename(partial, folder.join(entry.name))
    }
}

#[cfg(test)]
mod tests {
    use std::io::{BufRead, BufReader, Write};
    use std::net::TcpListener;
    use std::thread;

    use super::*;
    use crate::manifest::sha256;

    const DATA: &[u8] = b"the file";

    /// A store in an empty folder, and a loopback server that gives one answer.
    struct Fixture {
        root: PathBuf,
        store: Store,
        address: String,
        sha256: String,
    }

    impl Fixture {
        fn new(name: &str, status: &'static str, body: &'static [u8]) -> Self {
            let listener = TcpListener::bind("127.0.0.1:0").unwrap();
            let address = format!("http://{}/pinned", listener.local_addr().unwrap());
            thread::spawn(move || {
                for (number, stream) in listener.incoming().enumerate() {
                    let stream = stream.unwrap();
                    let lines = BufReader::new(&stream).lines().map(Result::unwrap);
                    let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
                    let expected = number == 0 && request[0].starts_with("GET /pinned/file ");
                    let status = if expected { status } else { "410 Gone" };
                    write!(&stream, "HTTP/1.1 {status}\r\nContent-Length: {}\r\n\r\n", body.len()).unwrap();
                    // curl does not wait for the body of an error.
                    let _ = (&stream).write_all(body);
                }
            });
            let root = env::temp_dir().join(format!("hyflate-datasets-{}-{name}", process::id()));
            let store = Store { cache: root.join("cache"), others: vec![root.join("other")] };
            Self { root, store, address, sha256: sha256(DATA) }
        }

        fn put(&self, place: &str, data: &[u8]) {
            fs::create_dir_all(self.root.join(place).join("set")).unwrap();
            fs::write(self.root.join(place).join("set/file"), data).unwrap();
        }

        fn get(&self) -> Result<Vec<u8>> {
            let (address, sha256) = (&self.address, &self.sha256);
            self.store.get(&Entry {
                folder: "set",
                address,
                name: "file",
                remote_path: "file",
                size: DATA.len(),
                sha256,
            })
        }
    }

    impl Drop for Fixture {
        fn drop(&mut self) {
            // Some tests create nothing.
            let _ = fs::remove_dir_all(&self.root);
        }
    }

    fn has_curl() -> bool {
        let found = Command::new("curl").arg("--version").output().is_ok();
        assert!(found || env::var("CI").as_deref() != Ok("true"), "curl is not installed");
        if !found {
            eprintln!("skipped: curl is not installed");
        }
        found
    }

    #[test]
    fn a_damaged_copy_is_passed_over_for_a_good_one() {
        let fixture = Fixture::new("local", "404 Not Found", b"");
        fixture.put("cache", b"the fill");
        fixture.put("other", DATA);
        assert_eq!(fixture.get().unwrap(), DATA);
    }

    #[test]
    fn a_file_is_downloaded_once() {
        if has_curl() {
            let fixture = Fixture::new("once", "200 OK", DATA);
            assert_eq!(fixture.get().unwrap(), DATA);
            assert_eq!(fixture.get().unwrap(), DATA);
        }
    }

    #[test]
    fn a_wrong_download_is_refused_and_not_kept() {
        if has_curl() {
            let fixture = Fixture::new("wrong", "200 OK", b"the fill");
            assert!(fixture.get().unwrap_err().to_string().contains("the download's checksum"));
            assert!(!fixture.store.cache.exists());
        }
    }

    #[test]
    fn with_no_source_the_message_says_what_to_do() {
        let message = Fixture::new("none", "404 Not Found", b"").get().unwrap_err().to_string();
        for part in ["cannot get set/file", "cache", "other", "/pinned/file", "set HYFLATE_CORPORA"] {
            assert!(message.contains(part), "{message}");
        }
    }
}
