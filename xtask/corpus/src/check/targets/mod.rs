//! The targets, table by table.

mod calls;
mod decoding;
mod guards;
mod sheet;
mod whole_files;

pub use sheet::{Source, Target};

pub fn all() -> Vec<Target> {
    let tables = [
        whole_files::table_a(),
        calls::table_b(),
        decoding::table_c(),
        guards::table_d(),
        guards::table_e(),
        guards::table_f(),
    ];
    tables.into_iter().flat_map(|sheet| sheet.targets).collect()
}
