//! One set of tests, compiled once against flate2 and once against this crate. It calls every public function.
//!
//! The streams that the decoders read, and the decoder that checks the encoders, are flate2's in both.

#![allow(clippy::duplicate_mod)]

mod failing;
mod fixtures;
mod untouched;

#[path = "suite"]
mod original {
    use ::flate2;

    mod gzip;
    mod readers;
    mod slices;
    mod writers;
}

#[path = "suite"]
mod ours {
    use ::hyflate_flate2 as flate2;

    mod gzip;
    mod readers;
    mod slices;
    mod writers;
}

/// What the README lists as different.
mod differences {
    use std::io::Write;

    use hyflate_flate2::{Compress, Compression, FlushCompress, Status, write};

    use crate::fixtures::{text, unzlib};

    #[test]
    fn any_level_is_taken() {
        for level in [10, 12, 13, 256, u32::MAX] {
            let mut encoder = write::ZlibEncoder::new(Vec::new(), Compression::new(level));
            encoder.write_all(&text(500)).unwrap();
            assert_eq!(unzlib(&encoder.finish().unwrap()), text(500));
        }
    }

    #[test]
    fn the_level_changes_while_input_is_held_back() {
        for room in [1, 100_000] {
            let (data, mut stream, mut compress) = (text(4000), Vec::new(), Compress::new(Compression::none(), true));
            compress.compress(&data[..2000], &mut [0; 2], FlushCompress::None).unwrap();
            stream.extend([0x78, 0x01]);
            compress.set_level(Compression::best()).unwrap();
            let mut status = Status::Ok;
            while status == Status::Ok {
                let (input, mut piece) = (&data[compress.total_in() as usize..], Vec::with_capacity(room));
                status = compress.compress_vec(input, &mut piece, FlushCompress::Finish).unwrap();
                stream.extend(piece);
            }
            assert!(unzlib(&stream) == data && (2000..3500).contains(&stream.len()), "{} bytes", stream.len());
        }
    }

    #[test]
    fn a_finished_gzip_encoder_refuses_data() {
        let mut encoder = write::GzEncoder::new(Vec::new(), Compression::fast());
        encoder.try_finish().unwrap();
        assert!(encoder.write(b"late").is_err());
    }
}
