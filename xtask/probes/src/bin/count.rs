//! `count FILE...` prints a line for each file: the instructions per plain byte of hyflate and of libdeflate, at level
//! 1, at level 6 and in decoding. It runs under qemu-user, with the plugin in `count.c`.
//!
//! The format is zlib with its checksum, state is reused, and both engines decode libdeflate's level 6.

#![cfg_attr(not(target_os = "linux"), no_main)]
#![cfg(target_os = "linux")]
#![allow(unsafe_code)]

use std::ffi::c_long;
use std::io::Read;
use std::os::fd::AsRawFd;

use hyflate::{CompressOptions, Compressor, DecompressOptions, Decompressor, Format, Level};

/// As in `count.c`.
const READ_COUNT: c_long = 0xC0DE;

unsafe extern "C" {
    fn syscall(number: c_long, ...) -> c_long;
}

/// Runs `task` twice, so that set-up is left out. Returns the instructions of the second run, and what it wrote.
fn measure(room: usize, mut task: impl FnMut(&mut [u8]) -> usize) -> (u64, Vec<u8>) {
    let mut output = vec![0; room];
    task(&mut output);
    output.fill(0);
    let (mut reader, writer) = std::io::pipe().unwrap();
    // SAFETY: the kernel has no call of this number, and the plugin only writes to the pipe.
    let read_count = || unsafe { syscall(READ_COUNT, c_long::from(writer.as_raw_fd())) };
    read_count();
    let len = task(&mut output);
    read_count();
    drop(writer);
    let [before, after] = [(); 2].map(|()| {
        let mut count = [0; 8];
        reader.read_exact(&mut count).expect("the counting plugin is not loaded");
        u64::from_le_bytes(count)
    });
    output.truncate(len);
    (after - before, output)
}

fn counts(plain: &[u8]) -> [[u64; 2]; 3] {
    let room = 2 * plain.len() + 100;
    let mut stream = Vec::new();
    let [fast, default] = [1, 6].map(|level: u8| {
        let mut ours = Compressor::new(CompressOptions::new(Format::Zlib).level(Level::new(level).unwrap()));
        let mut peer = libdeflater::Compressor::new(libdeflater::CompressionLvl::new(level.into()).unwrap());
        let ours = measure(room, |output| ours.compress_to_slice(plain, output).unwrap());
        let peer = measure(room, |output| peer.zlib_compress(plain, output).unwrap());
        let mut back = vec![0; plain.len()];
        let len = libdeflater::Decompressor::new().zlib_decompress(&ours.1, &mut back).unwrap();
        assert!(back[..len] == *plain, "level {level} is wrong");
        stream = peer.1;
        [ours.0, peer.0]
    });
    let mut ours = Decompressor::new(DecompressOptions::new(Format::Zlib));
    let mut peer = libdeflater::Decompressor::new();
    let ours = measure(plain.len(), |output| ours.decompress_to_slice(&stream, output).unwrap());
    let peer = measure(plain.len(), |output| peer.zlib_decompress(&stream, output).unwrap());
    assert!(ours.1 == plain && peer.1 == plain, "decoding is wrong");
    [fast, default, [ours.0, peer.0]]
}

fn main() {
    for file in std::env::args().skip(1) {
        let plain = std::fs::read(&file).unwrap_or_else(|error| panic!("{file}: {error}"));
        counts(&plain).as_flattened().iter().for_each(|&count| print!("{} ", count as f64 / plain.len() as f64));
        println!();
    }
}
