//! gzip files: the cases that random scripts do not reach, or on which zlib's versions differ.

use std::io::{Read, Write};
use std::path::Path;

use capi_differential::{File, OURS, Scratch, Settings, Stream, ZLIB};
use hyflate_capi::{Code, Z_FINISH, Z_SYNC_FLUSH};

use crate::text;

fn member(data: &[u8]) -> Vec<u8> {
    Stream::deflater(&ZLIB, Settings::GZIP).finish(data)
}

fn open(path: &Scratch) -> File {
    File::open(&OURS, &path.0, "r")
}

#[test]
fn members_are_joined_and_whatever_follows_them_is_ignored() {
    for tail in [&b""[..], &[0], &[0; 10_240], b"junk", &[0x1f]] {
        let path = Scratch::with(&[&member(b"one ")[..], &member(b""), &member(b"two"), &member(b""), tail].concat());
        let mut file = open(&path);
        assert_eq!(
            (file.read_all().unwrap(), file.eof(), file.direct(), file.close()),
            (b"one two".to_vec(), 1, 0, Code::Ok)
        );
    }
}

#[test]
fn a_long_read_changes_no_byte_past_the_data() {
    // Reading a little first leaves some of the data in the file's own buffer.
    for (len, first_len) in [300, 20_000, 100_000].into_iter().flat_map(|len| [(len, 0), (len, 10)]) {
        let data = text(len);
        let path = Scratch::with(&member(&data));
        let mut file = open(&path);
        let first = file.read(first_len).unwrap();
        let (count, room) = file.read_items(1, 200_000);
        assert!([&first, &room[..count]].concat() == data && room[count..].iter().all(|&byte| byte == 0));
    }
}

#[test]
fn a_file_that_is_not_gzip_is_passed_through() {
    for contents in [&b""[..], &[0x1f], b"\x1fx", &text(50_000)] {
        let path = Scratch::with(contents);
        let mut file = open(&path);
        assert_eq!((file.direct(), file.read_all().unwrap(), file.close()), (1, contents.to_vec(), Code::Ok));
    }
}

#[test]
fn a_cut_file_gives_its_data_and_then_says_so_and_can_be_read_on_when_it_grows() {
    let data = text(400);
    let whole = member(&data);
    for cut in 2..whole.len() {
        let path = Scratch::with(&whole[..cut]);
        let (mut file, mut other) = (open(&path), open(&path));
        let start = file.read_all().unwrap();
        assert_eq!(file.error(), Some((-5, format!("{}: unexpected end of file", path.0.display()))));
        assert_eq!((other.read(data.len() + 1), other.close()), (Some(start.clone()), Code::BufError));
        std::fs::write(&path.0, &whole).unwrap();
        file.clear_error();
        assert_eq!(([start, file.read_all().unwrap()].concat(), file.close()), (data.clone(), Code::Ok));
    }
}

#[test]
fn a_wrong_checksum_fails_the_read_that_takes_the_last_byte() {
    for len in [100, 16_384, 70_000] {
        let mut contents = member(&text(len));
        *contents.iter_mut().nth_back(4).unwrap() ^= 1;
        let path = Scratch::with(&contents);
        let mut file = open(&path);
        assert_eq!((file.read(len), file.get_byte(), file.rewind()), (None, -1, -1));
        assert_eq!(file.error(), Some((-3, format!("{}: incorrect data check", path.0.display()))));
    }
}

#[test]
fn adopting_a_descriptor_reads_nothing_and_a_pipe_is_read_no_further_than_needed() {
    let (mut source, mut sink) = std::io::pipe().unwrap();
    sink.write_all(b"preamble").unwrap();
    let mut file = File::adopt(&OURS, source.try_clone().unwrap(), c"r");
    source.read_exact(&mut [0; 8]).unwrap();
    sink.write_all(&member(b"data")).unwrap();
    assert_eq!((file.read(4).unwrap(), file.rewind(), file.offset()), (b"data".to_vec(), -1, -1));
}

#[test]
fn a_buffer_of_bytes_can_be_pushed_back_before_the_first_read() {
    let path = Scratch::with(&member(b"rest"));
    let mut file = open(&path);
    assert_eq!(file.buffer(8), 0);
    assert!((0..8).all(|byte| file.unget_byte(byte) == byte));
    assert_eq!((file.buffer(99), file.read_all().unwrap()), (-1, b"\x07\x06\x05\x04\x03\x02\x01\0rest".to_vec()));
}

#[test]
fn a_seek_past_the_end_stops_there_and_offsets_count_from_the_file() {
    let contents = member(&text(1000));
    let path = Scratch::with(&contents);
    let mut file = open(&path);
    assert_eq!((file.offset(), file.seek(5000, 0), file.read(1), file.eof()), (0, 5000, Some(vec![]), 1));
    assert_eq!((file.tell(), file.offset() as usize, file.seek(-1001, 1)), (1000, contents.len(), -1));
}

#[test]
fn finishing_starts_a_new_member_only_when_more_data_comes() {
    let path = Scratch::with(&[]);
    let mut file = File::open(&OURS, &path.0, "w");
    assert_eq!((file.write(b"data"), file.flush(Z_FINISH), file.flush(Z_SYNC_FLUSH)), (4, Code::Ok, Code::Ok));
    assert_eq!((file.seek(3, 0), file.set_params(10, 0)), (-1, Code::StreamError));
    let offset = file.offset() as usize;
    assert_eq!(file.close(), Code::Ok);
    let contents = std::fs::read(&path.0).unwrap();
    assert_eq!((Stream::inflater(&ZLIB, 31).finish(&contents), contents.len()), (b"data".to_vec(), offset));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported_by_the_write_or_at_the_latest_by_the_close() {
    for mode in ["w", "wT"] {
        let mut file = File::open(&OURS, Path::new("/dev/full"), mode);
        assert_eq!((file.write(b"short"), file.close()), (5, Code::Errno));
        let mut file = File::open(&OURS, Path::new("/dev/full"), mode);
        assert_eq!((file.write(&testkit::Rng::new(0).bytes(200_000)), file.put_byte(0)), (0, -1));
        assert_eq!(
            (file.error().unwrap(), file.close()),
            ((-1, "/dev/full: No space left on device".into()), Code::Errno)
        );
    }
}

#[test]
fn bad_modes_and_null_files_get_zlibs_answers() {
    let path = Scratch::with(b"kept");
    for mode in ["", "b9", "r+", "w+", "rT", "wx"] {
        let [ours, zlib] = [&OURS, &ZLIB].map(|library| {
            let mut file = File::open(library, &path.0, mode);
            assert!(file.raw.is_null(), "mode {mode}");
            let reads = (file.read(1), file.read_items(1, 1), file.read_line(9), file.get_byte(), file.unget_byte(0));
            let writes =
                (file.write(b"x"), file.write_items(b"x", 1), file.write_text(c"x"), file.put_byte(0), file.flush(0));
            let places = (file.seek(0, 0), file.rewind(), file.tell(), file.offset(), file.eof(), file.direct());
            (
                reads,
                writes,
                places,
                file.buffer(9),
                file.set_params(1, 0),
                file.clear_error(),
                file.error(),
                file.close(),
            )
        });
        assert_eq!(ours, zlib);
    }
    assert_eq!(std::fs::read(&path.0).unwrap(), b"kept");
}

#[test]
fn closing_a_file_as_the_wrong_kind_leaves_it_open() {
    let path = Scratch::with(&[]);
    for (mode, wrong, right) in [("w", OURS.gzclose_r, OURS.gzclose_w), ("r", OURS.gzclose_w, OURS.gzclose_r)] {
        let file = std::mem::take(&mut File::open(&OURS, &path.0, mode).raw);
        // SAFETY: the file is open until the second call.
        assert_eq!(unsafe { [wrong(file), right(file)] }, [Code::StreamError, Code::Ok]);
    }
}

#[test]
fn pushing_back_no_byte_carries_out_a_waiting_seek_which_finds_the_length() {
    let path = Scratch::with(&member(&text(100_000)));
    let mut file = open(&path);
    assert_eq!((file.seek(1 << 30, 0), file.tell()), (1 << 30, 1 << 30));
    assert_eq!((file.unget_byte(-1), file.tell(), file.get_byte()), (-1, 100_000, -1));
}
