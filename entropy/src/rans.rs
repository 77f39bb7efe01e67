//! The range variant of Duda's asymmetric numeral systems, renormalised 32 bits at a time.
//!
//! The state is one number, which each symbol multiplies by about the inverse of its probability. Decoding undoes the
//! steps from last to first, so the encoder goes through the message backwards.

use crate::model::{PRECISION, SLOTS};
use crate::{Error, Model, take};

/// Between symbols, the state is at least this and below 2<sup>32</sup> times this.
const MIN_STATE: u64 = 1 << 31;

/// Codes `message`.
///
/// # Errors
/// [`Error::UnknownSymbol`] for a symbol of weight 0.
pub fn encode(model: &Model, message: &[u16]) -> Result<Vec<u8>, Error> {
    let (mut state, mut output) = (MIN_STATE, Vec::new());
    for &symbol in message.iter().rev() {
        let share = model.share(symbol)?;
        let len = u64::from(share.len);
        if state >= (MIN_STATE << 32 >> PRECISION) * len {
            output.extend_from_slice(&(state as u32).to_le_bytes());
            state >>= 32;
        }
        state = ((state / len) << PRECISION) + u64::from(share.start) + state % len;
    }
    output.extend_from_slice(&state.to_le_bytes());
    output.reverse();
    Ok(output)
}

/// Decodes a message of `len` symbols.
///
/// # Errors
/// [`Error::Truncated`], and [`Error::Corrupt`] if the state does not end where the encoder starts.
pub fn decode(model: &Model, mut input: &[u8], len: usize) -> Result<Vec<u16>, Error> {
    let (mut state, mut message) = (u64::from_be_bytes(take(&mut input)?), Vec::new());
    for _ in 0..len {
        let slot = state as u32 % SLOTS;
        let (symbol, share) = model.owner(slot)?;
        message.push(symbol);
        state = (state >> PRECISION) * u64::from(share.len) + u64::from(slot - share.start);
        if state < MIN_STATE {
            state = state << 32 | u64::from(u32::from_be_bytes(take(&mut input)?));
        }
    }
    if state == MIN_STATE { Ok(message) } else { Err(Error::Corrupt) }
}
