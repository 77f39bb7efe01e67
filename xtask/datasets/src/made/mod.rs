//! The sets that the project makes itself.

mod fill;
mod images;
mod machine;
mod numbers;
mod patterns;
mod random;
mod reads;
mod text;

use anyhow::Result;

use crate::File;
use random::Random;
use reads::Part;

const MIXED_LEN: usize = 1 << 20;
const CLIFF_LEN: usize = 1 << 19;

/// Makes at least the given number of bytes.
type Generator = fn(&mut Random, usize) -> Vec<u8>;

const MIXED: [(&str, Generator); 7] = [
    ("source", |random, len| machine::source(len).unwrap_or_else(|| text::source(random, len))),
    ("html", |random, len| machine::html(len).unwrap_or_else(|| text::html(random, len))),
    ("json-logs", text::json_logs),
    ("fastq", |random, len| reads::fastq(random, len, Part::Whole)),
    ("png-rows", |random, len| {
        let screenshots = machine::png_rows(len / 2).unwrap_or_else(|| images::screenshot(random, len / 2));
        [&screenshots[..len / 2], &images::photo(random, len / 2)].concat()
    }),
    ("floats", numbers::float_columns),
    // Most base64 in use wraps data that is already compressed; some wraps text.
    ("base64", |random, len| text::base64(&[random.bytes(len * 9 / 16), text::json_logs(random, len / 4)].concat())),
];

const CLIFFS: [(&str, Generator); 21] = [
    ("random", Random::bytes),
    ("zeros", |_, len| vec![0; len]),
    ("long-runs", |random, len| patterns::runs(random, len, 20_000)),
    ("short-runs", |random, len| patterns::runs(random, len, 12)),
    ("short-periods", patterns::short_periods),
    ("noisy-period", patterns::noisy_period),
    ("far-repeats", patterns::far_repeats),
    ("shared-prefixes", patterns::shared_prefixes),
    ("fibonacci", |_, len| patterns::fibonacci_word(len)),
    ("sparse", patterns::sparse),
    ("two-letters", |random, len| random.letters(b"ab", len)),
    ("hex", |random, len| random.letters(b"0123456789abcdef", len)),
    ("base64", |random, len| text::base64(&random.bytes(len))),
    ("counters", numbers::counters),
    ("dna", reads::genome),
    ("fastq-names", |random, len| reads::fastq(random, len, Part::Names)),
    ("fastq-bases", |random, len| reads::fastq(random, len, Part::Bases)),
    ("fastq-qualities", |random, len| reads::fastq(random, len, Part::Qualities)),
    ("png-photo", images::photo),
    ("png-screenshot", images::screenshot),
    ("png-palette", images::palette),
];

pub(crate) fn mixed() -> Result<Vec<File>> {
    let mut files = MIXED.map(|recipe| generate(recipe, MIXED_LEN)).to_vec();
    files.push(File { name: "executable".into(), data: machine::executable(MIXED_LEN)? });
    Ok(files)
}

pub(crate) fn cliffs() -> Vec<File> {
    CLIFFS.map(|recipe| generate(recipe, CLIFF_LEN)).into()
}

fn generate((name, generator): (&str, Generator), len: usize) -> File {
    let mut data = generator(&mut Random::named(name), len);
    data.truncate(len);
    File { name: name.into(), data }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn generators_give_the_length_asked_for_and_the_same_bytes_each_time() {
        const LEN: usize = 40_000;
        let stand_ins: [(&str, Generator); 2] = [("source", text::source), ("html", text::html)];
        for recipe in MIXED.into_iter().chain(CLIFFS).chain(stand_ins) {
            let file = generate(recipe, LEN);
            assert_eq!(file.data.len(), LEN, "{}", file.name);
            assert!(file == generate(recipe, LEN), "{}", file.name);
        }
    }
}
