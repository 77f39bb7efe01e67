//! What a caller chooses: the settings of a stream, and where a call pauses.

#![forbid(unsafe_code)]

use crate::{Format, Tier, WindowBits};

/// Where a call returns early, with [`Status::Paused`](crate::Status::Paused). Each includes the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Pause {
    /// Nowhere.
    Never,
    /// After a zlib or gzip header, and after each block, the last included. This is zlib's `Z_BLOCK`.
    Block,
    /// Also after each block's header, before its data. This is zlib's `Z_TREES`.
    Codes,
}

/// The settings of a [`Decompressor`](crate::Decompressor).
///
/// ```
/// use hyflate::DecompressOptions;
///
/// let options = DecompressOptions::detect().max_output(1 << 20);
/// assert!(options.verify_checksum);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecompressOptions {
    /// The framing, or `None` to tell zlib from gzip by the first two bytes.
    pub format: Option<Format>,
    /// How much history to keep between calls. A zlib header that asks for more is refused; one that asks for less
    /// is not held to it. `None` keeps what a zlib header asks for, and 32 KiB for the other formats.
    ///
    /// As in zlib, a match may reach past a smaller window if its source was written by the same call.
    pub window_bits: Option<WindowBits>,
    /// The most bytes that the stream may hold. That many are delivered, and then the stream is refused.
    pub max_output: u64,
    /// Whether to compute and compare the checksums and gzip's length.
    pub verify_checksum: bool,
    /// Whether to keep the gzip header. Its extra field, name and comment are each kept up to 65,535 bytes, which
    /// come on top of the decompressor's own memory.
    pub keep_gzip_header: bool,
    /// Whether the call that completes the stream adds its output to the [history](crate::Decompressor::history), as
    /// all others do. Without that, a stream that takes one call needs no window.
    pub keep_final_output: bool,
    /// Whether the output slice past the reported bytes must stay as it was. If not, it may be used as scratch space,
    /// which is slightly faster.
    pub exact_output: bool,
    /// Whether to count each block's literals and matches in [`Position`](crate::Position). It is several times slower.
    pub count_symbols: bool,
    /// The highest instruction set to use. It changes the speed, and never the output.
    pub max_tier: Tier,
}

impl DecompressOptions {
    /// A 32 KiB window, no limit on the output, checksums verified, and the best instruction set of the machine.
    pub const fn new(format: Format) -> Self {
        Self::detect().format(Some(format))
    }

    /// As [`Self::new`], for a stream that is either zlib or gzip.
    pub const fn detect() -> Self {
        Self {
            format: None,
            window_bits: Some(WindowBits::MAX),
            max_output: u64::MAX,
            verify_checksum: true,
            keep_gzip_header: false,
            keep_final_output: false,
            exact_output: false,
            count_symbols: false,
            max_tier: Tier::Avx512,
        }
    }

    /// Sets the framing.
    #[must_use]
    pub const fn format(self, format: Option<Format>) -> Self {
        Self { format, ..self }
    }

    /// Sets the window size.
    #[must_use]
    pub const fn window_bits(self, window_bits: WindowBits) -> Self {
        Self { window_bits: Some(window_bits), ..self }
    }

    /// Sets the limit on the output.
    #[must_use]
    pub const fn max_output(self, max_output: u64) -> Self {
        Self { max_output, ..self }
    }

    /// Sets whether checksums are verified.
    #[must_use]
    pub const fn verify_checksum(self, verify_checksum: bool) -> Self {
        Self { verify_checksum, ..self }
    }

    /// Sets whether the gzip header is kept.
    #[must_use]
    pub const fn keep_gzip_header(self, keep_gzip_header: bool) -> Self {
        Self { keep_gzip_header, ..self }
    }

    /// Sets whether the last call's output is added to the history.
    #[must_use]
    pub const fn keep_final_output(self, keep_final_output: bool) -> Self {
        Self { keep_final_output, ..self }
    }

    /// Sets whether the output slice past the reported bytes stays as it was.
    #[must_use]
    pub const fn exact_output(self, exact_output: bool) -> Self {
        Self { exact_output, ..self }
    }

    /// Sets whether literals and matches are counted.
    #[must_use]
    pub const fn count_symbols(self, count_symbols: bool) -> Self {
        Self { count_symbols, ..self }
    }

    /// Sets the highest instruction set to use.
    #[must_use]
    pub const fn max_tier(self, max_tier: Tier) -> Self {
        Self { max_tier, ..self }
    }
}
