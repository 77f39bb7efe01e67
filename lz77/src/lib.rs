//! The LZ77 window, match finders and parsers of hyflate.
