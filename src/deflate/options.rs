//! What a caller chooses: the settings of a stream, and the flush of each call.

#![forbid(unsafe_code)]

use crate::{Format, Level, MemoryLevel, Strategy, Tier, WindowBits};

/// How much of the input so far a call must make decodable. Each is stronger than the one before.
///
/// Every flush ends a block, which costs a little size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Flush {
    /// Nothing: the compressor may hold input back.
    None,
    /// End the block. Up to seven of its bits may be held back.
    Block,
    /// All of it, by adding an empty fixed block. The output need not end on a byte boundary.
    Partial,
    /// All of it, by adding an empty stored block, so that the output ends with `00 00 ff ff`.
    Sync,
    /// As `Sync`, and no later match reaches back past this point.
    Full,
    /// End the stream.
    Finish,
}

/// How levels 1 to 9 turn a block's symbol counts into Huffman codes. It changes the speed, and never the output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HuffmanBuilder {
    /// Sorts the symbols with a network of vector minima, and merges them from two queues. The faster at every size.
    #[default]
    SortingNetwork,
    /// The hybrid of Guilford and Gopal, "Fast Computation of Huffman Codes" (Intel, 2016): a heap up to 140 used
    /// symbols, and above that an AVX2 search for the minimum of an array. Without AVX2 it is always the heap.
    HeapOrArrayMin,
}

/// The settings of a [`Compressor`](crate::Compressor).
///
/// ```
/// use hyflate::{CompressOptions, Format, Level, WindowBits};
///
/// let options = CompressOptions::new(Format::Raw).level(Level::FAST).window_bits(WindowBits::new(12)?);
/// assert_eq!(options.window_bits.size(), 4096);
/// # Ok::<(), hyflate::InvalidSetting>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CompressOptions {
    /// The framing.
    pub format: Format,
    /// The trade of speed for size.
    pub level: Level,
    /// Limits on matches and codes.
    pub strategy: Strategy,
    /// How far back a match may reach.
    pub window_bits: WindowBits,
    /// The size of the tables.
    pub memory_level: MemoryLevel,
    /// The highest instruction set to use. It changes the speed, and never the output.
    pub max_tier: Tier,
    /// The method that builds Huffman codes. It changes the speed, and never the output.
    pub huffman_builder: HuffmanBuilder,
}

impl CompressOptions {
    /// Level 6, a 32 KiB window, the largest tables, and the best instruction set of the machine.
    pub const fn new(format: Format) -> Self {
        Self {
            format,
            level: Level::DEFAULT,
            strategy: Strategy::Default,
            window_bits: WindowBits::DEFAULT,
            memory_level: MemoryLevel::DEFAULT,
            max_tier: Tier::Avx512,
            huffman_builder: HuffmanBuilder::SortingNetwork,
        }
    }

    /// Sets the framing.
    #[must_use]
    pub const fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Sets the level.
    #[must_use]
    pub const fn level(self, level: Level) -> Self {
        Self { level, ..self }
    }

    /// Sets the strategy.
    #[must_use]
    pub const fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Sets the window size.
    #[must_use]
    pub const fn window_bits(self, window_bits: WindowBits) -> Self {
        Self { window_bits, ..self }
    }

    /// Sets the memory level.
    #[must_use]
    pub const fn memory_level(self, memory_level: MemoryLevel) -> Self {
        Self { memory_level, ..self }
    }

    /// Sets the highest instruction set to use.
    #[must_use]
    pub const fn max_tier(self, max_tier: Tier) -> Self {
        Self { max_tier, ..self }
    }

    /// Sets the method that builds Huffman codes.
    #[must_use]
    pub const fn huffman_builder(self, huffman_builder: HuffmanBuilder) -> Self {
        Self { huffman_builder, ..self }
    }
}
