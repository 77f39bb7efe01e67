//! Drives the library over one input, and puts its outcomes in gzip's terms.

#![forbid(unsafe_code)]

use std::io::{self, Read};

use hyflate::parallel::{self, Index, Summary, Trailing};
use hyflate::{CompressOptions, Format, GzipHeader};

use crate::input::Input;
use crate::names::printable;
use crate::report::{Problem, Report, Verbosity};
use crate::settings::Settings;
use crate::sink::{Sink, cut_bgzf, explain, pump};
use crate::sniff::{self, GZIP_MAGIC};

/// The sizes on both sides of one conversion.
#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub plain: u64,
    pub compressed: u64,
}

/// Compresses all of `input`. BGZF comes with its index.
pub fn compress(
    settings: &Settings,
    input: &mut Input,
    header: &GzipHeader<'_>,
    sink: &mut Sink<'_>,
) -> Result<(Sizes, Option<Index>), Problem> {
    let stream = CompressOptions::new(settings.format).level(settings.level);
    let outcome = if settings.bgzf {
        parallel::compress_bgzf(&mut *input, &mut *sink.writer, stream, settings.parallel)
            .map(|(summary, index)| (summary, Some(index)))
    } else {
        let header = (settings.format == Format::Gzip).then_some(header);
        parallel::compress(&mut *input, &mut *sink.writer, stream, header, settings.parallel)
            .map(|summary| (summary, None))
    };
    input.progress().stop();
    let (summary, index) = outcome.map_err(|error| explain(error, &input.path, sink.path))?;
    Ok((Sizes { plain: summary.read, compressed: summary.written }, index))
}

/// The result of decoding an input whose streams were all sound.
pub struct Decoded {
    pub sizes: Sizes,
    /// Why the input must not be removed, if it seems to be more than what was decoded.
    pub reason_to_keep: Option<&'static str>,
}

/// Decodes all of `input`, or copies it if `format` is `None`, and reports any bytes that follow the last member.
pub fn decompress(
    settings: &Settings,
    input: &mut Input,
    format: Option<Format>,
    sink: &mut Sink<'_>,
    report: &mut Report,
) -> Result<Decoded, Problem> {
    let Some(format) = format else {
        let len = copy(input, &[], sink)?;
        return Ok(Decoded { sizes: Sizes { plain: len, compressed: len }, reason_to_keep: None });
    };
    let outcome = match crate::index::decompress_if_indexed(settings, input, format, sink, report) {
        Some(outcome) => outcome,
        None => {
            parallel::decompress(&mut *input, &mut *sink.writer, settings.decompress_options(format), settings.parallel)
        }
    };
    input.progress().stop();
    let summary = outcome.map_err(|error| explain(error, &input.path, sink.path))?;
    let mut reason_to_keep = None;
    if summary.lacks_bgzf_end {
        report.problem(cut_bgzf(&input.path));
        reason_to_keep = Some("its transfer may not be complete");
    }
    if settle_trailing(settings, input, format, &summary, sink, report)? {
        reason_to_keep = Some("the garbage may hold more compressed data");
    }
    Ok(Decoded { sizes: Sizes { plain: summary.written, compressed: input.position() }, reason_to_keep })
}

/// Deals with what follows the last member as gzip does, and tells whether there seem to be members in it.
fn settle_trailing(
    settings: &Settings,
    input: &mut Input,
    format: Format,
    summary: &Summary,
    sink: &mut Sink<'_>,
    report: &mut Report,
) -> Result<bool, Problem> {
    let junk: &[u8] = match &summary.trailing {
        Trailing::None => return Ok(false),
        Trailing::Junk(bytes) => bytes,
        _ => &[],
    };
    // The library passes over zeros without keeping them.
    let zeros = input.position().saturating_sub(summary.read + junk.len() as u64);
    if sniff::copies_plain_data(settings, input) {
        io::copy(&mut io::repeat(0).take(zeros), sink.writer).map_err(|error| sink.problem(error))?;
        return copy(input, junk, sink).map(|_| false);
    }
    let ignored =
        |input: &Input, what| Problem::Warning(format!("{}: decompression OK, {what} ignored", printable(&input.path)));
    if junk.is_empty() {
        if settings.verbosity == Verbosity::Verbose {
            report.problem(ignored(input, "trailing zero bytes"));
        }
        return Ok(false);
    }
    if zeros == 0 && junk.len() == 1 && input.peek(1)?.is_empty() {
        return Err(Problem::at(&input.path, "unexpected end of file: one stray byte follows the last member"));
    }
    report.problem(ignored(input, "trailing garbage"));
    let will_be_removed = settings.in_place && !settings.keep && !input.is_standard;
    // In the other formats, almost any bytes could be the start of another stream.
    if !will_be_removed || format != Format::Gzip {
        return Ok(will_be_removed);
    }
    has_member_start(junk.chain(&mut *input)).map_err(|error| Problem::io(&input.path, &error))
}

/// Whether `junk` starts with a header that has one wrong byte, or holds the start of a sound one.
fn has_member_start(junk: impl Read) -> io::Result<bool> {
    const START: [u8; 3] = [GZIP_MAGIC[0], GZIP_MAGIC[1], 8];

    let mut last = [0; START.len()];
    for (seen, byte) in (1u64..).zip(io::BufReader::new(junk).bytes()) {
        last = [last[1], last[2], byte?];
        if last == START || (seen == 3 && last.iter().zip(START).filter(|&(&a, b)| a == b).count() == 2) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Writes `first` and then the rest of `input`, and gives the number of bytes taken from `input`.
fn copy(input: &mut Input, first: &[u8], sink: &mut Sink<'_>) -> Result<u64, Problem> {
    let path = input.path.clone();
    sink.writer.write_all(first).map_err(|error| sink.problem(error))?;
    pump(input, &path, sink)
}
