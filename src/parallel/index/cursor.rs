//! Decodes the span between two places of an index, and checks that it ends as the index says.

use std::io::Read;

use super::{Index, Span};
use crate::parallel::Error;
use crate::parallel::buffer::Buffer;
use crate::parallel::members::{Event, Members};
use crate::{DecompressOptions, Format, Pause};

const READ_LEN: u64 = 64 << 10;

pub(in crate::parallel) struct Cursor {
    members: Members,
    input: Buffer,
    used: usize,
}

impl Cursor {
    pub(in crate::parallel) fn new() -> Self {
        Self { members: Members::new(DecompressOptions::new(Format::Gzip)), input: Buffer::default(), used: 0 }
    }

    /// Takes up the state at one of the index's places.
    pub(in crate::parallel) fn go_to(&mut self, index: &Index, number: usize) -> Result<(), Error> {
        self.input.clear();
        self.used = 0;
        match index.checkpoint(number).and_then(|checkpoint| checkpoint.inside.as_deref()) {
            Some(inside) => {
                let window = inside.window()?;
                self.members.go_inside(index.places[number], inside.spare, inside.sum)?;
                self.members.set_window(&window)?;
            }
            None => self.members.go_between(index.places[number]),
        }
        Ok(())
    }

    /// The decoder, which is sound also where the index was not.
    pub(in crate::parallel) fn into_members(self) -> Members {
        self.members
    }

    /// Goes on in `span` until `output` holds `max_len` bytes, and returns whether it came to the end before that.
    ///
    /// `reader` must stand at the span's start for the first call, and stay where it is between calls.
    pub(in crate::parallel) fn decode(
        &mut self,
        span: &Span<'_>,
        reader: &mut impl Read,
        output: &mut Buffer,
        max_len: usize,
    ) -> Result<bool, Error> {
        loop {
            let (input, room) = (&self.input[self.used..], output.room(max_len - output.len())?);
            let step = self.members.decode(input, room, Pause::Block)?;
            self.used += step.consumed;
            output.advance(step.written);
            let at = self.members.offsets();
            match step.event {
                _ if at.plain > span.end.plain => return Err(Error::IndexMismatch),
                Event::Junk => return Err(Error::IndexMismatch),
                Event::NeedsOutput => return Ok(false),
                Event::NeedsInput => self.read(reader, span.end.compressed - at.compressed)?,
                Event::Boundary | Event::MemberEnd if at == span.end && self.is_in_end_state(span, step.event)? => {
                    return Ok(true);
                }
                Event::Boundary | Event::MemberEnd | Event::Progress | Event::Claim(_) => {}
            }
        }
    }

    fn read(&mut self, reader: &mut impl Read, left_len: u64) -> Result<(), Error> {
        self.input.clear();
        self.used = 0;
        let has_more = left_len > 0 && self.input.read_some(reader, left_len.min(READ_LEN) as usize)?;
        if has_more { Ok(()) } else { Err(Error::IndexMismatch) }
    }

    fn is_in_end_state(&self, span: &Span<'_>, event: Event) -> Result<bool, Error> {
        Ok(match span.end_checkpoint.and_then(|checkpoint| checkpoint.inside.as_deref()) {
            Some(inside) => {
                event == Event::Boundary
                    && (self.members.spare_bits(), self.members.whole_sum()) == (inside.spare, Some(inside.sum))
                    && <[&[u8]; 2]>::from(self.members.window()).concat() == inside.window()?
            }
            None => event == Event::MemberEnd,
        })
    }
}
