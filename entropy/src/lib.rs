//! A range coder and rANS, as yardsticks for prefix codes.
