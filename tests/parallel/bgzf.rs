//! BGZF and its index, against the specification and against htslib's programs.

use std::io::{self, Cursor, Read, Write};
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use hyflate::io::{DecompressReader, DecompressWriter};
use hyflate::parallel::{self, Index, SeekReader};
use hyflate::{DecompressOptions, Format};
use testkit::Rng;

use crate::support::{KIB, MIB, Pipe, bgzf, fast, gunzip, peer_decode, peer_gzip, threads, varied};

const END_MARKER: &[u8; 28] = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0";

#[test]
fn blocks_state_their_length_and_the_file_ends_with_the_marker() {
    let noise = Rng::new(1).bytes(200 * KIB);
    for data in [&[][..], &[7], &noise[..0xff00], &noise[..0xff01], &noise, &varied(1, 8 * 0xff00), &varied(1, 2 * MIB)]
    {
        let (file, index) = bgzf(data);
        let (mut rest, mut restored) = (file.strip_suffix(END_MARKER).unwrap(), Vec::new());
        while !rest.is_empty() {
            assert_eq!(rest[..16], END_MARKER[..16]);
            let block;
            (block, rest) = rest.split_at(usize::from(u16::from_le_bytes([rest[16], rest[17]])) + 1);
            let plain = peer_decode(block, Format::Gzip);
            assert!((1..=64 * KIB).contains(&plain.len()));
            restored.extend(plain);
        }
        assert!(restored == data);
        assert!(index.is_bgzf() && index == Index::build(&file[..], 1000).unwrap());

        for thread_count in [1, 5] {
            let mut again = Vec::new();
            parallel::compress_bgzf(Pipe::new(data, 50_000), &mut again, fast(Format::Gzip), threads(thread_count))
                .unwrap();
            assert!(again == file, "{} bytes on {thread_count} threads", data.len());
        }
    }
}

#[test]
fn every_decoder_tells_a_file_that_was_cut_between_blocks() {
    let whole = bgzf(&varied(3, 600 * KIB)).0;
    let (cut, plain) = (&whole[..whole.len() - END_MARKER.len()], peer_gzip(b"an ordinary member"));
    let cases: [(&[&[u8]], bool); 9] = [
        (&[&whole], false),
        (&[END_MARKER], false),
        (&[cut], true),
        (&[&whole, cut], true),
        (&[&plain, cut], true),
        (&[cut, &[0; 9]], true),
        (&[&whole, &[0; 9]], false),
        (&[cut, &plain], false),
        (&[&plain], false),
    ];
    for (number, (parts, is_cut)) in cases.into_iter().enumerate() {
        let (file, options) = (parts.concat(), DecompressOptions::detect());
        let index = Index::build(&file[..], 100_000).unwrap();
        let mut reader = DecompressReader::new(Pipe::new(&file, 1000), options);
        io::copy(&mut reader, &mut io::sink()).unwrap();
        let mut writer = DecompressWriter::new(io::sink(), options);
        writer.write_all(&file).and_then(|()| writer.try_finish()).unwrap();
        let answers = [
            reader.lacks_bgzf_end(),
            writer.lacks_bgzf_end(),
            parallel::decompress(&file[..], io::sink(), options, threads(1)).unwrap().lacks_bgzf_end,
            parallel::decompress(Pipe::new(&file, 70_000), io::sink(), options, threads(3)).unwrap().lacks_bgzf_end,
            parallel::decompress_indexed(Cursor::new(&file), &index, io::sink(), threads(2)).unwrap().lacks_bgzf_end,
        ];
        assert_eq!(answers, [is_cut; 5], "case {number}");
        let is_known = index.is_bgzf();
        assert_eq!(SeekReader::new(Cursor::new(&file), index).unwrap().lacks_bgzf_end(), is_cut && is_known);
    }
}

/// A folder in which htslib's programs are run.
struct Htslib(PathBuf);

impl Htslib {
    fn find(name: &str) -> Option<Self> {
        if ["bgzip", "tabix"].iter().any(|program| Command::new(program).arg("--version").output().is_err()) {
            eprintln!("skipped: bgzip and tabix are not installed");
            return None;
        }
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{}", std::process::id()));
        fs::create_dir_all(&folder).unwrap();
        Some(Self(folder))
    }

    fn run(&self, line: &str) -> Vec<u8> {
        let mut words = line.split(' ');
        let output = Command::new(words.next().unwrap()).args(words).current_dir(&self.0).output().unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{line}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        output.stdout
    }
}

impl Drop for Htslib {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.0).unwrap();
    }
}

#[test]
fn bgzip_and_tabix_take_our_file_and_index() {
    let Some(htslib) = Htslib::find("ours") else { return };
    let line = |number: usize| format!("chr1\t{}\t{}\tfeature{number}\n", number * 10, number * 10 + 5);
    let data = (0..30_000).map(line).collect::<String>().into_bytes();
    let ((file, index), mut stored) = (bgzf(&data), Vec::new());
    index.write_to(&mut stored).unwrap();
    fs::write(htslib.0.join("a.bed.gz"), file).unwrap();
    fs::write(htslib.0.join("a.bed.gz.gzi"), &stored).unwrap();

    assert!(htslib.run("bgzip -dc a.bed.gz") == data);
    assert!(htslib.run("bgzip -b 500000 -s 100000 a.bed.gz") == data[500_000..600_000]);
    htslib.run("tabix -p bed a.bed.gz");
    assert_eq!(htslib.run("tabix a.bed.gz chr1:200001-200002"), line(20_000).as_bytes());
    htslib.run("bgzip -r -I theirs.gzi a.bed.gz");
    assert_eq!(fs::read(htslib.0.join("theirs.gzi")).unwrap(), stored);
}

#[test]
fn we_take_bgzips_file_and_index() {
    let Some(htslib) = Htslib::find("theirs") else { return };
    for (len, line) in [0, 100, 0xff00, MIB].into_iter().flat_map(|len| ["-@1", "-@2"].map(|threads| (len, threads))) {
        let data = varied(2, len);
        fs::write(htslib.0.join("data"), &data).unwrap();
        let file = htslib.run(&format!("bgzip {line} -c -i -I data.gzi data"));
        assert!(gunzip(&file[..], 3).data == data);
        let index = Index::read_from(fs::File::open(htslib.0.join("data.gzi")).unwrap()).unwrap();
        let mut restored = Vec::new();
        SeekReader::new(Cursor::new(file), index).unwrap().read_to_end(&mut restored).unwrap();
        assert!(restored == data, "{len} bytes, {line}");
    }
}
