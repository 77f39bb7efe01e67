//! Size and speed of hyflate beside its peers.

fn main() {}
