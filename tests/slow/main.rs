//! Tests that need an optimised build, or too long for CI: `cargo test --release --test slow -- --ignored`.

use std::io::{self, Read, Write};
use std::process::Command;

use hyflate::io::{CompressReader, CompressWriter, DecompressReader, DecompressWriter};
use hyflate::{CompressOptions, DecompressOptions, Format, Level};
use testkit::{Rng, heap, structured};

#[global_allocator]
static HEAP: heap::Counting = heap::Counting;

/// Past 4 GiB, every 32-bit count has wrapped.
const LEN: u64 = 5 << 30;

/// A pattern over and over. As a source it yields [`LEN`] bytes, and as a sink it expects them.
struct Repeating<'a> {
    pattern: &'a [u8],
    offset: u64,
}

/// Far longer than a window, and of a prime length, so that it meets each buffer's edges at ever new places.
fn pattern() -> Vec<u8> {
    let mut rng = Rng::new(1);
    let mut pattern: Vec<u8> = (0..101).flat_map(|_| structured(&mut rng, 30_000)).collect();
    pattern.truncate(3_000_017);
    pattern
}

impl<'a> Repeating<'a> {
    fn new(pattern: &'a [u8]) -> Self {
        Self { pattern, offset: 0 }
    }

    fn next(&mut self, max_len: usize) -> &'a [u8] {
        let rest = &self.pattern[(self.offset % self.pattern.len() as u64) as usize..];
        let len = (rest.len().min(max_len) as u64).min(LEN - self.offset);
        self.offset += len;
        &rest[..len as usize]
    }
}

impl Read for Repeating<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.next(output.len()).read(output)
    }
}

impl Write for Repeating<'_> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        let expected = self.next(input.len());
        assert!(input.starts_with(expected), "wrong data shortly before offset {}", self.offset);
        Ok(expected.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Runs a pipe from the source to the sink, and checks all that arrives and the memory that it took.
fn assert_pipes_in_constant_memory(pipe: impl FnOnce(Repeating<'_>, &mut Repeating<'_>) -> io::Result<()>) {
    let pattern = pattern();
    let mut sink = Repeating::new(&pattern);
    let (result, usage) = heap::measure(|| pipe(Repeating::new(&pattern), &mut sink));
    result.unwrap();
    assert_eq!(sink.offset, LEN);
    assert!(usage.peak < 2 << 20 && usage.allocations < 100, "{usage:?}");
}

#[test]
#[ignore = "pipes 5 GiB"]
fn five_gib_through_both_readers() {
    assert_pipes_in_constant_memory(|source, sink| {
        let compressed = CompressReader::new(source, CompressOptions::new(Format::Gzip));
        let mut reader = DecompressReader::new(compressed, DecompressOptions::detect());
        io::copy(&mut reader, sink)?;
        assert_eq!((reader.get_ref().get_ref().compressor().total_in(), reader.total_out()), (LEN, LEN));
        Ok(())
    });
}

/// Stored, so that the compressed stream passes 4 GiB too.
#[test]
#[ignore = "pipes 5 GiB"]
fn five_gib_through_both_writers() {
    assert_pipes_in_constant_memory(|mut source, sink| {
        let options = CompressOptions::new(Format::Zlib).level(Level::STORED);
        let mut writer = CompressWriter::new(DecompressWriter::new(sink, DecompressOptions::detect()), options);
        io::copy(&mut source, &mut writer)?;
        writer.try_finish()?;
        let stream_len = writer.compressor().total_out();
        assert!(stream_len > LEN && stream_len == writer.get_ref().decompressor().total_in());
        writer.finish()?.finish().map(drop)
    });
}

/// Another engine checks the trailer, whose length has wrapped.
#[test]
#[ignore = "pipes 5 GiB"]
fn five_gib_of_gzip_are_decoded_by_flate2() {
    assert_pipes_in_constant_memory(|source, sink| {
        let compressed = CompressReader::new(source, CompressOptions::new(Format::Gzip).level(Level::FAST));
        io::copy(&mut flate2::read::GzDecoder::new(compressed), sink).map(drop)
    });
}

/// On Raptor Lake, storing one of the registers ah, bh, ch and dh has been seen to damage the next byte.
#[test]
#[ignore = "needs an optimised build"]
#[cfg(target_arch = "x86_64")]
fn no_high_byte_register_is_stored_to_memory() {
    let mut objdump = Command::new("objdump");
    objdump.args(["--disassemble", "--demangle", "--no-show-raw-insn"]).arg(std::env::current_exe().unwrap());
    let Ok(output) = objdump.output() else { return eprintln!("skipped: objdump is not installed") };
    let listing = String::from_utf8_lossy(&output.stdout);
    let ours = |function: &&str| function.lines().next().is_some_and(|name| name.contains("hyflate"));
    let functions: Vec<_> = listing.split("\n\n").filter(ours).collect();
    assert!(functions.len() > 20, "the listing lacks the engine");

    let is_store = |line: &&str| testkit::stores_high_byte(line);
    let stores =
        functions.iter().filter_map(|function| Some((function.lines().next()?, function.lines().find(is_store)?)));
    let stores: Vec<_> = stores.collect();
    assert!(stores.is_empty(), "{stores:#?}");
}
