//! `Read`, `BufRead` and `Write` adapters.
