//! A stream's settings, flushes, dictionary and data as one line of text: what `cargo xtask hunt` finds, and what a
//! size test keeps.

#![forbid(unsafe_code)]

use std::fmt;
use std::str::FromStr;

use hyflate::{CompressOptions, Flush, Format, Level, MemoryLevel, Strategy, WindowBits};
use testkit::Recipe;
use testkit::recipe::Knob;

use crate::script::{Event, Script};

const STRATEGY_NAMES: [(&str, Strategy); 5] = [
    ("default", Strategy::Default),
    ("filtered", Strategy::Filtered),
    ("huffman", Strategy::HuffmanOnly),
    ("rle", Strategy::Rle),
    ("fixed", Strategy::Fixed),
];

/// For example `level=1 strategy=rle window=12 mem=5 flush=200 dictionary=2000 len=50000 log hosts=9`. What is not named
/// is as in zlib's `deflateInit`, and the rest is a [`Recipe`].
#[derive(Clone, Debug)]
pub struct Case {
    /// The settings, for us and for zlib.
    pub options: CompressOptions,
    /// A sync flush follows each stretch of this length, unless that is 0.
    pub flush_len: usize,
    /// So many more bytes are made ahead of the input, as its dictionary.
    pub dictionary_len: usize,
    /// The input.
    pub recipe: Recipe,
}

impl Case {
    /// The range of `flush_len`.
    pub const FLUSH: Knob = Knob("flush", 0, 1 << 20);
    /// The range of `dictionary_len`.
    pub const DICTIONARY: Knob = Knob("dictionary", 0, 1 << 15);

    /// `recipe` in one call, with zlib's default settings.
    pub fn new(recipe: Recipe) -> Self {
        Self { options: zlib_defaults(), flush_len: 0, dictionary_len: 0, recipe }
    }

    /// Makes its data.
    pub fn script(&self) -> Script {
        let (mut recipe, len) = (self.recipe.clone(), self.recipe.len);
        recipe.len += self.dictionary_len;
        let mut dictionary = recipe.bytes();
        let input = dictionary.split_off(self.dictionary_len);
        let ends = (1..).map(|count| count * self.flush_len).take_while(|&end| 0 < end && end < len);
        let events = ends.map(|end| (end, Event::Flush(Flush::Sync))).collect();
        Script { options: self.options, dictionary, input, events }
    }
}

fn zlib_defaults() -> CompressOptions {
    CompressOptions::new(Format::Zlib).memory_level(MemoryLevel::new(8).unwrap())
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (options, usual) = (self.options, zlib_defaults());
        write!(f, "level={} ", options.level)?;
        if let Some((name, _)) = STRATEGY_NAMES[1..].iter().find(|named| named.1 == options.strategy) {
            write!(f, "strategy={name} ")?;
        }
        let numbers = [
            ("window", options.window_bits.get().into(), usual.window_bits.get().into()),
            ("mem", options.memory_level.get().into(), usual.memory_level.get().into()),
            ("flush", self.flush_len, 0),
            ("dictionary", self.dictionary_len, 0),
        ];
        let mut unusual = numbers.into_iter().filter(|(_, value, usual)| value != usual);
        unusual.try_for_each(|(name, value, _)| write!(f, "{name}={value} "))?;
        self.recipe.fmt(f)
    }
}

impl FromStr for Case {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (mut options, mut flush_len, mut dictionary_len, mut rest) = (zlib_defaults(), 0, 0, Vec::new());
        for word in text.split_whitespace() {
            let (name, value) = word.split_once('=').unwrap_or_default();
            let number = |knob: Knob| knob.parse(value).map(|number| number as u8);
            match name {
                "level" => options.level = Level::new(number(Knob("level", 0, 12))?).unwrap(),
                "window" => options.window_bits = WindowBits::new(number(Knob("window", 9, 15))?).unwrap(),
                "mem" => options.memory_level = MemoryLevel::new(number(Knob("mem", 1, 9))?).unwrap(),
                "strategy" => {
                    let found = STRATEGY_NAMES.into_iter().find(|named| named.0 == value);
                    let names = || STRATEGY_NAMES.map(|named| named.0).join(", ");
                    options.strategy = found.ok_or_else(|| format!("strategy must be one of {}", names()))?.1;
                }
                "flush" => flush_len = Self::FLUSH.parse(value)?,
                "dictionary" => dictionary_len = Self::DICTIONARY.parse(value)?,
                _ => rest.push(word),
            }
        }
        Ok(Self { options, flush_len, dictionary_len, recipe: rest.join(" ").parse()? })
    }
}
