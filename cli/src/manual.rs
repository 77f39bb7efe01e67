//! The texts about the program itself: help, version, licence, man page and shell completions.

#![forbid(unsafe_code)]

use std::fmt::Write;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use crate::args::{Args, Document, EXAMPLES};

const VERSION: &str = concat!("hyflate ", env!("CARGO_PKG_VERSION"), "\n");
const LICENCE: &str = "You may use, copy and change it under the MIT licence or the Apache License 2.0, as you choose.\n\
                       It comes with no warranty.\n";

const DESCRIPTION: &str = "\
Each FILE is replaced by FILE.gz, or with -d the other way round, with the same mode, owner and times. The output gets \
its name only when it is complete and closed, and the input is removed after that, so a full disk, a signal or a \
corrupt stream loses nothing.

Compression writes one ordinary gzip member, with the same bytes for any number of threads. Decompression reads every \
member, and also the zlib format. It knows the suffixes .gz, -gz, .z, -z and _z in any letter case, and turns .tgz and \
.taz into .tar. BGZF files, and gzip files with an index, are decompressed on all cores.

Started under the name gunzip, the program acts as hyflate -d, and under the name zcat as hyflate -dc.";

const EXIT_STATUS: &str = "The exit status is 0 for success, 1 after an error, and 2 after a warning.";

/// The sections at the end of the man page, as terms and what they mean.
const SECTIONS: [(&str, &[(&str, &str)]); 4] = [
    ("EXAMPLES", &EXAMPLES),
    (
        "EXIT STATUS",
        &[
            ("0", "Success."),
            ("1", "An error, such as corrupt data or a failed write. Later files are still worked on."),
            ("2", "A warning, such as a file left alone or garbage after the last member."),
        ],
    ),
    (
        "ENVIRONMENT",
        &[("GZIP", "Default options, as in gzip: only levels, -n, -N, -q, -v, --rsyncable and --synchronous.")],
    ),
    (
        "FILES",
        &[
            ("FILE.gz.gzi", "The index of a BGZF file, in the format of bgzip."),
            ("FILE.gz.hyi", "The index of any other gzip file. It holds pieces of the decompressed data."),
        ],
    ),
];

/// The text that `args` ask for in place of any work.
pub fn requested(args: &Args) -> Option<Vec<u8>> {
    Some(match *args {
        Args { help: true, .. } => help().into(),
        Args { version: true, .. } => VERSION.into(),
        Args { license: true, .. } => [VERSION, LICENCE].concat().into(),
        Args { generate, .. } => match generate? {
            Document::Man => man_page().expect("writing to memory cannot fail"),
            Document::Bash => completions(Shell::Bash),
            Document::Elvish => completions(Shell::Elvish),
            Document::Fish => completions(Shell::Fish),
            Document::Powershell => completions(Shell::PowerShell),
            Document::Zsh => completions(Shell::Zsh),
        },
    })
}

fn help() -> String {
    let mut examples = String::from("Examples:\n");
    for (command, effect) in EXAMPLES {
        let _ = writeln!(examples, "  {command:31} {effect}");
    }
    Args::command().term_width(80).after_help(format!("{examples}\n{EXIT_STATUS}")).render_help().to_string()
}

fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "hyflate", &mut script);
    script
}

fn man_page() -> std::io::Result<Vec<u8>> {
    let man = Man::new(Args::command().long_about(DESCRIPTION));
    let mut page = Vec::new();
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    Roff::new()
        .control("SH", ["SYNOPSIS"])
        .text([bold("hyflate"), roman(" [OPTION]... [FILE]...")])
        .to_writer(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;

    let mut end = Roff::new();
    for (title, entries) in SECTIONS {
        end.control("SH", [title]);
        for &(term, meaning) in entries {
            end.control("TP", []).text([bold(term)]).text([roman(meaning)]);
        }
    }
    end.control("SH", ["SEE ALSO"]).text([roman("gzip(1), pigz(1), bgzip(1), tabix(1)")]).to_writer(&mut page)?;
    Ok(page)
}
