//! Repetition of the kinds that send match finders down slow paths.

use std::iter;

use super::fill::fill;
use super::random::Random;

pub(super) fn runs(random: &mut Random, len: usize, longest: usize) -> Vec<u8> {
    fill(len, |data| data.extend(iter::repeat_n(random.next() as u8, random.between(1, longest))))
}

/// Stretches that each repeat 2 to 16 bytes.
pub(super) fn short_periods(random: &mut Random, len: usize) -> Vec<u8> {
    fill(len, |data| {
        let period = random.between(2, 16);
        data.extend(random.bytes(period).iter().cycle().take(random.between(100, 8000)));
    })
}

/// One short period with scattered damage: thousands of candidates, none of them long.
pub(super) fn noisy_period(random: &mut Random, len: usize) -> Vec<u8> {
    let period = random.bytes(7);
    period.iter().cycle().take(len).map(|&byte| if random.one_in(40) { random.next() as u8 } else { byte }).collect()
}

/// Random bytes that recur only near the far end of the window.
pub(super) fn far_repeats(random: &mut Random, len: usize) -> Vec<u8> {
    fill(len, |data| data.extend(random.bytes(30_000).repeat(3)))
}

/// Records that begin alike and end differently, so that they all land in the same hash buckets.
pub(super) fn shared_prefixes(random: &mut Random, len: usize) -> Vec<u8> {
    let prefix = random.bytes(12);
    fill(len, |data| data.extend(prefix.iter().chain(&random.bytes(3))))
}

/// Matches at every scale, with no period.
pub(super) fn fibonacci_word(len: usize) -> Vec<u8> {
    let (mut word, mut previous_len) = (b"ab".to_vec(), 1);
    while word.len() < len {
        let current_len = word.len();
        word.extend_from_within(..previous_len);
        previous_len = current_len;
    }
    word
}

/// Zeros with a few other bytes, like a bitmap or a sparse table.
pub(super) fn sparse(random: &mut Random, len: usize) -> Vec<u8> {
    (0..len).map(|_| if random.one_in(30) { random.next() as u8 } else { 0 }).collect()
}
