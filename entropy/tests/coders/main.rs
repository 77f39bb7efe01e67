//! Both coders round-trip, come close to the entropy, and refuse bad input.

use hyflate_entropy::{Error, Model, range, rans};
use testkit::Rng;

type Encode = fn(&Model, &[u16]) -> Result<Vec<u8>, Error>;
type Decode = fn(&Model, &[u8], usize) -> Result<Vec<u16>, Error>;
const CODERS: [(Encode, Decode); 2] = [(range::encode, range::decode), (rans::encode, rans::decode)];

#[test]
fn messages_round_trip_within_a_hundredth_of_a_bit_of_their_entropy() {
    let mut rng = Rng::new(1);
    for _ in 0..300 {
        let (last, rarity) = (rng.size(300), 1 + rng.size(200));
        let mut symbol = |_| if rng.one_in(rarity) { rng.size(last) as u16 } else { 0 };
        let message: Vec<_> = (0..20_000).map(&mut symbol).collect();
        let mut weights = vec![0; last + 1];
        message.iter().for_each(|&symbol| weights[usize::from(symbol)] += 1);
        let bits = |&symbol: &u16| (message.len() as f64 / f64::from(weights[usize::from(symbol)])).log2();
        let (model, entropy) = (Model::new(&weights).unwrap(), message.iter().map(bits).sum::<f64>());
        for (encode, decode) in CODERS {
            let bytes = encode(&model, &message).unwrap();
            assert!(8.0 * bytes.len() as f64 <= entropy + 64.0 + 0.01 * message.len() as f64);
            assert_eq!(decode(&model, &bytes, message.len()).unwrap(), message);
            assert_eq!(decode(&model, &bytes[..bytes.len() - 1], message.len()), Err(Error::Truncated));
        }
    }
}

#[test]
fn extreme_models_round_trip() {
    let crowded: Vec<_> = (0..32_768).map(|symbol| if symbol == 9 { u32::MAX } else { 1 }).collect();
    let mut rng = Rng::new(2);
    for weights in [&[7][..], &[u32::MAX; 3], &[1, u32::MAX], &crowded] {
        let model = Model::new(weights).unwrap();
        for len in [0, 1, 5000] {
            let message: Vec<_> = (0..len).map(|_| rng.below(weights.len()) as u16).collect();
            for (encode, decode) in CODERS {
                assert_eq!(decode(&model, &encode(&model, &message).unwrap(), len).unwrap(), message);
            }
        }
    }
}

#[test]
fn bad_input_is_an_error() {
    assert_eq!(Model::new(&[0, 0]).err(), Some(Error::InvalidAlphabet));
    assert_eq!(Model::new(&[1; 32_769]).err(), Some(Error::InvalidAlphabet));
    let (model, mut rng) = (Model::new(&[10, 0, 6, 1]).unwrap(), Rng::new(3));
    for (encode, decode) in CODERS {
        assert_eq!(
            [encode(&model, &[1]), encode(&model, &[4])],
            [Err(Error::UnknownSymbol), Err(Error::UnknownSymbol)]
        );
        assert!(decode(&model, &[0xff; 40], 1000).is_err());
        assert!((0..500).all(|len| decode(&model, &rng.bytes(40), len).is_err()));
    }
}
