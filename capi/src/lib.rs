//! zlib's C ABI over hyflate.
