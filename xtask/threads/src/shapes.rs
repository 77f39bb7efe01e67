//! Made-up data: sequencing reads, and gzip files in which guessing is hard or does not pay.

use std::io::{self, Write};

use hyflate::checksum::crc32;
use hyflate::io::CompressWriter;
use hyflate::parallel::{self, Options};
use hyflate::{CompressOptions, Format, Level, Strategy};
use testkit::{Rng, Shape};

const MB: usize = 1_000_000;
const GZIP: CompressOptions = CompressOptions::new(Format::Gzip);

/// FASTQ as from a short-read sequencer: 150 bases from anywhere in a genome, with scores that come in runs.
pub fn short_reads(len: usize) -> Vec<u8> {
    const READ_LEN: usize = 150;

    let (mut rng, mut data) = (Rng::new(1), Vec::new());
    let genome: Vec<u8> = (0..5 * MB).map(|_| rng.pick(b"ACGT")).collect();
    for number in 0usize.. {
        if data.len() >= len {
            break;
        }
        let (tile, x, y) = (1101 + number / 50_000, 1000 + rng.below(30_000), 1000 + number % 50_000 / 2);
        data.extend(format!("@A00123:45:HXXXXXXXX:1:{tile}:{x}:{y} 1:N:0:ACGTACGT\n").bytes());
        data.extend(&genome[rng.below(genome.len() - READ_LEN)..][..READ_LEN]);
        data.extend(b"\n+\n");
        data.extend((0..READ_LEN).map(|at| if rng.one_in(20 - at / 12) { rng.pick(b"::,,#") } else { b'F' }));
        data.push(b'\n');
    }
    data
}

fn long_reads(rng: &mut Rng) -> Vec<u8> {
    let mut data = Vec::new();
    for number in 0..200 {
        let len = rng.range(1000..=200_000);
        data.extend(format!("@read{number}\n").bytes());
        data.extend((0..len).map(|_| rng.pick(b"ACGT")));
        data.extend(b"\n+\n");
        data.extend((0..len).map(|_| rng.range(35..=74) as u8).chain([b'\n']));
    }
    data
}

/// Each row is the last one with a few changes, so that bytes from an unknown window never die out.
fn drifting_rows(rng: &mut Rng) -> Vec<u8> {
    let (mut row, mut data) = (rng.bytes(30_000), Vec::new());
    for _ in 0..3000 {
        (0..1000).for_each(|_| row[2 * rng.below(15_000)] = rng.byte());
        data.extend(&row);
    }
    data
}

/// One member, with a sync flush after each piece.
fn member<'a>(options: CompressOptions, pieces: impl IntoIterator<Item = &'a [u8]>) -> io::Result<Vec<u8>> {
    let mut writer = CompressWriter::new(Vec::new(), options);
    pieces.into_iter().try_for_each(|piece| writer.write_all(piece).and_then(|()| writer.flush()))?;
    writer.finish()
}

/// A single block with the fixed codes, of letters and of matches from 4 to 10 bytes at distances from 257 to 384.
fn one_block(rng: &mut Rng) -> Vec<u8> {
    let (mut file, mut data) = (vec![0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3], Vec::new());
    let (mut held, mut held_count) = (0, 0);
    let mut put = |bits: usize, count: u32| {
        (held, held_count) = (held | bits << held_count, held_count + count);
        while held_count >= 8 {
            file.push(held as u8);
            (held, held_count) = (held >> 8, held_count - 8);
        }
    };
    let codeword = |code: usize, count: u32| code.reverse_bits() >> (usize::BITS - count);
    put(0b011, 3);
    while data.len() < 40 * MB {
        if data.len() < 384 || rng.one_in(2) {
            data.push(b'a' + rng.below(26) as u8);
            put(codeword(0x30 + usize::from(data[data.len() - 1]), 8), 8);
        } else {
            let (len, extra) = (rng.range(4..=10), rng.below(128));
            put(codeword(len - 2, 7) | codeword(16, 5) << 7 | extra << 12, 19);
            data.extend_from_within(data.len() - 257 - extra..data.len() - 257 - extra + len);
        }
    }
    // The end of the block, and the rest of its byte.
    put(0, 7 + 7);
    [&file[..], &crc32(0, &data).to_le_bytes(), &(data.len() as u32).to_le_bytes()].concat()
}

pub fn awkward() -> io::Result<[(&'static str, Vec<u8>); 10]> {
    let rng = &mut Rng::new(1);
    let text = Shape::Text.generate(rng, 40 * MB);
    let whole = |data: &[u8]| hyflate::compress(data, Format::Gzip, Level::DEFAULT);
    let nested: Vec<u8> = text.chunks(4 * MB).flat_map(|piece| [&piece[..20_000], &whole(piece)].concat()).collect();
    let mut blocks = Vec::new();
    parallel::compress_bgzf(&text[..10 * MB], &mut blocks, GZIP, Options::new())?;
    Ok([
        ("high-ratio", whole(&[&text[..15 * MB], &vec![0; 170 * MB], &text[25 * MB..]].concat())),
        ("stored-only", member(GZIP.level(Level::STORED), [&text[..]])?),
        ("fixed-only", member(GZIP.strategy(Strategy::Fixed), [&text[..]])?),
        ("one-huge-block", one_block(rng)),
        ("gzip-inside-gzip", whole(&nested.repeat(3))),
        ("tiny-members", text[..30 * MB].chunks(300).flat_map(whole).collect()),
        ("flush-per-line", member(GZIP, text[..30 * MB].chunks(120))?),
        ("binary-long-chains", whole(&drifting_rows(rng))),
        ("long-reads", whole(&long_reads(rng))),
        ("bgzf-then-plain", [blocks, whole(&text[10 * MB..])].concat()),
    ])
}
