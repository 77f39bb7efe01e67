//! Output of 16 bits, in which a *marker* stands for a byte of a window that is not known yet.
//!
//! The history starts as one marker for each byte of that window, and matches copy markers as they copy bytes. So if
//! the output is `a`, `b` and a match of length 2 at distance 5, it ends with the markers of the window's third and
//! second byte from the end.

use alloc::boxed::Box;
use alloc::vec;

use crate::WindowBits;

const WINDOW_LEN: usize = WindowBits::MAX.size();
/// The marker of the window's oldest byte. Values below 256 are bytes, and those between are not used.
const FIRST_MARKER: u16 = 0x8000;
const _: () = assert!(FIRST_MARKER as usize + WINDOW_LEN == 1 << u16::BITS);

/// Symbols are looked at in groups of this many, with vector instructions.
const GROUP_LEN: usize = 64;

/// Fills `history` with the markers of a whole window.
pub(crate) fn mark_window(history: &mut [u16]) {
    history[..WINDOW_LEN].iter_mut().zip(0..).for_each(|(symbol, place)| *symbol = FIRST_MARKER | place);
}

#[inline]
fn has_marker(symbols: &[u16]) -> bool {
    symbols.iter().fold(0, |all, symbol| all | symbol) >= FIRST_MARKER
}

/// Whether the window that ends `symbols` is all bytes, so that no later match can copy a marker.
pub(crate) fn window_is_known(symbols: &[u16]) -> bool {
    !symbols[symbols.len() - WINDOW_LEN..].rchunks(GROUP_LEN).any(has_marker)
}

/// The byte for each symbol, once the window is known.
pub(crate) struct Legend {
    bytes: Box<[u8; 1 << u16::BITS]>,
    window_len: usize,
}

impl Legend {
    /// For the window that is `older` and then `newer`. It is shorter than 32 KiB near the start of a stream.
    pub(crate) fn new((older, newer): (&[u8], &[u8])) -> Self {
        let mut bytes: Box<[u8; 1 << u16::BITS]> = vec![0; 1 << u16::BITS].try_into().expect("it has that length");
        bytes.iter_mut().zip(0..=u8::MAX).for_each(|(slot, byte)| *slot = byte);
        let (window_len, end) = (older.len() + newer.len(), bytes.len());
        bytes[end - window_len..end - newer.len()].copy_from_slice(older);
        bytes[end - newer.len()..].copy_from_slice(newer);
        Self { bytes, window_len }
    }

    pub(crate) fn window_len(&self) -> usize {
        self.window_len
    }

    /// Whether each marker in `symbols` stands for a byte. If not, a match has reached past the start of the stream.
    pub(crate) fn covers(&self, symbols: &[u16]) -> bool {
        let missing_len = (WINDOW_LEN - self.window_len) as u16;
        missing_len == 0 || symbols.iter().all(|symbol| symbol.wrapping_sub(FIRST_MARKER) >= missing_len)
    }

    /// Writes the byte for each of `symbols`.
    pub(crate) fn resolve(&self, symbols: &[u16], bytes: &mut [u8]) {
        let table = &*self.bytes;
        let look_up = |&symbol: &u16| table[usize::from(symbol)];
        let ((symbol_groups, last_symbols), (byte_groups, last_bytes)) =
            (symbols.as_chunks::<GROUP_LEN>(), bytes[..symbols.len()].as_chunks_mut::<GROUP_LEN>());
        for (symbols, bytes) in symbol_groups.iter().zip(byte_groups) {
            if has_marker(symbols) {
                // Stores of single bytes are slower, and so are gathers and vector copies of runs of markers.
                for (bytes, symbols) in bytes.as_chunks_mut().0.iter_mut().zip(symbols.as_chunks::<8>().0) {
                    let word = symbols
                        .iter()
                        .zip(0..)
                        .fold(0, |word, (symbol, at)| word | u64::from(look_up(symbol)) << (8 * at));
                    *bytes = word.to_le_bytes();
                }
            } else {
                bytes.iter_mut().zip(symbols).for_each(|(byte, &symbol)| *byte = symbol as u8);
            }
        }
        last_bytes.iter_mut().zip(last_symbols).for_each(|(byte, symbol)| *byte = look_up(symbol));
    }
}
