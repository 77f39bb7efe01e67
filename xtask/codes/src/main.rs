//! `cargo xtask codes`: the cost and speed of each prefix-code method on Calgary and Canterbury.

#![forbid(unsafe_code)]

mod methods;
mod tables;

use anyhow::Result;
use clap::Parser;
use datasets::Set;
use hyflate_huffman::{Cpu, Error};

/// Measures the prefix-code methods on Calgary and Canterbury
#[derive(Parser)]
#[command(name = "cargo xtask codes", bin_name = "cargo xtask codes")]
struct Args {
    /// How often the methods take turns; each keeps its best time
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..=1000))]
    rounds: u32,
}

/// A message that gets a code of its own.
struct Sample {
    symbols: Vec<u16>,
    weights: Vec<u32>,
}

impl Sample {
    fn of_bytes(data: &[u8]) -> Self {
        let symbols: Vec<u16> = data.iter().map(|&byte| byte.into()).collect();
        Self { weights: codes::histogram(&symbols, 256), symbols }
    }

    /// The LL symbols of each block of `data` at level 6.
    fn of_blocks(data: &[u8]) -> impl Iterator<Item = Self> {
        let blocks = codes::blocks(&miniz_oxide::deflate::compress_to_vec(data, 6));
        blocks.into_iter().map(|block| Self { symbols: block.symbols, weights: block.litlen })
    }

    /// In bits.
    fn entropy(&self) -> f64 {
        let used = self.weights.iter().filter(|&&weight| weight > 0).map(|&weight| f64::from(weight));
        used.map(|weight| weight * (self.symbols.len() as f64 / weight).log2()).sum()
    }

    fn lengths(&self, build: impl Fn(&[u32], &mut [u8]) -> Result<(), Error>) -> Result<Vec<u8>, Error> {
        let mut lengths = vec![0; self.weights.len()];
        build(&self.weights, &mut lengths).map(|()| lengths)
    }
}

fn main() -> Result<()> {
    let args = Args::parse();
    let files = datasets::load(Set::Classic)?;
    let files = || files.iter().map(|file| &file.data[..]);
    let sets: [(&str, Vec<Sample>); 3] = [
        ("Bytes of whole files", files().map(Sample::of_bytes).collect()),
        ("LL symbols of the blocks of whole files", files().flat_map(Sample::of_blocks).collect()),
        (
            "LL symbols of 4 KiB pieces",
            files().flat_map(|data| data.chunks(4096)).flat_map(Sample::of_blocks).collect(),
        ),
    ];
    println!(
        "Calgary and Canterbury, on tier {:?}. Every coded message is decoded and compared.",
        Cpu::detect().tier()
    );
    println!("Heap, hybrid and package-merge keep a limit of {} bits. No cost includes a prelude.", methods::LIMIT);
    for (title, samples) in sets {
        let used = samples.iter().map(|sample| codes::used(&sample.weights)).sum::<usize>() / samples.len();
        println!("\n## {title}: {} histograms, {used} used symbols on average\n", samples.len());
        tables::methods(&samples, args.rounds)?;
        tables::losses(&samples)?;
    }
    Ok(())
}
