//! Adds matches that are farther than the nearest, and cheaper.
//!
//! In tables and images a few distances, such as that of a record or a row, are so common that their symbols cost less
//! than nearer ones. The search passes such matches by. Once a block has been parsed, its most used distances are
//! known, and can be tried at every position.

#![forbid(unsafe_code)]

use core::ops::Range;

use super::path::{Step, walk};
use super::prices::Prices;
use crate::Window;
use crate::find::optimal::input::Input;
use crate::find::optimal::kernel::Words;
use crate::find::optimal::matches::{EMPTY_ROW, LANES, Match, Matches, Row, cut_row, overlay};
use crate::memory::{self, Buffer};
use crate::token::{DISTANCE_SLOTS, MIN_MATCH, distance_symbol};

/// The distances that are tried for each symbol.
const PER_SYMBOL: usize = 32;

/// The most used distances of each symbol, each after its count.
type Favourites = [[(u16, u16); PER_SYMBOL]; DISTANCE_SLOTS];

impl Matches {
    /// Adds the favourites of each block of `path`, and has each length use its cheapest distance from now on. No match
    /// is lost, so `path` stays valid.
    ///
    /// `blocks` gives the end and the prices of each, and the chunk must be the unparsed input of `window`. `counts`
    /// is scratch space, with room for one more item than the longest distance.
    pub fn add_favourites(
        &mut self,
        window: &Window,
        path: &[Step],
        blocks: impl Iterator<Item = (usize, Prices)>,
        counts: &mut Buffer<u16>,
    ) {
        let (input, first) = (Input::new(window), window.index(window.parsed()));
        let counts = memory::first(counts, input.max_distance(first + path.len()) + 1);
        // The lists move up, and are written back from the bottom with their additions, as far as there is room.
        let old_len = self.starts[path.len()] as usize;
        let shift = path.len().min(self.lists.capacity() - old_len);
        memory::first(&mut self.lists, old_len + shift).copy_within(..old_len, shift);
        self.starts[..=path.len()].iter_mut().for_each(|start| *start += shift as u32);
        let (mut start, mut written) = (0, 0);
        for (end, prices) in blocks {
            let favourites = self.favourites(start..end, path, counts);
            let price = |symbol: usize| prices.distance[symbol];
            // For each symbol, the set of those that are farther and cheaper.
            let rivals: [u32; DISTANCE_SLOTS] = core::array::from_fn(|own| {
                let beats = |&other: &usize| favourites[other][0].0 > 0 && price(other) < price(own);
                (own + 1..DISTANCE_SLOTS).filter(beats).fold(0, |set, other| set | 1 << other)
            });
            for at in start..end {
                let (old, list_start) = (self.starts[at] as usize..self.starts[at + 1] as usize, written);
                self.lists.copy_within(old.clone(), written);
                self.starts[at] = written as u32;
                written += old.len();
                let mut symbols = self.lists[list_start..written]
                    .iter()
                    .fold(0, |set, found| set | rivals[usize::from(found.symbol())]);
                if symbols == 0 && old.len() < 2 {
                    continue;
                }
                while symbols != 0 && written < old.end {
                    let symbol = symbols.trailing_zeros() as usize;
                    symbols &= symbols - 1;
                    let list = &mut self.lists[list_start..written + 1];
                    let added = longest(&input, first + at, &favourites[symbol])
                        .is_some_and(|found| insert(list, found, &prices));
                    written += usize::from(added);
                }
                self.rows[at] = cheapest_row(&self.lists[list_start..written], &prices);
            }
            start = end;
        }
        self.starts[start] = written as u32;
    }

    fn favourites(&self, block: Range<usize>, path: &[Step], counts: &mut [u16]) -> Favourites {
        let distances = || {
            let matches = walk(&path[block.clone()]).filter(|&(_, step)| step != Step::LITERAL);
            matches.map(|(at, step)| self.distance(block.start + at, step))
        };
        distances().for_each(|distance| counts[distance] = 0);
        distances().for_each(|distance| counts[distance] = counts[distance].saturating_add(1));
        let mut favourites = [[(0, 0); PER_SYMBOL]; DISTANCE_SLOTS];
        for distance in distances() {
            let best = &mut favourites[distance_symbol(distance)];
            let count = core::mem::take(&mut counts[distance]);
            if let Some(place) = best.iter().position(|&(other, _)| other < count) {
                best.copy_within(place..PER_SYMBOL - 1, place + 1);
                best[place] = (count, distance as u16);
            }
        }
        favourites
    }
}

/// The longest match at any of the distances of one symbol.
fn longest(input: &Input<'_, Words>, at: usize, favourites: &[(u16, u16)]) -> Option<Match> {
    let distances = favourites.iter().take_while(|&&(count, _)| count > 0).map(|&(_, distance)| usize::from(distance));
    let (mut best, mut best_len) = (None, MIN_MATCH - 1);
    for distance in distances.filter(|&distance| distance <= input.max_distance(at)) {
        // The last bytes that a longer match needs rule out nearly all.
        let last = at + best_len - 2;
        if (input.word(last) ^ input.word(last - distance)) << 40 == 0 {
            let len = input.common_len(at, distance, 0);
            if len > best_len {
                (best, best_len) = (Some(Match::new(len, distance)), len);
            }
            if len == input.max_len(at) {
                break;
            }
        }
    }
    best
}

/// Sorts `found` into `list`, whose last place is free, unless another match is as long and as cheap.
fn insert(list: &mut [Match], found: Match, prices: &Prices) -> bool {
    let (price, used) = (|found: &Match| prices.distance[usize::from(found.symbol())], list.len() - 1);
    let place = list[..used].partition_point(|other| other.len() < found.len());
    if list[place..used].iter().any(|other| price(other) <= price(&found)) {
        return false;
    }
    list.copy_within(place..used, place + 1);
    list[place] = found;
    true
}

/// The row that gives each length its cheapest distance.
fn cheapest_row(list: &[Match], prices: &Prices) -> Row {
    let (mut row, mut least) = (EMPTY_ROW, u8::MAX);
    for found in list.iter().rev() {
        let price = prices.distance[usize::from(found.symbol())];
        if price <= least {
            let own = cut_row([found.symbol(); LANES], found.len());
            (row, least) = (overlay(own, row), price);
        }
    }
    row
}
