//! Drives the library over one input, and puts its outcomes in gzip's terms.

#![forbid(unsafe_code)]

use std::io::{self, BufRead, BufReader, Read};

use hyflate::parallel::{self, Index};
use hyflate::{CompressOptions, Format, GzipHeader};

use crate::input::Input;
use crate::names::printable;
use crate::report::{Problem, Report, Verbosity};
use crate::settings::{Settings, Task};
use crate::sink::{Sink, Sizes, cut_bgzf, explain, pump};
use crate::sniff::{self, GZIP_MAGIC};
use crate::stream::{self, Ending};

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
    let path = input.path.clone();
    let Some(format) = format else {
        let len = pump(input, &path, sink)?;
        return Ok(Decoded { sizes: Sizes { plain: len, compressed: len }, reason_to_keep: None });
    };
    let outcome = crate::index::decompress_if_indexed(settings, input, format, sink, report)
        .unwrap_or_else(|| stream::decode(settings, input, format, sink));
    input.progress().stop();
    let Ending { mut sizes, lacks_bgzf_end, rest } = outcome?;
    let mut reason_to_keep = None;
    if lacks_bgzf_end {
        report.problem(cut_bgzf(&path));
        reason_to_keep = Some("its transfer may not be complete");
    }
    // What is left of the limit tells how much has been read.
    let mut rest = BufReader::new(rest).take(u64::MAX);
    if sniff::copies_plain_data(settings, input) {
        pump(&mut rest, &path, sink)?;
    } else if settle_trailing(settings, input, format, &mut rest, report)? {
        reason_to_keep = Some("the garbage may hold more compressed data");
    }
    if settings.task == Task::List {
        pump(&mut rest, &path, &mut Sink { writer: &mut io::sink(), path: None })?;
    }
    sizes.compressed += u64::MAX - rest.limit();
    Ok(Decoded { sizes, reason_to_keep })
}

/// Deals with what follows the last member as gzip does, and tells whether there seem to be members in it.
fn settle_trailing(
    settings: &Settings,
    input: &Input,
    format: Format,
    rest: &mut impl BufRead,
    report: &mut Report,
) -> Result<bool, Problem> {
    let cannot_read = |error| Problem::io(&input.path, &error);
    let ignored = |what| Problem::Warning(format!("{}: decompression OK, {what} ignored", printable(&input.path)));
    let has_zeros = skip_zeros(rest).map_err(cannot_read)?;
    let Some(first) = rest.bytes().next().transpose().map_err(cannot_read)? else {
        if has_zeros && settings.verbosity == Verbosity::Verbose {
            report.problem(ignored("trailing zero bytes"));
        }
        return Ok(false);
    };
    if !has_zeros && rest.fill_buf().map_err(cannot_read)?.is_empty() {
        return Err(Problem::at(&input.path, "unexpected end of file: one stray byte follows the last member"));
    }
    report.problem(ignored("trailing garbage"));
    let will_be_removed = settings.in_place && !settings.keep && !input.is_standard;
    // In the other formats, almost any bytes could be the start of another stream.
    if !will_be_removed || format != Format::Gzip {
        return Ok(will_be_removed);
    }
    has_member_start([first].chain(rest)).map_err(cannot_read)
}

/// Returns whether there were any.
fn skip_zeros(rest: &mut impl BufRead) -> io::Result<bool> {
    let mut has_zeros = false;
    while let len @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
        rest.consume(len);
        has_zeros = true;
    }
    Ok(has_zeros)
}

/// Whether `junk` starts with a header that has one wrong byte, or holds the start of a sound one.
fn has_member_start(junk: impl Read) -> io::Result<bool> {
    const START: [u8; 3] = [GZIP_MAGIC[0], GZIP_MAGIC[1], 8];

    let mut last = [0; START.len()];
    for (seen, byte) in (1u64..).zip(BufReader::new(junk).bytes()) {
        last = [last[1], last[2], byte?];
        if last == START || (seen == 3 && last.iter().zip(START).filter(|&(&a, b)| a == b).count() == 2) {
            return Ok(true);
        }
    }
    Ok(false)
}
