//! Prefix codes: from weights to code lengths to canonical codes.
