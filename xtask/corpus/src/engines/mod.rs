//! Puts every engine behind one interface: a function from a whole input to a whole output, in the zlib format.

mod codec;
#[cfg(feature = "all-peers")]
mod isal;
mod ours;
mod safe_peers;
mod zlib_abi;
mod zlib_callers;
mod zlib_utilities;

use std::path::Path;

use anyhow::{Context, Result, bail};
use hyflate::HuffmanBuilder;

use crate::setting::{Engine, Setting};
use crate::task::{Direction, Feed, Task};
pub use codec::Codec;
use zlib_abi::Library;
pub use zlib_callers::overhead;
use zlib_utilities::Utilities;

/// The engines of this run.
#[derive(Default)]
pub struct Engines {
    libz: Option<(Library, Utilities)>,
}

impl Engines {
    /// Loads the drop-in library, for the rest of the process.
    #[allow(unsafe_code)]
    pub fn load_libz(&mut self, path: &Path) -> Result<()> {
        // A bare file name would be looked for among the system's libraries.
        let path = std::path::absolute(path)?;
        // SAFETY: the user names a libz, whose initialisers are harmless.
        let shared = unsafe { libloading::Library::new(&path) };
        let shared = Box::leak(Box::new(shared.with_context(|| format!("cannot load {}", path.display()))?));
        self.libz = Some((Library::shared(shared)?, Utilities::shared(shared)?));
        Ok(())
    }

    /// Says what to do if `engine` cannot be run.
    pub fn require(&self, engine: Engine) -> Result<()> {
        match engine {
            Engine::Isal | Engine::ZlibNg if !cfg!(feature = "all-peers") => {
                bail!("{engine} is not built in: use --all-peers, which needs nasm, autotools and cmake")
            }
            Engine::Libz => self.libz().map(drop),
            Engine::ZopfliProgram => safe_peers::find_zopfli_program(),
            _ => Ok(()),
        }
    }

    pub fn codec(&self, setting: Setting, task: Task) -> Result<Codec> {
        match task.direction {
            Direction::Compress => self.compressor(setting, task.feed),
            Direction::Decompress(_) => self.decompressor(setting.engine, task.feed),
            Direction::Sum(checksum) => Ok(self.utilities(setting.engine)?.checksum(checksum, task.feed)),
        }
    }

    fn compressor(&self, setting: Setting, feed: Feed) -> Result<Codec> {
        self.require(setting.engine)?;
        let level = setting.level.unwrap_or_default();
        match setting.engine {
            Engine::Hyflate(tier) => ours::compressor(ours::ZLIB.max_tier(tier), level, feed),
            Engine::Hybrid => ours::compressor(ours::ZLIB.huffman_builder(HuffmanBuilder::HeapOrArrayMin), level, feed),
            Engine::Libdeflate => safe_peers::libdeflate_compressor(level),
            #[cfg(feature = "all-peers")]
            Engine::Isal => Ok(isal::compressor(level)),
            Engine::Miniz => Ok(safe_peers::miniz_compressor(level)),
            Engine::ZopfliCrate => Ok(Box::new(safe_peers::zopfli_crate)),
            Engine::ZopfliProgram => Ok(Box::new(safe_peers::zopfli_program)),
            engine if feed == Feed::Bytewise => self.utilities(engine)?.gzputc(level),
            engine => zlib_callers::compressor(self.library(engine)?, level, feed),
        }
    }

    pub fn decompressor(&self, engine: Engine, feed: Feed) -> Result<Codec> {
        self.require(engine)?;
        match engine {
            Engine::Hyflate(tier) => ours::decompressor(tier, feed),
            Engine::Libdeflate => Ok(safe_peers::libdeflate_decompressor()),
            #[cfg(feature = "all-peers")]
            Engine::Isal => Ok(isal::decompressor()),
            Engine::Miniz => Ok(safe_peers::miniz_decompressor()),
            _ if feed == Feed::Bytewise => self.utilities(engine)?.gzgetc(),
            _ => zlib_callers::decompressor(self.library(engine)?, feed),
        }
    }

    fn libz(&self) -> Result<(Library, Utilities)> {
        self.libz.context("the drop-in library has not been built")
    }

    fn library(&self, engine: Engine) -> Result<Library> {
        match engine {
            Engine::Libz => Ok(self.libz()?.0),
            #[cfg(feature = "all-peers")]
            Engine::ZlibNg => Ok(Library::zlib_ng()),
            Engine::ZlibRs => Ok(Library::zlib_rs()),
            Engine::Zlib => Ok(Library::zlib()),
            _ => bail!("{engine} cannot do this"),
        }
    }

    fn utilities(&self, engine: Engine) -> Result<Utilities> {
        match engine {
            Engine::Libz => Ok(self.libz()?.1),
            Engine::ZlibRs => Ok(Utilities::zlib_rs()),
            Engine::Zlib => Ok(Utilities::zlib()),
            _ => bail!("{engine} cannot do this"),
        }
    }
}
