//! A faster gzip and pigz.

fn main() {}
