//! The compressor.
