//! Climbs towards the worst cases.
//!
//! One climb would end on the first hill that it meets. So the worst case of each kind of data and level is kept, and
//! all of them are climbed in turn, the worse ones more often.

use std::panic::catch_unwind;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use clap::ValueEnum;
use interop::Case;
use testkit::Rng;

use crate::duel::Duel;
use crate::space::Space;

/// So many cases are drawn for each kind and level before the climbing starts.
const DRAWS_PER_NICHE: usize = 3;
/// A time that looks like a record is taken this often more, since noise alone makes records.
const CONFIRMING_ROUNDS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Goal {
    /// The largest output beside zlib's
    Size,
    /// The lowest speed beside zlib's
    Speed,
}

impl Goal {
    fn badness(self, duel: &Duel) -> f64 {
        if self == Self::Size { duel.excess() } else { 1.0 / duel.speed() }
    }
}

/// A search ends at whichever comes first.
#[derive(Clone, Copy)]
pub struct Budget {
    pub steps: usize,
    pub time: Duration,
}

pub struct Find {
    pub case: Case,
    pub duel: Duel,
}

/// Gives the worst case of each kind and level, the worst first, and the number of cases that were tried.
pub fn search(space: &Space, goal: Goal, seed: u64, budget: Budget) -> Result<(Vec<Find>, usize)> {
    let (mut rng, mut finds, start) = (Rng::new(seed), Vec::<Find>::new(), Instant::now());
    let draws = DRAWS_PER_NICHE * space.kinds.len() * space.levels.len();
    let mut steps = 0;
    while steps < budget.steps && (steps == 0 || start.elapsed() < budget.time) {
        let case = if steps < draws || rng.one_in(6) {
            space.draw(&mut rng)
        } else {
            let mut case = finds[rng.size(finds.len() - 1)].case.clone();
            space.mutate(&mut rng, &mut case);
            case
        };
        let niche = |case: &Case| (case.recipe.first_kind().name, case.options.level);
        let holder = finds.iter().position(|find| niche(&find.case) == niche(&case));
        let record = holder.map_or(f64::MIN, |index| goal.badness(&finds[index].duel));
        let outcome = catch_unwind(|| challenge(&case, goal, record)).unwrap_or_else(|_| Err(anyhow!("it panics")));
        if let Some(duel) = outcome.with_context(|| case.to_string())? {
            holder.map(|index| finds.remove(index));
            finds.push(Find { case, duel });
            finds.sort_by(|a, b| goal.badness(&b.duel).total_cmp(&goal.badness(&a.duel)));
        }
        steps += 1;
    }
    Ok((finds, steps))
}

/// The duel of `case`, if it is no better than `record`.
fn challenge(case: &Case, goal: Goal, record: f64) -> Result<Option<Duel>> {
    let script = case.script();
    let mut duel = Duel::new(&script)?;
    for _ in 0..if goal == Goal::Speed { CONFIRMING_ROUNDS } else { 0 } {
        // Where zlib takes many times as long, more rounds would only use up the time.
        if goal.badness(&duel) >= record && duel.speed() < 4.0 {
            duel.repeat(&script, 1)?;
        }
    }
    Ok((goal.badness(&duel) >= record).then_some(duel))
}

#[cfg(test)]
mod tests {
    use hyflate::{Level, Tier};
    use testkit::recipe::kind;

    use super::*;

    #[test]
    fn a_search_for_size_repeats_with_its_seed_and_climbs() {
        let kinds = vec![kind("numbers").unwrap()];
        let space = Space { kinds, levels: vec![Level::FAST], whole_files: false, max_tier: Tier::Avx512 };
        let worst = |steps| {
            let (finds, tried) = search(&space, Goal::Size, 1, Budget { steps, time: Duration::MAX }).unwrap();
            assert_eq!((finds.len(), tried), (1, steps));
            (finds[0].duel.excess(), finds[0].case.to_string())
        };
        let (first, later) = (worst(1), worst(25));
        assert!(later.0 >= first.0 && later.1 != first.1, "{first:?}, then {later:?}");
        assert_eq!(worst(25), later);
    }
}
