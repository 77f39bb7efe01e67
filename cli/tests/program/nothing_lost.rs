//! Whatever goes wrong, the input stays and no partial file appears.

use std::io::{Read, Write};
use std::process::Stdio;
#[cfg(unix)]
use std::{fs, os::unix::fs::MetadataExt};

use crate::sandbox::{Sandbox, damaged, gzip, text};
#[cfg(unix)]
use crate::sandbox::{gunzip, have, skip};

#[cfg(unix)]
#[test]
fn a_write_that_fails_leaves_the_input_and_the_old_output() {
    let sandbox = Sandbox::new();
    let data = testkit::Rng::new(1).bytes(1 << 20);
    sandbox.write("a", &data).write("a.gz", "old").write("b.gz", gzip(&data));
    for job in ["-f a", "-f -p1 a", "-f --bgzf --index a", "-z a", "-d b.gz", "-d -p1 b.gz"] {
        // A limit on file size fails a write as a full disk does, or ends the program if the signal is not ignored.
        sandbox.says(&format!("trap '' XFSZ; ulimit -f 100; hyflate {job}"), 1, "File too large");
        assert!(sandbox.run(&format!("ulimit -c 0; ulimit -f 100; exec hyflate {job}")).status > 128);
        assert_eq!(sandbox.names(), "a a.gz b.gz", "{job}");
    }
    assert!(sandbox.read("a") == data && sandbox.read("a.gz") == b"old" && gunzip(&sandbox.read("b.gz")) == data);
}

#[test]
fn a_corrupt_file_stays_and_later_files_are_still_done() {
    let sandbox = Sandbox::new();
    let file = gzip(&text(1, 1 << 20));
    sandbox.write("crc.gz", damaged(file.clone(), 8)).write("cut.gz", &file[..file.len() - 1000]);
    sandbox.write("good.gz", &file).write("crc", "old");
    let outcome = sandbox.says("gunzip -f crc.gz cut.gz good.gz", 1, "crc.gz: invalid compressed data");
    assert!(outcome.stderr.contains("cut.gz: unexpected end of file"));
    assert_eq!(sandbox.names(), "crc crc.gz cut.gz good");
    assert_eq!(sandbox.read("crc"), b"old");
}

#[test]
fn a_file_with_members_behind_damage_is_not_removed() {
    let sandbox = Sandbox::new();
    let member = gzip(b"data");
    let bad_magic = [&[0x1e], &member[1..]].concat();
    for rest in [bad_magic, [b"\0", &member[..]].concat(), [&text(1, 300_000), &member[..]].concat()] {
        sandbox.write("m.gz", [&member[..], &rest].concat());
        sandbox.says("gunzip -f m.gz", 2, "not removed");
        assert_eq!(sandbox.names(), "m m.gz");
    }
}

#[test]
fn a_zlib_or_raw_file_with_a_second_stream_is_not_removed() {
    for option in ["-z", "--raw"] {
        let sandbox = Sandbox::new();
        sandbox.write("a", "data").ok(&format!("hyflate -c {option} a a >two.z"));
        sandbox.says(&format!("gunzip {option} two.z"), 2, "not removed");
        assert_eq!(sandbox.names(), "a two two.z");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_unfinished_output_is_private_and_a_signal_leaves_none_of_it() {
    use std::os::unix::process::ExitStatusExt;

    let sandbox = Sandbox::new();
    fs::File::create(sandbox.path("huge")).unwrap().set_len(1 << 36).unwrap();
    let input = fs::metadata(sandbox.path("huge")).unwrap();
    for (name, number) in [("TERM", 15), ("KILL", 9)] {
        let mut child =
            sandbox.command("umask 0; exec hyflate huge").stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let output = loop {
            assert!(child.try_wait().unwrap().is_none());
            let open_files = fs::read_dir(format!("/proc/{}/fd", child.id())).unwrap().flatten();
            let mut ours = open_files
                .filter(|entry| fs::read_link(entry.path()).is_ok_and(|path| path.starts_with(sandbox.path(""))))
                .flat_map(|entry| fs::metadata(entry.path()));
            match ours.find(|file| file.ino() != input.ino() && file.len() > 0) {
                Some(output) => break output,
                None => std::thread::sleep(std::time::Duration::from_millis(5)),
            }
        };
        let has_final_name = sandbox.path("huge.gz").exists();
        sandbox.ok(&format!("kill -{name} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_eq!((output.mode() & 0o777, has_final_name), (0o600, false));
        assert_eq!(sandbox.names(), "huge");
    }
}

#[test]
fn an_input_that_changes_meanwhile_is_not_removed() {
    for change in ["echo more >>a; rm twin", "mv a old; mv twin a; rm old"] {
        let sandbox = Sandbox::new();
        sandbox.write("a", "data").write("a.gz", "old");
        // The twin gets the same length and time.
        sandbox.ok("hyflate -k -S .x a; mv a.x twin.gz; gunzip twin.gz");
        // The question holds the program up, with its input open.
        let mut command = sandbox.command("hyflate ---presume-input-tty a");
        let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stderr.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        sandbox.ok(change);
        child.stdin.take().unwrap().write_all(b"y\n").unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains("a changed while it was read"));
        assert_eq!(sandbox.names(), "a a.gz");
    }
}

#[test]
fn the_output_is_never_the_input() {
    let sandbox = Sandbox::new();
    sandbox.write("x.gz", "data").ok("hyflate -c x.gz >y; mv y x.gz; echo data >a");
    let before = sandbox.read("x.gz");
    sandbox.says("gunzip -Nf x.gz", 1, "the same file");
    sandbox.says("hyflate -c a >>a", 1, "input file is output file");
    sandbox.says("hyflate -f -S /../a x.gz", 1, "invalid suffix");
    assert!(sandbox.read("x.gz") == before && sandbox.read("a") == b"data\n");
}

#[cfg(unix)]
#[test]
fn owner_mode_and_times_carry_over_in_both_directions() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    if sandbox.run("chown 12345:23456 a").status != 0 {
        skip("only root can test a change of owner");
    }
    sandbox.ok("chmod 604 a; touch -a -t 200102030405 a; touch -m -t 200203040506 a");
    let facts = |name| {
        let about = fs::metadata(sandbox.path(name)).unwrap();
        (about.uid(), about.gid(), about.mode(), about.atime(), about.mtime())
    };
    let before = facts("a");
    sandbox.ok("hyflate a");
    assert_eq!(facts("a.gz"), before);
    sandbox.ok("hyflate -d a.gz");
    assert_eq!(facts("a"), before);
}

#[cfg(unix)]
#[test]
fn a_folders_default_access_list_does_not_open_the_output_up() {
    let sandbox = Sandbox::new();
    sandbox.write("plain", "data").write("listed", "data");
    if !have(&["setfacl", "getfacl"]) {
        return;
    }
    if sandbox.run("chmod 640 plain listed; setfacl -m u:777:r,g::- listed && setfacl -d -m u:888:rw .").status != 0 {
        return skip("the file system has no access lists");
    }
    let before = sandbox.text("getfacl -cn plain listed");
    assert_eq!(sandbox.text("hyflate plain listed; getfacl -cn plain.gz listed.gz"), before);
}

#[test]
fn other_formats_are_named_and_left_alone() {
    let formats: [(&[u8], &str, &str); 6] = [
        (b"PK\x03\x04\x14\0", "zip", "a zip archive"),
        (b"\xfd7zXZ\0", "xz", "an xz file"),
        (b"\x28\xb5\x2f\xfd", "zst", "a zstd file"),
        (b"BZh91AY&SY", "bz2", "a bzip2 file"),
        (b"\x1f\x9d\x90", "Z", "a .Z file"),
        (b"\x1f\x1e\0", "z", "a .z file"),
    ];
    for (magic, suffix, name) in formats {
        let sandbox = Sandbox::new();
        let data = [magic, &[0; 40]].concat();
        sandbox.write("f.gz", &data).write(format!("f.{suffix}"), &data);
        let before = sandbox.names();
        for job in
            ["gunzip f.gz", "gunzip -f f.gz", "cat f.gz | zcat", "gzip -t f.gz", "gzip -l f.gz", "gzip --inspect f.gz"]
        {
            sandbox.says(job, 1, name);
        }
        sandbox.says(&format!("gunzip f.{suffix}"), if suffix.len() == 1 { 1 } else { 2 }, name);
        assert_eq!(sandbox.names(), before);
    }
}

#[cfg(unix)]
#[test]
fn a_link_back_to_a_folder_does_not_loop() {
    let sandbox = Sandbox::new();
    sandbox.write("dir/a", "data").says("ln -s . dir/again; hyflate -rf dir", 2, "leads back");
    assert_eq!(sandbox.text("ls dir"), "a.gz\nagain\n");
}
