//! Decoding with no index. Guesses are made every few hundred bytes, so that small files cross many seams.

use std::io::{self, Read, Write};
use std::time::Duration;

use flate2::Compression;
use flate2::write::GzEncoder;
use hyflate::parallel::{self, Guessing, Index};
use hyflate::{CompressOptions, DecompressOptions, Format, Level, MemoryLevel, Strategy};
use interop::threads::{assert_as_one_thread, guessing};
use interop::{Event, Script};
use testkit::Rng;

use crate::support::{KIB, MIB, Outcome, bgzf, gunzip, peer_gzip, text, threads, varied};

const ANY: DecompressOptions = DecompressOptions::detect();

/// Written by zlib, in blocks of about 500 symbols.
fn short_blocks(data: &[u8], options: CompressOptions, dictionary: &[u8]) -> Vec<u8> {
    let options = options.memory_level(MemoryLevel::new(3).unwrap());
    let events: Vec<(usize, Event)> = Vec::new();
    interop::zlib::compress(&Script { options, dictionary: dictionary.into(), input: data.into(), events })
}

fn gzip(data: &[u8]) -> Vec<u8> {
    short_blocks(data, CompressOptions::new(Format::Gzip), &[])
}

/// Compares both kinds of reader with one thread. Returns what came from guesses with no read thread, since the lead may
/// outrun one, and then nothing lies ahead to guess at.
#[track_caller]
fn guessed_len(file: &[u8], stream: DecompressOptions, options: parallel::Options) -> u64 {
    assert_as_one_thread(file, stream, options, MIB);
    assert_as_one_thread(file, stream, options, MIB + 1)
}

/// Each row is the one before with a few changes, so that markers never die out.
fn drifting_rows(len: usize) -> Vec<u8> {
    let (mut rng, mut data) = (Rng::new(1), text(1, 3000));
    while data.len() < len {
        data.push(if rng.one_in(12) { b'a' + rng.below(8) as u8 } else { data[data.len() - 3000] });
    }
    data
}

/// Files of every shape that has troubled such decoders, each with whether guesses must succeed in it.
fn shapes() -> Vec<(&'static str, Vec<u8>, bool)> {
    let (words, options) = (text(1, 200 * KIB), CompressOptions::new(Format::Gzip));
    let mut flushed = GzEncoder::new(Vec::new(), Compression::new(3));
    words.chunks(120).try_for_each(|line| flushed.write_all(line).and_then(|()| flushed.flush())).unwrap();
    let inner = [gzip(&words[..50 * KIB]), words[..5 * KIB].into()].concat();
    let short_bgzf = words[..50 * KIB].chunks(700).flat_map(|piece| bgzf(piece).0).collect::<Vec<_>>();
    vec![
        ("text", gzip(&words), true),
        ("varied", gzip(&varied(1, 400 * KIB)), true),
        ("long chains", gzip(&drifting_rows(300 * KIB)), true),
        ("high ratio", gzip(&[&words[..40 * KIB], &vec![0; MIB], &words[..40 * KIB]].concat()), true),
        ("zlib", short_blocks(&words, CompressOptions::new(Format::Zlib), &[]), true),
        ("flushed", flushed.finish().unwrap(), true),
        ("tiny members", words[..60 * KIB].chunks(300).flat_map(gzip).collect(), true),
        ("members", words.chunks(23 * KIB).flat_map(|piece| [gzip(piece), gzip(b"")].concat()).collect(), true),
        ("BGZF, then plain", [short_bgzf, gzip(&words[..50 * KIB])].concat(), true),
        ("BGZF", bgzf(&varied(2, 300 * KIB)).0, false),
        ("stored", short_blocks(&words, options.level(Level::STORED), &[]), false),
        ("fixed", short_blocks(&words, options.strategy(Strategy::Fixed), &[]), false),
        ("gzip in gzip", short_blocks(&inner.repeat(3), options.level(Level::STORED), &[]), false),
    ]
}

#[test]
fn every_shape_decodes_alike_on_1_to_64_threads() {
    for (name, file, must_gain) in shapes() {
        for (count, stretch_len) in [(1, 500), (2, 100), (2, 20_000), (3, 1000), (8, 300), (17, 3000), (64, 500)] {
            let guessed_len = guessed_len(&file, ANY, guessing(count, stretch_len));
            assert!(guessed_len > 0 || !must_gain || !(300..10_000).contains(&stretch_len) || count == 1, "{name}");
        }
    }
}

#[test]
fn a_raw_stream_and_unverified_members_are_guessed_at_too() {
    let raw = short_blocks(&text(2, 200 * KIB), CompressOptions::new(Format::Raw), &[]);
    let followed = [&raw[..], &raw].concat();
    assert!(guessed_len(&followed, DecompressOptions::new(Format::Raw), guessing(4, 2000)) > 0);
    let mut file = gzip(&text(2, 200 * KIB));
    *file.last_mut().unwrap() ^= 1;
    assert!(guessed_len(&file.repeat(2), ANY.verify_checksum(false), guessing(4, 2000)) > 0);
}

#[test]
fn cut_and_damaged_files_end_as_on_one_thread() {
    let mut rng = Rng::new(3);
    for (_, file, _) in shapes() {
        for round in 0..25 {
            let (mut changed, at) = (file.clone(), rng.below(file.len()));
            match round % 5 {
                0 => changed.truncate(at),
                1 => changed[at] ^= 1 << rng.below(8),
                2 => changed[at..file.len().min(at + 100)].fill(0),
                3 => _ = changed.remove(at),
                _ => changed.extend([vec![0; rng.below(3) * 2000], file[at..].into()].concat()),
            }
            assert_as_one_thread(&changed, ANY, guessing(rng.range(2..=9), rng.range(200..=5000)), 100 + rng.size(MIB));
        }
    }
}

#[test]
fn each_byte_of_a_trailer_in_the_middle_is_checked_and_may_be_the_last() {
    for format in [Format::Gzip, Format::Zlib] {
        let member = short_blocks(&drifting_rows(100 * KIB), CompressOptions::new(format), &[]);
        for at in member.len() - 10..member.len() {
            let mut file = member.repeat(2);
            file[at] ^= 0x10;
            for len in [file.len(), at + 1, member.len() - 4] {
                assert!(guessed_len(&file[..len], ANY, guessing(3, 1500)) > 0);
            }
        }
    }
}

/// Many tests here count on guesses being made, however the threads are scheduled.
#[test]
fn forced_guesses_are_made_even_if_the_lead_could_outrun_the_reads() {
    struct Slow<'a>(&'a [u8]);
    impl Read for Slow<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            std::thread::sleep(Duration::from_millis(10));
            self.0.read(buffer)
        }
    }
    let file = gzip(&drifting_rows(100 * KIB));
    let mut reader = parallel::DecompressReader::without_read_thread(Slow(&file), ANY, guessing(3, 1500));
    assert_eq!(io::copy(&mut reader, &mut io::sink()).unwrap(), 100 * KIB as u64);
    assert!(reader.guessed().0 > 0);
}

#[test]
fn a_match_that_reaches_before_the_stream_is_a_fault_in_a_guess_too() {
    // The stream's only matches into the dictionary come after many blocks.
    let dictionary = Rng::new(4).bytes(1000);
    for len in (8 * KIB..30 * KIB).step_by(1500) {
        let data = [&text(4, len)[..], &dictionary, &text(5, 50 * KIB)].concat();
        let raw = short_blocks(&data, CompressOptions::new(Format::Raw), &dictionary);
        assert_as_one_thread(&raw, DecompressOptions::new(Format::Raw), guessing(4, 700), MIB);
    }
}

#[test]
fn the_limit_on_the_output_is_met_at_the_same_byte() {
    let mut rng = Rng::new(5);
    for (_, file, _) in shapes() {
        let len = gunzip(&file[..], 1).data.len();
        for limit in [len, len.saturating_sub(1), rng.below(len + 1), rng.below(len + 1)] {
            assert_as_one_thread(&file, ANY.max_output(limit as u64), guessing(5, 1000), MIB);
        }
    }
}

#[test]
fn the_function_and_the_index_do_not_depend_on_guesses() {
    for (name, file, _) in shapes().into_iter().filter(|(name, ..)| *name != "zlib") {
        for tail in [&b""[..], &[0; 3000], &text(6, 3000)] {
            let file = [&file, tail].concat();
            let (mut rest, mut data) = (&file[..], Vec::new());
            let result = parallel::decompress(&mut rest, &mut data, ANY, guessing(4, 700));
            assert_eq!(Outcome::new(data, result, rest), gunzip(&file[..], 1), "{name}");
            let index = |options| Index::build_with(&file[..], 20_000, options).unwrap();
            assert_eq!(index(guessing(6, 900)), index(threads(1)), "{name}");
        }
    }
}

#[test]
fn a_long_file_is_guessed_at_with_the_real_lengths() {
    let file = [peer_gzip(&drifting_rows(12 * MIB)), peer_gzip(&varied(7, 6 * MIB))].concat();
    assert!(assert_as_one_thread(&file, ANY, threads(4).guessing(Guessing::Everywhere), MIB) > 4 * MIB as u64);
    for count in [2, 3, 64] {
        assert_as_one_thread(&file, ANY, threads(count), MIB + count);
    }
}

#[test]
fn guesses_that_run_out_of_room_leave_the_rest_to_others() {
    let (dense, sparse) = (text(9, 30 * KIB), text(9, 3000).repeat(200));
    let file = gzip(&[&dense[..], &sparse].concat().repeat(10));
    for (count, stretch_len) in [(2, 600), (3, 1500), (8, 1000), (8, 4000)] {
        assert!(guessed_len(&file, ANY, guessing(count, stretch_len)) > 0);
    }
    let (dense, sparse) =
        (text(9, 2 * MIB), drifting_rows(MIB).chunks(3000).flat_map(|row| row.repeat(12)).collect::<Vec<_>>());
    let file = peer_gzip(&[&dense[..], &sparse].concat().repeat(3));
    for options in [threads(2), threads(8), threads(2).guessing(Guessing::Everywhere)] {
        assert_as_one_thread(&file, ANY, options, MIB);
    }
}

#[test]
fn thousands_of_short_runs_all_end() {
    let file = [gzip(&text(8, 6000)), gzip(b"more")].concat();
    for round in 0..2000 {
        assert_as_one_thread(
            &file[..file.len() - round % 30],
            ANY,
            guessing(2 + round % 5, 100 + round % 300),
            99 + round,
        );
    }
}
