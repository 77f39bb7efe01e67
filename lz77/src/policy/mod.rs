//! Picks each segment's key length and parser, and fits the level's effort to the data.
//!
//! The choice is a function of a few figures about the input so far, which rest on its bytes, its flushes and nothing
//! else. So it is the same on every machine, and for any split of the input. It follows the data one segment late;
//! every parser bounds its own work, so data that keeps changing its kind costs little.

#![forbid(unsafe_code)]

mod dense;
mod key;
mod parser;
mod situation;
mod skim;
mod sparse;
#[cfg(test)]
mod tests;

pub(crate) use self::parser::Parser;
use self::situation::MIN_BULK_LEN;
pub(crate) use self::situation::Situation;
use crate::effort::{Choice, Dense, Effort};

/// A new key length enters the history again, so the next waits for this many times as much input.
const SETTLING: u64 = 2;

/// The choices for one segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
    pub(crate) parser: Parser,
    pub(crate) key_len: u8,
    /// The key length stays as it is before this offset.
    settled_until: u64,
    /// The chains are kept before this offset.
    chained_until: u64,
    /// No second opinion is taken before this offset.
    trusted_until: u64,
    /// Whether more input follows the segment before any flush.
    goes_on: bool,
}

/// The plan for a segment, given that of the one before.
pub(crate) fn plan(effort: &Effort, situation: &Situation, before: Option<Plan>) -> Plan {
    let goes_on = situation.message_len.is_none_or(|len| len > situation.len);
    let is_short = situation.len < MIN_BULK_LEN;
    // The short rest before a flush would not repay a change to the chains.
    if let Some(plan) = before.filter(|plan| is_short && plan.goes_on && plan.parser.has_no_chains()) {
        return Plan { goes_on, ..plan };
    }
    let settled_from_now = situation.offset + SETTLING * situation.history as u64;
    let wanted_len = key::len(effort, situation, before.map(|plan| (plan.key_len, plan.parser))).max(effort.min_len);
    let (key_len, settled_until) = match before {
        None => (wanted_len, 0),
        Some(plan) if plan.keeps_key(wanted_len, situation.offset) => (plan.key_len, plan.settled_until),
        Some(_) => (wanted_len, settled_from_now),
    };
    // A short segment needs the chains, so they are not dropped again between frequent flushes.
    let chained_until = if is_short { settled_from_now } else { before.map_or(0, |plan| plan.chained_until) };
    let may_skim = situation.offset >= chained_until;
    let parser = parser::choose(effort, situation, key_len, may_skim, before.map(|plan| plan.parser));
    let trusted_until = before.map_or(0, |plan| plan.trusted_until);
    let plan = Plan { parser, key_len, settled_until, chained_until, trusted_until, goes_on };
    match situation.offset >= trusted_until && dense::doubts_prices(situation) {
        true => plan.with_second_opinion(effort, situation.offset),
        false => plan,
    }
}

impl Plan {
    /// Whether its key length is still used at `offset`. One that is far too long loses too much to wait.
    fn keeps_key(&self, wanted_len: u8, offset: u64) -> bool {
        wanted_len == self.key_len || (offset < self.settled_until && wanted_len + 1 >= self.key_len)
    }

    /// Has the segment at `offset` parsed under two sets of prices.
    fn with_second_opinion(self, effort: &Effort, offset: u64) -> Self {
        /// It takes half as long again as a dense parser. The others are faster, so they are interrupted less often.
        const PERIOD: u64 = 24_000;
        let (dense, period) = match self.parser {
            Parser::Dense(dense) => (dense, PERIOD),
            _ => (Dense { tables: &[], ..effort.dense }, 4 * PERIOD),
        };
        let parser = Parser::Dense(Dense { choice: Choice::SecondOpinion, ..dense });
        Self { parser, trusted_until: offset + period, ..self }
    }
}
