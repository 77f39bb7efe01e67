//! The match finders and the parser, against a search that tries everything.

use hyflate_cpu::Cpu;
use hyflate_lz77::Window;
use hyflate_lz77::memory::GLOBAL;
use hyflate_lz77::optimal::{Finder, Matches, Parser, Prices, Search, Step, walk};
use hyflate_lz77::token::{DISTANCE_EXTRA_BITS, LENGTH_EXTRA_BITS, MAX_MATCH, distance_symbol, length_symbol};
use testkit::{Rng, Shape};

const WINDOW_SIZE: usize = 512;
const DEEP_TREES: Search = Search::Trees { max_candidates: u16::MAX };
/// Matches of three bytes come from a plain table, which forgets some.
const MIN_LEN: usize = 4;

/// Random prices, under which a nearer distance is never dearer.
struct Tariff([u8; 288]);

impl Tariff {
    fn prices(&self) -> Prices {
        Prices::new(&self.0, &[Prices::BIT; 32], MIN_LEN, MAX_MATCH)
    }

    fn of_match(&self, len: usize, distance: usize) -> usize {
        let bits = LENGTH_EXTRA_BITS[length_symbol(len) - 256] + DISTANCE_EXTRA_BITS[distance_symbol(distance)] + 1;
        usize::from(self.0[length_symbol(len)]) + usize::from(bits * Prices::BIT)
    }

    fn least_cost(&self, data: &[u8], history_len: usize) -> usize {
        let (mut costs, mut lens) = (vec![0; data.len() + 1], [0; WINDOW_SIZE + 1]);
        for at in (history_len..data.len()).rev() {
            costs[at] = costs[at + 1] + usize::from(self.0[usize::from(data[at])]);
            let mut priced_len = MIN_LEN - 1;
            for distance in 1..=at.min(WINDOW_SIZE) {
                lens[distance] = if data[at] == data[at - distance] { MAX_MATCH.min(lens[distance] + 1) } else { 0 };
                for len in priced_len + 1..=lens[distance] {
                    costs[at] = costs[at].min(costs[at + len] + self.of_match(len, distance));
                }
                priced_len = priced_len.max(lens[distance]);
            }
        }
        costs[history_len]
    }
}

/// The cost of the parse of `data` after its history, whose matches are checked. Lists have room for `room` positions.
fn parse_cost(cpu: Cpu, search: Search, data: &[u8], history_len: usize, room: usize, tariff: &Tariff) -> usize {
    let (chunk, mut window) = (&data[history_len..], Window::new_in(WINDOW_SIZE, data.len(), GLOBAL).unwrap());
    window.push(data, 0);
    window.advance(history_len);
    let (mut matches, mut path) = (Matches::new_in(room, GLOBAL).unwrap(), vec![Step::LITERAL; chunk.len()]);
    Finder::new_in(cpu, WINDOW_SIZE, GLOBAL).unwrap().find(&window, chunk.len(), search, &mut matches);
    Parser::new_in(cpu, chunk.len(), GLOBAL).unwrap().parse(&matches, 0, chunk, &tariff.prices(), &mut path);
    let price = |(at, step): (usize, Step)| {
        if step == Step::LITERAL {
            return usize::from(tariff.0[usize::from(chunk[at])]);
        }
        let (len, distance) = (step.covered_len(), matches.distance(at, step));
        assert!(len >= MIN_LEN && distance <= WINDOW_SIZE);
        assert_eq!(chunk[at..at + len], data[history_len + at - distance..][..len]);
        tariff.of_match(len, distance)
    };
    walk(&path).map(price).sum()
}

fn tariff(rng: &mut Rng) -> Tariff {
    Tariff(std::array::from_fn(|_| rng.range(Prices::BIT.into()..=Prices::MAX.into()) as u8))
}

#[test]
fn trees_give_the_cheapest_parse_there_is_and_tables_come_close() {
    let (rng, mut least_total, mut tables_total) = (&mut Rng::new(1), 0, 0);
    // The longest input runs into the second lap of the trees' numbers.
    for (shape, len) in Shape::ALL.into_iter().flat_map(|shape| [(shape, 900), (shape, 34_000)]) {
        let (data, history_len, tariff) = (shape.generate(rng, len), rng.below(700), tariff(rng));
        let least = tariff.least_cost(&data, history_len);
        let by_tables = parse_cost(Cpu::PORTABLE, Search::Tables, &data, history_len, len, &tariff);
        for cpu in Cpu::available() {
            assert_eq!(parse_cost(cpu, DEEP_TREES, &data, history_len, 4 * len, &tariff), least, "{shape:?} {cpu:?}");
            assert_eq!(parse_cost(cpu, Search::Tables, &data, history_len, len, &tariff), by_tables, "{shape:?}");
        }
        (least_total, tables_total) = (least_total + least, tables_total + by_tables);
    }
    assert!(tables_total < least_total + least_total / 50, "{tables_total} against {least_total}");
}

#[test]
fn more_matches_than_there_is_room_for_only_make_the_parse_dearer() {
    // Ever shorter prefixes of one string: the farther back a prefix lies, the longer it matches.
    let rng = &mut Rng::new(2);
    let string = rng.bytes(30);
    let data: Vec<u8> = (0..300).flat_map(|round| string[..30 - round % 28].to_vec()).collect();
    let tariff = tariff(rng);
    let least = tariff.least_cost(&data, 0);
    for cpu in Cpu::available() {
        assert_eq!(parse_cost(cpu, DEEP_TREES, &data, 0, 4 * data.len(), &tariff), least);
        assert!((least..2 * least).contains(&parse_cost(cpu, DEEP_TREES, &data, 0, data.len(), &tariff)));
    }
}
