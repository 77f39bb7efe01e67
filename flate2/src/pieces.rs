//! Output into memory that is not initialised yet.
//!
//! The engine writes to initialised slices. They are prepared a piece at a time, so that a call costs in proportion to
//! the bytes that it moves, and not to the room that it is offered.

use std::mem::MaybeUninit;

use hyflate::Progress;

use crate::Status;

/// The first piece is sized by the input, within these limits.
const FIRST_LEN: (usize, usize) = (256, 32 << 10);
/// Later pieces double up to a size that stays in the cache between being zeroed and being filled.
const MAX_LEN: usize = 256 << 10;

/// Somewhere to put output.
pub(crate) enum Room<'a> {
    Slice(&'a mut [u8]),
    Uninit(&'a mut [MaybeUninit<u8>]),
    /// The spare capacity of a vector.
    Spare(&'a mut Vec<u8>),
}

impl Room<'_> {
    /// Calls `step` with the input that is left and some room, until it needs input or the room is used up.
    pub(crate) fn fill<E>(
        mut self,
        mut input: &[u8],
        mut step: impl FnMut(&[u8], &mut [u8]) -> Result<Progress, E>,
    ) -> Result<Status, E> {
        let room_len = match &self {
            Self::Slice(slice) => slice.len(),
            Self::Uninit(slice) => slice.len(),
            Self::Spare(vector) => vector.capacity() - vector.len(),
        };
        let (input_len, mut written, mut scratch) = (input.len(), 0, Vec::new());
        let mut piece_len = input_len.saturating_mul(4).clamp(FIRST_LEN.0, FIRST_LEN.1);
        loop {
            let len = piece_len.min(room_len - written);
            let progress = match &mut self {
                Self::Slice(slice) => step(input, &mut slice[written..])?,
                Self::Uninit(slice) => {
                    scratch.resize(len, 0);
                    let progress = step(input, &mut scratch)?;
                    for (place, &byte) in slice[written..].iter_mut().zip(&scratch[..progress.written]) {
                        place.write(byte);
                    }
                    progress
                }
                Self::Spare(vector) => {
                    let start = vector.len();
                    vector.resize(start + len, 0);
                    let result = step(input, &mut vector[start..]);
                    vector.truncate(start + result.as_ref().map_or(0, |progress| progress.written));
                    result?
                }
            };
            (input, written) = (&input[progress.consumed..], written + progress.written);
            match progress.status {
                hyflate::Status::Finished => return Ok(Status::StreamEnd),
                hyflate::Status::NeedsOutput if written < room_len => piece_len = (2 * piece_len).min(MAX_LEN),
                _ if written == 0 && input.len() == input_len => return Ok(Status::BufError),
                _ => return Ok(Status::Ok),
            }
        }
    }
}
