//! What the released program accepted and wrote keeps working.
//!
//! That program made the four files beside this one from [`counts`]: `counts.gz` with `-n -b 256`, `blocks.gz` with
//! `--bgzf`, and their indexes with `--index`. They must never be made again.

use std::fs;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use hyflate::parallel::{self, Index, Options};

const COMPRESSED: [(&str, &[u8]); 2] =
    [("counts.gz", include_bytes!("counts.gz")), ("blocks.gz", include_bytes!("blocks.gz"))];
const INDEXES: [(&str, &[u8]); 2] =
    [("counts.gz.hyi", include_bytes!("counts.gz.hyi")), ("blocks.gz.gzi", include_bytes!("blocks.gz.gzi"))];

/// The numbers below 700, each on a thousand lines.
fn counts() -> Vec<u8> {
    (0..700).flat_map(|number| format!("{number}\n").repeat(1000).into_bytes()).collect()
}

fn hyflate(folder: &Path, line: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hyflate"));
    command.current_dir(folder).env_remove("GZIP").stdin(Stdio::null()).args(line.split_whitespace()).output().unwrap()
}

#[test]
fn every_released_option_is_still_accepted() {
    let lines = include_str!("options.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    for (spellings, rest) in lines.map(|line| line.split_once(':').unwrap()) {
        for option in spellings.split(' ') {
            let folder = tempfile::tempdir().unwrap();
            fs::create_dir(folder.path().join("tree")).unwrap();
            for (name, contents) in [("data", &b"data"[..]), ("tree/data", b"data"), ("packed.gz", COMPRESSED[0].1)] {
                fs::write(folder.path().join(name), contents).unwrap();
            }
            let output = hyflate(folder.path(), &format!("{option}{rest}"));
            assert!(output.status.success(), "{option}{rest}: {}", String::from_utf8_lossy(&output.stderr));
        }
    }
}

#[test]
fn released_indexes_still_serve_ranges() {
    let data = counts();
    for ((name, file), (index_name, index)) in COMPRESSED.into_iter().zip(INDEXES) {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(name), file).unwrap();
        fs::write(folder.path().join(index_name), index).unwrap();
        for start in [0, 1_100_000, 2_600_000] {
            let output = hyflate(folder.path(), &format!("--range {start}:70000 {name}"));
            assert_eq!(String::from_utf8_lossy(&output.stderr), "");
            assert!(output.stdout == data[start..][..70_000], "{name} from {start}");
        }
        // This shows that the index is what served them.
        fs::write(folder.path().join(index_name), &index[..index.len() - 3]).unwrap();
        assert!(!hyflate(folder.path(), &format!("--range 0:1 {name}")).status.success());
    }
}

#[test]
fn a_released_index_still_serves_decoding_on_several_threads() {
    let (index, mut data) = (Index::read_from(INDEXES[0].1).unwrap(), Vec::new());
    let options = Options::default().threads(2.try_into().unwrap());
    parallel::decompress_indexed(std::io::Cursor::new(COMPRESSED[0].1), &index, &mut data, options).unwrap();
    assert!(data == counts());
}
