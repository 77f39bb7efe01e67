//! Random access and parallel decoding with an index, and what happens if it does not match.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use hyflate::parallel::{self, Error, Index, SeekReader};
use hyflate::{Format, Level};
use testkit::Rng;

use crate::stored::{reseal, store};
use crate::support::{KIB, MIB, Outcome, Pipe, bgzf, compress, fast, gunzip, peer_gzip, text, threads, varied};

const SPACING: u64 = 20_000;

/// Files of every kind, each with its data.
fn files() -> Vec<(Vec<u8>, Vec<u8>)> {
    let data = varied(1, 700 * KIB);
    let members = [&data[..10], &[], &data[10..300_000], &[], &data[300_000..], &[]].map(peer_gzip).concat();
    let files = [
        peer_gzip(&data),
        compress(&data[..], fast(Format::Gzip), threads(2).chunk_len(0)),
        hyflate::compress(&data, Format::Gzip, Level::STORED),
        data.chunks(9000).flat_map(peer_gzip).collect(),
        [&members[..], &[0; 5000]].concat(),
        [&members[..], b"\x1fjunk"].concat(),
        bgzf(&data).0,
        [&[][..], &data[..100], &data[100..]].map(|part| bgzf(part).0).concat(),
        [bgzf(&data).0, b"junk".into()].concat(),
        [bgzf(&data[..200_000]).0, peer_gzip(&data[200_000..])].concat(),
    ];
    let empty = [peer_gzip(&[]), bgzf(&[]).0].map(|file| (file, Vec::new()));
    files.into_iter().map(|file| (file, data.clone())).chain(empty).collect()
}

fn index_of(file: &[u8]) -> Index {
    Index::build(file, SPACING).unwrap()
}

fn indexed(file: &[u8], index: &Index, thread_count: usize) -> Outcome {
    let (mut reader, mut data) = (Cursor::new(file), Vec::new());
    let result = parallel::decompress_indexed(&mut reader, index, &mut data, threads(thread_count));
    Outcome::new(data, result, reader)
}

#[test]
fn an_index_does_not_depend_on_reads_and_survives_being_stored() {
    for (file, _) in files() {
        let index = index_of(&file);
        assert_eq!(Index::build(Pipe::new(&file, 3000), SPACING).unwrap(), index);
        assert_eq!(Index::read_from(Pipe::new(&store(&index), 100)).unwrap(), index);
    }
}

#[test]
fn reads_after_any_seek_are_those_of_the_data() {
    let mut rng = Rng::new(2);
    for (file, data) in files() {
        let (mut ours, mut model) = (SeekReader::new(Cursor::new(&file), index_of(&file)).unwrap(), Cursor::new(&data));
        assert_eq!(ours.len(), data.len() as u64);
        for _ in 0..60 {
            let near = rng.size(200_000) as i64 * rng.pick(&[-1, 1]);
            let anywhere = SeekFrom::Start(rng.below(data.len() + 10) as u64);
            let to = rng.pick(&[anywhere, SeekFrom::Current(near), SeekFrom::End(near)]);
            assert_eq!(ours.seek(to).ok(), model.seek(to).ok());
            let (len, mut found, mut expected) = (rng.size(300_000) as u64, Vec::new(), Vec::new());
            (&mut ours).take(len).read_to_end(&mut found).unwrap();
            (&mut model).take(len).read_to_end(&mut expected).unwrap();
            assert!(found == expected, "{len} bytes after {to:?}");
        }
    }
}

/// Counts the bytes that are read.
struct Counted<'a>(Cursor<&'a [u8]>, usize);

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|len| self.1 += len)
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

#[test]
fn a_seek_reads_little_of_the_file() {
    let data = text(3, 3 * MIB);
    for file in [peer_gzip(&data), bgzf(&data).0] {
        let mut reader = SeekReader::new(Counted(Cursor::new(&file), 0), index_of(&file)).unwrap();
        reader.seek(SeekFrom::End(-100_000)).unwrap();
        reader.read_exact(&mut [0; 10]).unwrap();
        assert!(reader.into_inner().1 < file.len() / 5);
    }
}

#[test]
fn indexed_decoding_gives_the_plain_result_and_uses_every_checkpoint() {
    for (file, data) in files() {
        let (expected, index) = (gunzip(&file[..], 1), index_of(&file));
        assert!(expected.data == data);
        [1, 4].into_iter().for_each(|thread_count| assert_eq!(indexed(&file, &index, thread_count), expected));
        // Going on without the index would mean reading some of the file again.
        let mut reader = Counted(Cursor::new(&file), 0);
        parallel::decompress_indexed(&mut reader, &index, io::sink(), threads(4)).unwrap();
        assert!(reader.1 <= file.len() + 8 * KIB);
    }
}

#[test]
fn spans_too_long_to_hold_are_streamed() {
    let data = [vec![0; 9 * MIB], text(4, 100 * KIB)].concat();
    let mut file = [peer_gzip(&data), peer_gzip(&data), peer_gzip(b"end")].concat();
    let index = Index::build(&file[..], 9 << 20).unwrap();
    assert_eq!(indexed(&file, &index, 2), gunzip(&file[..], 1));
    let middle = file.len() / 2 + 2000;
    file[middle] ^= 0x10;
    assert_eq!(indexed(&file, &index, 2), gunzip(&file[..], 1));
}

#[test]
fn the_index_of_another_file_is_refused() {
    let (data, other) = (text(5, 300 * KIB), text(6, 300 * KIB));
    let stored = |data: &[u8]| hyflate::compress(data, Format::Gzip, Level::STORED);
    let mut edited = data.clone();
    edited[150_000] ^= 1;
    let (file, blocks) = (peer_gzip(&data), bgzf(&data).0);
    let pairs = [
        (&file, peer_gzip(&other)),
        (&file, [&file[..], &peer_gzip(b"more")].concat()),
        (&file, file[..file.len() - 1].into()),
        (&file, blocks.clone()),
        (&file, Vec::new()),
        (&stored(&data), stored(&edited)),
        (&blocks, bgzf(&other).0),
        (&blocks, blocks[..blocks.len() / 2].into()),
        (&blocks, file.clone()),
        (&bgzf(b"one block").0, file.clone()),
        (&bgzf(b"one block").0, Vec::new()),
    ];
    for (number, (original, replacement)) in pairs.into_iter().enumerate() {
        let (index, mut output) = (index_of(original), Vec::new());
        let result = parallel::decompress_indexed(Cursor::new(&replacement), &index, &mut output, threads(2));
        assert!(matches!(result, Err(Error::IndexMismatch)) && output.is_empty(), "pair {number}");
        assert!(matches!(SeekReader::new(Cursor::new(replacement), index), Err(Error::IndexMismatch)), "pair {number}");
    }
}

#[test]
fn damage_after_indexing_gives_no_wrong_byte() {
    let mut rng = Rng::new(7);
    for (mut file, data) in files().into_iter().filter(|(file, _)| file.len() > 100 * KIB) {
        let (index, at) = (index_of(&file), rng.range(20 * KIB..=file.len() - 20 * KIB));
        file[at] ^= 0x20;
        assert_eq!(indexed(&file, &index, 3), gunzip(&file[..], 1));
        assert!(matches!(Index::build(&file[..], SPACING), Err(Error::Data { .. })));

        let (mut reader, mut found) = (SeekReader::new(Cursor::new(file), index).unwrap(), Vec::new());
        let error = reader.read_to_end(&mut found).unwrap_err();
        assert!(error.kind() == io::ErrorKind::InvalidData && data.starts_with(&found), "{error}");
        assert!(reader.read(&mut [0]).is_err());
        reader.seek(SeekFrom::End(-1)).unwrap();
        assert_eq!(reader.bytes().next().map(Result::unwrap).as_ref(), data.last());
    }
}

#[test]
fn a_wrong_index_with_a_right_checksum_cannot_change_what_is_decoded() {
    let data = text(8, 70 * KIB);
    let file = [compress(&data[..], fast(Format::Gzip), threads(1).chunk_len(0)), peer_gzip(b"last")].concat();
    let (stored, expected) = (store(&index_of(&file)), gunzip(&file[..], 1));
    let (mut rng, mut accepted) = (Rng::new(8), 0);
    // The fields of the first and last entries, and some bytes of the windows.
    for at in (28..80).chain(stored.len() - 50..stored.len() - 4).chain((80..stored.len() - 50).step_by(500)) {
        let mut forged = stored.clone();
        forged[at] ^= 1 << rng.below(8);
        let Ok(index) = Index::read_from(&reseal(forged)[..]) else { continue };
        let Ok(mut reader) = SeekReader::new(Cursor::new(&file), index.clone()) else { continue };
        assert_eq!(indexed(&file, &index, 2), expected, "byte {at}");
        let mut found = Vec::new();
        assert!(reader.read_to_end(&mut found).is_err() || expected.data.starts_with(&found), "byte {at}");
        accepted += 1;
    }
    assert!(accepted > 30);
}
