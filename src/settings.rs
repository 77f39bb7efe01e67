//! The settings of a stream. Each is a type that can hold only valid values.

#![forbid(unsafe_code)]

use core::fmt;

/// The framing around the DEFLATE data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// No header and no checksum (RFC 1951).
    Raw,
    /// A two-byte header and an Adler-32 (RFC 1950).
    Zlib,
    /// A header with file details, a CRC-32 and the length (RFC 1952).
    Gzip,
}

/// Limits on what the compressor may use, as in zlib.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// No limits.
    #[default]
    Default,
    /// From level 4 on, no matches shorter than 6 bytes: for small, noisy values such as filtered image rows.
    Filtered,
    /// No matches at all.
    HuffmanOnly,
    /// Only matches at distance 1: runs of one byte.
    Rle,
    /// No dynamic Huffman codes.
    Fixed,
}

/// A number outside the range of its setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InvalidSetting {
    name: &'static str,
    value: u8,
    min: u8,
    max: u8,
}

impl fmt::Display for InvalidSetting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} must be from {} to {}, not {}", self.name, self.min, self.max, self.value)
    }
}

impl core::error::Error for InvalidSetting {}

macro_rules! ranged_setting {
    ($(#[$doc:meta])* $type:ident, $name:literal, $min:literal..=$max:literal, default $default:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $type(u8);

        impl $type {
            #[doc = concat!("The lowest value, ", $min, ".")]
            pub const MIN: Self = Self($min);
            #[doc = concat!("The default, ", $default, ".")]
            pub const DEFAULT: Self = Self($default);
            #[doc = concat!("The highest value, ", $max, ".")]
            pub const MAX: Self = Self($max);

            #[doc = concat!("Checks that `value` is from ", $min, " to ", $max, ".")]
            pub const fn new(value: u8) -> Result<Self, InvalidSetting> {
                match value {
                    $min..=$max => Ok(Self(value)),
                    _ => Err(InvalidSetting { name: $name, value, min: $min, max: $max }),
                }
            }

            /// The setting as a number.
            pub const fn get(self) -> u8 {
                self.0
            }
        }

        impl Default for $type {
            fn default() -> Self {
                Self::DEFAULT
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

ranged_setting! {
    /// How hard the compressor works: 0 stores, 1 to 9 match zlib's scale, and 10 to 12 search for the smallest output.
    Level, "the level", 0..=12, default 6
}

ranged_setting! {
    /// The base-2 logarithm of the window size: how far back a match may reach.
    WindowBits, "window bits", 8..=15, default 15
}

ranged_setting! {
    /// How much memory the compressor's tables take. Each step down roughly halves them, at some cost in size.
    MemoryLevel, "the memory level", 1..=9, default 9
}

impl Level {
    /// Level 0: stored blocks only.
    pub const STORED: Self = Self(0);
    /// Level 1: the fastest that compresses.
    pub const FAST: Self = Self(1);
    /// Level 9: the smallest output on zlib's scale.
    pub const BEST: Self = Self(9);
}

impl WindowBits {
    /// The window size in bytes.
    pub const fn size(self) -> usize {
        1 << self.0
    }
}
