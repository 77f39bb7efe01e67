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
mod rng;
pub mod samples;

pub use inputs::{Shape, structured};
pub use rng::Rng;
