//! Names what is measured: an engine and a level.

#![forbid(unsafe_code)]

use std::fmt;
use std::ops::RangeInclusive;

use hyflate::Tier;
use hyflate_cpu::Cpu;

/// An implementation of DEFLATE.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Engine {
    /// The Rust library, held to one instruction set.
    Hyflate(Tier),
    /// The Rust library with the Huffman builder of Guilford and Gopal.
    Hybrid,
    /// The drop-in library, as `cargo xtask libz` builds it.
    Libz,
    Libdeflate,
    Isal,
    ZlibNg,
    ZlibRs,
    Zlib,
    Miniz,
    ZopfliCrate,
    ZopfliProgram,
}

impl Engine {
    /// The peers, by their names on the command line.
    pub const PEERS: [(&str, Self); 8] = [
        ("libdeflate", Self::Libdeflate),
        ("isal", Self::Isal),
        ("zlib-ng", Self::ZlibNg),
        ("zlib-rs", Self::ZlibRs),
        ("zlib", Self::Zlib),
        ("miniz_oxide", Self::Miniz),
        ("zopfli", Self::ZopfliCrate),
        ("zopfli-program", Self::ZopfliProgram),
    ];

    /// hyflate as its users get it on this machine.
    pub fn best() -> Self {
        Self::Hyflate(Cpu::detect().tier())
    }

    pub fn is_ours(self) -> bool {
        matches!(self, Self::Hyflate(_) | Self::Hybrid | Self::Libz)
    }

    pub fn is_zopfli(self) -> bool {
        matches!(self, Self::ZopfliCrate | Self::ZopfliProgram)
    }

    /// Whether it can be fed in pieces through zlib's interface, or through ours with zlib's settings.
    pub fn streams(self) -> bool {
        self.is_ours() || matches!(self, Self::ZlibNg | Self::ZlibRs | Self::Zlib)
    }

    /// Its levels that compress. zopfli has none, and stands at 0.
    pub fn levels(self) -> RangeInclusive<u8> {
        match self {
            Self::Hyflate(_) | Self::Hybrid | Self::Libdeflate => 1..=12,
            Self::Libz | Self::ZlibNg | Self::ZlibRs | Self::Zlib | Self::Miniz => 1..=9,
            Self::Isal => 0..=3,
            Self::ZopfliCrate | Self::ZopfliProgram => 0..=0,
        }
    }

    /// The levels that can shape the frontier for our levels up to `highest`, and zlib's three usual ones.
    pub fn usual_levels(self, highest: u8) -> Vec<Setting> {
        match self {
            Self::Libdeflate if highest < 10 => self.at_each(1..=10),
            Self::Zlib | Self::Miniz => self.at_each([1, 6, 9]),
            _ if self.is_zopfli() && highest < 11 => Vec::new(),
            _ => self.at_each(self.levels()),
        }
    }

    pub fn at(self, level: u8) -> Setting {
        Setting { engine: self, level: Some(level).filter(|_| !self.is_zopfli()) }
    }

    pub fn at_each(self, levels: impl IntoIterator<Item = u8>) -> Vec<Setting> {
        levels.into_iter().map(|level| self.at(level)).collect()
    }

    /// The peers that have a decompressor.
    pub fn decoding_peers() -> impl Iterator<Item = Self> {
        Self::PEERS.into_iter().map(|(_, engine)| engine).filter(|engine| !engine.is_zopfli())
    }

    /// The engine with no level: a decompressor, or zopfli.
    pub fn plain(self) -> Setting {
        Setting { engine: self, level: None }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            _ if *self == Self::best() => "hyflate",
            Self::Hyflate(Tier::Portable) => "hyflate (portable)",
            Self::Hyflate(_) => "hyflate (AVX2)",
            Self::Hybrid => "hyflate (hybrid)",
            Self::Libz => "hyflate (libz)",
            Self::Libdeflate => "libdeflate",
            Self::Isal => "ISA-L",
            Self::ZlibNg => "zlib-ng",
            Self::ZlibRs => "zlib-rs",
            Self::Zlib => "zlib",
            Self::Miniz => "miniz_oxide",
            Self::ZopfliCrate => "zopfli (crate)",
            Self::ZopfliProgram => "zopfli (program)",
        })
    }
}

/// An engine at one level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Setting {
    pub engine: Engine,
    pub level: Option<u8>,
}

impl Setting {
    /// The settings whose streams decompressors are measured on.
    pub const STREAM_WRITERS: [Self; 2] =
        [Self { engine: Engine::Zlib, level: Some(6) }, Self { engine: Engine::Isal, level: Some(1) }];

    /// Whether it is a compressor that searches for the smallest output.
    pub fn is_slow(self) -> bool {
        self.engine.is_zopfli() || self.level >= Some(10)
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.engine.fmt(f)?;
        self.level.map_or(Ok(()), |level| write!(f, " {level}"))
    }
}
