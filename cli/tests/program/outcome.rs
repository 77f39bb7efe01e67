//! The program under test, and how a run of it ended.

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_hyflate");

/// How a command ended.
#[derive(Debug)]
pub struct Outcome {
    /// As the shell gives it: 128 and the number for a signal.
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}
