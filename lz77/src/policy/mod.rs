//! Picks each segment's key length and parser.
//!
//! The choice is a function of a few figures about the input so far, which rest on its bytes, its flushes and nothing
//! else. So it is the same on every machine, and for any split of the input. It follows the data one segment late;
//! every parser bounds its own work, so data that keeps changing its kind costs little.

#![forbid(unsafe_code)]

mod key;
mod parser;
mod situation;
#[cfg(test)]
mod tests;

use self::parser::MIN_BULK_LEN;
pub(crate) use self::parser::Parser;
pub(crate) use self::situation::Situation;
use crate::effort::Effort;

/// The choices for one segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Plan {
    pub(crate) parser: Parser,
    pub(crate) key_len: u8,
    /// The key length stays as it is before this offset.
    settled_until: u64,
    /// Nothing is skimmed before this offset.
    chained_until: u64,
}

/// The plan for a segment, given that of the one before.
pub(crate) fn plan(effort: &Effort, situation: &Situation, before: Option<Plan>) -> Plan {
    /// A new key length enters the history again, so the next waits for this many times as much input.
    const SETTLING: u64 = 2;
    let (key_len, settled_until) = match before {
        Some(plan) if situation.offset < plan.settled_until => (plan.key_len, plan.settled_until),
        _ => {
            let key_len = key::len(
                effort,
                situation,
                before.map(|plan| key::Past { len: plan.key_len, was_dense: matches!(plan.parser, Parser::Dense(_)) }),
            )
            .max(effort.min_len);
            let has_changed = before.is_some_and(|plan| plan.key_len != key_len);
            (key_len, if has_changed { situation.offset + SETTLING * situation.history as u64 } else { 0 })
        }
    };
    // A short segment needs the chains, which skimming destroys. So it does not start again between frequent flushes.
    let chained_until = match situation.len {
        ..MIN_BULK_LEN => situation.offset + SETTLING * situation.history as u64,
        _ => before.map_or(0, |plan| plan.chained_until),
    };
    let parser =
        parser::choose(effort, situation, key_len, situation.offset >= chained_until, before.map(|plan| plan.parser));
    Plan { parser, key_len, settled_until, chained_until }
}
