//! Seeded inputs and checkers for hyflate's tests.
