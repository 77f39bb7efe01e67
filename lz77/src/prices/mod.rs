//! What the parsers expect each symbol to cost, from the symbols of the segments before.

mod kind;
mod model;
mod table;

pub use self::model::Codes;
pub(crate) use self::model::{Figures, Model, mean_byte_price};
pub(crate) use self::table::{DISTANCE_ONE, MEAN_BYTE_SHIFT, ONE_BIT, Prices, Thresholds, length_class};
