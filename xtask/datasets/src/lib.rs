//! The data sets that the benchmarks run on.
