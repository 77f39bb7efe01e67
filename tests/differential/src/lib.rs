//! Drives the same random calls through zlib and through hyflate's C ABI, and panics where they differ in something
//! that zlib's manual defines. The tests give it seeds, and the fuzzer gives it bytes.

mod choices;
pub mod deflating;
mod file;
pub mod files;
pub mod inflating;
mod library;
mod pool;
mod stream;
pub mod whole;

pub use choices::Choices;
pub use file::{File, Scratch};
pub use library::{Library, OURS, ZLIB};
pub use pool::Pool;
pub use stream::{Call, Header, Settings, Stream};

/// Runs the scenario that `tape` describes.
pub fn run(tape: &[u8]) {
    let choices = &mut Choices::from_tape(tape);
    match choices.below(16) {
        0..5 => deflating::compare(choices),
        5..12 => inflating::compare(choices),
        12 => whole::compare_inflate_back(choices),
        13 => whole::compare_one_shots_and_checksums(choices),
        14 => files::compare_writing(choices),
        _ => files::compare_reading(choices),
    }
}
