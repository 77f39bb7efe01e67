//! The cases that a search may try: how one is drawn, and how one is changed a little.

use hyflate::{Level, MemoryLevel, Tier, WindowBits};
use interop::{Case, STRATEGIES};
use testkit::recipe::{Kind, Knob};
use testkit::{Recipe, Rng};

/// Long enough to slide the window many times, and short enough for dozens of cases a second.
const FILE_LEN: Knob = Knob("len", 16 << 10, 512 << 10);
const MESSAGE_LEN: Knob = Knob("len", 100, 256 << 10);
/// Shorter messages are all framing.
const FLUSH_LEN: Knob = Knob("flush", 20, 64 << 10);

pub struct Space {
    pub kinds: Vec<&'static Kind>,
    pub levels: Vec<Level>,
    /// No flush, dictionary or strategy, and the full window.
    pub whole_files: bool,
    pub max_tier: Tier,
}

impl Space {
    pub fn draw(&self, rng: &mut Rng) -> Case {
        // Short, since most draws lead nowhere. The climb makes them longer where that pays.
        let (kind, len) = (rng.pick(&self.kinds), self.len().2 >> rng.range(2..=4));
        let mut case = Case::new(Recipe::of_kind(rng, kind, len));
        case.options = case.options.level(rng.pick(&self.levels)).max_tier(self.max_tier);
        (0..rng.below(3)).for_each(|_| self.change_calls(rng, &mut case));
        case
    }

    /// Makes one change, or a few.
    pub fn mutate(&self, rng: &mut Rng, case: &mut Case) {
        for _ in 0..=rng.size(2) {
            match rng.below(10) {
                0 => case.options.level = rng.pick(&self.levels),
                1 => case.recipe.len = self.len().turn(rng, case.recipe.len),
                2 => self.change_calls(rng, case),
                _ => case.recipe.mutate(rng, &self.kinds),
            }
        }
    }

    fn len(&self) -> Knob {
        if self.whole_files { FILE_LEN } else { MESSAGE_LEN }
    }

    fn change_calls(&self, rng: &mut Rng, case: &mut Case) {
        let memory_level = |number| MemoryLevel::new(number as u8).expect("it is drawn from the valid range");
        if self.whole_files {
            // The defaults of libz and of the Rust library.
            case.options.memory_level = memory_level(rng.range(8..=9));
            return;
        }
        // A third of the changes are back to the default, so that what does not matter drops out of a case.
        let (options, usual) = (&mut case.options, rng.one_in(3));
        match rng.below(5) {
            0 => options.strategy = rng.pick(if usual { &STRATEGIES[..1] } else { &STRATEGIES }),
            1 => options.memory_level = memory_level(if usual { 8 } else { rng.range(1..=9) }),
            2 => {
                let bits = if usual { 15 } else { rng.range(9..=15) };
                options.window_bits = WindowBits::new(bits as u8).expect("it is drawn from the valid range");
            }
            3 => case.flush_len = if usual { 0 } else { FLUSH_LEN.draw(rng) },
            _ => case.dictionary_len = if usual { 0 } else { Case::DICTIONARY.2 >> rng.below(8) },
        }
    }
}

#[cfg(test)]
mod tests {
    use testkit::recipe::KINDS;

    use super::*;

    fn cases(whole_files: bool) -> impl Iterator<Item = Case> {
        let space = Space { kinds: KINDS.into(), levels: vec![Level::FAST], whole_files, max_tier: Tier::Avx512 };
        let mut rng = Rng::new(1);
        (0..300).map(move |_| {
            let mut case = space.draw(&mut rng);
            (0..9).for_each(|_| space.mutate(&mut rng, &mut case));
            case
        })
    }

    #[test]
    fn every_case_is_read_back_from_its_line() {
        for case in cases(false) {
            let read: Case = case.to_string().parse().unwrap();
            assert_eq!((read.options, read.to_string()), (case.options, case.to_string()));
        }
    }

    #[test]
    fn the_calls_are_varied_unless_only_whole_files_are_wanted() {
        for setting in ["strategy=", "window=", "flush=", "dictionary="] {
            let is_varied = |whole_files| cases(whole_files).any(|case| case.to_string().contains(setting));
            assert!(is_varied(false) && !is_varied(true), "{setting}");
        }
    }
}
