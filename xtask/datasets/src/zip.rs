//! Just enough of the zip format for the Silesia archives, which hold one deflated file each.

use anyhow::{Context, Result, anyhow, ensure};

const LOCAL_HEADER_LEN: usize = 30;
const METHOD_DEFLATE: usize = 8;

/// Unpacks the first file of `archive`, whose checksum the caller has checked.
pub(crate) fn first_entry(archive: &[u8]) -> Result<Vec<u8>> {
    ensure!(archive.len() >= LOCAL_HEADER_LEN && archive.starts_with(b"PK\x03\x04"), "not a zip archive");
    let field = |at: usize| usize::from(u16::from_le_bytes([archive[at], archive[at + 1]]));
    let (method, name_len, extra_len) = (field(8), field(26), field(28));
    ensure!(method == METHOD_DEFLATE, "zip method {method} is not DEFLATE");
    let data = archive.get(LOCAL_HEADER_LEN + name_len + extra_len..).context("the archive is cut short")?;
    miniz_oxide::inflate::decompress_to_vec(data).map_err(|error| anyhow!("{error}"))
}
