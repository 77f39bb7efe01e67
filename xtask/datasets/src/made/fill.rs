//! The loop that the generators share.

/// Calls `append` until it has made `len` bytes.
pub(super) fn fill(len: usize, mut append: impl FnMut(&mut Vec<u8>)) -> Vec<u8> {
    let mut data = Vec::with_capacity(len);
    while data.len() < len {
        append(&mut data);
    }
    data
}
