//! The decompressor.
