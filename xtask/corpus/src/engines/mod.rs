//! Puts every engine behind one interface: a function from a whole input to a whole output, in the zlib format.

#[cfg(feature = "all-peers")]
mod isal;
mod ours;
mod safe_peers;
mod zlib_abi;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use hyflate::HuffmanBuilder;

use crate::setting::{Engine, Feed, Setting};
use zlib_abi::Library;

/// Converts one input into the start of the output, and gives the length. It keeps its state from call to call.
pub type Codec = Box<dyn FnMut(&[u8], &mut [u8]) -> Result<usize>>;

/// The engines of this run.
#[derive(Default)]
pub struct Engines {
    /// Where the drop-in library is.
    pub libz: Option<PathBuf>,
}

impl Engines {
    /// Says what to do if `engine` cannot be run.
    pub fn require(&self, engine: Engine) -> Result<()> {
        match engine {
            Engine::Isal | Engine::ZlibNg if !cfg!(feature = "all-peers") => {
                bail!("{engine} is not built in: use --all-peers, which needs nasm, autotools and cmake")
            }
            Engine::Libz => self.library(engine).map(drop),
            Engine::ZopfliProgram => safe_peers::find_zopfli_program(),
            _ => Ok(()),
        }
    }

    pub fn compressor(&self, setting: Setting, feed: Feed) -> Result<Codec> {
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
            engine => self.library(engine)?.compressor(level, feed),
        }
    }

    pub fn decompressor(&self, engine: Engine, feed: Feed) -> Result<Codec> {
        self.require(engine)?;
        match engine {
            Engine::Hyflate(tier) => Ok(ours::decompressor(tier, feed)),
            Engine::Libdeflate => Ok(safe_peers::libdeflate_decompressor()),
            #[cfg(feature = "all-peers")]
            Engine::Isal => Ok(isal::decompressor()),
            Engine::Miniz => Ok(safe_peers::miniz_decompressor()),
            _ => self.library(engine)?.decompressor(feed),
        }
    }

    fn library(&self, engine: Engine) -> Result<Library> {
        match engine {
            Engine::Libz => Library::open(self.libz.as_ref().context("the drop-in library has not been built")?),
            #[cfg(feature = "all-peers")]
            Engine::ZlibNg => Ok(Library::zlib_ng()),
            Engine::ZlibRs => Ok(Library::zlib_rs()),
            Engine::Zlib => Ok(Library::zlib()),
            _ => bail!("{engine} cannot do this"),
        }
    }
}

/// What one call of a streaming interface did.
struct Step {
    consumed: usize,
    written: usize,
    finished: bool,
}

/// Runs a whole stream through `call`, which takes a piece of input, room for output, and whether the input ends there.
fn in_pieces(
    feed: Feed,
    mut input: &[u8],
    output: &mut [u8],
    mut call: impl FnMut(&[u8], &mut [u8], bool) -> Result<Step>,
) -> Result<usize> {
    let (mut written, mut offered) = (0, 0);
    loop {
        // As a caller with one input buffer does, finish a piece before taking the next.
        if offered == 0 {
            offered = input.len().min(feed.piece_len());
        }
        let room = (output.len() - written).min(feed.piece_len());
        let step = call(&input[..offered], &mut output[written..][..room], offered == input.len())?;
        (input, offered, written) = (&input[step.consumed..], offered - step.consumed, written + step.written);
        match step {
            Step { finished: true, .. } if input.is_empty() => return Ok(written),
            Step { finished: true, .. } => bail!("{} bytes follow the end of the stream", input.len()),
            Step { consumed: 0, written: 0, .. } => bail!("the stream stalls after {written} bytes of output"),
            Step { .. } => {}
        }
    }
}
