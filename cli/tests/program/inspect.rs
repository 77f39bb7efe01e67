//! `--inspect`, checked against the test kit's plain parser.

use flate2::GzBuilder;
use serde_json::{Value, json};
use testkit::parse::{Kind, parse};
use testkit::{Rng, Shape};

use crate::sandbox::{Sandbox, damaged, gzip, gzip_with, text};

fn parsed(output: &[u8]) -> Value {
    serde_json::from_slice(output).unwrap()
}

#[test]
fn blocks_and_symbols_agree_with_a_plain_parser() {
    let sandbox = Sandbox::new();
    let mut rng = Rng::new(1);
    let varied = Shape::ALL.map(|shape| shape.generate(&mut rng, 70_000)).concat();
    let contents = [varied, b"abcabcabc".into(), Vec::new(), vec![0; 100_000]];
    let members = contents.each_ref().map(|data| gzip(data));
    let report = parsed(&sandbox.write("m.gz", members.concat()).ok("hyflate --inspect --json m.gz"));
    assert_eq!(report["members"].as_array().unwrap().len(), members.len());

    let (mut offset, mut plain_offset) = (0, 0);
    let mut types = std::collections::BTreeSet::new();
    for (member, found) in members.iter().zip(report["members"].as_array().unwrap()) {
        let stream = parse(&member[10..], &[]).unwrap();
        assert_eq!((&found["offset"], &found["compressed_bytes"]), (&json!(offset), &json!(member.len())));
        assert_eq!(found["bytes"], stream.data.len());
        assert_eq!(found["checksum"], hyflate::checksum::crc32(0, &stream.data));
        assert_eq!(found["blocks"].as_array().unwrap().len(), stream.blocks.len());
        for (block, found) in stream.blocks.iter().zip(found["blocks"].as_array().unwrap()) {
            let matches = block.matches().count();
            let literals = block.data.len() - block.matches().map(|(len, _)| len).sum::<usize>();
            let kind = match block.kind {
                Kind::Stored => "stored",
                Kind::Fixed => "fixed",
                Kind::Dynamic(_) => "dynamic",
            };
            types.insert(kind);
            let expected = json!({
                "type": kind, "bit_offset": (offset + 10) * 8 + block.bits.start, "bits": block.bits.len(),
                "data_offset": plain_offset + block.data.start, "bytes": block.data.len(),
                "literals": literals, "matches": matches,
            });
            for (key, value) in expected.as_object().unwrap() {
                assert_eq!(&found[key], value, "{key} in {found}");
            }
            let per_symbol = block.bits.len() as f64 / (literals + matches) as f64;
            assert!(
                found["bits_per_symbol"]
                    .as_f64()
                    .map_or(block.data.is_empty(), |bits| (bits - per_symbol).abs() < 0.001)
            );
        }
        offset += member.len();
        plain_offset += stream.data.len();
    }
    assert_eq!(types.len(), 3);
}

#[test]
fn the_table_shows_the_header_and_each_block() {
    let sandbox = Sandbox::new();
    // One stored block, so that the figures depend on no compressor.
    let mut file = b"\x1f\x8b\x08\x18\x00\xca\x9a\x3b\x00\x03notes\0hi\0\x01\x03\0\xfc\xffabc".to_vec();
    file.extend(b"\xc2\x41\x24\x35\x03\0\0\0\0\0");
    assert_eq!(
        sandbox.write("n.gz", file).text("hyflate --inspect n.gz"),
        "\
n.gz
member 1 at byte 0: gzip, name \"notes\", comment \"hi\", modified 2001-09-09 01:46:40 UTC
  block  type      at byte.bit      bits  header      bytes  literals   matches  bits/symbol  bits/byte
      1  stored           19.0        64      40          3         3         0       21.333     21.333
  3 bytes in 35, checksum 352441c2
total: 1 member, 1 block, 3 bytes in 35, then 2 trailing bytes
"
    );
}

#[test]
fn zlib_and_raw_streams_and_pipes_can_be_inspected() {
    let sandbox = Sandbox::new();
    sandbox.write("a", text(1, 100_000));
    for (option, format) in [("-z", "zlib"), ("--raw", "raw"), ("-n", "gzip")] {
        let report = parsed(&sandbox.ok(&format!("hyflate {option} <a | hyflate {option} --inspect --json")));
        assert_eq!((&report["members"][0]["format"], &report["bytes"]), (&json!(format), &json!(100_000)));
    }
}

#[test]
fn the_json_stays_whole_wherever_the_file_is_cut() {
    let sandbox = Sandbox::new();
    let first = gzip_with(GzBuilder::new().filename("a \"b\"\\\n"), b"abcabcabc");
    let file = [first.clone(), gzip(b"x")].concat();
    let cuts = Vec::from_iter((2..file.len()).filter(|&cut| cut != first.len() && cut != first.len() + 1));
    for &cut in &cuts {
        sandbox.write(format!("cut/{cut:03}.gz"), &file[..cut]);
    }
    let output = sandbox.says("hyflate --inspect --json cut/*", 1, "unexpected end of file").stdout;
    let reports = Vec::from_iter(output.split_inclusive(|&byte| byte == b'\n').map(parsed));
    assert_eq!(reports.len(), cuts.len());
    assert!(reports.iter().all(|report| report["error"].as_str().unwrap().contains("unexpected end of file")));
    assert_eq!(reports.last().unwrap()["members"][0]["name"], "a \"b\"\\\n");
}

#[test]
fn faults_come_after_the_blocks_before_them() {
    let sandbox = Sandbox::new();
    let file = gzip(&text(1, 5000));
    sandbox.write("crc.gz", damaged(file.clone(), 8)).write("junk.gz", [&file[..], b"junk"].concat());
    let table = sandbox.says("hyflate --inspect crc.gz", 1, "invalid compressed data").stdout;
    assert!(String::from_utf8(table).unwrap().contains("dynamic"));
    let report = parsed(&sandbox.says("hyflate --inspect --json junk.gz", 2, "trailing garbage").stdout);
    assert_eq!(report["trailing_bytes"], 4);
}
