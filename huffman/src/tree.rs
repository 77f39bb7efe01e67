//! From leaves in order of weight to the number of codewords of each length, and limiting those counts.

#![forbid(unsafe_code)]

use crate::Error;

/// Checks what every length-limited builder needs of its arguments.
pub(crate) fn check_limit(used: usize, max_len: u8) -> Result<(), Error> {
    let fits = used == 0 || (max_len > 0 && (used - 1).checked_shr(max_len.into()).unwrap_or(0) == 0);
    if fits { Ok(()) } else { Err(Error::LimitTooSmall) }
}

/// Runs Huffman's algorithm on `leaves` (weight above, symbol in the low half) and writes their lengths.
pub(crate) fn assign(leaves: &[u64], sums: &mut [u64], heads: &mut [u32], max_len: u8, lengths: &mut [u8]) {
    let used = leaves.len();
    let (mut leaf, mut head) = (0, 0);
    for node in 0..used - 1 {
        heads[node] = head as u32;
        sums[node] = 0;
        for _ in 0..2 {
            if leaf < used && (head == node || leaves[leaf] >> 32 <= sums[head]) {
                sums[node] += leaves[leaf] >> 32;
                leaf += 1;
            } else {
                sums[node] += sums[head];
                head += 1;
            }
        }
    }
    let mut counts = [0; 96];
    let (mut first, mut end, mut left, mut depth) = (used - 2, used - 1, used, 1);
    while first > 0 && depth < usize::from(max_len) {
        (first, end) = (heads[first] as usize, first);
        counts[depth] = left - (2 * end - first);
        left -= counts[depth];
        depth += 1;
    }
    counts[depth] = left;
    for _ in 2 * (end - first)..left {
        let len = (1..depth).rfind(|&len| counts[len] > 0).expect("the limit was checked");
        counts[len] -= 1;
        counts[len + 1] += 2;
        counts[depth] -= 1;
    }
    let mut leaves = leaves.iter();
    for len in (1..=depth).rev() {
        leaves.by_ref().take(counts[len]).for_each(|&leaf| lengths[leaf as u32 as usize] = len as u8);
    }
}
