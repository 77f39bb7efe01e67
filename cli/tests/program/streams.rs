//! The bytes that go in and out: formats, levels, threads, members and pipes.

use std::collections::HashSet;
use std::io::{Read, Write};
use std::process::Stdio;

use testkit::{Rng, structured};

use crate::sandbox::{Sandbox, gunzip, gzip, have, text};

#[test]
fn any_number_of_threads_writes_the_same_single_member_from_a_file_or_a_pipe() {
    let sandbox = Sandbox::new();
    let data = structured(&mut Rng::new(1), 1_500_000);
    sandbox.write("a", &data);
    for options in ["-1", "-6 -b 64", "-3 --rsyncable"] {
        let first = sandbox.ok(&format!("hyflate -nc -p1 {options} a"));
        assert!(gunzip(&first) == data, "{options}");
        let piped = if cfg!(unix) { "dd if=a bs=1000 2>/dev/null | hyflate -p3" } else { "cat a | hyflate -p3" };
        for job in ["hyflate -nc -p2 a", "hyflate -n -p8 <a", piped] {
            assert!(sandbox.ok(&format!("{job} {options}")) == first, "{job} {options}");
        }
    }
}

#[test]
fn a_pipe_and_no_name_leave_the_time_and_name_out() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "data");
    for job in ["hyflate -nc a", "cat a | hyflate", "cat a | hyflate -N"] {
        assert_eq!(sandbox.ok(job)[..10], [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3], "{job}");
    }
}

#[test]
fn each_spelling_of_a_level_reaches_the_compressor() {
    let sandbox = Sandbox::new();
    let data = text(1, 20_000);
    sandbox.write("a", &data);
    let mut sizes = Vec::new();
    for level in 0..=12 {
        let file = sandbox.ok(&format!("hyflate -nc -{level} a"));
        assert!(gunzip(&file) == data);
        assert!(sandbox.ok(&format!("hyflate -nc --best --level {level} a")) == file, "{level}");
        sizes.push(file.len());
    }
    assert!(sizes[0] > data.len() && sizes[1] < data.len() && sizes[11] <= sizes[9] && sizes[9] <= sizes[1]);
    for (bad, words) in [("--level 13", "from 0 to 12"), ("-p0", "1 or more"), ("-b 31", "from 32")] {
        sandbox.says(&format!("hyflate {bad} a"), 1, words);
    }
}

#[test]
fn zlib_and_raw_files_have_their_own_suffixes_and_come_back() {
    let sandbox = Sandbox::new();
    let data = text(1, 600_000);
    sandbox.write("a", &data).ok("hyflate -zk a && hyflate --raw a");
    assert_eq!(sandbox.names(), "a.deflate a.zz");
    let (mut zlib, mut raw) = (Vec::new(), Vec::new());
    flate2::read::ZlibDecoder::new(&sandbox.read("a.zz")[..]).read_to_end(&mut zlib).unwrap();
    flate2::read::DeflateDecoder::new(&sandbox.read("a.deflate")[..]).read_to_end(&mut raw).unwrap();
    assert!(zlib == data && raw == data);
    for job in ["zcat a.zz", "zcat -f a.zz", "zcat <a.zz", "hyflate -dz <a.zz", "zcat --raw a.deflate"] {
        assert!(sandbox.ok(job) == data, "{job}");
    }
    sandbox.says("zcat a.deflate", 1, "--raw");
    sandbox.says("head -c 1000 a.deflate | zcat --raw", 1, "unexpected end of file");
    sandbox.ok("gunzip a.zz && mv a b && gunzip --raw a.deflate && cmp a b");
    assert_eq!(sandbox.names(), "a b");
}

#[test]
fn pigz_reads_ours_and_we_read_its() {
    if !have(&["pigz"]) {
        return;
    }
    let sandbox = Sandbox::new();
    let data = text(1, 400_000);
    sandbox.write("a", &data);
    for options in ["-p2 -b 32", "-z", "-R", "-m"] {
        assert!(sandbox.ok(&format!("hyflate -c {options} a | pigz -d")) == data, "{options}");
        assert!(sandbox.ok(&format!("pigz -c {options} a | hyflate -d")) == data, "{options}");
    }
}

#[test]
fn an_early_insertion_leaves_most_rsyncable_output_alone() {
    let sandbox = Sandbox::new();
    let data = text(1, 4_000_000);
    sandbox.write("a", &data).write("b", [&data[..1000], b"!", &data[1000..]].concat());
    let (before, after) = (sandbox.ok("hyflate -1 --rsyncable -n <a"), sandbox.ok("hyflate -1 --rsyncable -n <b"));
    let tail = |file: &[u8]| Vec::from_iter(file[..file.len() - 8].iter().copied().rev());
    let same = tail(&before).into_iter().zip(tail(&after)).take_while(|(a, b)| a == b).count();
    assert!(same > before.len() * 3 / 4, "{same} of {}", before.len());
    assert!(gunzip(&before) == data);
}

#[test]
fn a_wrong_checksum_passes_only_when_asked() {
    let sandbox = Sandbox::new();
    let data = text(1, 1000);
    sandbox.write("f.gz", crate::sandbox::damaged(gzip(&data), 8));
    sandbox.says("zcat f.gz", 1, "invalid compressed data");
    assert!(sandbox.ok("zcat --ignore-check f.gz") == data);
    // The file is the only witness of what the data should be.
    sandbox.ok("gunzip --ignore-check f.gz");
    assert_eq!(sandbox.names(), "f f.gz");
}

/// A member whose header has every optional field.
#[cfg(unix)]
fn full_member(data: &[u8]) -> Vec<u8> {
    use flate2::GzBuilder;
    use hyflate::checksum::crc32;

    use crate::sandbox::gzip_with;

    let file = gzip_with(GzBuilder::new().extra(*b"\x1f\x8b\0\0").filename("name").comment("note"), data);
    let (header, rest) = file.split_at(10 + 6 + 5 + 5);
    let mut header = header.to_vec();
    header[3] |= 2;
    [&header, &crc32(0, &header).to_le_bytes()[..2], rest].concat()
}

/// With a datagram socket for its input, each of the program's reads gives exactly one piece.
#[cfg(unix)]
#[test]
fn members_are_read_wherever_the_input_is_split() {
    use std::os::fd::OwnedFd;
    use std::os::unix::net::UnixDatagram;

    let sandbox = Sandbox::new();
    let file = [full_member(b"first "), gzip(b""), full_member(b"second"), gzip(b"")].concat();
    for cut in 1..file.len() {
        let (ours, theirs) = UnixDatagram::pair().unwrap();
        // An empty piece reads as the end.
        for piece in [&file[..cut], &file[cut..], &[], &[]] {
            ours.send(piece).unwrap();
        }
        let output = sandbox.command("exec gunzip -N").stdin(OwnedFd::from(theirs)).output().unwrap();
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(0), &b"first second"[..]), "{cut}");
    }
}

#[test]
fn a_cut_file_gives_a_true_beginning_and_an_error() {
    let sandbox = Sandbox::new();
    let data = text(1, 2_000_000);
    let file = gzip(&data);
    let mut lengths = HashSet::new();
    for cut in [5, 100, file.len() / 2, file.len() - 9, file.len() - 1] {
        let outcome = sandbox.write("f.gz", &file[..cut]).says("zcat f.gz", 1, "unexpected end of file");
        assert!(data.starts_with(&outcome.stdout) && outcome.stdout.len() + 100 >= cut);
        lengths.insert(outcome.stdout.len());
    }
    assert!(lengths.contains(&data.len()));
}

#[test]
fn the_list_counts_every_member() {
    let sandbox = Sandbox::new();
    let file = [gzip(&text(1, 5000)), gzip(b"12345")].concat();
    let line = sandbox.write("m.gz", &file).text("hyflate -lq m.gz");
    assert_eq!(Vec::from_iter(line.split_whitespace().take(2)), [&file.len().to_string(), "5005"]);
}

#[test]
fn what_has_arrived_on_a_pipe_is_decoded_without_waiting_for_more() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.command("zcat").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut encoder = flate2::write::GzEncoder::new(child.stdin.take().unwrap(), flate2::Compression::fast());
    let mut stdout = child.stdout.take().unwrap();
    let (sender, lines) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let mut line = [0; 5];
        while stdout.read_exact(&mut line).is_ok() {
            sender.send(line).unwrap();
        }
    });
    for line in [b"line\n", b"more\n"] {
        encoder.write_all(line).and_then(|()| encoder.flush()).unwrap();
        assert_eq!(&lines.recv_timeout(std::time::Duration::from_secs(30)).unwrap(), line);
    }
    drop(encoder);
    assert!(child.wait().unwrap().success());
}

#[cfg(unix)]
#[test]
fn a_reader_that_leaves_ends_the_program_quietly_by_sigpipe() {
    let sandbox = Sandbox::new();
    let data = Rng::new(1).bytes(2_000_000);
    sandbox.write("a", &data).write("a.gz", gzip(&data));
    for job in ["zcat a.gz", "zcat -p1 a.gz", "zcat -f a", "hyflate -1c a", "hyflate --range 5: a.gz"] {
        assert_eq!(
            sandbox.text(&format!("({job}; echo $? >status) | head -c 1 >/dev/null; cat status")),
            "141\n",
            "{job}"
        );
    }
}

#[cfg(unix)]
#[test]
#[ignore = "pipes 5 GiB through both directions"]
fn five_gibibytes_come_back_and_are_listed_in_full() {
    let sandbox = Sandbox::new();
    let source = "yes 'a line that comes again and again' | head -c 5368709120";
    let expected = sandbox.text(&format!("{source} | cksum"));
    assert_eq!(sandbox.text(&format!("{source} | hyflate -1 | tee big.gz | zcat | cksum")), expected);
    assert!(sandbox.text("hyflate -l big.gz").contains(" 5368709120 "));
    let tail = sandbox.text("hyflate --range 5368709000: big.gz");
    assert_eq!((tail.len(), sandbox.text("hyflate --index big.gz; hyflate --range 5368709000: big.gz")), (120, tail));
}
