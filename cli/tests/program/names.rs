//! File names as people have them, and names in headers as anyone may write them.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use flate2::GzBuilder;

use crate::sandbox::{Sandbox, gzip_with};

fn named(name: &[u8]) -> Vec<u8> {
    gzip_with(GzBuilder::new().filename(name).comment(name), b"data")
}

#[test]
fn any_name_comes_back_in_any_locale() {
    let mut names: Vec<&[u8]> =
        ["Q3 report (final).csv", "données.txt", "日本語.log", "🙂", "-rf", "it's \"$x\" *", "a\\b", "end.", " "]
            .map(str::as_bytes)
            .into();
    if cfg!(target_os = "linux") {
        // Latin-1, Shift JIS, and an accent as a character of its own.
        names.extend([&b"caf\xe9"[..], b"\x93\xfa\x96\x7b\x95\x5c", b"e\xcc\x81"]);
    }
    for (name, locale) in names.into_iter().zip(["C", "C.UTF-8", "tr_TR.ISO-8859-9"].into_iter().cycle()) {
        let sandbox = Sandbox::new();
        let name = OsStr::from_bytes(name);
        let script = r#"LC_ALL=$2 gzip -- "$1" && mv -- "$1.gz" z.GZ && LC_ALL=$2 gunzip -N z.GZ"#;
        let status = sandbox.write(name, "data").command(script).arg("sh").arg(name).arg(locale).status().unwrap();
        assert!(status.success() && sandbox.read(name) == b"data", "{name:?}");
        assert_eq!(sandbox.names(), name.to_string_lossy());
    }
}

#[test]
fn a_stored_name_cannot_leave_the_folder() {
    let elsewhere = Sandbox::new();
    let absolute = elsewhere.path("out");
    let cases: [(&[u8], &str); 7] = [
        (b"../out", "out"),
        (b"sub/../../out", "out"),
        (absolute.as_os_str().as_bytes(), "out"),
        (b"..", "f"),
        (b"../", "f"),
        (b".", "f"),
        (b"", "f"),
    ];
    for (stored, expected) in cases {
        let sandbox = Sandbox::new();
        sandbox.write("dir/f.gz", named(stored)).ok("gunzip -Nf dir/f.gz");
        assert_eq!(sandbox.text("find . -type f"), format!("./dir/{expected}\n"));
    }
    assert_eq!(elsewhere.names(), "");
}

#[test]
fn a_stored_name_that_is_too_long_loses_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("f.gz", named(&[b'x'; 3000])).says("gunzip -N f.gz", 1, "File name too long");
    assert_eq!(sandbox.names(), "f.gz");
}

#[test]
fn no_name_puts_control_characters_on_the_terminal() {
    let name = "x\x1b]0;title\x07\r\x7f\u{9b}2J";
    let jobs = [
        "-lN f.gz",
        "-lvN f.gz",
        "--inspect f.gz",
        "--inspect --json f.gz x*",
        "-dNkv f.gz",
        "-dN f.gz",
        "-v x*",
        "-t x*",
        "--level x*",
    ];
    let sandbox = Sandbox::new();
    sandbox.write("f.gz", named(name.as_bytes())).write(name, named(b"y"));
    for job in jobs {
        let outcome = sandbox.run(&format!("hyflate -v {job} 2>&1"));
        let shown = String::from_utf8(outcome.stdout).unwrap();
        assert!(shown.contains("2J"), "{job}: {shown:?}");
        assert!(!shown.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\t')), "{job}: {shown:?}");
    }
}
