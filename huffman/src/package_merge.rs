//! Optimal length-limited codes by package-merge.

#![forbid(unsafe_code)]

use alloc::vec::Vec;

use crate::{Error, tree};

/// Writes the code lengths of least cost among those of at most `max_len` bits.
pub fn code_lengths(weights: &[u32], max_len: u8, lengths: &mut [u8]) -> Result<(), Error> {
    if weights.len() != lengths.len() {
        return Err(Error::SizeMismatch);
    }
    let mut order: Vec<usize> = (0..weights.len()).filter(|&symbol| weights[symbol] > 0).collect();
    order.sort_by_key(|&symbol| weights[symbol]);
    tree::check_limit(order.len(), max_len)?;
    lengths.fill(0);
    let mut rows: Vec<Vec<(u64, bool)>> = Vec::new();
    for _ in 0..max_len {
        let mut row: Vec<_> = order.iter().map(|&symbol| (u64::from(weights[symbol]), false)).collect();
        row.extend(rows.last().into_iter().flat_map(|row| row.chunks_exact(2)).map(|two| (two[0].0 + two[1].0, true)));
        row.sort();
        rows.push(row);
    }
    let mut taken = if order.len() < 2 { order.len() } else { 2 * order.len() - 2 };
    for row in rows.iter().rev() {
        let packages = row[..taken].iter().filter(|item| item.1).count();
        order[..taken - packages].iter().for_each(|&symbol| lengths[symbol] += 1);
        taken = 2 * packages;
    }
    Ok(())
}
