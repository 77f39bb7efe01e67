//! Tests of the built program, run as a user runs it: from a shell, in a scratch folder.

mod comfort;
mod cut_bgzf;
mod file_systems;
mod inspect;
#[cfg(unix)]
mod like_gzip;
mod limits;
#[cfg(unix)]
mod names;
mod nothing_lost;
mod outcome;
mod random_access;
mod sandbox;
mod streams;
#[cfg(windows)]
mod windows;
mod without_index;
#[cfg(unix)]
mod wrappers;
