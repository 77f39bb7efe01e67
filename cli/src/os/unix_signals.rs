//! Ending by a signal, as the shell expects, after cleaning up.

#![forbid(unsafe_code)]

use std::sync::Once;

use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::unix_raw::is_ignored;

/// Ends the program without a word, as a C program ends whose reader has gone. Rust ignores the signal at start-up.
pub fn end_by_broken_pipe() {
    let _ = emulate_default_handler(SIGPIPE);
}

/// Has `clean_up` run before a signal ends the program. Only the first call counts.
pub fn before_fatal_signal(clean_up: fn()) {
    /// Little enough to be had under any limit on memory with which the program starts.
    const STACK_LEN: usize = 128 << 10;
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let (ready, is_ready) = std::sync::mpsc::channel();
        // The thread itself takes over the signals: if it cannot start, they still end the program.
        let _ = std::thread::Builder::new().stack_size(STACK_LEN).spawn(move || {
            // Batch systems announce the end of a job's time with the last three.
            let fatal = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ, SIGALRM, SIGUSR1, SIGUSR2];
            let signals = Signals::new(fatal.into_iter().filter(|&signal| !is_ignored(signal)));
            let _ = ready.send(());
            if let Some(signal) = signals.ok().as_mut().and_then(|signals| signals.forever().next()) {
                clean_up();
                let _ = emulate_default_handler(signal);
            }
        });
        let _ = is_ready.recv();
    });
}
