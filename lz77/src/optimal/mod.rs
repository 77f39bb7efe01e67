//! The match finder and parser of levels 10 to 12.
