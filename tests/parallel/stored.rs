//! The stored forms of an index.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use hyflate::checksum::crc32;
use hyflate::parallel::{self, Error, Index, SeekReader};
use testkit::{Rng, heap};

use crate::support::{KIB, MIB, bgzf, text, threads};

/// Two members, and their index in version 1 with checkpoints of both kinds. **Never make these again**: they stand
/// for the files that users have.
const FILE: &[u8] = include_bytes!("fixtures/squares.gz");
const INDEX_V1: &[u8] = include_bytes!("fixtures/squares.gz.v1.hyi");

fn squares() -> Vec<u8> {
    (0..400).flat_map(|number| format!("{number} squared is {}\n", number * number).into_bytes()).collect()
}

pub fn store(index: &Index) -> Vec<u8> {
    let mut bytes = Vec::new();
    index.write_to(&mut bytes).unwrap();
    bytes
}

/// Puts a checkpoint index's own checksum right.
pub fn reseal(mut index: Vec<u8>) -> Vec<u8> {
    let (body, crc) = index.split_last_chunk_mut().unwrap();
    *crc = crc32(0, body).to_le_bytes();
    index
}

#[test]
fn version_1_is_still_read() {
    let (index, data, mut decoded) = (Index::read_from(INDEX_V1).unwrap(), squares(), Vec::new());
    assert_eq!(Index::read_for(INDEX_V1, Cursor::new(FILE)).unwrap(), index);
    parallel::decompress_indexed(Cursor::new(FILE), &index, &mut decoded, threads(2)).unwrap();
    assert!(decoded == data);
    let mut reader = SeekReader::new(Cursor::new(FILE), index).unwrap();
    for start in (0..data.len()).step_by(300).rev() {
        reader.seek(SeekFrom::Start(start as u64)).unwrap();
        decoded.clear();
        reader.read_to_end(&mut decoded).unwrap();
        assert!(decoded == data[start..], "from {start}");
    }
}

#[test]
fn a_later_version_is_named() {
    let mut later = INDEX_V1.to_vec();
    later[8] = 2;
    assert!(matches!(Index::read_from(&reseal(later)[..]), Err(Error::UnknownIndexVersion(2))));
}

#[test]
fn a_cut_or_lengthened_index_is_refused() {
    for stored in [INDEX_V1, &store(&bgzf(&text(1, 200 * KIB)).1)] {
        for len in 0..stored.len() {
            assert!(matches!(Index::read_from(&stored[..len]), Err(Error::InvalidIndex)), "{len} bytes");
        }
        assert!(matches!(Index::read_from(&[stored, &[0]].concat()[..]), Err(Error::InvalidIndex)));
    }
    assert!(matches!(Index::read_from(FILE), Err(Error::InvalidIndex)));
}

#[test]
fn any_damage_to_a_checkpoint_index_is_found() {
    for at in 0..INDEX_V1.len() {
        let mut damaged = INDEX_V1.to_vec();
        damaged[at] ^= 1 << (at % 8);
        assert!(Index::read_from(&damaged[..]).is_err(), "byte {at}");
    }
}

#[test]
fn the_gzi_that_bgzip_writes_for_no_data_is_read() {
    for count in [0i64, -1, -2] {
        assert_eq!(Index::read_from(&count.to_le_bytes()[..]).unwrap(), bgzf(&[]).1);
    }
}

#[test]
fn a_damaged_gzi_gives_no_wrong_byte() {
    let data = text(2, 500 * KIB);
    let (file, index) = bgzf(&data);
    let stored = store(&index);
    for at in 0..stored.len() {
        let mut damaged = stored.clone();
        damaged[at] ^= 1 << (at % 3);
        let opened = Index::read_from(&damaged[..]).and_then(|index| SeekReader::new(Cursor::new(&file), index));
        let Ok(mut reader) = opened else { continue };
        let mut refusals = 0;
        for start in (0..data.len() - 100).step_by(30_000) {
            let mut found = [0; 100];
            reader.seek(SeekFrom::Start(start as u64)).unwrap();
            match reader.read_exact(&mut found) {
                Ok(()) => assert_eq!(found, data[start..][..100]),
                Err(_) => refusals += 1,
            }
        }
        assert!(refusals > 0, "byte {at}");
    }
}

#[test]
fn an_index_that_cannot_fit_its_file_is_refused_at_its_start() {
    let places = |step: u64| (1..100_000u64).flat_map(move |number| [(number * step).to_le_bytes(), [0; 8]].concat());
    let gzi = |step| 99_999u64.to_le_bytes().into_iter().chain(places(step)).collect();
    let too_many = [&INDEX_V1[..28], &u64::MAX.to_le_bytes(), &vec![0; MIB]].concat();
    let of_another_file = [&INDEX_V1[..12], &vec![0x7f; MIB][..]].concat();
    for stored in [gzi(1), gzi(1000), too_many, of_another_file] {
        let mut rest = &stored[..];
        let outcome = Index::read_for(&mut rest, Cursor::new(FILE));
        assert!(matches!(outcome, Err(Error::IndexMismatch | Error::InvalidIndex)));
        assert!(stored.len() - rest.len() <= 16 * KIB);
    }
}

#[test]
fn an_index_that_outweighs_its_file_is_thinned_and_still_right() {
    // Every few bytes of the file end a block, whose window does not compress.
    let (data, mut encoder) =
        (Rng::new(3).bytes(30_000).repeat(20), GzEncoder::new(Vec::new(), Compression::default()));
    data.chunks(2000).try_for_each(|piece| encoder.write_all(piece).and_then(|()| encoder.flush())).unwrap();
    let file = encoder.finish().unwrap();
    let stored = store(&Index::build(&file[..], 1).unwrap());
    let (index, usage) = heap::measure(|| Index::read_for(&stored[..], Cursor::new(&file)).unwrap());
    assert!(stored.len() > 8 * MIB && usage.peak < 2 * MIB + 4 * file.len(), "{} and {usage:?}", stored.len());

    let (mut reader, mut found) = (SeekReader::new(Cursor::new(&file), index).unwrap(), [0; 100]);
    for start in (0..data.len() - found.len()).step_by(9999) {
        reader.seek(SeekFrom::Start(start as u64)).and_then(|_| reader.read_exact(&mut found)).unwrap();
        assert_eq!(found, data[start..][..found.len()]);
    }
}
