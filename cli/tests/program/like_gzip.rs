//! Runs each line of `like_gzip.txt` with the program and with GNU gzip, and compares all that they leave behind.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use flate2::GzBuilder;

use crate::sandbox::{Sandbox, damaged, gzip, gzip_with, skip, text};

/// Every time that a case sets is earlier than this, so any later one is the time of the run.
const RECENT: i64 = 1_600_000_000;

/// The files that every case starts with.
fn starting_files() -> Vec<(&'static str, Vec<u8>)> {
    let named = gzip_with(GzBuilder::new().filename("original").mtime(1_000_000_000), &text(3, 3000));
    let plain = gzip(&text(4, 900));
    vec![
        ("a", text(1, 5000)),
        ("b", text(2, 70)),
        ("empty", Vec::new()),
        ("cut.gz", named[..named.len() / 2].to_vec()),
        ("crc.gz", damaged(plain.clone(), 8)),
        ("len.gz", damaged(plain.clone(), 4)),
        ("c.gz", named),
        ("d.gz", plain),
        ("dir/x", text(5, 100)),
        ("dir/sub/y.gz", gzip(&text(6, 100))),
    ]
}

fn prepare(sandbox: &Sandbox, files: &[(&str, Vec<u8>)]) {
    for (number, (name, data)) in (0..).zip(files) {
        let file = File::open(sandbox.write(name, data).path(name)).unwrap();
        file.set_permissions(PermissionsExt::from_mode(0o640)).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH + Duration::new(1_234_567_890 + number, 123_456_789)).unwrap();
    }
}

/// `data` in a form that does not depend on which compressor made it.
fn meaning(mut data: &[u8]) -> String {
    let mut members = String::new();
    loop {
        let mut decoder = flate2::bufread::GzDecoder::new(data);
        let mut inner = Vec::new();
        if decoder.read_to_end(&mut inner).is_err() {
            let start = data[..data.len().min(600)].escape_ascii();
            return format!("{members}{} bytes, CRC {:x}: {start}", data.len(), hyflate::checksum::crc32(0, data));
        }
        let header = decoder.header().unwrap();
        let name = header.filename().map(|name| name.escape_ascii().to_string());
        let time = i64::from(header.mtime()).min(RECENT);
        members +=
            &format!("gzip({name:?}, {time}, flags, XFL, OS {:?}, {}) ", [data[3], data[8], data[9]], meaning(&inner));
        data = decoder.into_inner();
    }
}

fn describe_folder(root: &Path, folder: &Path, found: &mut BTreeMap<PathBuf, String>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let about = fs::symlink_metadata(&path).unwrap();
        let time = (about.mtime(), about.mtime_nsec()).min((RECENT, 0));
        let content = if about.is_file() { meaning(&fs::read(&path).unwrap_or_default()) } else { String::new() };
        let facts = format!("mode {:o}, {} links, time {time:?}, {content}", about.mode(), about.nlink());
        found.insert(path.strip_prefix(root).unwrap().into(), facts);
        if about.is_dir() {
            describe_folder(root, &path, found);
        }
    }
}

/// The exit status, and everything else that can be seen afterwards.
fn observe(sandbox: Sandbox, files: &[(&str, Vec<u8>)], script: &str) -> (i32, BTreeMap<PathBuf, String>) {
    prepare(&sandbox, files);
    let outcome = sandbox.run(script);
    let mut found = BTreeMap::new();
    found.insert("(output)".into(), meaning(&outcome.stdout));
    found.insert("(messages)".into(), if outcome.stderr.is_empty() { "none" } else { "some" }.into());
    describe_folder(&sandbox.path(""), &sandbox.path(""), &mut found);
    (outcome.status, found)
}

/// Runs the cases under one heading. The statuses are in the table, so they are checked even without gzip.
fn check(heading: &str) {
    let have_gzip = Sandbox::with_system_gzip().run("gzip --version").stdout.starts_with(b"gzip 1.12\n");
    if !have_gzip {
        skip("GNU gzip 1.12 is not installed, so only exit statuses are checked");
    }
    let section = include_str!("like_gzip.txt").split("\n[").find_map(|part| part.strip_prefix(&format!("{heading}]")));
    let files = starting_files();
    let mut faults = Vec::new();
    for line in section.unwrap().lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (expected, script) = line.split_once(' ').unwrap();
        let (status, ours) = observe(Sandbox::new(), &files, script);
        if status.to_string() != expected {
            faults.push(format!("{line}\n    our status is {status}"));
        }
        if have_gzip {
            let (status, theirs) = observe(Sandbox::with_system_gzip(), &files, script);
            if status.to_string() != expected {
                faults.push(format!("{line}\n    gzip's status is {status}"));
            }
            if let Some(name) = ours.keys().chain(theirs.keys()).find(|name| ours.get(*name) != theirs.get(*name)) {
                faults.push(format!(
                    "{line}\n    {name:?}\n    ours: {:?}\n    gzip: {:?}",
                    ours.get(name),
                    theirs.get(name)
                ));
            }
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

macro_rules! sections {
    ($($heading:ident)*) => {
        $(#[test] fn $heading() { check(stringify!($heading)) })*

        #[test]
        fn no_section_is_left_out() {
            let headings = include_str!("like_gzip.txt").lines().filter(|line| line.starts_with('['));
            assert_eq!(Vec::from_iter(headings), [$(concat!("[", stringify!($heading), "]")),*]);
        }
    };
}

sections!(compressing decompressing options suffixes names_and_times existing_files special_files folders bad_data
    trailing_bytes copying_plain_data testing_and_listing environment);
