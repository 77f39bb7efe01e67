//! The general canonical encoder, its two decoders and its prelude.

use hyflate_huffman::Error;
use hyflate_huffman::bits::{BitReader, BitWriter, Codeword};
use hyflate_huffman::canonical::{Encoder, Model, TableDecoder, prelude};
use testkit::Rng;

use crate::builders::huffman;
use crate::reference;

fn letters() -> Model {
    Model::new(vec![0, 1, 3, 3, 2], "ETAOINSHR".chars().map(u32::from).collect()).unwrap()
}

/// The symbols up to the first error, after checking that both decoders agree.
fn decode_all(model: &Model, start_bits: u8, mut reader: BitReader<'_>) -> (Vec<u32>, Error) {
    let (table, mut twin, mut symbols) = (TableDecoder::with_start_bits(model, start_bits), reader.clone(), Vec::new());
    loop {
        let next = model.decode(&mut reader);
        assert_eq!((table.decode(&mut twin), twin.position()), (next, reader.position()));
        match next {
            Ok(symbol) => symbols.push(symbol),
            Err(error) => return (symbols, error),
        }
    }
}

fn stream(fields: &[(u64, u8)]) -> Vec<u8> {
    let mut writer = BitWriter::new();
    fields.iter().for_each(|&(bits, len)| writer.put(Codeword::new(bits, len).unwrap()));
    writer.finish()
}

#[test]
fn fields_of_every_width_are_read_back() {
    let mut rng = Rng::new(0);
    for count in 0..200 {
        let fields: Vec<_> = (0..count).map(|_| (rng.next_u64(), rng.range(0..=56) as u8)).collect();
        let bytes = stream(&fields);
        let mut reader = BitReader::new(&bytes);
        fields.iter().for_each(|&(bits, len)| assert_eq!(reader.read(len), Codeword::new(bits, len)));
        assert_eq!((reader.read(8), reader.read(57)), (Err(Error::Truncated), Err(Error::CodewordTooLong)));
    }
}

#[test]
fn the_letters_have_their_codewords_and_1100_is_s() {
    let codewords: Vec<_> = letters().codewords().map(|(_, codeword)| codeword.to_string()).collect();
    assert_eq!(codewords, ["00", "010", "011", "100", "1010", "1011", "1100", "11010", "11011"]);
    let decode = |byte| decode_all(&letters(), 2, BitReader::new(&[byte]));
    assert_eq!(decode(0b1100_1110), (vec!['S'.into()], Error::UnassignedCodeword));
    assert_eq!(decode(0b1100_1101), (vec!['S'.into()], Error::Truncated));
    assert_eq!(Encoder::new(&letters()).codeword('F'.into()), Err(Error::UnknownSymbol));
}

#[test]
fn messages_round_trip_behind_their_preludes() {
    let mut rng = Rng::new(1);
    for round in 0..400 {
        let symbols = rng.size(6000);
        let weights = if round % 10 == 0 { reference::fibonacci(47) } else { reference::weights(&mut rng, symbols) };
        let mut lengths = huffman(&weights, 56).unwrap();
        if rng.one_in(3) {
            lengths.iter_mut().filter(|len| **len > 0).for_each(|len| *len = (*len + rng.size(20) as u8).min(56));
        }
        let model = Model::from_lengths(&lengths).unwrap();
        let message: Vec<_> = (0..model.symbols().len().min(300)).map(|_| rng.pick(model.symbols())).collect();
        let (encoder, mut writer) = (Encoder::new(&model), BitWriter::new());
        prelude::write(&lengths, &mut writer).unwrap();
        let start = writer.position();
        message.iter().for_each(|&symbol| encoder.encode(symbol, &mut writer).unwrap());
        assert_eq!(writer.position() - start, message.iter().map(|&symbol| u64::from(lengths[symbol as usize])).sum());

        let bytes = writer.finish();
        let mut reader = BitReader::new(&bytes);
        assert_eq!(prelude::read(&mut reader).as_ref(), Ok(&model));
        assert!(decode_all(&model, rng.size(40) as u8, reader).0.starts_with(&message));
        decode_all(&model, rng.size(12) as u8, BitReader::new(&rng.bytes(100)));
    }
}

#[test]
fn high_symbols_take_little_memory() {
    let model = Model::new(vec![1, 2], vec![u32::MAX, 7, 1 << 20]).unwrap();
    let (encoder, usage) = testkit::heap::measure(|| Encoder::new(&model));
    assert!(usage.peak < 100_000);
    assert!(model.codewords().all(|(symbol, codeword)| encoder.codeword(symbol) == Ok(codeword)));
    assert_eq!(encoder.codeword(1 << 21), Err(Error::UnknownSymbol));
}

#[test]
fn impossible_models_are_errors() {
    assert_eq!(Model::new(vec![1, 3], vec![0, 1, 2, 3]), Err(Error::Overfull));
    assert_eq!(Model::new(vec![1, 2], vec![0, 1]), Err(Error::SizeMismatch));
    assert_eq!(Model::new(vec![2], vec![5, 5]), Err(Error::DuplicateSymbol));
    assert_eq!(Model::new(vec![1; 57], (0..57).collect()), Err(Error::CodewordTooLong));
    assert_eq!(Model::from_lengths(&[1, 57]), Err(Error::CodewordTooLong));
    assert_eq!(prelude::write(&[1, 1, 1], &mut BitWriter::new()), Err(Error::Overfull));
}

#[test]
fn the_prelude_keeps_its_documented_form() {
    let mut writer = BitWriter::new();
    prelude::write(&[2, 0, 0, 1, 2], &mut writer).unwrap();
    let fields = [(1, 1), (4, 5), (0, 6), (1, 3), (1, 1), (1, 1), (3, 3), (0, 1), (1, 1), (1, 1)];
    assert_eq!(writer.finish(), stream(&fields));
}

#[test]
fn damaged_preludes_are_errors_and_take_little_memory() {
    let read = |bytes: &[u8]| {
        let (model, usage) = testkit::heap::measure(|| prelude::read(&mut BitReader::new(bytes)));
        assert!(usage.peak < 10_000);
        model
    };
    assert_eq!(read(&stream(&[(2, 3)])), Err(Error::InvalidPrelude));
    assert_eq!(read(&[0; 9]), Err(Error::InvalidPrelude));
    assert_eq!(read(&stream(&[(1, 1), (0, 31), (1 << 31, 32), (0, 9), (0xff, 8)])), Err(Error::Truncated));
    assert_eq!(read(&stream(&[(1, 1), (2, 3), (0, 9), (0, 32), (1 << 32 | 1, 33)])), Err(Error::InvalidPrelude));
    assert_eq!(read(&stream(&[(1, 1), (4, 5), (0, 9), (7, 3)])), Err(Error::Overfull));
    let mut rng = Rng::new(2);
    for _ in 0..20_000 {
        if let Ok(model) = read(&rng.bytes(24)) {
            decode_all(&model, 4, BitReader::new(&rng.bytes(8)));
        }
    }
}
