//! Turns a fuzzer's bytes into settings, data and events.
//!
//! Data is described by a recipe, so that a few dozen bytes can stand for an input that slides the window many times,
//! and a small mutation changes one part of it.

#![forbid(unsafe_code)]

use hyflate::{CompressOptions, Level, MemoryLevel, Strategy, WindowBits};
use testkit::{Recipe, Rng, Shape};

use crate::{Event, FLUSHES, FORMATS, STRATEGIES, Script, TIERS, affordable_len};

/// The bytes that are left to decide by. Once they run out, every choice is the first on offer.
#[derive(Clone, Debug)]
pub struct Choices<'a>(&'a [u8]);

impl<'a> Choices<'a> {
    /// Choices made by `bytes`.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    /// The next `len` bytes, or as many as are left.
    pub fn bytes(&mut self, len: usize) -> &'a [u8] {
        let (taken, rest) = self.0.split_at(len.min(self.0.len()));
        self.0 = rest;
        taken
    }

    /// The next byte.
    pub fn byte(&mut self) -> u8 {
        self.bytes(1).first().copied().unwrap_or(0)
    }

    /// A number below `bound`, which is at most 256.
    pub fn below(&mut self, bound: usize) -> usize {
        usize::from(self.byte()) % bound
    }

    /// One of `items`.
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// A number up to `max`, with each order of magnitude about as likely as any other.
    pub fn size(&mut self, max: usize) -> usize {
        let bits = self.below((usize::BITS - max.leading_zeros()) as usize + 1);
        let fraction = u64::from(u16::from_le_bytes([self.byte(), self.byte()]));
        max.min(((0x1_0000 + fraction) << bits >> 17) as usize)
    }

    fn strategy(&mut self) -> Strategy {
        *STRATEGIES.get(self.below(3 * STRATEGIES.len())).unwrap_or(&Strategy::Default)
    }

    /// Any settings, the usual ones more often than the others.
    pub fn options(&mut self) -> CompressOptions {
        CompressOptions::new(self.pick(&FORMATS))
            .level(Level::new(self.below(13) as u8).unwrap())
            .strategy(self.strategy())
            .window_bits(WindowBits::new(15 - self.below(16).saturating_sub(8) as u8).unwrap())
            .memory_level(MemoryLevel::new(self.pick(&[9, 9, 9, 9, 9, 9, 8, 8, 8, 7, 6, 5, 4, 3, 2, 1])).unwrap())
            .max_tier(self.pick(&TIERS))
    }

    /// Uses up the choices on a script with at most `max_len` bytes of input, and fewer at the levels above 9.
    pub fn script(&mut self, max_len: usize) -> Script {
        let options = self.options();
        self.script_for(options, affordable_len(options.level, max_len))
    }

    /// Uses up the choices on a script that is mostly short, and now and then slides the window at any level.
    pub fn any_script(&mut self) -> Script {
        let options = self.options();
        let max_len = match self.byte() {
            ..192 => affordable_len(options.level, 4000).max(1000),
            192..240 => affordable_len(options.level, 40_000).max(1000),
            240..255 => affordable_len(options.level, 300_000),
            255 => 140_000,
        };
        self.script_for(options, max_len)
    }

    /// Whether the choices have run out.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn script_for(&mut self, options: CompressOptions, max_len: usize) -> Script {
        let (has_dictionary, has_events) = (self.below(4) == 1, self.below(2) == 1);
        // Slow levels are switched to only where the input was cut down for one.
        let top_level = options.level.max(Level::BEST).get();
        let mut data = Vec::new();
        if has_dictionary && options.format != hyflate::Format::Gzip {
            self.append_shape(40_000, &mut data);
        }
        let (start, mut events) = (data.len(), Vec::new());
        while !self.is_empty() && data.len() - start < max_len {
            let at = data.len() - start;
            match self.below(if has_events { 16 } else { 11 }) {
                0..2 => {
                    let len = 1 + self.below(16);
                    data.extend_from_slice(self.bytes(len));
                }
                2..5 => self.append_copy(&mut data),
                5..8 => self.append_shape(max_len - at, &mut data),
                8..11 => self.append_recipe(max_len - at, &mut data),
                11..14 => events.push((at, Event::Flush(self.pick(&FLUSHES)))),
                14 => {
                    let level = Level::new(self.below(usize::from(top_level) + 1) as u8).unwrap();
                    events.push((at, Event::Switch(level, self.strategy())));
                }
                _ => events.push((at, Event::Tune(self.size(5000) as u16, self.size(300) as u16))),
            }
        }
        data.truncate(start + max_len);
        let input = data.split_off(start);
        Script { options, dictionary: data, input, events }
    }

    fn append_shape(&mut self, max_len: usize, data: &mut Vec<u8>) {
        let (shape, mut rng) = (self.pick(&Shape::ALL), Rng::new(self.byte().into()));
        shape.append(&mut rng, self.size(max_len), data);
    }

    /// A parser is chosen by what came before, so a change of parser needs long data: half of these take most of the room.
    fn append_recipe(&mut self, max_len: usize, data: &mut Vec<u8>) {
        let (form, mut rng) = (self.below(4), Rng::new(u16::from_le_bytes([self.byte(), self.byte()]).into()));
        let len = if form % 2 == 0 { self.size(max_len) } else { max_len - self.size(max_len / 2) };
        data.extend(if form < 2 { Recipe::random(&mut rng, len) } else { Recipe::flipping(&mut rng, len) }.bytes());
    }

    fn append_copy(&mut self, data: &mut Vec<u8>) {
        let (distance, len) = (1 + self.size(70_000), self.size(1000));
        if let Some(from) = data.len().checked_sub(distance) {
            (from..from + len).for_each(|at| data.push(data[at]));
        }
    }
}
