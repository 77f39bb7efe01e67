//! Arithmetic coding, renormalised 32 bits at a time.
//!
//! The message is a number within an interval, which each symbol narrows to its share. Only 64 bits of the interval's
//! lower end are held; a carry out of them is added to the bytes already written.

use crate::model::PRECISION;
use crate::{Error, Model, take};

/// A word goes out when the range falls below this.
const MIN_RANGE: u64 = 1 << 32;

/// Codes `message`.
///
/// # Errors
/// [`Error::UnknownSymbol`] for a symbol of weight 0.
pub fn encode(model: &Model, message: &[u16]) -> Result<Vec<u8>, Error> {
    let (mut lower, mut range, mut output) = (0u64, u64::MAX, Vec::new());
    for &symbol in message {
        let (share, scale) = (model.share(symbol)?, range >> PRECISION);
        let carry;
        (lower, carry) = lower.overflowing_add(scale * u64::from(share.start));
        if carry {
            increment(&mut output);
        }
        range = scale * u64::from(share.len);
        if range < MIN_RANGE {
            output.extend_from_slice(&((lower >> 32) as u32).to_be_bytes());
            (lower, range) = (lower << 32, range << 32);
        }
    }
    output.extend_from_slice(&lower.to_be_bytes());
    Ok(output)
}

fn increment(number: &mut [u8]) {
    for byte in number.iter_mut().rev() {
        *byte = byte.wrapping_add(1);
        if *byte != 0 {
            break;
        }
    }
}

/// Decodes a message of `len` symbols.
///
/// # Errors
/// [`Error::Truncated`], and [`Error::Corrupt`] if the number does not end at the lower end of its interval.
pub fn decode(model: &Model, mut input: &[u8], len: usize) -> Result<Vec<u16>, Error> {
    // How far the number lies above the lower end.
    let mut offset = u64::from_be_bytes(take(&mut input)?);
    let (mut range, mut message) = (u64::MAX, Vec::new());
    for _ in 0..len {
        let scale = range >> PRECISION;
        let (symbol, share) = model.owner((offset / scale) as u32)?;
        message.push(symbol);
        offset -= scale * u64::from(share.start);
        range = scale * u64::from(share.len);
        if range < MIN_RANGE {
            (offset, range) = (offset << 32 | u64::from(u32::from_be_bytes(take(&mut input)?)), range << 32);
        }
    }
    if offset == 0 { Ok(message) } else { Err(Error::Corrupt) }
}
