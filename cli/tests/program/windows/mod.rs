//! What only Windows has, and the shell for the tests that it shares with Unix.

mod console;
mod files;
mod names;
pub mod shell;
mod streams;
