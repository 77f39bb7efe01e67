//! Buffers of output, and the loop that decodes into them, for the lead and for guesses alike.

use alloc::sync::Arc;
use alloc::vec::Vec;

use super::input::{Slab, View};
use crate::inflate::speculative::markers::{self, Legend};
use crate::inflate::speculative::search::Next;
use crate::parallel::buffer::Buffer;
use crate::parallel::members::{Event, Members, SpareBits, Step, WINDOW_LEN};
use crate::parallel::sum::{Claim, Sum};
use crate::parallel::{Error, memory};
use crate::{DecompressError, Format, Pause};

/// A piece ends after this many notes, so that tiny blocks cannot make it large.
const MAX_NOTES: usize = 1024;
/// How often a guess looks whether its markers have died out, in symbols.
const MARKED_STEP_LEN: usize = 64 << 10;
/// Bytes are resolved and summed in steps of this many, so that the sum finds them in the cache.
const RESOLVE_STEP_LEN: usize = 16 << 10;

/// What the caller is told beside the data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::parallel) enum Detail {
    Data,
    /// Also the input, and a [`Mark`] for each seam, as an index needs.
    Seams,
}

/// A seam, for an index.
#[derive(Clone, Copy)]
pub(in crate::parallel) struct Mark {
    /// The first byte of the input of which no bit has been used.
    pub(in crate::parallel) offset: u64,
    /// `None` at the end of a member.
    pub(in crate::parallel) spare: Option<SpareBits>,
}

/// Something that goes with a place in the output. The first three verify a member that several threads have decoded.
#[derive(Clone, Copy)]
pub(in crate::parallel) enum Note {
    /// The sum of the member so far, from the decoder that saw it start.
    Opening(Sum),
    /// The sum of its next part.
    Part(Sum),
    Claim(Claim),
    Mark(Mark),
}

/// What a piece holds beside its output.
#[derive(Default)]
pub(in crate::parallel) struct Record {
    /// Each with the length of the piece's output before it.
    pub(in crate::parallel) notes: Vec<(usize, Note)>,
    /// Where the piece ends in the input.
    pub(in crate::parallel) input_end: u64,
}

#[derive(Default)]
pub(in crate::parallel) struct Piece {
    pub(in crate::parallel) bytes: Buffer,
    pub(in crate::parallel) record: Record,
    max_len: usize,
}

impl Piece {
    /// Empties it, and gives it room for `max_len` bytes.
    pub(super) fn prepare(&mut self, max_len: usize) -> Result<(), Error> {
        self.bytes.clear();
        self.record.notes.clear();
        self.max_len = max_len;
        self.bytes.room(max_len).map(drop)
    }
}

/// Output that may hold markers.
#[derive(Default)]
pub(super) struct MarkedPiece {
    /// A window's length of history, and then the piece's own symbols. It grows into its capacity as they come.
    symbols: Vec<u16>,
    len: usize,
    max_len: usize,
    pub(super) record: Record,
}

impl MarkedPiece {
    /// Empties it, and gives it room for `max_len` symbols after those of `previous`, or after the unknown window.
    pub(super) fn prepare(&mut self, max_len: usize, previous: Option<&Self>) -> Result<(), Error> {
        memory::reserve(&mut self.symbols, WINDOW_LEN + max_len)?;
        self.symbols.resize(self.symbols.len().max(WINDOW_LEN), 0);
        match previous {
            Some(previous) => self.symbols[..WINDOW_LEN].copy_from_slice(previous.window()),
            None => markers::mark_window(&mut self.symbols),
        }
        self.record.notes.clear();
        (self.len, self.max_len) = (0, max_len);
        Ok(())
    }

    pub(super) fn symbols(&self) -> &[u16] {
        &self.symbols[WINDOW_LEN..][..self.len]
    }

    /// The history at its end.
    pub(super) fn window(&self) -> &[u16] {
        &self.symbols[self.len..][..WINDOW_LEN]
    }

    /// Moves its contents into the empty `piece`, and notes their sum if there is a `format` to verify.
    pub(super) fn resolve(&mut self, legend: &Legend, format: Option<Format>, piece: &mut Piece) {
        let (bytes, mut sum) = (piece.bytes.spare_room(self.len), format.map(Sum::new));
        for (symbols, bytes) in self.symbols().chunks(RESOLVE_STEP_LEN).zip(bytes.chunks_mut(RESOLVE_STEP_LEN)) {
            legend.resolve(symbols, bytes);
            sum.iter_mut().for_each(|sum| sum.add(bytes));
        }
        piece.bytes.advance(self.len);
        core::mem::swap(&mut piece.record, &mut self.record);
        piece.record.notes.extend(sum.map(|sum| (self.len, Note::Part(sum))));
    }
}

/// What [`fill`] can decode into.
pub(super) trait Output {
    /// Takes one step of `members`.
    fn step(&mut self, members: &mut Members, input: &[u8], pause: Pause) -> Result<Step, DecompressError>;
    /// Whether nothing more should be decoded into it, after `event`.
    fn is_full(&self, members: &Members, event: Event) -> bool;
    fn len(&self) -> usize;
    fn record(&mut self) -> &mut Record;
}

impl Output for Piece {
    fn step(&mut self, members: &mut Members, input: &[u8], pause: Pause) -> Result<Step, DecompressError> {
        let step = members.decode(input, self.bytes.spare_room(self.max_len - self.bytes.len()), pause)?;
        self.bytes.advance(step.written);
        Ok(step)
    }

    fn is_full(&self, _: &Members, event: Event) -> bool {
        event == Event::NeedsOutput
    }

    fn len(&self) -> usize {
        self.bytes.len()
    }

    fn record(&mut self) -> &mut Record {
        &mut self.record
    }
}

impl Output for MarkedPiece {
    fn step(&mut self, members: &mut Members, input: &[u8], pause: Pause) -> Result<Step, DecompressError> {
        let start = WINDOW_LEN + self.len;
        let end = WINDOW_LEN + self.max_len.min(self.len + MARKED_STEP_LEN);
        self.symbols.resize(self.symbols.len().max(end), 0);
        let step = members.decode_marked(input, (&mut self.symbols[..end], start), pause)?;
        self.len += step.written;
        Ok(step)
    }

    fn is_full(&self, members: &Members, event: Event) -> bool {
        let has_no_room = self.len == self.max_len;
        // Short steps, as between flushes, would not pay for a look at the window each.
        let is_due = matches!(event, Event::NeedsOutput | Event::NeedsInput);
        !members.is_entered()
            || (event == Event::NeedsOutput && has_no_room)
            || (is_due && markers::window_is_known(self.window()))
    }

    fn len(&self) -> usize {
        self.len
    }

    fn record(&mut self) -> &mut Record {
        &mut self.record
    }
}

/// Where [`fill`] stops, if the piece lasts.
#[derive(Clone, Copy)]
pub(super) struct Goal {
    /// At the first seam from this bit of the input on.
    pub(super) bit: u64,
    /// Whether the seams between blocks count, or only those between members.
    pub(super) counts_blocks: bool,
    /// No byte from this offset on is consumed.
    pub(super) input_end: u64,
    pub(super) detail: Detail,
}

/// Why [`fill`] returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Halt {
    Full,
    Seam,
    /// All has been decoded that can be without more input.
    Starved,
    /// Nothing after this belongs to the stream.
    End,
}

/// Decodes into `output` until there is a reason to stop. After an error it holds all that came before.
pub(super) fn fill(
    output: &mut impl Output,
    members: &mut Members,
    input: &mut View<impl Fn(u64) -> Option<Arc<Slab>>>,
    goal: Goal,
) -> Result<Halt, DecompressError> {
    // A pause at every block takes time, so those that end before this byte are run through.
    let near = if goal.detail == Detail::Seams { 0 } else { (goal.bit / 8).saturating_sub(1) };
    let halt = loop {
        let at = members.offsets().compressed;
        let is_near = at >= near;
        let pause =
            if is_near && (goal.counts_blocks || goal.detail == Detail::Seams) { Pause::Block } else { Pause::Never };
        let (bytes, end) = (input.from(at), if is_near { goal.input_end } else { goal.input_end.min(near) });
        let bytes = &bytes[..(bytes.len() as u64).min(end.saturating_sub(at)) as usize];
        let event = match output.step(members, bytes, pause) {
            Ok(step) => step.event,
            Err(error) => break Err(error),
        };
        let at = members.offsets().compressed;
        match event {
            Event::Junk => break Ok(Halt::End),
            Event::NeedsInput if at >= goal.input_end || input.from(at).is_empty() => break Ok(Halt::Starved),
            Event::Claim(claim) => {
                note_part(output, members);
                note(output, Note::Claim(claim));
            }
            Event::Boundary | Event::MemberEnd => {
                if goal.detail == Detail::Seams {
                    let spare = (event == Event::Boundary).then(|| members.spare_bits());
                    note(output, Note::Mark(Mark { offset: at, spare }));
                }
                let seam = members.seam().filter(|seam| goal.counts_blocks || seam.next == Next::Member);
                if members.has_ended_only_stream() || seam.is_some_and(|seam| seam.bit >= goal.bit) {
                    break Ok(Halt::Seam);
                }
            }
            Event::Progress | Event::NeedsInput | Event::NeedsOutput => {}
        }
        if output.is_full(members, event) || output.record().notes.len() >= MAX_NOTES {
            break Ok(Halt::Full);
        }
    };
    note_part(output, members);
    output.record().input_end = members.offsets().compressed;
    halt
}

fn note(output: &mut impl Output, note: Note) {
    let at = output.len();
    output.record().notes.push((at, note));
}

fn note_part(output: &mut impl Output, members: &mut Members) {
    if let Some(part) = members.take_part() {
        note(output, Note::Part(part));
    }
}
