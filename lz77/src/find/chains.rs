//! Hash chains: each position has a link, the distance to the latest earlier position with the same hash.
//!
//! In `abcXabcYabc`, with keys of 3 bytes, positions 4 and 8 both have a link of 4, so position 8 has candidates 4 and
//! 8 bytes back. Links are made in bulk, ahead of the parser and whatever it decides, which takes about two cycles a
//! byte and no branch. The sparse parser follows them. The dense parsers take only the first link of each position.

#![forbid(unsafe_code)]

use hyflate_cpu::Cpu;

use crate::effort::Links;
use crate::find::index::Stretch;
use crate::memory::{AllocatorRef, OutOfMemory};
use crate::scratch::Scratch;
use crate::segment::{MAX_DISTANCE, Segment};
use crate::vector::{lesser, run_basic};

/// A link that leads out of every window, which ends its chain.
const NO_LINK: u16 = MAX_DISTANCE as u16 + 1;
/// A head holds 16 bits of an offset, so an old one would come to look recent. After at most this many positions, all
/// that are out of reach are moved up to just out of reach.
const AGEING_PERIOD: u64 = (u16::MAX - NO_LINK) as u64;

pub(crate) struct Chains {
    cpu: Cpu,
    /// For each hash, the latest position.
    heads: Scratch,
    /// A ring, indexed by stream offset. Its length is a power of two.
    links: Scratch,
    key_len: u8,
    head_count: usize,
    /// The length of stream for which the heads were sized, or 0 before they are set up.
    sized_for: usize,
    /// The positions before this offset have their links.
    linked: u64,
    /// The offset at which the heads are aged next.
    ageing_due: u64,
    kept: Links,
}

impl Chains {
    pub(crate) fn new_in(
        cpu: Cpu,
        head_count: usize,
        link_count: usize,
        allocator: AllocatorRef,
    ) -> Result<Self, OutOfMemory> {
        assert!(head_count.is_power_of_two() && link_count.is_power_of_two());
        let (heads, links) = (Scratch::new_in(2 * head_count, allocator)?, Scratch::new_in(2 * link_count, allocator)?);
        Ok(Self {
            cpu,
            heads,
            links,
            key_len: 0,
            head_count: 0,
            sized_for: 0,
            linked: 0,
            ageing_due: 0,
            kept: Links::Kept,
        })
    }

    pub(crate) fn try_clone_in(&self, allocator: AllocatorRef) -> Result<Self, OutOfMemory> {
        Ok(Self { heads: self.heads.try_clone_in(allocator)?, links: self.links.try_clone_in(allocator)?, ..*self })
    }

    /// Has the history entered afresh before the next segment.
    pub(crate) fn reset(&mut self) {
        (self.key_len, self.sized_for) = (0, 0);
    }

    pub(crate) fn key_len(&self) -> u8 {
        self.key_len
    }

    /// The length of the ring of links.
    pub(crate) fn link_count(&self) -> usize {
        self.links.byte_len() / 2
    }

    /// Gets ready for `segment`, with keys of `key_len` bytes.
    #[inline]
    pub(crate) fn prepare(&mut self, segment: &Segment<'_>, key_len: u8, links: Links) {
        let is_stale = self.linked < segment.offset - segment.history as u64
            || (self.kept, links) == (Links::Dropped, Links::Kept);
        if key_len != self.key_len || segment.history + segment.len > self.sized_for || is_stale {
            self.start_over(segment, key_len);
        }
        self.kept = links;
    }

    /// Sets up empty heads. They grow with the stream, so that a short one clears only a few.
    fn start_over(&mut self, segment: &Segment<'_>, key_len: u8) {
        /// Each growth enters the history again, so it is by a large factor.
        const GROWTH: usize = 4;
        let most = self.heads.byte_len() / 2;
        let wanted = ((segment.history + segment.available) * GROWTH).next_power_of_two().max(512);
        (self.key_len, self.head_count) = (key_len, wanted.min(most));
        self.sized_for = if wanted >= most { usize::MAX } else { wanted / 2 };
        self.linked = segment.offset - segment.history as u64;
        self.ageing_due = self.linked + AGEING_PERIOD;
        self.heads.halves(self.head_count).fill((self.linked as u16).wrapping_sub(NO_LINK));
    }

    /// Gives links to all positions before `end`, which is an index into the window. Returns the ring, or as much of
    /// its start as is in use.
    ///
    /// The last keys before a flush lack some of their bytes. Their positions get no link until those have come.
    #[inline(never)]
    pub(crate) fn link_until(&mut self, segment: &Segment<'_>, end: usize) -> &[u16] {
        let (cpu, end, key_len) = (self.cpu, segment.offset_of(end), self.key_len);
        let complete = (segment.offset + segment.available as u64 + 1).saturating_sub(key_len.into());
        while self.linked < end.min(complete) {
            let stretch = Stretch::at(segment, segment.index_of(self.linked), key_len);
            let (heads, links) = self.advance(end.min(complete));
            stretch.look_up::<1, 1>(cpu, heads, links);
        }
        let ring_len = self.link_count();
        let links = self.links.halves(end.max(self.linked).min(ring_len as u64) as usize);
        (self.linked..end).for_each(|offset| links[offset as usize & (ring_len - 1)] = NO_LINK);
        links
    }

    /// Passes over the positions before `end`, whose keys all occurred `distance` bytes earlier and will do so again
    /// later.
    #[inline(never)]
    pub(crate) fn skip_until(&mut self, segment: &Segment<'_>, end: usize, distance: usize) {
        let end = segment.offset_of(end);
        // Ageing would take longer than skipping does. A head that looks recent is only a candidate that fails.
        self.ageing_due += end.saturating_sub(self.linked);
        while self.linked < end {
            let (cpu, links) = (self.cpu, self.advance(end).1);
            run_basic(
                cpu,
                #[inline(always)]
                || links.fill(distance as u16),
            );
        }
    }

    /// Moves on towards `end`, as far as the ring goes in one piece and the heads need no ageing. Returns the heads,
    /// and the links that the caller must now write.
    #[inline(always)]
    fn advance(&mut self, end: u64) -> (&mut [u16], &mut [u16]) {
        let (ring_len, start) = (self.link_count(), self.linked);
        let heads = self.heads.halves(self.head_count);
        if start == self.ageing_due {
            age(self.cpu, heads, start as u16);
            self.ageing_due = start + AGEING_PERIOD;
        }
        let at = start as usize & (ring_len - 1);
        self.linked = end.min(self.ageing_due).min(start + (ring_len - at) as u64);
        (heads, &mut self.links.halves(at + (self.linked - start) as usize)[at..])
    }

    /// Fills `distances` with the link of every `SPAN`th position of `segment`, and of the padding after it.
    pub(crate) fn first_links<const SPAN: usize>(&mut self, segment: &Segment<'_>, distances: &mut [u16]) {
        if self.kept == Links::Dropped {
            let (heads, behind) =
                (self.heads.halves(self.head_count), segment.offset.saturating_sub(self.linked) as usize);
            Stretch::at(segment, segment.first - behind, self.key_len).enter(self.cpu, behind, 1, heads);
            Stretch::at(segment, segment.first, self.key_len).look_up::<SPAN, 1>(self.cpu, heads, distances);
            self.linked =
                segment.offset + segment.available.saturating_sub(self.key_len.into()).min(segment.len) as u64;
            return;
        }
        let (ring_len, len) = (self.link_count(), distances.len());
        let links = self.link_until(segment, segment.first + SPAN * len);
        let at = segment.offset as usize & (ring_len - 1);
        let (before_wrap, after_wrap) = distances.split_at_mut((ring_len - at).div_ceil(SPAN).min(len));
        let wrapped_at = (at + SPAN * before_wrap.len()) & (ring_len - 1);
        for (to, from) in [(before_wrap, &links[at..]), (after_wrap, &links[wrapped_at..])] {
            if SPAN == 1 {
                to.copy_from_slice(&from[..to.len()]);
                continue;
            }
            let (groups, rest) = from.as_chunks::<SPAN>();
            to.iter_mut().zip(groups).for_each(|(to, from)| *to = from[0]);
            to.iter_mut().skip(groups.len()).zip(rest).for_each(|(to, from)| *to = *from);
        }
    }
}

/// Makes no head older than [`NO_LINK`] bytes before the offset `now`.
#[inline(never)]
fn age(cpu: Cpu, heads: &mut [u16], now: u16) {
    run_basic(
        cpu,
        #[inline(always)]
        move || {
            let (mut at, count) = (0, heads.len());
            while at < count {
                heads[at] = now.wrapping_sub(lesser!(now.wrapping_sub(heads[at]), NO_LINK));
                at += 1;
            }
        },
    );
}
