//! `--bgzf`, `--index` and `--range`.

use std::fmt::Write;

use crate::sandbox::{Sandbox, damaged, gzip, have, text};

const LEN: usize = 5_000_000;

#[track_caller]
fn check_ranges(sandbox: &Sandbox, file: &str, data: &[u8]) {
    for (start, len) in [(0, 1), (65_279, 2), (1_234_567, 1_100_000), (LEN - 10, 100), (LEN, 5), (77, 0)] {
        let found = sandbox.ok(&format!("hyflate --range {start}:{len} {file}"));
        assert!(found == data[start..LEN.min(start + len)], "{start}:{len} of {file}");
    }
    assert!(sandbox.ok(&format!("hyflate --range 4M: {file}")) == data[4 << 20..]);
    sandbox.says(&format!("hyflate --range {}:1 {file}", LEN + 1), 1, &format!("the data has {LEN} bytes"));
}

#[test]
fn ranges_of_ordinary_gzip_are_the_same_with_and_without_an_index() {
    let sandbox = Sandbox::new();
    let data = text(1, LEN);
    sandbox.write("a.gz", [gzip(&data[..3_000_000]), gzip(b""), gzip(&data[3_000_000..])].concat());
    check_ranges(&sandbox, "a.gz", &data);
    assert!(sandbox.ok("cat a.gz | hyflate --range 1K:1K") == data[1024..2048]);

    sandbox.ok(if cfg!(unix) { "chmod 600 a.gz; hyflate --index a.gz" } else { "hyflate --index a.gz" });
    assert_eq!(sandbox.names(), "a.gz a.gz.hyi");
    sandbox.assert_private("a.gz.hyi");
    check_ranges(&sandbox, "a.gz", &data);
    for threads in [1, 4] {
        assert!(sandbox.ok(&format!("zcat -p{threads} a.gz")) == data);
    }
}

#[test]
fn an_index_that_does_not_match_is_refused() {
    let sandbox = Sandbox::new();
    let other = text(2, 200_000);
    sandbox.write("a.gz", gzip(&text(1, 200_000))).ok("hyflate --index a.gz");
    let index = sandbox.read("a.gz.hyi");
    sandbox.write("a.gz", gzip(&other));
    for stale in [&index[..], &index[..index.len() / 2], b"", b"not an index at all"] {
        sandbox.write("a.gz.hyi", stale);
        assert!(sandbox.says("hyflate --range 0:9 a.gz", 1, "make it again with --index").stdout.is_empty());
        assert!(sandbox.says("zcat -p2 a.gz", 0, "not used").stdout == other);
    }
    assert!(sandbox.ok("hyflate --index a.gz && hyflate --range 0:9 a.gz") == other[..9]);
}

#[test]
fn an_index_changes_nothing_about_trailing_bytes() {
    let sandbox = Sandbox::new();
    let data = text(1, 200_000);
    for (tail, status) in [(&b"\0\0\0"[..], 0), (b"junk", 2)] {
        sandbox.write("a.gz", [&gzip(&data), tail].concat()).run("hyflate --index a.gz");
        assert!(sandbox.says("zcat -p2 a.gz", status, "").stdout == data);
        assert!(sandbox.ok("zcat -f -p2 a.gz") == [&data, tail].concat());
    }
}

#[test]
fn only_a_sound_named_gzip_file_gets_an_index() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.gz", damaged(gzip(b"data"), 8)).write("good.gz", gzip(b"data")).write("plain", "data");
    sandbox.says("hyflate --index bad.gz", 1, "invalid compressed data");
    sandbox.says("hyflate --index plain", 1, "not in gzip format");
    sandbox.says("hyflate --index <good.gz", 1, "a named file");
    sandbox.says("hyflate --bgzf --index <plain", 1, "a named file");
    sandbox.says("hyflate --bgzf --index -c plain", 1, "cannot go with -c");
    assert_eq!(sandbox.names(), "bad.gz good.gz plain");
}

#[test]
fn bgzf_comes_back_whole_and_in_ranges() {
    let sandbox = Sandbox::new();
    let data = text(1, LEN);
    sandbox.write("a", &data).ok("hyflate -1 --bgzf --index a");
    assert_eq!(sandbox.names(), "a.gz a.gz.gzi");
    check_ranges(&sandbox, "a.gz", &data);
    let index = sandbox.read("a.gz.gzi");
    assert_eq!(sandbox.ok("rm a.gz.gzi; hyflate --index a.gz; cat a.gz.gzi"), index);
    assert!(sandbox.ok("cat a.gz | zcat -p3") == data);
    sandbox.ok("zcat -p1 a.gz | hyflate -1 -p1 --bgzf | cmp - a.gz");
}

#[test]
fn bgzip_and_tabix_take_our_files_and_we_take_theirs() {
    if !have(&["bgzip", "tabix"]) {
        return;
    }
    let sandbox = Sandbox::new();
    let mut table = String::new();
    for row in 0..30_000 {
        writeln!(table, "chr{}\t{}\t{}\tgene{row}", row / 10_000, row * 10, row * 10 + 5).unwrap();
    }
    sandbox.write("a.bed", &table).ok("bgzip -ic -I b.gz.gzi a.bed >b.gz && hyflate --bgzf --index a.bed");
    assert_eq!(sandbox.text("bgzip -t a.bed.gz && bgzip -dc a.bed.gz"), table);
    assert_eq!(sandbox.text("bgzip -b 500000 -s 99 a.bed.gz"), table[500_000..][..99]);
    assert_eq!(
        sandbox.text("tabix -p bed a.bed.gz && tabix a.bed.gz chr2:250001-250002"),
        "chr2\t250000\t250005\tgene25000\n"
    );
    assert_eq!(sandbox.text("hyflate --range 500000:99 b.gz"), table[500_000..][..99]);
    assert_eq!(sandbox.text("zcat b.gz"), table);
    assert_eq!(sandbox.ok("hyflate --bgzf </dev/null"), sandbox.ok("bgzip </dev/null"));
}
