//! The library's symbols and version nodes, from `capi/exports.txt`.

use std::fmt::Write;

const LIST: &str = include_str!("../../../capi/exports.txt");
/// What stands in the list for the symbols without a version.
const NO_NODE: &str = "none";

fn lines() -> impl Iterator<Item = (&'static str, &'static str)> {
    LIST.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(": "))
}

pub fn symbols() -> impl Iterator<Item = &'static str> {
    lines().flat_map(|(_, symbols)| symbols.split(' '))
}

/// The linker's version script. It cannot say "global, without a version", and so it hides nothing.
pub fn version_script() -> String {
    let (mut script, mut parent) = (String::new(), "");
    for (node, symbols) in lines().filter(|&(node, _)| node != NO_NODE) {
        _ = writeln!(script, "{node} {{ global: {}; }} {parent};", symbols.replace(' ', "; "));
        parent = node;
    }
    script
}

/// Whether `version`, such as 1.2.12, is above that of every node here.
pub fn is_later(version: &str) -> bool {
    let numbers = |version: &str| version.split('.').map_while(|part| part.parse().ok()).collect::<Vec<u32>>();
    lines().filter_map(|(node, _)| node.strip_prefix("ZLIB_")).all(|ours| numbers(version) > numbers(ours))
}
