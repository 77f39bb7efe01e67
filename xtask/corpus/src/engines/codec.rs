//! The one interface of all engines, and the loop that puts a streaming engine behind it.

#![forbid(unsafe_code)]

use anyhow::{Result, bail};

use crate::task::Feed;

/// Converts one input into the start of the output, and gives the length. It keeps its state from call to call.
pub type Codec = Box<dyn FnMut(&[u8], &mut [u8]) -> Result<usize>>;

/// What one call of a streaming interface did.
pub struct Step {
    pub consumed: usize,
    pub written: usize,
    pub finished: bool,
}

/// The most input, and the most room for output, of one call.
#[derive(Clone, Copy)]
pub struct Limits {
    pub input: usize,
    pub room: usize,
}

impl Limits {
    /// All that zlib's interface can take.
    pub const NONE: Self = Self { input: u32::MAX as usize, room: u32::MAX as usize };

    pub fn of(feed: Feed) -> Self {
        match feed {
            Feed::Pieces => Self { input: 32 << 10, room: 32 << 10 },
            Feed::Writes(input) => Self { input, ..Self::NONE },
            Feed::Reads(room) => Self { room, ..Self::NONE },
            _ => Self::NONE,
        }
    }
}

/// Runs a whole stream through `call`, which takes a piece of input, room for output, and whether the input ends there.
#[inline(always)]
pub fn in_pieces(
    limits: Limits,
    mut input: &[u8],
    output: &mut [u8],
    mut call: impl FnMut(&[u8], &mut [u8], bool) -> Result<Step>,
) -> Result<usize> {
    let (mut written, mut offered) = (0, 0);
    loop {
        // As a caller with one input buffer does, finish a piece before taking the next.
        if offered == 0 {
            offered = input.len().min(limits.input);
        }
        let room = (output.len() - written).min(limits.room);
        let step = call(&input[..offered], &mut output[written..][..room], offered == input.len())?;
        (input, offered, written) = (&input[step.consumed..], offered - step.consumed, written + step.written);
        match step {
            Step { finished: true, .. } if input.is_empty() => return Ok(written),
            Step { finished: true, .. } => bail!("{} bytes follow the end of the stream", input.len()),
            Step { consumed: 0, written: 0, .. } => bail!("the stream stalls after {written} bytes of output"),
            Step { .. } => {}
        }
    }
}
