//! Programs that start gzip, with ours in its place.

use crate::sandbox::{Sandbox, damaged, gunzip, gzip, have, text};

#[test]
fn tar_packs_and_unpacks_through_the_program() {
    if !have(&["tar"]) {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.write("src/a", text(1, 700_000)).write("src/sub/b", "data").ok("tar -cf plain.tar src");
    let is_gnu = sandbox.text("tar --version").contains("GNU");
    for option in if is_gnu { &["-z", "-I hyflate", "-I 'hyflate -9 -p2'"][..] } else { &["-z"] } {
        sandbox.ok(&format!("tar {option} -cf x.tgz src && mkdir out && tar {option} -C out -xf x.tgz"));
        assert!(!is_gnu || gunzip(&sandbox.read("x.tgz")) == sandbox.read("plain.tar"));
        sandbox.ok("diff -r src out/src && rm -r out");
    }
    if is_gnu {
        // A tape pads its last record with zeros.
        sandbox.ok("head -c 10240 /dev/zero | cat x.tgz - >padded.tgz; tar -I hyflate -tf padded.tgz");
        sandbox.write("bad.tgz", damaged(sandbox.read("x.tgz"), 8)).says(
            "tar -I hyflate -tf bad.tgz",
            2,
            "hyflate: stdin",
        );
        sandbox.says(": >empty.tgz; tar -I hyflate -tf empty.tgz", 2, "unexpected end of file");
    }
}

#[test]
fn zgrep_and_zdiff_read_plain_and_compressed_files() {
    if !have(&["zgrep", "zdiff"]) || !cfg!(target_os = "linux") {
        return;
    }
    let sandbox = Sandbox::new();
    let members = [gzip(b"hay\nneedle 2\n"), gzip(b"needle 3\n")].concat();
    sandbox.write("plain", "needle 1\nhay\n").write("log.gz", members).write("empty", "");
    assert_eq!(sandbox.text("zgrep needle plain empty log.gz"), "plain:needle 1\nlog.gz:needle 2\nlog.gz:needle 3\n");
    assert_eq!(sandbox.text("zgrep -c needle <log.gz"), "2\n");
    sandbox.says("zgrep thread log.gz", 1, "");
    // These words are ours, so it is our program that zgrep starts.
    sandbox.write("old.Z", b"\x1f\x9d\x90abc").says("zgrep needle old.Z", 2, "use uncompress");
    sandbox.write("long.gz", gzip(&b"needle\n".repeat(1_000_000)));
    assert_eq!(sandbox.text("zgrep -l needle long.gz"), "long.gz\n");
    sandbox.ok("gzip -k plain && zdiff plain.gz plain");
    sandbox.says("zdiff plain.gz log.gz", 1, "");
}
