//! Cost and speed of each prefix-code method on real data.

fn main() {}
