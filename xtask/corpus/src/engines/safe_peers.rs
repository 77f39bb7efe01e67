//! The peers that have a safe interface: libdeflate, miniz_oxide and both zopflis.

#![forbid(unsafe_code)]

use std::io::Write;
use std::process::{self, Command};
use std::{env, fs};

use anyhow::{Context, Result, anyhow, ensure};
use miniz_oxide::deflate::core as miniz_deflate;
use miniz_oxide::inflate::core::{self as miniz_inflate, inflate_flags};

use super::codec::Codec;

pub fn libdeflate_compressor(level: u8) -> Result<Codec> {
    let level = libdeflater::CompressionLvl::new(level.into()).map_err(|error| anyhow!("{error:?}"))?;
    let mut compressor = libdeflater::Compressor::new(level);
    Ok(Box::new(move |input, output| Ok(compressor.zlib_compress(input, output)?)))
}

pub fn libdeflate_decompressor() -> Codec {
    let mut decompressor = libdeflater::Decompressor::new();
    Box::new(move |input, output| Ok(decompressor.zlib_decompress(input, output)?))
}

pub fn miniz_compressor(level: u8) -> Codec {
    let flags = miniz_deflate::create_comp_flags_from_zip_params(level.into(), 15, 0);
    let mut compressor = Box::new(miniz_deflate::CompressorOxide::new(flags));
    Box::new(move |input, output| {
        compressor.reset();
        let (status, _, len) =
            miniz_deflate::compress(&mut compressor, input, output, miniz_deflate::TDEFLFlush::Finish);
        ensure!(status == miniz_deflate::TDEFLStatus::Done, "{status:?}");
        Ok(len)
    })
}

pub fn miniz_decompressor() -> Codec {
    let flags = inflate_flags::TINFL_FLAG_PARSE_ZLIB_HEADER | inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
    let mut decompressor = Box::new(miniz_inflate::DecompressorOxide::new());
    Box::new(move |input, output| {
        decompressor.init();
        let (status, _, len) = miniz_inflate::decompress(&mut decompressor, input, output, 0, flags);
        ensure!(status == miniz_oxide::inflate::TINFLStatus::Done, "{status:?}");
        Ok(len)
    })
}

pub fn zopfli_crate(input: &[u8], mut output: &mut [u8]) -> Result<usize> {
    let room = output.len();
    zopfli::compress(zopfli::Options::default(), zopfli::Format::Zlib, input, &mut output)?;
    Ok(room - output.len())
}

pub fn find_zopfli_program() -> Result<()> {
    let outcome = Command::new("zopfli").arg("-h").output();
    outcome.map(drop).context("cannot start zopfli; on Debian or Ubuntu: apt-get install zopfli")
}

/// The program reads only files. Writing one and starting a process is about a thousandth of its time on classic.
pub fn zopfli_program(input: &[u8], mut output: &mut [u8]) -> Result<usize> {
    let path = env::temp_dir().join(format!("hyflate-corpus-{}", process::id()));
    fs::File::create_new(&path).and_then(|mut file| file.write_all(input)).context("cannot write zopfli's input")?;
    let outcome = Command::new("zopfli").args(["--zlib", "-c"]).arg(&path).output();
    fs::remove_file(&path)?;
    let outcome = outcome?;
    ensure!(outcome.status.success(), "{}", String::from_utf8_lossy(&outcome.stderr));
    output.write_all(&outcome.stdout)?;
    Ok(outcome.stdout.len())
}
