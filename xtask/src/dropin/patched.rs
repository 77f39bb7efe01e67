//! The program that `crates.rs` builds. It packs the file `data` with three crates, or unpacks it again.

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufReader, Read, Write};

use async_compression::futures::bufread::{GzipDecoder, GzipEncoder};
use futures_lite::{AsyncRead, AsyncReadExt, future};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn read_all(mut reader: impl AsyncRead + Unpin) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    future::block_on(reader.read_to_end(&mut bytes))?;
    Ok(bytes)
}

fn write(data: &[u8]) -> Result<()> {
    fs::write("ours.gz", read_all(GzipEncoder::new(data))?)?;

    let mut archive = zip::ZipWriter::new(File::create("ours.zip")?);
    archive.start_file("data", zip::write::SimpleFileOptions::default())?;
    archive.write_all(data)?;
    archive.finish()?;

    // One row of grey pixels.
    let mut picture = png::Encoder::new(File::create("ours.png")?, data.len() as u32, 1);
    picture.set_compression(png::Compression::Balanced);
    picture.set_filter(png::Filter::NoFilter);
    picture.write_header()?.write_image_data(data)?;

    for name in ["ours.gz", "ours.zip", "ours.png"] {
        assert!(fs::read(name)?.len() < data.len() * 3 / 4, "{name} is not compressed");
    }
    Ok(())
}

fn read(data: &[u8]) -> Result<()> {
    assert!(read_all(GzipDecoder::new(&fs::read("stock.gz")?[..]))? == data);

    let mut found = Vec::new();
    zip::ZipArchive::new(File::open("stock.zip")?)?.by_name("data")?.read_to_end(&mut found)?;
    assert!(found == data);

    found.fill(0);
    png::Decoder::new(BufReader::new(File::open("ours.png")?)).read_info()?.next_frame(&mut found)?;
    assert!(found == data);
    Ok(())
}

fn main() -> Result<()> {
    let data = fs::read("data")?;
    if std::env::args().any(|argument| argument == "write") { write(&data) } else { read(&data) }
}
