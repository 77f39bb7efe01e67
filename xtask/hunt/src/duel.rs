//! Runs one case through hyflate and through zlib, and verifies our stream.

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Result, ensure};
use hyflate::{Compressor, Flush, Status};
use interop::zlib::{self, Inflater, Verdict};
use interop::{Event, Script};

/// An excess is taken as a share of zlib's size, but of no less than the input over this. So 5% is also 0.1% of the input.
const LEN_DIVISOR: usize = 50;
/// Nor of less than this, so that 5% is at least 8 bytes.
const MIN_REFERENCE_LEN: usize = 160;

/// What one engine made of the case.
#[derive(Clone, Copy)]
pub struct Side {
    pub size: usize,
    /// The best round, with the setting up of a new stream.
    pub seconds: f64,
}

#[derive(Clone, Copy)]
pub struct Duel {
    pub len: usize,
    pub ours: Side,
    pub zlib: Side,
}

impl Duel {
    /// One round.
    pub fn new(script: &Script) -> Result<Self> {
        let (ours, stream) = time_ours(script)?;
        let (mut decoded, options) = (Vec::new(), script.options);
        let mut inflater = Inflater::new(options.format, options.window_bits, &script.dictionary);
        let verdict = inflater.inflate(&stream, &mut decoded, script.input.len() + 1);
        ensure!(
            verdict == Verdict::Finished && decoded == script.input,
            "zlib does not restore the input: {verdict:?}"
        );
        Ok(Self { len: script.input.len(), ours, zlib: time_zlib(script) })
    }

    pub fn repeat(&mut self, script: &Script, rounds: usize) -> Result<()> {
        for _ in 0..rounds {
            self.ours.seconds = self.ours.seconds.min(time_ours(script)?.0.seconds);
            self.zlib.seconds = self.zlib.seconds.min(time_zlib(script).seconds);
        }
        Ok(())
    }

    /// By how many percent we are larger.
    pub fn excess(&self) -> f64 {
        let reference = self.zlib.size.max(self.len / LEN_DIVISOR).max(MIN_REFERENCE_LEN);
        100.0 * (self.ours.size as f64 - self.zlib.size as f64) / reference as f64
    }

    /// Our speed over zlib's.
    pub fn speed(&self) -> f64 {
        self.zlib.seconds / self.ours.seconds
    }
}

fn time_zlib(script: &Script) -> Side {
    let start = Instant::now();
    let size = black_box(zlib::compress(script)).len();
    Side { size, seconds: start.elapsed().as_secs_f64() }
}

/// Drives the compressor as `zlib::compress` drives zlib, and without the checks of `Script::run`, which take time.
fn time_ours(script: &Script) -> Result<(Side, Vec<u8>)> {
    let mut room = vec![1; 1 << 15];
    let start = Instant::now();
    let (mut compressor, mut stream, mut done) = (Compressor::new(script.options), Vec::new(), 0);
    if !script.dictionary.is_empty() {
        compressor.set_dictionary(&script.dictionary)?;
    }
    for &(end, event) in script.events.iter().chain(&[(script.input.len(), Event::Flush(Flush::Finish))]) {
        let Event::Flush(flush) = event else { unreachable!("a case has no other events") };
        loop {
            let progress = compressor.compress(&script.input[done..end], &mut room, flush)?;
            stream.extend_from_slice(&room[..progress.written]);
            done += progress.consumed;
            if progress.status != Status::NeedsOutput {
                break;
            }
        }
    }
    drop(compressor);
    Ok((Side { size: stream.len(), seconds: start.elapsed().as_secs_f64() }, stream))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn five_percent_is_also_a_thousandth_of_the_input_or_eight_bytes() {
        let side = |size| Side { size, seconds: 1.0 };
        for (len, ours, zlib) in [(100_000, 10_500, 10_000), (100_000, 400, 300), (100, 28, 20)] {
            assert_eq!(Duel { len, ours: side(ours), zlib: side(zlib) }.excess(), 5.0);
        }
    }
}
