//! The progress bar. Short work never makes one, so it costs a clock reading for each read.

#![forbid(unsafe_code)]

use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::names::printable;
use crate::os;

/// Work that ends sooner than this needs no bar.
const DELAY: Duration = Duration::from_secs(1);

const WITH_END: &str = "{msg} [{wide_bar}] {percent:>3}% {binary_bytes_per_sec:>12} {eta:>3} left";
const WITHOUT_END: &str = "{msg} {binary_bytes:>10} read, {binary_bytes_per_sec}";
/// Leaves room for the bar on an 80-column terminal.
const MAX_NAME_CHARS: usize = 24;

pub enum Progress {
    Off,
    Waiting { since: Instant, len: Option<u64> },
    Shown(ProgressBar),
}

impl Progress {
    pub fn new(wanted: bool, len: Option<u64>) -> Self {
        if wanted { Self::Waiting { since: Instant::now(), len } } else { Self::Off }
    }

    pub fn update(&mut self, path: &Path, position: u64) {
        match *self {
            Self::Waiting { since, len } if since.elapsed() >= DELAY => {
                *self = if io::stderr().is_terminal() && os::in_foreground(io::stderr()) {
                    Self::Shown(bar(path, position, len, since.elapsed()))
                } else {
                    Self::Off
                };
            }
            Self::Shown(ref bar) => bar.set_position(position),
            _ => {}
        }
    }

    /// Takes the bar off the screen, or keeps it from appearing.
    pub fn stop(&mut self) {
        *self = Self::Off;
    }
}

fn bar(path: &Path, position: u64, len: Option<u64>, elapsed: Duration) -> ProgressBar {
    let style = ProgressStyle::with_template(if len.is_some() { WITH_END } else { WITHOUT_END });
    let mut name = printable(path.file_name().unwrap_or_default());
    if let Some((cut, _)) = name.char_indices().nth(MAX_NAME_CHARS) {
        name.replace_range(cut.., "...");
    }
    let bar = len.map_or_else(ProgressBar::no_length, ProgressBar::new);
    let bar = bar.with_style(style.expect("the templates are valid").progress_chars("=> ")).with_message(name);
    let bar = bar.with_position(position).with_elapsed(elapsed).with_finish(ProgressFinish::AndClear);
    // The bytes so far were not read in no time.
    bar.reset_eta();
    bar
}
