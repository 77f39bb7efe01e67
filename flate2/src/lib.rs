//! flate2's API over hyflate.
