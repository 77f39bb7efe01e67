//! All that the compressor's output may depend on, and a driver that checks the contract of each call.

#![forbid(unsafe_code)]

use std::fmt;

use hyflate::{CompressOptions, Compressor, Flush, Level, Status, Strategy};

use crate::Calls;

/// Something that happens between two bytes of input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// A flush that leaves the stream open.
    Flush(Flush),
    /// A block flush, and then new settings.
    Switch(Level, Strategy),
    /// A block flush, and then [`Compressor::tune`].
    Tune(u16, u16),
}

/// One stream's settings, input and events.
#[derive(Clone)]
pub struct Script {
    /// The settings at the start.
    pub options: CompressOptions,
    /// The preset dictionary. An empty one is not set.
    pub dictionary: Vec<u8>,
    /// The data.
    pub input: Vec<u8>,
    /// The events, in order, each with its offset in the input.
    pub events: Vec<(usize, Event)>,
}

/// What a script came to.
#[derive(Clone, Debug, Default)]
pub struct Output {
    /// The whole stream.
    pub stream: Vec<u8>,
    /// How much of it had been handed over once each event was complete.
    pub event_ends: Vec<usize>,
}

impl Script {
    /// A script without dictionary or events.
    pub fn new(options: CompressOptions, input: impl Into<Vec<u8>>) -> Self {
        Self { options, dictionary: Vec::new(), input: input.into(), events: Vec::new() }
    }

    /// Runs it on a new compressor.
    pub fn run(&self, calls: Calls) -> Output {
        self.run_on(&mut Compressor::new(self.options), calls)
    }

    /// Runs it on a compressor that stands at the start of a stream.
    pub fn run_on(&self, compressor: &mut Compressor, calls: Calls) -> Output {
        if !self.dictionary.is_empty() {
            compressor.set_dictionary(&self.dictionary).unwrap();
        }
        let mut driver = Driver { script: self, calls, room: Vec::new(), output: Output::default() };
        let mut done = 0;
        for &(at, event) in &self.events {
            let flush = if let Event::Flush(flush) = event { flush } else { Flush::Block };
            driver.feed(compressor, &self.input[done..at], flush);
            match event {
                Event::Flush(_) => {}
                Event::Switch(level, strategy) => compressor.set_level(level, strategy).unwrap(),
                Event::Tune(max_candidates, good_enough_len) => compressor.tune(max_candidates, good_enough_len),
            }
            driver.output.event_ends.push(driver.output.stream.len());
            done = at;
        }
        driver.feed(compressor, &self.input[done..], Flush::Finish);
        let totals = (self.input.len() as u64, driver.output.stream.len() as u64);
        assert_eq!((compressor.total_in(), compressor.total_out()), totals, "{self:?}");
        driver.output
    }
}

impl fmt::Debug for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (input_len, dictionary_len) = (self.input.len(), self.dictionary.len());
        write!(f, "{input_len} bytes, a dictionary of {dictionary_len}, {:?}, ", self.options)?;
        write!(f, "{} events from {:?}", self.events.len(), &self.events[..self.events.len().min(12)])
    }
}

/// What unused output room holds.
const UNTOUCHED: u8 = 0xa5;
/// How far past the reported output it is checked: a few of the widest stores.
const CHECKED_LEN: usize = 256;

struct Driver<'a> {
    script: &'a Script,
    calls: Calls,
    room: Vec<u8>,
    output: Output,
}

impl Driver<'_> {
    /// Gives `input` in pieces, and completes `flush` either with the last piece or after it.
    fn feed(&mut self, compressor: &mut Compressor, mut input: &[u8], flush: Flush) {
        loop {
            let len = self.calls.input_len(input.len());
            if len == input.len() && self.calls.toss() {
                break;
            }
            input = &input[self.call(compressor, &input[..len], Flush::None).0..];
        }
        loop {
            let (consumed, status) = self.call(compressor, input, flush);
            input = &input[consumed..];
            if status != Status::NeedsOutput {
                return;
            }
        }
    }

    fn call(&mut self, compressor: &mut Compressor, input: &[u8], flush: Flush) -> (usize, Status) {
        let (script, room_len) = (self.script, self.calls.room());
        if self.room.len() < room_len {
            self.room = vec![UNTOUCHED; room_len];
        }
        let progress = compressor.compress(input, &mut self.room[..room_len], flush).unwrap();
        if progress.status == Status::NeedsOutput {
            assert_eq!(progress.written, room_len, "it asked for room and left some: {script:?}");
        } else {
            let status = if flush == Flush::Finish { Status::Finished } else { Status::NeedsInput };
            assert_eq!((progress.consumed, progress.status), (input.len(), status), "{script:?}");
        }
        let (written, spare) = self.room.split_at_mut(progress.written);
        let checked = &spare[..spare.len().min(CHECKED_LEN)];
        assert!(checked == &[UNTOUCHED; CHECKED_LEN][..checked.len()], "a byte past the output changed: {script:?}");
        self.output.stream.extend_from_slice(written);
        written.fill(UNTOUCHED);
        (progress.consumed, progress.status)
    }
}
