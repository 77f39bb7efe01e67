//! `cargo xtask dropin`: runs unmodified programs on the drop-in libz, and has stock zlib check what they wrote.

mod crates;
mod examples;
mod gains;
mod git;
mod lab;
mod library;
mod nginx;
mod programs;

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use self::lab::Lab;

/// The checks that run at once.
const THREADS: usize = 2;

const MEASURED_PACKAGES: &str = "nginx curl git python3-websockets libpng-dev libjpeg-turbo-progs";

#[derive(clap::Args)]
pub struct Args {
    /// The checks to run; all by default
    checks: Vec<Check>,
    /// A CPython that has its test suite and loads the system's zlib
    #[arg(long, value_name = "PROGRAM", default_value = "/usr/bin/python3")]
    python: PathBuf,
    /// Instead, measure real programs on this library and on the system's zlib, and fail if one is worse off
    #[arg(long, conflicts_with_all = ["checks", "spark"])]
    measure: bool,
    /// Instead, try the Spark recipe on loopback, with a --python that has PySpark
    #[arg(long, conflicts_with = "checks")]
    spark: bool,
    /// Use the library in DIR, as `cargo xtask libz` left it, and build nothing
    #[arg(long, value_name = "DIR")]
    library: Option<PathBuf>,
}

/// The slowest come first, so that the threads end together.
#[derive(Clone, Copy, Debug, ValueEnum)]
enum Check {
    Crates,
    Python,
    Java,
    Examples,
    Stack,
    Pigz,
    Png,
    Git,
    Nginx,
    Rsync,
    Library,
}

impl Check {
    fn run(self, lab: &Lab, python: &Path) -> Result<()> {
        match self {
            Self::Crates => crates::check(lab, python),
            Self::Python => programs::python(lab, python),
            Self::Java => programs::java(lab),
            Self::Examples => examples::check(lab),
            Self::Pigz => programs::pigz(lab),
            Self::Png => programs::png(lab),
            Self::Git => git::check(lab),
            Self::Nginx => nginx::check(lab),
            Self::Rsync => programs::rsync(lab),
            Self::Stack => library::check_stack(lab),
            Self::Library => library::check(lab),
        }
    }

    /// The Debian packages that it needs.
    fn packages(self) -> &'static str {
        match self {
            Self::Crates => "git python3",
            Self::Python => "python3 libpython3.X-testsuite",
            Self::Java => "default-jdk-headless",
            Self::Examples => "zlib1g-dev gzip",
            Self::Pigz => "pigz",
            Self::Png => "optipng pngcheck",
            Self::Git => "git",
            Self::Nginx => "nginx curl",
            Self::Rsync => "rsync",
            Self::Stack => "zlib1g-dev qemu-user",
            Self::Library => "zlib1g-dev pkg-config binutils libc6-dev-i386",
        }
    }
}

pub fn main(args: Args) -> Result<()> {
    let library = args.library.map_or_else(crate::libz::build, |folder| Ok(std::path::absolute(folder)?))?;
    let python = if args.python.components().count() > 1 { std::path::absolute(args.python)? } else { args.python };
    let samples = &datasets::load(if args.measure { datasets::Set::Today } else { datasets::Set::Mixed })?;
    let new_lab = || Lab::new(&library, samples);
    if args.measure {
        let measured = gains::measure(&new_lab()?, &python);
        return measured.inspect_err(|_| eprintln!("(on Debian it needs: {MEASURED_PACKAGES})"));
    } else if args.spark {
        return programs::spark(&new_lab()?, &python);
    }
    let checks = if args.checks.is_empty() { Check::value_variants() } else { &args.checks };
    let queue = Mutex::new(checks.iter());
    let work = || {
        let taken = std::iter::from_fn(|| queue.lock().expect("the queue is never poisoned").next());
        taken.filter(|&&check| !report(check, || check.run(&new_lab()?, &python))).count()
    };
    let failed: usize = std::thread::scope(|scope| {
        [(); THREADS].map(|()| scope.spawn(work)).map(|thread| thread.join().expect("a check panicked")).iter().sum()
    });
    println!("dropin: {} passed, {failed} failed", checks.len() - failed);
    ensure!(failed == 0, "not every program runs on the library");
    Ok(())
}

/// Runs one check, prints how it went, and returns whether it passed.
fn report(check: Check, run: impl FnOnce() -> Result<()>) -> bool {
    let (name, start) = (format!("{check:?}").to_lowercase(), Instant::now());
    let result = run();
    match &result {
        Ok(()) => println!("{name:<9} ok ({:.1} s)", start.elapsed().as_secs_f64()),
        Err(error) => println!("{name:<9} FAILED: {error:#}\n(on Debian it needs: {})", check.packages()),
    }
    result.is_ok()
}
