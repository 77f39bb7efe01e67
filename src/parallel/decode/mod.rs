//! Decodes any stream on several threads, with no index.
//!
//! ```text
//! input   |-- done --|-- lead -->    |  guess -->     |  guess -->     |
//! ```
//!
//! The *lead* is the ordinary decoder, at the one place where everything is known. Other threads make *guesses* further
//! on: each looks for the start of a block, and decodes from there with markers for the window that it lacks. When the
//! lead arrives at the very bit at which a guess starts, it *adopts* the guess: it queues the guess's output, and goes
//! on from the guess's end. Any thread then *resolves* the markers. A guess that the lead passes, or that meets a
//! fault, is dropped. So only the lead ever reports a fault, and a wrong guess costs nothing but time.
//!
//! Guessing costs more than leading, so gaps are left between the guesses that keep the lead busy too.
//!
//! | File | Job |
//! |---|---|
//! | `input` | The compressed bytes that have been read and are still needed |
//! | `piece` | Buffers of output, and decoding into them |
//! | `buffers` | Their sizes, and their reuse |
//! | `guess` | Making a guess, and adopting it |
//! | `plan` | Where to guess, and whether |
//! | `attempts` | The guesses that the lead has yet to reach |
//! | `board` | The state that the threads share, and which task comes next |
//! | `crew` | The threads that do the tasks and the reading, and their waits |
//! | `engine` | The caller's side: output in order, with checksums verified |
//! | `reader` | The public `Read` on top |

mod attempts;
mod board;
mod buffers;
mod crew;
mod engine;
mod guess;
mod input;
mod piece;
mod plan;
mod reader;

pub(super) use crew::Reading;
pub(super) use engine::Engine;
pub(super) use piece::{Detail, Mark, Note};
pub use reader::DecompressReader;
