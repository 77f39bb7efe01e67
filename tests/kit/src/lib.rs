//! Seeded inputs and checkers for hyflate's tests. Nothing here depends on hyflate.
//!
//! ```
//! use testkit::{Rng, Shape, structured};
//!
//! let mut rng = Rng::new(1);
//! assert_eq!(structured(&mut rng, 5000).len(), 5000);
//! assert!(Shape::Text.generate(&mut rng, 100).is_ascii());
//! ```

pub mod heap;
mod inputs;
pub mod parse;
pub mod recipe;
mod rng;
pub mod samples;

pub use inputs::{Shape, structured};
pub use recipe::Recipe;
pub use rng::Rng;

/// Whether a line of objdump's listing stores from `ah`, `bh`, `ch` or `dh`. Some Raptor Lake processors then damage the
/// neighbouring byte.
pub fn stores_high_byte(line: &str) -> bool {
    ["%ah,", "%bh,", "%ch,", "%dh,"].iter().any(|register| {
        line.split_once(register).is_some_and(|(start, target)| start.contains("mov ") && target.contains('('))
    })
}
