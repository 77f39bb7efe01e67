//! The `hyflate` program: gzip's interface, with threads, BGZF and random access.
//!
//! The command line (`argv`, `args`) becomes `settings`. `walk` turns each operand into an `input`, and hands it to
//! one task: `convert`, `list`, `inspect` or `index`. Files come into being only through `output`, as a
//! `draft`.

mod args;
mod argv;
mod codec;
mod convert;
mod draft;
mod huge_pages;
mod index;
mod input;
mod inspect;
mod list;
mod manual;
mod names;
mod os;
mod output;
mod progress;
mod provisional;
mod report;
mod settings;
mod sink;
mod sniff;
mod stream;
mod walk;

use std::process::ExitCode;

use report::{Problem, Report};
use settings::{Settings, Task};

/// More than all the small allocations take, for which Rust has no way to fail but to abort.
const MIN_MEMORY: usize = 1 << 20;

fn main() -> ExitCode {
    if std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(MIN_MEMORY).is_err() {
        report::write_stderr("hyflate: out of memory\n");
        return ExitCode::FAILURE;
    }
    let mut words = std::env::args_os();
    let program = argv::Program::named(words.next());
    let mut report = Report::new(program.name.clone());
    let outcome = argv::parse(&program, words, &report).and_then(|args| match manual::requested(&args) {
        Some(text) => output::print(&text),
        None => run(&Settings::new(args)?, &mut report),
    });
    if let Err(problem) = outcome {
        report.problem(problem);
    }
    report.exit_code()
}

fn run(settings: &Settings, report: &mut Report) -> Result<(), Problem> {
    report.set_verbosity(settings.verbosity);
    os::tune_allocator();
    let mut listing = list::Listing::default();
    walk::each_input(settings, report, &mut |input, report| match settings.task {
        Task::Compress => convert::compress(settings, input, report),
        Task::Decompress => convert::decompress(settings, input, report),
        Task::Test => convert::test(settings, input, report),
        Task::List => listing.add(settings, input, report),
        Task::Inspect(style) => inspect::inspect(settings, input, style),
        Task::Index => index::build(settings, input, report),
        Task::Range(range) => index::read_range(settings, input, range),
    })?;
    listing.finish(settings)
}
