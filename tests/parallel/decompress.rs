//! Decompression of ordinary streams, short and long: members, what follows them, and faults.

use hyflate::parallel::Trailing;
use hyflate::{Cause, DecompressError, DecompressOptions, Decompressor, ErrorKind, Format, Level};
use testkit::Rng;

use crate::support::{KIB, MIB, Outcome, Pipe, bgzf, decompress, gunzip, peer_gzip, text, varied};

/// A short file, one long enough for the threads to start, and BGZF, each with its data.
fn files() -> [(Vec<u8>, Vec<u8>); 3] {
    let (short, long) = (text(1, 300), varied(1, 3 * MIB));
    let members = |data: &[u8]| [&data[..100], &[], &data[100..], &[]].map(peer_gzip).concat();
    [(members(&short), short), (members(&long), long.clone()), (bgzf(&long).0, long)]
}

#[test]
fn all_members_are_decoded_however_they_arrive() {
    for (file, data) in files() {
        let expected = Outcome { data, end: Ok((file.len() as u64, Trailing::None)) };
        for (count, max_len) in [(1, 1), (1, 100_000), (2, 300), (2, 100_000), (5, MIB)] {
            if max_len > 1 || file.len() < KIB {
                assert_eq!(gunzip(Pipe::new(&file, max_len), count), expected);
            }
        }
    }
}

#[test]
fn what_follows_the_last_member_is_reported_and_none_of_it_is_lost() {
    let (zeros, long_junk) = (vec![0; 600 * KIB], text(2, 2 * MIB));
    let hidden = peer_gzip(b"a member after zeros");
    let junk: [&[u8]; 5] = [b"text", &[0x1f], &[0x1f, 0], &[0x1f, 0x1f, 0x8b], &long_junk];
    for (file, data) in files() {
        let check = |zeros: &[u8], junk: &[u8], trailing: Trailing| {
            let expected = Outcome { data: data.clone(), end: Ok((file.len() as u64, trailing)) };
            let whole = [&file, zeros, junk].concat();
            [1, 3].into_iter().for_each(|count| assert_eq!(gunzip(&whole[..], count), expected));
        };
        [1, 9, zeros.len()].into_iter().for_each(|len| check(&zeros[..len], &[], Trailing::Zeros));
        junk.into_iter().for_each(|junk| check(&[], junk, Trailing::Junk(junk.into())));
        check(&zeros, &hidden, Trailing::Junk(hidden.clone()));
    }
}

#[test]
fn zlib_and_raw_streams_have_no_second_member() {
    let (data, member) = (varied(3, MIB), peer_gzip(b"more"));
    for (format, given) in [(Format::Raw, Some(Format::Raw)), (Format::Zlib, Some(Format::Zlib)), (Format::Zlib, None)]
    {
        let stream = hyflate::compress(&data, format, Level::FAST);
        let outcome = decompress(&[&stream[..], &member].concat()[..], DecompressOptions::detect().format(given), 2);
        assert_eq!(
            outcome,
            Outcome { data: data.clone(), end: Ok((stream.len() as u64, Trailing::Junk(member.clone()))) }
        );
    }
}

/// Compares with the one-shot decompressor, which has no threads and knows nothing of BGZF.
fn assert_as_one_shot(file: &[u8], stream: DecompressOptions, thread_count: usize) {
    let mut data = Vec::new();
    let expected = Decompressor::new(stream).decompress_to_vec(file, &mut data);
    let outcome = decompress(file, stream, thread_count);
    let verdict = match outcome.end {
        Ok((end, Trailing::Junk(_))) => Err(DecompressError::at(end, Cause::TrailingData)),
        ref end => end.clone().map(drop),
    };
    assert_eq!(verdict, expected);
    assert!(outcome.data == data, "{outcome:?} against {} bytes", data.len());
}

#[test]
fn a_cut_file_gives_all_that_can_be_decoded_and_then_its_fault() {
    let mut rng = Rng::new(4);
    for (file, _) in files() {
        let cuts: Vec<_> = match file.len() {
            len @ ..KIB => (0..len).collect(),
            len => (0..6).map(|_| rng.below(len)).chain([len - 1, len - 9, len - 27]).collect(),
        };
        cuts.into_iter().for_each(|cut| assert_as_one_shot(&file[..cut], DecompressOptions::detect(), 1 + cut % 3));
    }
    assert_eq!(gunzip(&[][..], 2).end.unwrap_err().kind(), ErrorKind::Truncated);
}

#[test]
fn a_damaged_file_gives_all_that_can_be_decoded_and_then_its_fault() {
    let mut rng = Rng::new(5);
    for (file, _) in files() {
        for round in 0..if file.len() < KIB { 500 } else { 12 } {
            let mut damaged = file.clone();
            damaged[rng.below(file.len())] ^= 1 << rng.below(8);
            assert_as_one_shot(&damaged, DecompressOptions::detect(), 1 + round % 3);
        }
    }
}

#[test]
fn no_field_of_a_bgzf_block_is_taken_on_trust() {
    let (first, second) = (bgzf(&text(6, 400 * KIB)).0, bgzf(&text(7, 100 * KIB)).0);
    let block_len = usize::from(u16::from_le_bytes([second[16], second[17]])) + 1;
    for at in (0..18).chain(block_len - 8..block_len) {
        for change in [1, 0x80] {
            let mut file = [&first[..], &second].concat();
            file[first.len() + at] ^= change;
            assert_as_one_shot(&file, DecompressOptions::detect(), 2);
        }
    }
    // A block whose length takes in zeros after its trailer.
    let mut padded = [&second[..block_len], &[0, 0, 1, 0], &second].concat();
    padded[16..18].copy_from_slice(&(block_len as u16 + 3).to_le_bytes());
    assert_as_one_shot(&padded, DecompressOptions::detect(), 2);
    assert_as_one_shot(&[&first[..], &peer_gzip(b"ordinary"), &second].concat(), DecompressOptions::detect(), 2);
}

#[test]
fn the_limit_on_the_output_covers_all_members() {
    for (file, data) in files() {
        for limit in [0, 100, data.len() / 2, data.len() - 1, data.len()] {
            let outcome = decompress(&file[..], DecompressOptions::detect().max_output(limit as u64), 2);
            assert!(outcome.data == data[..limit], "{outcome:?} at a limit of {limit}");
            let kind = outcome.end.err().map(|error| error.kind());
            assert_eq!(kind, (limit < data.len()).then_some(ErrorKind::LimitExceeded));
        }
    }
}
