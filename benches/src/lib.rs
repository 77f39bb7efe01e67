//! Criterion benchmarks of hyflate's stages.
