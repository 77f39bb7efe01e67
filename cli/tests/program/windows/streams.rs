//! Standard streams that are files, pipes or `NUL`, under cmd and under other programs.

use std::io::{Read, Write};
use std::os::windows::process::CommandExt;
use std::process::{Command, Stdio};

use testkit::Rng;

use crate::outcome::PROGRAM;
use crate::sandbox::{Sandbox, gunzip, gzip};

/// Runs a line in cmd, with `%H%` for the program. It must succeed without a message.
#[track_caller]
fn cmd(sandbox: &Sandbox, line: &str) {
    let mut cmd = Command::new("cmd");
    cmd.arg("/c").raw_arg(line).env("H", format!("\"{PROGRAM}\"")).current_dir(sandbox.path(""));
    let output = cmd.output().unwrap();
    assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""), "{line}");
}

#[test]
fn nul_serves_as_input_and_output() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data").write("b.gz", gzip(b"data"));
    for job in ["-c a", "-cf a", "--synchronous -c a", "-dc b.gz", "-l b.gz", "--inspect b.gz", "--range 1:2 b.gz"] {
        sandbox.ok(&format!("hyflate {job} >/dev/null"));
    }
    assert_eq!(gunzip(&sandbox.ok("hyflate </dev/null")), b"");
    assert_eq!(gunzip(&sandbox.ok("hyflate -c NUL")), b"");
    sandbox.says("hyflate -d </dev/null", 1, "unexpected end of file");
    sandbox.says("hyflate -f NUL", 2, "not a directory or a regular file");
    cmd(&sandbox, "call %H% -c a >NUL && call %H% <NUL >NUL");
    assert_eq!(sandbox.names(), "a b.gz");
}

#[test]
fn line_ends_and_ctrl_z_pass_through_every_kind_of_stream() {
    let sandbox = Sandbox::new();
    let data = [b"\xef\xbb\xbfa\nb\r\nc\r\x1ad\0", &Rng::new(1).bytes(300_000)[..], b"\x1a"].concat();
    sandbox.write("a", &data);
    assert!(gunzip(&sandbox.ok("cat a | hyflate --synchronous | cat -")) == data);
    assert!(sandbox.ok("hyflate -0 <a | hyflate -d | cat -") == data);
    cmd(&sandbox, "call %H% -0 <a >b.gz && call %H% -c a >>b.gz && call %H% -d <b.gz >b");
    assert!(sandbox.read("b") == data.repeat(2));
}

#[test]
fn a_write_of_nothing_is_not_the_end_of_a_pipe() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.command("zcat").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    for _ in 0..3 {
        let mut data = [0; 4];
        stdin.write_all(&gzip(b"data")).and_then(|()| stdout.read_exact(&mut data)).unwrap();
        assert_eq!((&data, stdin.write(&[]).unwrap()), (b"data", 0));
        // The program must find the empty write alone in the pipe.
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_reader_that_leaves_ends_the_program_quietly() {
    let sandbox = Sandbox::new();
    let data = Rng::new(1).bytes(2_000_000);
    sandbox.write("a", &data).write("a.gz", gzip(&data));
    for job in ["zcat a.gz", "zcat -f a", "hyflate -1c a"] {
        let mut child = sandbox.command(job).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(1), ""), "{job}");
    }
}
