//! Measures the methods on a list of samples, and prints Markdown tables.

use std::hint::black_box;
use std::time::Duration;

use anyhow::{Result, ensure};
use hyflate_huffman::bits::BitWriter;
use hyflate_huffman::canonical::prelude;
use hyflate_huffman::{Cpu, Error, garsia_wachs, hybrid, in_place, ordered, package_merge, polar};

use crate::Sample;
use crate::methods::{BUILDERS, Builder, CODERS, Coder, LIMIT, timed};

/// So many histograms stay in the cache, as a compressor's own would be.
const BATCH: usize = 128;
/// Building is quick, so it can afford more rounds than coding.
const BUILDS_PER_ROUND: u32 = 5;

/// A row for each method: its cost over the entropy, and its best time.
pub fn methods(samples: &[Sample], rounds: u32) -> Result<()> {
    let entropy: f64 = samples.iter().map(Sample::entropy).sum();
    let symbols = samples.iter().map(|sample| sample.symbols.len()).sum::<usize>() as f64;
    let mut builds = [Duration::MAX; BUILDERS.len()];
    for _ in 0..rounds * BUILDS_PER_ROUND {
        for (best, (_, build)) in builds.iter_mut().zip(BUILDERS) {
            *best = build_all(samples, build)?.min(*best);
        }
    }
    let mut codings = [(0, Duration::MAX, Duration::MAX); CODERS.len()];
    for _ in 0..rounds {
        for (best, (name, code)) in codings.iter_mut().zip(CODERS) {
            let (bits, encoding, decoding) = code_all(samples, name, code)?;
            *best = (bits, encoding.min(best.1), decoding.min(best.2));
        }
    }

    println!("| Method             | Over entropy | Build, ns | Encode, ns/symbol | Decode, ns/symbol |");
    println!("|--------------------|-------------:|----------:|------------------:|------------------:|");
    for ((name, build), time) in BUILDERS.into_iter().zip(builds) {
        let over = percent_over(costs(samples, build)?.iter().sum(), entropy);
        println!(
            "| {name:18} | {over:11.3}% | {:9} | {:17} | {:17} |",
            time.as_nanos() / samples.len() as u128,
            "",
            ""
        );
    }
    for ((name, _), (bits, encoding, decoding)) in CODERS.into_iter().zip(codings) {
        let [encode, decode] = [encoding, decoding].map(|time| time.as_nanos() as f64 / symbols);
        println!(
            "| {name:18} | {:11.3}% | {:9} | {encode:17.1} | {decode:17.1} |",
            percent_over(bits as f64, entropy),
            ""
        );
    }
    let mut preludes = BitWriter::new();
    for sample in samples {
        prelude::write(&sample.lengths(in_place::code_lengths)?, &mut preludes)?;
    }
    println!("\nThe preludes of the Huffman codes would add {:.2}%.\n", 100.0 * preludes.position() as f64 / entropy);
    Ok(())
}

/// A row for each method that is not optimal: its cost over that of one which is.
pub fn losses(samples: &[Sample]) -> Result<()> {
    println!("| Cost                                           |   In all |   Median |    Worst |");
    println!("|------------------------------------------------|---------:|---------:|---------:|");
    let pairs: [(&str, Builder, Builder); 4] = [
        ("polar over Huffman", polar::code_lengths, in_place::code_lengths),
        ("ordered over garsia-wachs", ordered::code_lengths, garsia_wachs::code_lengths),
        ("ordered over Huffman", ordered::code_lengths, in_place::code_lengths),
        ("garsia-wachs over Huffman", garsia_wachs::code_lengths, in_place::code_lengths),
    ];
    for (name, build, best) in pairs {
        print_loss(name, &costs(samples, build)?, &costs(samples, best)?);
    }
    for limit in [LIMIT, 12, 10] {
        let adjusted = costs(samples, |weights, lengths| hybrid::code_lengths(Cpu::detect(), weights, limit, lengths))?;
        let best = costs(samples, |weights, lengths| package_merge::code_lengths(weights, limit, lengths))?;
        print_loss(&format!("count adjustment over package-merge, limit {limit}"), &adjusted, &best);
    }
    Ok(())
}

fn print_loss(name: &str, costs: &[f64], least: &[f64]) {
    let mut losses: Vec<_> = costs.iter().zip(least).map(|(&cost, &least)| percent_over(cost, least)).collect();
    losses.sort_by(f64::total_cmp);
    let total = percent_over(costs.iter().sum(), least.iter().sum());
    println!("| {name:46} | {total:7.3}% | {:7.3}% | {:7.3}% |", losses[losses.len() / 2], losses[losses.len() - 1]);
}

fn percent_over(cost: f64, base: f64) -> f64 {
    100.0 * (cost / base - 1.0)
}

/// The bits of each sample in its own code.
fn costs(samples: &[Sample], build: impl Fn(&[u32], &mut [u8]) -> Result<(), Error>) -> Result<Vec<f64>> {
    let cost = |sample: &Sample| {
        let lengths = sample.lengths(&build)?;
        Ok(sample.weights.iter().zip(lengths).map(|(&weight, len)| f64::from(weight) * f64::from(len)).sum())
    };
    samples.iter().map(cost).collect()
}

fn build_all(samples: &[Sample], build: Builder) -> Result<Duration> {
    let (mut lengths, mut total) = (vec![0; samples[0].weights.len()], Duration::ZERO);
    for batch in samples.chunks(BATCH) {
        let batch: Vec<_> = batch.iter().map(|sample| sample.weights.clone()).collect();
        let (built, time) = timed(|| batch.iter().try_for_each(|weights| build(weights, black_box(&mut lengths))));
        built?;
        total += time;
    }
    Ok(total)
}

/// The bits of all samples, and the times to encode and to decode them.
fn code_all(samples: &[Sample], name: &str, code: Coder) -> Result<(u64, Duration, Duration)> {
    samples.iter().try_fold((0, Duration::ZERO, Duration::ZERO), |(bits, encoding, decoding), sample| {
        let coded = code(sample)?;
        ensure!(coded.decoded == sample.symbols, "{name} did not restore its message");
        Ok((bits + coded.bits, encoding + coded.encoding, decoding + coded.decoding))
    })
}
