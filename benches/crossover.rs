//! The experiment of Guilford and Gopal, "Fast Computation of Huffman Codes" (Intel, 2016), on hyflate's own blocks:
//! time against used symbols, and the gain over whole files.
//!
//! The figures are ratios, so the builders take turns and each keeps its best round. Criterion would run them one
//! after the other.

#![forbid(unsafe_code)]

mod builders;

use std::collections::BTreeMap;
use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use builders::{BUILDERS, blocks, build_all};
use datasets::{File, Set};
use hyflate_huffman::Cpu;
use testkit::Rng;

const ROUNDS: usize = 20;
/// How many numbers of used symbols share a row.
const ROW_WIDTH: usize = 20;
/// Each round draws this many histograms, few enough to stay in the cache.
const BATCH: usize = 200;
/// With fewer different histograms in a row, the branch predictor could learn them.
const MIN_HISTOGRAMS: usize = 30;
/// Pieces of all these lengths are compressed, so that every number of used symbols occurs.
const PIECES: [usize; 5] = [128, 1 << 10, 1 << 12, 1 << 14, 1 << 16];
const MAX_PIECES_PER_FILE: usize = 64;

/// Nanoseconds for each of [`BUILDERS`].
type Times = [f64; BUILDERS.len()];

fn main() -> Result<()> {
    let classic = datasets::load(Set::Classic)?;
    println!("Best tier: {:?}", Cpu::detect().tier());
    by_used_symbols(&[classic.clone(), datasets::load(Set::Mixed)?].concat());
    by_file(&classic);
    Ok(())
}

fn by_used_symbols(files: &[File]) {
    let mut rows = BTreeMap::<usize, Vec<Vec<u32>>>::new();
    for (file, len) in files.iter().flat_map(|file| PIECES.map(|len| (file, len))) {
        let pieces = file.data.chunks(len).step_by(file.data.len().div_ceil(len * MAX_PIECES_PER_FILE));
        for block in pieces.flat_map(blocks) {
            rows.entry(codes::used(&block.litlen) / ROW_WIDTH).or_default().push(block.litlen);
        }
    }
    rows.retain(|_, histograms| histograms.len() >= MIN_HISTOGRAMS);
    println!("\nNanoseconds per LL code, on classic and mixed:\n");
    print_head("Used symbols (histograms)");
    let (mut rng, mut heap_wins_below) = (Rng::new(1), 0);
    for (row, histograms) in rows {
        let mut times = [f64::MAX; BUILDERS.len()];
        for _ in 0..ROUNDS {
            let batch: Vec<_> = (0..BATCH).map(|_| histograms[rng.below(histograms.len())].clone()).collect();
            take_turns(&batch, &mut times);
        }
        let (first, last) = (row * ROW_WIDTH, (row * ROW_WIDTH + ROW_WIDTH - 1).min(codes::LITLEN_SYMBOLS));
        print_row(&format!("{first}-{last} ({})", histograms.len()), times.map(|time| time / BATCH as f64), 0);
        let [heap, array_min, ..] = times;
        if heap <= array_min {
            heap_wins_below = last + 1;
        }
    }
    match heap_wins_below {
        0 => println!("\nThe array-minimum beats the heap in every row. The paper's crossover is 140."),
        used => println!("\nThe array-minimum beats the heap from {used} used symbols. The paper's crossover is 140."),
    }
}

fn by_file(files: &[File]) {
    let histograms = |file: &File| blocks(&file.data).into_iter().flat_map(|block| [block.litlen, block.distance]);
    let histograms: Vec<Vec<_>> = files.iter().map(|file| histograms(file).collect()).collect();
    let mut times = vec![[f64::MAX; BUILDERS.len()]; files.len()];
    for _ in 0..ROUNDS {
        histograms.iter().zip(&mut times).for_each(|(histograms, times)| take_turns(histograms, times));
    }
    println!("\nGain over the heap for the LL and distance codes of whole files. The paper has up to 1.5.\n");
    print_head("File (blocks)");
    let gains = |times: Times| times.map(|time| times[0] / time);
    for ((file, histograms), &times) in files.iter().zip(&histograms).zip(&times) {
        print_row(&format!("{} ({})", file.name, histograms.len() / 2), gains(times), 2);
    }
    print_row("All", gains(std::array::from_fn(|builder| times.iter().map(|times| times[builder]).sum())), 2);
}

/// Runs each builder once, and keeps its time if that is its best.
fn take_turns(histograms: &[Vec<u32>], best: &mut Times) {
    // The first builder must not pay for bringing the histograms into the cache.
    black_box(histograms.iter().map(|weights| codes::used(weights)).sum::<usize>());
    for ((_, build), best) in BUILDERS.into_iter().zip(best) {
        let start = Instant::now();
        build_all(build, histograms);
        *best = best.min(start.elapsed().as_nanos() as f64);
    }
}

fn print_head(title: &str) {
    println!("| {title:28} |{}", BUILDERS.map(|(name, _)| format!(" {name:>6} |")).concat());
    println!("|{:-<30}|{}", "", BUILDERS.map(|(name, _)| format!("{}:|", "-".repeat(name.len().max(6) + 1))).concat());
}

fn print_row(title: &str, values: Times, decimals: usize) {
    let cell = |((name, _), value): ((&str, _), f64)| format!(" {value:width$.decimals$} |", width = name.len().max(6));
    println!("| {title:28} |{}", BUILDERS.into_iter().zip(values).map(cell).collect::<String>());
}
