//! Random scripts of `gz` calls.

#![forbid(unsafe_code)]

use std::ffi::{c_int, c_uint};

use hyflate_capi::{Code, Z_FINISH, z_off_t};

use crate::inflating::make_stream;
use crate::stream::agree;
use crate::{Choices, File, OURS, Scratch, Settings, ZLIB};

const SEEK_SET: c_int = 0;
const SEEK_CUR: c_int = 1;
const SEEK_END: c_int = 2;

fn set_buffer(choices: &mut Choices, files: &mut [File; 2]) {
    let size = 8 + choices.size(70_000) as c_uint;
    agree(files, |file| file.buffer(size));
}

pub fn compare_writing(choices: &mut Choices) {
    let paths = [(); 2].map(|()| Scratch::with(&[]));
    let letters = choices.pick(&["", "b", "0", "1", "9f", "h", "R", "F6", "T", "e?"]);
    for access in ["w", "a"] {
        let mode = format!("{access}{letters}");
        let files =
            &mut [(&OURS, &paths[0]), (&ZLIB, &paths[1])].map(|(library, path)| File::open(library, &path.0, &mode));
        if choices.one_in(2) {
            set_buffer(choices, files);
        }
        for _ in 0..choices.size(30) {
            write_step(choices, files, &paths);
            agree(files, |file| (file.tell(), file.eof(), file.direct(), file.error()));
        }
        assert_eq!(agree(files, File::close), Code::Ok);
        compare_contents(&paths);
    }
}

fn compare_contents(paths: &[Scratch; 2]) {
    let [ours, zlib] = paths.each_ref().map(|path| File::open(&ZLIB, &path.0, "r").read_all());
    assert!(ours == zlib, "the files hold different data");
}

fn write_step(choices: &mut Choices, files: &mut [File; 2], paths: &[Scratch; 2]) {
    let (data, number) = (choices.data(40_000), choices.int(-1..=300));
    match choices.below(10) {
        0 => _ = agree(files, |file| data.iter().map(|_| file.put_byte(number)).collect::<Vec<_>>()),
        1 => _ = agree(files, |file| file.write_text(c"a line\n")),
        2 => _ = agree(files, |file| file.write_items(&data, number.max(0) as usize)),
        3 => {
            let flush = choices.int(-1..=5);
            if agree(files, |file| file.flush(flush)) == Code::Ok && (1..=Z_FINISH).contains(&flush) {
                compare_contents(paths);
            }
        }
        4 => {
            let (level, strategy) = (choices.int(-1..=9), choices.int(0..=4));
            agree(files, |file| file.set_params(level, strategy));
        }
        5 => {
            let (offset, whence) = (choices.size(30_000) as z_off_t, choices.pick(&[SEEK_CUR, SEEK_CUR, SEEK_END]));
            agree(files, |file| file.seek(offset, whence));
        }
        6 => _ = agree(files, |file| (file.read(1), file.get_byte(), file.rewind(), file.seek(-1, SEEK_SET))),
        7 => {
            let piece_len = 1 + choices.size(300);
            agree(files, |file| data.chunks(piece_len).map(|piece| file.write(piece)).collect::<Vec<_>>());
        }
        _ => _ = agree(files, |file| file.write(&data)),
    }
}

pub fn compare_reading(choices: &mut Choices) {
    let mut contents = Vec::new();
    for _ in 0..choices.below(4) {
        let settings = Settings { window: 31, ..Settings::choose(choices) };
        contents.extend(make_stream(choices, settings, false).0);
    }
    let members_len = contents.len();
    if members_len == 0 || choices.one_in(3) {
        contents.extend(b"not gzip".iter().chain(&choices.data(50_000)));
    }
    let path = Scratch::with(&contents);
    let len = File::open(&ZLIB, &path.0, "r").read_all().unwrap().len();
    let files = &mut [&OURS, &ZLIB].map(|library| File::open(library, &path.0, "rb"));
    if choices.one_in(2) {
        set_buffer(choices, files);
    }
    for _ in 0..choices.size(40) {
        read_step(choices, files, len);
        agree(files, |file| (file.tell(), file.error()));
    }
    assert_eq!(agree(files, File::close), Code::Ok);
    if members_len > 0 {
        compare_damaged(choices, &mut contents[..members_len]);
    }
}

fn read_step(choices: &mut Choices, files: &mut [File; 2], data_len: usize) {
    let len = choices.size(60_000);
    match choices.below(12) {
        0 | 1 => _ = agree(files, |file| (0..=len % 50).map(|_| file.get_byte()).collect::<Vec<_>>()),
        2 | 3 => _ = agree(files, |file| file.read_line(2 + len)),
        4 => _ = agree(files, |file| file.read_items(len % 7, len / 7)),
        5 => {
            let byte = choices.int(-1..=255);
            agree(files, |file| (file.get_byte() >= 0).then(|| (file.unget_byte(byte), file.eof(), file.get_byte())));
        }
        6 | 7 => {
            let (target, whence) = (choices.below(data_len + 1) as z_off_t, choices.pick(&[SEEK_SET, SEEK_CUR]));
            let offset = if whence == SEEK_SET { target } else { target - files[0].tell() };
            agree(files, |file| file.seek(offset, whence));
            if choices.one_in(3) {
                agree(files, |file| (file.unget_byte(-1), file.tell(), file.eof(), file.buffer(99)));
            }
        }
        8 => _ = agree(files, |file| (file.rewind(), file.eof(), file.direct())),
        9 => {
            _ = agree(files, |file| (file.write(b"x"), file.put_byte(0), file.flush(Z_FINISH), file.seek(0, SEEK_END)))
        }
        _ => _ = agree(files, |file| (file.read(1 + len), file.eof())),
    }
}

/// Cuts the last member's trailer or changes it.
fn compare_damaged(choices: &mut Choices, members: &mut [u8]) {
    let at = members.len() - 1 - choices.below(8);
    members[at] ^= 1;
    // With an empty last member, zlib's later versions take a damaged one for junk.
    if members[members.len() - 4..].iter().map(|&byte| u32::from(byte)).sum::<u32>() <= 1 {
        return;
    }
    let path = Scratch::with(if choices.one_in(2) { &members[..at] } else { members });
    let files = &mut [&OURS, &ZLIB].map(|library| File::open(library, &path.0, "r"));
    agree(files, |file| (file.read_all(), file.error(), file.close()));
}
