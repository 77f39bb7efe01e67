//! Threads, BGZF and random access.
