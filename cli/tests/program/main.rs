//! Tests of the built program, run as a user runs it: from a shell, in a scratch folder.

#![cfg(unix)]
#![forbid(unsafe_code)]

mod comfort;
mod cut_bgzf;
mod file_systems;
mod inspect;
mod like_gzip;
mod limits;
mod names;
mod nothing_lost;
mod random_access;
mod sandbox;
mod streams;
mod without_index;
mod wrappers;
