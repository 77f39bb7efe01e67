//! Read-only files, links, and files that other programs have open.

use std::fs::{self, File};
use std::io::Write;
use std::os::windows::fs::{MetadataExt, OpenOptionsExt};
use std::time::{Duration, SystemTime};

use windows_sys::Win32::Storage::FileSystem::{FILE_ATTRIBUTE_HIDDEN, FILE_SHARE_READ};

use crate::sandbox::{Sandbox, damaged, gunzip, gzip};

fn make_read_only(sandbox: &Sandbox, name: &str) {
    let mut permissions = fs::metadata(sandbox.path(name)).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(sandbox.path(name), permissions).unwrap();
}

fn is_read_only(sandbox: &Sandbox, name: &str) -> bool {
    fs::metadata(sandbox.path(name)).unwrap().permissions().readonly()
}

#[test]
fn the_time_and_the_read_only_mark_carry_over_in_both_directions() {
    for (options, read_only) in [("", false), ("", true), ("--synchronous", true)] {
        let sandbox = Sandbox::new();
        let time = SystemTime::UNIX_EPOCH + Duration::new(1_000_000_000, 123_456_700);
        File::create(sandbox.path("a")).and_then(|mut a| a.write_all(b"data").and(a.set_modified(time))).unwrap();
        if read_only {
            make_read_only(&sandbox, "a");
        }
        for (job, name) in [("gzip a", "a.gz"), ("gunzip a.gz", "a")] {
            sandbox.ok(&format!("{job} {options}"));
            assert_eq!((&*sandbox.names(), is_read_only(&sandbox, name)), (name, read_only));
            assert_eq!(fs::metadata(sandbox.path(name)).unwrap().modified().unwrap(), time);
        }
        assert_eq!(sandbox.read("a"), b"data");
    }
}

#[test]
fn a_hidden_file_escapes_wildcards_and_stays_hidden() {
    let sandbox = Sandbox::new();
    File::options().write(true).create_new(true).attributes(FILE_ATTRIBUTE_HIDDEN).open(sandbox.path("a")).unwrap();
    sandbox.write("b", "data").ok("gzip *");
    assert_eq!(sandbox.names(), "a b.gz");
    sandbox.ok("gzip a");
    let is_hidden = |name| fs::metadata(sandbox.path(name)).unwrap().file_attributes() & FILE_ATTRIBUTE_HIDDEN != 0;
    assert!(is_hidden("a.gz") && !is_hidden("b.gz"));
}

#[test]
fn a_read_only_output_gives_way_only_to_a_sound_one_under_force() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "old").write("a.gz", damaged(gzip(b"new"), 8));
    make_read_only(&sandbox, "a");
    sandbox.says("gunzip a.gz", 2, "already exists");
    sandbox.says("gunzip -f a.gz", 1, "invalid compressed data");
    assert!(sandbox.read("a") == b"old" && is_read_only(&sandbox, "a"));
    sandbox.write("a.gz", gzip(b"new")).ok("gunzip -f a.gz");
    assert!(sandbox.names() == "a" && sandbox.read("a") == b"new" && !is_read_only(&sandbox, "a"));
}

#[test]
fn an_output_that_is_in_use_stays_as_it_is_and_so_does_the_input() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data").write("a.gz", "old");
    // The draft is then read-only too, and must still go.
    make_read_only(&sandbox, "a");
    make_read_only(&sandbox, "a.gz");
    let _reader = File::options().read(true).share_mode(FILE_SHARE_READ).open(sandbox.path("a.gz")).unwrap();
    sandbox.says("gzip -f a", 1, "a.gz: ");
    assert!(sandbox.names() == "a a.gz" && sandbox.read("a.gz") == b"old" && is_read_only(&sandbox, "a.gz"));
}

#[test]
fn an_input_that_is_in_use_is_not_removed() {
    for options in [File::options().append(true), File::options().read(true).share_mode(FILE_SHARE_READ)] {
        let sandbox = Sandbox::new();
        let user = options.open(sandbox.write("log", "data").path("log")).unwrap();
        sandbox.says("gzip log", 2, "cannot remove log");
        drop(user);
        assert!(sandbox.read("log") == b"data" && gunzip(&sandbox.read("log.gz")) == b"data");
    }
}

#[test]
fn a_file_with_two_names_is_left_alone_unless_forced() {
    let sandbox = Sandbox::new();
    fs::hard_link(sandbox.write("a", "data").path("a"), sandbox.path("b")).unwrap();
    sandbox.says("gzip a", 2, "has 1 other link");
    sandbox.says("gzip -c a >>b", 1, "input file is output file");
    sandbox.ok("gzip -f a");
    assert!(sandbox.names() == "a.gz b" && sandbox.read("b") == b"data");
}
