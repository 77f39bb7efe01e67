//! Samples of this machine's own files. Each is spread evenly over what there is, so no file is chosen by its contents.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result};

use crate::png;

/// The most that is taken from one file, so that a sample spans many.
const MAX_PIECE_LEN: usize = 64 << 10;

pub(super) fn source(len: usize) -> Option<Vec<u8>> {
    sample(&files_under(Path::new("/usr/include"), "h"), len)
}

pub(super) fn html(len: usize) -> Option<Vec<u8>> {
    let docs = toolchain_docs()?;
    let parts = ["book", "reference", "cargo", "std"];
    let pages = parts.map(|part| sample(&files_under(&docs.join(part), "html"), len.div_ceil(parts.len())));
    Some(pages.into_iter().collect::<Option<Vec<_>>>()?.concat())
}

/// Filtered rows, exactly as a PNG encoder handed them to its compressor.
pub(super) fn png_rows(len: usize) -> Option<Vec<u8>> {
    let images = files_under(&toolchain_docs()?.join("book/img"), "png");
    let rows: Vec<_> = images.iter().filter_map(|path| png::filtered_rows(&fs::read(path).ok()?)).flatten().collect();
    (rows.len() >= len).then(|| spread(&rows, len))
}

pub(super) fn executable(len: usize) -> Result<Vec<u8>> {
    let cargo = sysroot().map(|root| root.join("bin/cargo").with_extension(env::consts::EXE_EXTENSION));
    let program = match cargo.and_then(|path| fs::read(path).ok()) {
        Some(program) => program,
        None => env::current_exe().and_then(fs::read).context("cannot read cargo or the running program")?,
    };
    Ok(spread(&program, len))
}

fn sysroot() -> Option<PathBuf> {
    let rustc = Command::new("rustc").args(["--print", "sysroot"]).output().ok()?;
    rustc.status.success().then(|| String::from_utf8_lossy(&rustc.stdout).trim().into())
}

fn toolchain_docs() -> Option<PathBuf> {
    Some(sysroot()?.join("share/doc/rust/html"))
}

fn files_under(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        match entry.file_type() {
            Ok(kind) if kind.is_dir() => files.extend(files_under(&entry.path(), extension)),
            Ok(kind) if kind.is_file() && entry.path().extension() == Some(extension.as_ref()) => {
                files.push(entry.path());
            }
            _ => {}
        }
    }
    files.sort();
    files
}

/// Exactly `len` bytes from the starts of `files`, or `None` if they hold too few.
fn sample(files: &[PathBuf], len: usize) -> Option<Vec<u8>> {
    // Counting with the bits reversed visits the list evenly, wherever it stops.
    let mut order: Vec<usize> = (0..files.len()).collect();
    order.sort_by_key(|index| index.reverse_bits());
    let mut data = Vec::new();
    for file in order.into_iter().filter_map(|index| fs::read(&files[index]).ok()) {
        data.extend(file.iter().take(MAX_PIECE_LEN.min(len - data.len())));
        if data.len() == len {
            return Some(data);
        }
    }
    None
}

/// At most `len` bytes, in pieces from all over `data`.
fn spread(data: &[u8], len: usize) -> Vec<u8> {
    let stride = (data.len() / len.div_ceil(MAX_PIECE_LEN)).max(MAX_PIECE_LEN);
    data.chunks(stride).flat_map(|part| part.iter().take(MAX_PIECE_LEN)).take(len).copied().collect()
}
