//! The steps from creating the output to removing the input: on poorer file systems, beside other processes, and with a
//! failure or a crash at each of them.

#![cfg(target_os = "linux")]

use std::io::{Read, Write};
use std::process::Stdio;

use crate::sandbox::{Sandbox, damaged, gunzip, gzip, have, skip, text};

/// What `mount.c` leaves of a local disk, NFS, some FUSE mounts, and object stores.
const MOUNTS: [&str; 4] = ["rename,noreplace,link", "rename,link", "rename", "nothing"];

/// A sandbox with the command `on FEATURES COMMAND`.
fn with_mounts() -> Option<Sandbox> {
    let sandbox = Sandbox::new();
    sandbox.write("../mount.c", include_str!("mount.c"));
    if sandbox.run("cc -o ../bin/on ../mount.c && on nothing true").status != 0 {
        skip("system calls cannot be filtered here");
        return None;
    }
    Some(sandbox)
}

fn can_trace(sandbox: &Sandbox) -> bool {
    let works = have(&["strace"]) && sandbox.run("strace -o /dev/null true").status == 0;
    if !works {
        skip("strace does not work here");
    }
    works
}

#[test]
fn every_kind_of_mount_gets_the_whole_output_or_none() {
    let Some(sandbox) = with_mounts() else { return };
    let data = text(1, 300_000);
    for (mount, option) in MOUNTS.into_iter().flat_map(|mount| [(mount, ""), (mount, "--synchronous")]) {
        let hyflate = format!("on {mount} hyflate {option}");
        sandbox.write("a", &data).ok(&format!("{hyflate} a && {hyflate} --index a.gz && {hyflate} -dk a.gz"));
        sandbox.write("a.gz", "old").says(&format!("{hyflate} a"), 2, "already exists");
        sandbox.ok(&format!("{hyflate} -f a && rm a.gz.hyi"));
        assert!(sandbox.names() == "a.gz" && gunzip(&sandbox.read("a.gz")) == data, "{hyflate}");

        sandbox.says(&format!("trap '' XFSZ; ulimit -f 100; {hyflate} -d a.gz"), 1, "File too large");
        sandbox.write("a.gz", damaged(gzip(&data), 8)).says(&format!("{hyflate} -d a.gz"), 1, "invalid compressed");
        assert_eq!(sandbox.names(), "a.gz", "{hyflate}");
        sandbox.ok("rm a.gz");
    }
}

#[test]
fn processes_with_one_number_keep_their_files_apart() {
    let Some(sandbox) = with_mounts() else { return };
    let names: Vec<_> = ["a", "b"].iter().flat_map(|side| (0..100).map(move |file| format!("{side}{file}"))).collect();
    for mount in MOUNTS {
        names.iter().for_each(|name| _ = sandbox.write(name, name));
        sandbox.ok(&format!("on {mount} hyflate a* & on {mount} hyflate b*; wait"));
        assert!(names.iter().all(|name| gunzip(&sandbox.read(format!("{name}.gz"))) == name.as_bytes()), "{mount}");
        assert_eq!(sandbox.names().split(' ').count(), names.len(), "{mount}");
        sandbox.ok("rm *.gz");
    }
}

#[test]
fn of_two_processes_with_one_output_the_loser_keeps_its_input() {
    let Some(sandbox) = with_mounts() else { return };
    for mount in MOUNTS {
        for file in 0..100 {
            sandbox.write(format!("{file}.gz"), gzip(b"gz")).write(format!("{file}.z"), gzip(b"z"));
        }
        sandbox.run(&format!("on {mount} gunzip *.gz & on {mount} gunzip *.z; wait"));
        for file in 0..100 {
            let loser = if sandbox.read(file.to_string()) == b"gz" { "z" } else { "gz" };
            assert!(sandbox.path(format!("{file}.{loser}")).exists(), "{mount}");
        }
        assert_eq!(sandbox.names().split(' ').count(), 200, "{mount}");
        sandbox.ok("rm *");
    }
}

#[test]
fn the_input_stays_if_the_output_is_taken_away() {
    let Some(sandbox) = with_mounts() else { return };
    sandbox.write("a", "data").ok("touch -d @0 a");
    // The warning about the time comes once the output is there, and a full pipe holds it up.
    let (mut reader, mut writer) = std::io::pipe().unwrap();
    let capacity = sandbox.text("getconf PAGESIZE").trim().parse::<usize>().unwrap() * 16;
    writer.write_all(&vec![b' '; capacity]).unwrap();
    let mut child = sandbox.command("exec on nothing hyflate a").stdout(Stdio::null()).stderr(writer).spawn().unwrap();
    while !sandbox.path("a.gz").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    sandbox.ok("echo theirs >b; mv b a.gz");
    let mut said = String::new();
    reader.read_to_string(&mut said).unwrap();
    assert!(child.wait().unwrap().code() == Some(2) && said.contains("a not removed"), "{}", said.trim());
    assert!(sandbox.read("a") == b"data" && sandbox.read("a.gz") == b"theirs\n");
}

#[test]
fn with_synchronous_the_input_goes_once_data_and_name_are_on_the_disk() {
    let sandbox = Sandbox::new();
    if !can_trace(&sandbox) {
        return;
    }
    // The third sync is the folder's.
    for (failure, last_sync) in [("", "fsync"), ("-e inject=fsync:error=EINVAL:when=3", "syncfs")] {
        sandbox.write("a", "data").ok(&format!("strace -o ../log {failure} hyflate --synchronous a; rm a.gz"));
        let log = String::from_utf8(sandbox.read("../log")).unwrap();
        assert!(!log.contains("O_TMPFILE"));
        let steps = log.lines().filter(|line| line.ends_with("= 0")).filter_map(|line| match line.split_once('(')? {
            (call @ ("fsync" | "syncfs"), _) => Some(call),
            (call, rest) if rest.contains("\"a.gz\"") && !call.contains("stat") => Some("name"),
            ("unlink" | "unlinkat", rest) if rest.contains("\"a\"") => Some("remove"),
            _ => None,
        });
        assert_eq!(Vec::from_iter(steps), ["fsync", "name", "fsync", last_sync, "remove"], "{log}");
    }
}

#[test]
fn a_failure_or_a_crash_at_any_step_leaves_the_data_in_one_of_the_files() {
    const CALLS: [&str; 10] =
        ["write", "fsync", "close", "fchmod", "linkat", "rename", "renameat", "renameat2", "unlink", "unlinkat"];

    let sandbox = Sandbox::new();
    if !can_trace(&sandbox) {
        return;
    }
    for options in ["", "-f", "--synchronous", "-f --synchronous"] {
        let run = |injection: &str| {
            sandbox.ok(if options.contains("-f") { "rm -f .h* a*; echo old >a.gz" } else { "rm -f .h* a*" });
            sandbox.write("a", "data").run(&format!("strace -o ../log {injection} hyflate {options} a"))
        };
        assert_eq!(run("").status, 0);
        let log = String::from_utf8(sandbox.read("../log")).unwrap();
        let start = log.find("\"a\"").unwrap();
        for call in CALLS {
            let count = |log: &str| log.lines().filter(|line| line.starts_with(&format!("{call}("))).count();
            for (nth, fault) in (count(&log[..start])..count(&log)).flat_map(|n| [(n, "error=EIO"), (n, "signal=KILL")])
            {
                let injection = format!("-e inject={call}:{fault}:when={}", nth + 1);
                let outcome = run(&injection);
                let output = std::fs::read(sandbox.path("a.gz")).ok().filter(|output| output != b"old\n");
                assert!(output.as_ref().is_none_or(|output| gunzip(output) == b"data"), "{options} {injection}");
                let has_input = sandbox.path("a").exists();
                assert!(has_input || output.is_some(), "{options} {injection}");
                assert!(has_input || call != "fsync", "{options} {injection}");
                assert!(!has_input || outcome.status != 0, "{options} {injection}");
            }
        }
    }
}
