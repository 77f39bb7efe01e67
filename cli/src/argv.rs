//! What gzip reads from its command line that clap cannot: the program's name, levels written as digits, and `GZIP`.

#![forbid(unsafe_code)]

use std::ffi::{OsStr, OsString};
use std::path::Path;

use clap::error::ErrorKind;
use clap::{Arg, Command, CommandFactory, FromArgMatches};

use crate::args::Args;
use crate::names::printable;
use crate::os;
use crate::report::{Problem, Report};

/// The name that the program was started under.
pub struct Program {
    pub name: String,
}

impl Program {
    pub fn named(first_word: Option<OsString>) -> Self {
        let stem = first_word.as_deref().map(Path::new).and_then(Path::file_stem);
        Self { name: stem.map_or_else(|| "hyflate".into(), printable) }
    }

    /// The options that the name stands for.
    fn implied(&self) -> Option<OsString> {
        let name = self.name.to_ascii_lowercase();
        if name.ends_with("cat") {
            Some("-dc".into())
        } else if name.starts_with("un") || name.starts_with("gun") {
            Some("-d".into())
        } else {
            None
        }
    }
}

/// Reads the options from the program's name, then from `GZIP`, then from `words`. Later ones win.
pub fn parse(program: &Program, words: impl Iterator<Item = OsString>, report: &Report) -> Result<Args, Problem> {
    let mut command = Args::command().no_binary_name(true);
    let mut line: Vec<OsString> = program.implied().into_iter().collect();
    let defaults = defaults(&command, &std::env::var_os("GZIP").unwrap_or_default())?;
    let has_defaults = !defaults.is_empty();
    line.extend(defaults);
    let presume_terminal = respell(&command, words, &mut line);

    let mut matches = command.try_get_matches_from_mut(line).map_err(|error| usage_error(&error))?;
    let last_of =
        |ids: [&str; 2]| ids.map(|id| matches.index_of(id).filter(|_| matches.get_flag(id))).into_iter().max();
    // `-n` and `-N` are about the time too, so they undo an earlier `-m` or `-M`.
    let name_decides = last_of(["name", "no_name"]) > last_of(["time", "no_time"]);
    let mut args = Args::from_arg_matches_mut(&mut matches).map_err(|error| usage_error(&error))?;
    if name_decides {
        (args.time, args.no_time) = (false, false);
    }
    if has_defaults && !args.quiet {
        report.note("warning: GZIP environment variable is deprecated; use an alias or script");
    }
    if args.ascii && !args.quiet {
        report.note("option --ascii ignored on this system");
    }
    Ok(Args { presume_terminal, files: os::expand_wildcards(args.files), ..args })
}

/// clap's message, without its frame and with nothing in it that a terminal would obey.
fn usage_error(error: &clap::Error) -> Problem {
    let text = error.to_string();
    let text = text.strip_prefix("error: ").unwrap_or(&text);
    let lines = text.lines().take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
    let mut message = lines.filter(|line| !line.is_empty()).map(printable).collect::<Vec<_>>().join("\n");
    if error.kind() == ErrorKind::InvalidUtf8 {
        message.insert_str(0, "only file names and suffixes may be in another encoding: ");
    }
    Problem::Usage(message)
}

/// The options in the value of `GZIP`. As in gzip, only those that cannot change which files are written may be there.
fn defaults(command: &Command, value: &OsStr) -> Result<Vec<OsString>, Problem> {
    const HARMLESS: [&str; 9] =
        ["fast", "best", "level", "name", "no_name", "quiet", "verbose", "rsyncable", "synchronous"];
    let harmless = |arg: Option<&Arg>| arg.is_some_and(|arg| HARMLESS.contains(&arg.get_id().as_str()));

    let value = value.to_string_lossy();
    for word in value.split_ascii_whitespace() {
        let fault = match (word.strip_prefix("--"), word.strip_prefix('-')) {
            (Some(long), _) if harmless(find_long(command, long.split('=').next().unwrap_or(long))) => continue,
            (_, None | Some("")) => "non-option",
            (None, Some(letters))
                if letters.chars().all(|c| c.is_ascii_digit() || harmless(find_short(command, c))) =>
            {
                continue;
            }
            _ => "option not valid",
        };
        return Err(Problem::Usage(format!("{}: {fault} in GZIP environment variable", printable(word))));
    }
    let mut words = Vec::new();
    respell(command, value.split_ascii_whitespace().map(OsString::from), &mut words);
    Ok(words)
}

/// Copies `words` to `line` with every level spelled `--level=N`. Tells whether `---presume-input-tty` was among them.
fn respell(command: &Command, mut words: impl Iterator<Item = OsString>, line: &mut Vec<OsString>) -> bool {
    let mut presume_terminal = false;
    while let Some(word) = words.next() {
        let value_follows = match word.as_encoded_bytes() {
            b"--" => {
                line.push(word);
                line.extend(words);
                break;
            }
            b"---presume-input-tty" => {
                presume_terminal = true;
                false
            }
            [b'-', b'-', long @ ..] => {
                let value_follows = takes_value(str::from_utf8(long).ok().and_then(|long| find_long(command, long)));
                line.push(word);
                value_follows
            }
            [b'-', letters @ ..] if !letters.is_empty() => respell_letters(command, letters, line),
            _ => {
                line.push(word);
                false
            }
        };
        if value_follows {
            line.extend(words.next());
        }
    }
    presume_terminal
}

/// Splits a word such as `-kv9p2` into its options. Tells whether the next word is the last option's value.
fn respell_letters(command: &Command, mut letters: &[u8], line: &mut Vec<OsString>) -> bool {
    while let Some((&letter, rest)) = letters.split_first() {
        if letter.is_ascii_digit() {
            let (digits, rest) = letters.split_at(letters.iter().take_while(|byte| byte.is_ascii_digit()).count());
            // gzip takes each digit for an option of its own, so the last one counts.
            let level = if let b"10" | b"11" | b"12" = digits { digits } else { &digits[digits.len() - 1..] };
            line.push(os::name_from_bytes(&[b"--level=", level].concat()));
            letters = rest;
            continue;
        }
        let arg = find_short(command, char::from(letter));
        if arg.is_none() || takes_value(arg) {
            // clap drops one `=` after a letter, where gzip takes it as part of the value.
            let separator: &[u8] = if rest.starts_with(b"=") && letter == b'S' { b"=" } else { b"" };
            line.push(os::name_from_bytes(&[b"-", &[letter][..], separator, rest].concat()));
            return arg.is_some() && rest.is_empty();
        }
        line.push(os::name_from_bytes(&[b'-', letter]));
        letters = rest;
    }
    false
}

fn takes_value(arg: Option<&Arg>) -> bool {
    arg.is_some_and(|arg| arg.get_action().takes_values())
}

fn find_short(command: &Command, letter: char) -> Option<&Arg> {
    command.get_arguments().find(|arg| {
        arg.get_short() == Some(letter) || arg.get_all_short_aliases().is_some_and(|all| all.contains(&letter))
    })
}

/// The option with this long name, or else the only one whose name starts so.
fn find_long<'a>(command: &'a Command, name: &str) -> Option<&'a Arg> {
    let names = |arg: &'a Arg| arg.get_long().into_iter().chain(arg.get_all_aliases().unwrap_or_default());
    command.get_arguments().find(|arg| names(arg).any(|long| long == name)).or_else(|| {
        let mut found = command.get_arguments().filter(|arg| names(arg).any(|long| long.starts_with(name)));
        found.next().filter(|_| found.next().is_none())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn respelled(words: &str) -> String {
        let mut line = Vec::new();
        respell(&Args::command(), words.split(' ').map(OsString::from), &mut line);
        line.join(OsStr::new(" ")).into_string().unwrap()
    }

    #[test]
    fn digits_are_levels_except_in_values_and_file_names() {
        assert_eq!(respelled("-kv9p2 a"), "-k -v --level=9 -p2 a");
        assert_eq!(respelled("-11 -19 -12c -0"), "--level=11 --level=9 --level=12 -c --level=0");
        assert_eq!(respelled("-S -1 --suf -2 --suffix=x -3 -S.4"), "-S -1 --suf -2 --suffix=x --level=3 -S.4");
        assert_eq!(respelled("- -1 -- -2"), "- --level=1 -- -2");
    }
}
