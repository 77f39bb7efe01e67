//! Genomes and short-read sequencer output.

use super::fill::fill;
use super::random::Random;

const READ_LEN: usize = 150;
/// 40% G and C, about as in mammals.
const BASES: &[u8] = b"AAATTTCCGG";

/// Which lines of a FASTQ record are kept.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Whole,
    Names,
    Bases,
    Qualities,
}

/// Random bases, with some tandem repeats and some mutated copies of earlier stretches.
pub(super) fn genome(random: &mut Random, len: usize) -> Vec<u8> {
    fill(len, |data| match random.below(10) {
        0 if data.len() > 1000 => {
            let start = random.below(data.len() - 300);
            for at in start..start + 300 {
                data.push(if random.one_in(10) { *random.pick(BASES) } else { data[at] });
            }
        }
        1 => {
            let unit_len = random.between(1, 5);
            data.extend(random.letters(BASES, unit_len).repeat(random.between(4, 20)));
        }
        _ => data.extend(random.letters(BASES, 400)),
    })
}

pub(super) fn fastq(random: &mut Random, len: usize, part: Part) -> Vec<u8> {
    let genome = genome(random, 1 << 20);
    let (mut tile, mut y) = (1101, 1000);
    fill(len, |data| {
        y += random.below(40);
        if y > 37_000 {
            (tile, y) = (tile + 1, 1000);
        }
        let x = random.between(1000, 32_000);
        let name = format!("@A00217:88:HJ5LTDSXX:2:{tile}:{x}:{y} 1:N:0:CGATGTAT+TCTTTCCC");
        let bases = &genome[random.below(genome.len() - READ_LEN)..][..READ_LEN];
        let qualities = qualities(random);
        let lines: &[&[u8]] = match part {
            Part::Whole => &[name.as_bytes(), bases, b"+", &qualities],
            Part::Names => &[name.as_bytes()],
            Part::Bases => &[bases],
            Part::Qualities => &[&qualities],
        };
        data.extend(lines.iter().flat_map(|line| line.iter().chain(b"\n")));
    })
}

/// Phred scores that mostly hold their value, and dip more often towards the end of the read.
fn qualities(random: &mut Random) -> Vec<u8> {
    let best = 41 - random.skewed(6);
    let mut score = best - 6;
    let next = |position: usize| {
        if random.one_in(3) {
            let deepest_dip = 4 + position / 5;
            score = best - random.skewed(deepest_dip);
        }
        b'!' + score as u8
    };
    (0..READ_LEN).map(next).collect()
}
