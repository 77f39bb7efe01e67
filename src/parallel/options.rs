//! How work is shared among threads, and what a call reports.

use alloc::vec::Vec;
use core::num::NonZeroUsize;
use std::thread;

/// How work is shared among threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How many threads compress or decode at once, or `None` for one on each core. With one, no thread is started.
    /// Fewer are used if the system refuses threads or their memory.
    pub threads: Option<NonZeroUsize>,
    /// The bytes of input that [`compress`](super::compress()) hands to a thread at a time. It is taken as at least
    /// 32 KiB and at most 1 GiB. Each chunk ends a block, so the output depends on it.
    pub chunk_len: usize,
    /// Whether [`compress`](super::compress()) ends chunks where the content says so, about every 48 KiB. A local
    /// change to the input is then a local change to the output, which rsync and deduplicating stores can use.
    pub rsyncable: bool,
    pub(super) guessing: Guessing,
}

/// For tests and measurements: where threads guess in decompression. With any but the first, every guess is waited for.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guessing {
    /// As users get it.
    Adaptive,
    /// Leaves no gaps for the lead, as if there were very many cores.
    Everywhere,
    /// Stretches of this many bytes from the first on, whether or not they pay, and buffers to match.
    Every(usize),
}

impl Options {
    /// A thread for each core, and chunks of 1 MiB.
    pub const fn new() -> Self {
        Self { threads: None, chunk_len: 1 << 20, rsyncable: false, guessing: Guessing::Adaptive }
    }

    /// Sets the number of threads.
    #[must_use]
    pub const fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Sets the length of a chunk.
    #[must_use]
    pub const fn chunk_len(self, chunk_len: usize) -> Self {
        Self { chunk_len, ..self }
    }

    /// Sets whether chunks end where the content says so.
    #[must_use]
    pub const fn rsyncable(self, rsyncable: bool) -> Self {
        Self { rsyncable, ..self }
    }

    #[doc(hidden)]
    #[must_use]
    pub const fn guessing(self, guessing: Guessing) -> Self {
        Self { guessing, ..self }
    }

    /// Asking the system can mean reading files, so callers wait until they have work for a second thread.
    pub(super) fn thread_count(&self) -> usize {
        self.threads.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

/// What a call did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The bytes of input. In decompression, those up to the end of the last member.
    pub read: u64,
    /// The bytes of output.
    pub written: u64,
    /// What followed the compressed data. Always [`Trailing::None`] in compression.
    pub trailing: Trailing,
    /// Whether the last member is a BGZF block with data. BGZF ends with an empty block, so the file was probably cut
    /// between two blocks. That is no error, since what is left is valid gzip.
    pub lacks_bgzf_end: bool,
}

/// What follows a stream, or the last member of a gzip file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trailing {
    /// Nothing.
    None,
    /// Zeros up to the end of the input, as tape and disk padding leaves.
    Zeros,
    /// Something else, perhaps after zeros. This holds the bytes from the first that is not zero, as far as they had
    /// been read. The reader has the rest.
    Junk(Vec<u8>),
}

/// A place in a file, on both sides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Offsets {
    pub(super) compressed: u64,
    pub(super) plain: u64,
}

impl Offsets {
    pub(super) fn advance(&mut self, compressed_len: usize, plain_len: usize) {
        self.compressed += compressed_len as u64;
        self.plain += plain_len as u64;
    }

    /// The summary of a compression that ended here.
    pub(super) fn into_summary(self) -> Summary {
        Summary { read: self.plain, written: self.compressed, trailing: Trailing::None, lacks_bgzf_end: false }
    }
}
