//! The parts of `cargo xtask cli-bench` that need an optimised build of the library.
//!
//! | Command | What it does |
//! |---|---|
//! | `reads BYTES` | Writes made-up sequencing reads |
//! | `awkward FOLDER` | Writes a gzip file of each shape that has troubled parallel decoders |
//! | `split FILE` | Prints CPU seconds: of one thread, and the serial and the parallel part where all is guessed |

#![forbid(unsafe_code)]

mod shapes;

use std::fs::{self, File};
use std::io::{self, BufRead, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail};
use hyflate::DecompressOptions;
use hyflate::parallel::{DecompressReader, Guessing, Options};

fn main() -> Result<()> {
    let args: Vec<_> = std::env::args().skip(1).collect();
    match Vec::from_iter(args.iter().map(String::as_str))[..] {
        ["reads", len] => io::stdout().write_all(&shapes::short_reads(len.parse()?))?,
        ["awkward", folder] => {
            fs::create_dir_all(folder)?;
            for (name, file) in shapes::awkward()? {
                fs::write(Path::new(folder).join(format!("{name}.gz")), file)?;
            }
        }
        ["split", file] => {
            let threads = |count| Options::new().threads(NonZeroUsize::new(count).expect("it is not zero"));
            let (alone, _) = cpu_seconds(file, threads(1))?;
            // With very many cores the lead has no share of its own, so all that it still does is serial.
            let (total, parallel) = cpu_seconds(file, threads(2).guessing(Guessing::Everywhere))?;
            println!("{alone} {} {parallel}", total - parallel);
        }
        _ => bail!("this is run by `cargo xtask cli-bench`"),
    }
    Ok(())
}

/// The CPU time that decoding `file` takes in all, and in guessing and resolving, which any thread can do.
fn cpu_seconds(file: &str, options: Options) -> Result<(f64, f64)> {
    let start = cpu_time::<false>();
    let mut reader = DecompressReader::new(File::open(file)?, DecompressOptions::detect(), options);
    reader.time_guesses(cpu_time::<true>);
    while let len @ 1.. = reader.fill_buf()?.len() {
        reader.consume(len);
    }
    let parallel = reader.guessed().1;
    drop(reader);
    Ok(((cpu_time::<false>() - start).as_secs_f64(), parallel.as_secs_f64()))
}

/// That of the calling thread, or of the process.
#[cfg(unix)]
fn cpu_time<const OF_THREAD: bool>() -> Duration {
    use rustix::time::{ClockId, clock_gettime};
    let time = clock_gettime(if OF_THREAD { ClockId::ThreadCPUTime } else { ClockId::ProcessCPUTime });
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

#[cfg(not(unix))]
fn cpu_time<const OF_THREAD: bool>() -> Duration {
    panic!("CPU time is measured only on Unix")
}
