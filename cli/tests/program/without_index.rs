//! Decompression on all cores with no index, and indexes made from pipes.

use std::io::Write;
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;

use crate::sandbox::{Sandbox, damaged, gzip, text};

/// Long enough for threads to start and guess.
fn long_text() -> Vec<u8> {
    text(1, 1_000_000).repeat(10)
}

#[test]
fn output_message_and_status_do_not_depend_on_the_threads() {
    let (sandbox, file) = (Sandbox::new(), gzip(&long_text()));
    let files = [
        file.clone(),
        file[..file.len() / 5 * 4].into(),
        damaged(file.clone(), file.len() / 4),
        [damaged(file.clone(), 6), gzip(b"more")].concat(),
        [&file[..], &[0; 300_000]].concat(),
        [&file[..], b"x"].concat(),
        [&file[..], &[0; 300_000], &file].concat(),
    ];
    for file in files {
        sandbox.write("a.gz", file);
        for job in ["zcat -p$N a.gz", "cat a.gz | zcat -f -p$N", "gzip -lv -p$N a.gz", "gunzip -vkf -p$N a.gz"] {
            let [one, others @ ..] = [1, 2, 64].map(|count| sandbox.run(&format!("N={count}; {job}")));
            for other in others {
                assert_eq!((other.status, &other.stderr), (one.status, &one.stderr), "{job}");
                assert!(other.stdout == one.stdout, "{job}");
            }
        }
    }
}

#[test]
fn a_known_verdict_or_a_closed_output_ends_the_program_while_its_input_stays_open() {
    let (sandbox, file) = (Sandbox::new(), gzip(&long_text()));
    let cases = [
        ("hyflate -t -p2", damaged(file.clone(), 6), 1),
        ("hyflate -t -p2", [&file[..], b"junk"].concat(), 2),
        ("hyflate -d -p2 | head -c 8000000", file.clone(), 0),
        ("hyflate --range 8M:1 -p2", file, 0),
    ];
    // On Windows a command can only be the program itself.
    for (job, input, status) in cases.into_iter().filter(|(job, ..)| cfg!(unix) || !job.contains('|')) {
        let mut command = sandbox.command(job);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let (mut stdin, (sender, ended)) = (child.stdin.take().unwrap(), mpsc::channel());
        // The program may end before it has taken all.
        let _ = stdin.write_all(&input);
        std::thread::spawn(move || sender.send(child.wait().unwrap().code()));
        assert_eq!(ended.recv_timeout(Duration::from_secs(60)), Ok(Some(status)), "{job}");
    }
}

#[test]
fn an_index_from_a_pipe_is_that_of_the_file() {
    let (sandbox, data) = (Sandbox::new(), long_text());
    sandbox.write("a.gz", gzip(&data)).ok("hyflate --ind -p1 a.gz; cat a.gz | hyflate --index -p3 --index-name piped");
    assert!(sandbox.read("piped") == sandbox.read("a.gz.hyi"));
    sandbox.ok("rm a.gz.hyi");
    if cfg!(unix) {
        sandbox.ok("mkfifo -m 666 fifo; cat a.gz >fifo & hyflate --index -f -I piped fifo");
        sandbox.assert_private("piped");
    }
    assert!(sandbox.ok("hyflate -I piped --range 9000000:99 a.gz") == data[9_000_000..][..99]);
    assert!(sandbox.ok("zcat -I piped <a.gz") == data);
    sandbox.says("hyflate -I absent --range 0:1 a.gz", 1, "absent");

    sandbox.ok("zcat a.gz | hyflate -1 --bgzf --index -I b.index >b.gz; hyflate --index b.gz; cmp b.index b.gz.gzi");
}

#[test]
fn the_name_of_an_index_takes_no_other_file_away() {
    let (sandbox, file) = (Sandbox::new(), gzip(b"data"));
    sandbox.write("a.gz", &file).write("other", "other");
    sandbox.says("hyflate --index -I other a.gz", 2, "already exists");
    sandbox.says("hyflate --index -f -I a.gz a.gz", 1, "the same file");
    sandbox.says("hyflate --index -f -I a.gz <a.gz", 1, "the same file");
    if cfg!(unix) {
        sandbox.says("mkfifo fifo; hyflate --index -f -I fifo a.gz", 1, "not a regular file");
    } else {
        sandbox.says("hyflate --index -f -I NUL a.gz", 1, "NUL: is ");
    }
    sandbox.says("hyflate --index -I index a.gz a.gz", 1, "one file");
    sandbox.says("hyflate --bgzf --index -f -I other.gz other", 2, "already exists");
    assert!(sandbox.read("a.gz") == file && sandbox.read("other") == b"other");
}
