//! What one call of the compressor or the decompressor reports.

#![forbid(unsafe_code)]

/// Why a call returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// All input was taken, and all output that can be given so far was given. A requested flush is complete.
    NeedsInput,
    /// The output slice is full. Call again with more room and the input that was not taken.
    NeedsOutput,
    /// The decompressor paused at a boundary at which it was asked to.
    Paused,
    /// The stream is complete.
    Finished,
}

/// How far a call got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use = "input beyond `consumed` must be offered again"]
pub struct Progress {
    /// Bytes taken from the start of the input.
    pub consumed: usize,
    /// Bytes written to the start of the output.
    pub written: usize,
    /// Why the call returned.
    pub status: Status,
}
