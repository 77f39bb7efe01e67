//! Decoding from a place that only looks like a seam, and the lead's taking over of the result once it proves to be
//! one.

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::buffers::Yield;
use super::input::{Slab, View};
use super::piece::{self, Detail, Goal, Halt, MarkedPiece, Note, Output, Piece};
use crate::inflate::speculative::markers::{self, Legend};
use crate::inflate::speculative::search::{Next, Seam, Wanted, first_candidate};
use crate::parallel::members::{Event, Members, SpareBits, WINDOW_LEN};
use crate::parallel::options::Offsets;
use crate::{DecompressOptions, Format, Pause};

/// The most memory that the output of a guess takes. One that gets there stops, and the lead goes on from it.
pub(super) const MAX_GUESS_MEMORY: usize = 8 << 20;
/// Enough to hold nearly any block's or member's header.
const HEADER_LEN: usize = 512;
/// Random bytes have a candidate in about 500. A search gives up where they are denser than one in this many.
const BYTES_PER_CANDIDATE: u64 = 32;
/// How many candidates with a sound header may fail later.
const MAX_FALSE_STARTS: usize = 4;

/// What a guess is to cover.
#[derive(Clone)]
pub(super) struct Order {
    /// The offsets at which it may start. It ends where the guess for the following offsets would start.
    pub(super) stretch: Range<u64>,
    pub(super) wanted: Wanted,
    pub(super) format: Format,
    pub(super) options: DecompressOptions,
    pub(super) detail: Detail,
    pub(super) piece_len: usize,
}

/// What a guess gets from the threads' shared state. Once it is no longer wanted, it gets nothing more.
pub(super) trait Supplies {
    fn slab(&self, offset: u64) -> Option<Arc<Slab>>;
    fn piece(&self) -> Option<Piece>;
    fn marked_piece(&self) -> Option<MarkedPiece>;
    /// Tells where it starts, and returns whether it is still wanted.
    fn announce(&self, start: Seam) -> bool;
    fn give_back(&self, yielded: Yield);
}

pub(super) struct Guess {
    pub(super) start: Seam,
    pub(super) yielded: Yield,
    /// It stands at the end of the output, which may be anywhere.
    members: Box<Members>,
    /// Whether `members` has no window yet, since markers never died out.
    is_blind: bool,
}

impl Guess {
    /// Decodes from the first candidate in the stretch that meets no fault.
    pub(super) fn make(order: &Order, supplies: &impl Supplies) -> Option<Self> {
        let (mut members, mut input) = (Box::new(Members::new(order.options)), View::new(|at| supplies.slab(at)));
        let (mut bit, mut false_starts) = (8 * order.stretch.start, 0);
        for _ in 0..=(order.stretch.end - order.stretch.start) / BYTES_PER_CANDIDATE {
            let start = search(&mut input, bit..8 * order.stretch.end, order.wanted)?;
            bit = start.bit + 1;
            if !has_sound_header(&mut members, &mut input, start, order.format) {
                continue;
            }
            if false_starts == MAX_FALSE_STARTS || !supplies.announce(start) {
                return None;
            }
            enter(&mut members, &mut input, start, order.format)?;
            let mut guess = Self { start, yielded: Yield::default(), members, is_blind: start.next == Next::Block };
            if guess.decode(order, supplies, &mut input).is_some() {
                return Some(guess);
            }
            supplies.give_back(guess.yielded);
            (members, false_starts) = (guess.members, false_starts + 1);
        }
        None
    }

    /// Returns `None` after a fault, or with no output to show.
    fn decode(
        &mut self,
        order: &Order,
        supplies: &impl Supplies,
        input: &mut View<impl Fn(u64) -> Option<Arc<Slab>>>,
    ) -> Option<()> {
        let Self { yielded: Yield { marked, plain }, members, is_blind, .. } = self;
        let marked_memory = size_of::<u16>() * (WINDOW_LEN + order.piece_len);
        let (mut memory, mut halt) = (0, Halt::Full);
        while halt == Halt::Full && memory + marked_memory <= MAX_GUESS_MEMORY {
            if *is_blind && members.is_entered() {
                let Some(mut piece) = supplies.marked_piece() else { break };
                piece.prepare(order.piece_len, marked.last()).ok()?;
                marked.push(piece);
                let piece = marked.last_mut()?;
                (memory, halt) = (memory + marked_memory, fill_to_next_guess(piece, members, input, order)?);
                if markers::window_is_known(piece.window()) {
                    members.set_window(&Vec::from_iter(piece.window().iter().map(|&byte| byte as u8))).ok()?;
                    *is_blind = false;
                }
            } else {
                let Some(mut piece) = supplies.piece() else { break };
                piece.prepare(order.piece_len).ok()?;
                plain.push(piece);
                (memory, halt) =
                    (memory + order.piece_len, fill_to_next_guess(plain.last_mut()?, members, input, order)?);
            }
        }
        (memory > 0).then_some(())
    }

    /// Where it has got to in the input.
    pub(super) fn end(&self) -> u64 {
        self.members.offsets().compressed
    }

    /// Moves `lead`, which stands at the start of the guess, to its end, and returns what the markers stand for.
    ///
    /// Returns `None`, with the lead unmoved, if decoding on from it would not have given the same.
    pub(super) fn adopt(&mut self, lead: &mut Box<Members>) -> Option<Legend> {
        let len = self.members.offsets().plain;
        let is_block = self.start.next == Next::Block;
        // Only a decoder that has seen a BGZF block's header can tell whether the file ends with it.
        if len >= lead.options().max_output - lead.offsets().plain || (is_block && lead.latest().block_len().is_some())
        {
            return None;
        }
        let legend = Legend::new(if is_block { lead.window() } else { (&[], &[]) });
        if !self.yielded.marked.iter().all(|piece| legend.covers(piece.symbols())) {
            return None;
        }
        if let Some(last) = self.yielded.marked.last().filter(|_| self.is_blind) {
            let mut window = vec![0; (legend.window_len() as u64 + len).min(WINDOW_LEN as u64) as usize];
            legend.resolve(&last.window()[WINDOW_LEN - window.len()..], &mut window);
            self.members.set_window(&window).ok()?;
        }
        if let (Some(first), Some(sum)) = (self.yielded.marked.first_mut(), lead.whole_sum()) {
            first.record.notes.insert(0, (0, Note::Opening(sum)));
        }
        self.members.follow(lead);
        core::mem::swap(lead, &mut self.members);
        Some(legend)
    }
}

/// The first candidate among `bits` of the input. Those in the last few bytes of a slab are missed.
fn search(input: &mut View<impl Fn(u64) -> Option<Arc<Slab>>>, mut bits: Range<u64>, wanted: Wanted) -> Option<Seam> {
    while !bits.is_empty() {
        let slab = input.slab(bits.start / 8)?;
        let first_bit = 8 * slab.start;
        if let Some(seam) = first_candidate(&slab.bytes, bits.start - first_bit..bits.end - first_bit, wanted) {
            return Some(Seam { bit: first_bit + seam.bit, ..seam });
        }
        bits.start = 8 * slab.end();
    }
    None
}

fn enter(
    members: &mut Members,
    input: &mut View<impl Fn(u64) -> Option<Arc<Slab>>>,
    start: Seam,
    format: Format,
) -> Option<()> {
    let at = Offsets { compressed: start.bit.div_ceil(8), plain: 0 };
    if start.next == Next::Member {
        members.go_between(at);
        return Some(());
    }
    let spare = SpareBits::of(*input.from(start.bit / 8).first()?, (8 * at.compressed - start.bit) as u8);
    members.go_blind(at, spare, format).ok()
}

/// Has the decoder read as far as the first symbol, which nearly no false candidate survives.
fn has_sound_header(
    members: &mut Members,
    input: &mut View<impl Fn(u64) -> Option<Arc<Slab>>>,
    start: Seam,
    format: Format,
) -> bool {
    if enter(members, input, start, format).is_none() {
        return false;
    }
    let bytes = input.from(members.offsets().compressed);
    // A call that writes nothing reports its fault at once.
    members
        .decode(&bytes[..bytes.len().min(HEADER_LEN)], &mut [], Pause::Codes)
        .is_ok_and(|step| step.event != Event::Junk)
}

/// Decodes until `piece` is full, or up to the seam that the search in the next stretch finds. `None` is a fault.
fn fill_to_next_guess(
    piece: &mut impl Output,
    members: &mut Members,
    input: &mut View<impl Fn(u64) -> Option<Arc<Slab>>>,
    order: &Order,
) -> Option<Halt> {
    let Range { start, end } = order.stretch;
    let goal = Goal { bit: 8 * end, counts_blocks: order.wanted.blocks, input_end: u64::MAX, detail: order.detail };
    loop {
        let halt = piece::fill(piece, members, input, goal).ok()?;
        let Some(seam) = members.seam().filter(|_| halt == Halt::Seam) else { return Some(halt) };
        let is_far = seam.bit / 8 >= end + (end - start) / 2;
        if is_far
            || members.has_ended_only_stream()
            || search(input, seam.bit..seam.bit + 1, order.wanted) == Some(seam)
        {
            return Some(halt);
        }
        if piece.is_full(members, Event::Boundary) {
            return Some(Halt::Full);
        }
    }
}
