//! The Unix functions as Windows has them. Their contracts are written beside the Unix ones.

mod access;
mod files;
mod metadata;
mod names;
mod raw;
mod security;
mod streams;
mod wildcards;

pub use access::{copy_access, create_private};
pub use files::*;
pub use metadata::{Metadata, is_other_file, is_pipe, is_same_file, link_metadata, metadata, mode_and_links};
pub use names::{check_output_name, name_from_bytes, usable_name};
pub use raw::before_fatal_signal;
pub use streams::*;
pub use wildcards::expand_wildcards;

pub fn tune_allocator() {}
