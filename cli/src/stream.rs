//! Decodes an input from start to end on all cores, with no index.

#![forbid(unsafe_code)]

use std::io::{BufRead, Read};
use std::num::NonZeroUsize;

use hyflate::parallel::DecompressReader;
use hyflate::{Cause, DecompressError, Format};

use crate::huge_pages;
use crate::input::Input;
use crate::report::Problem;
use crate::settings::Settings;
use crate::sink::{Sink, Sizes, bad_data};

/// A shorter file is mostly done before threads have paid for their start.
const MIN_THREADED_LEN: u64 = 1 << 20;
/// The library starts its threads soon after this much output.
const LONG_LEN: u64 = 1 << 20;

/// How an input ends whose streams were all sound.
pub struct Ending {
    /// Up to the end of the last member.
    pub sizes: Sizes,
    pub lacks_bgzf_end: bool,
    /// All that follows the last member.
    pub rest: Box<dyn Read>,
}

pub fn decode(settings: &Settings, input: &mut Input, format: Format, sink: &mut Sink<'_>) -> Result<Ending, Problem> {
    let path = input.path.clone();
    let source = input.detach().map_err(|error| Problem::io(&path, &error))?;
    let is_short = input.metadata.is_file() && input.metadata.len() < MIN_THREADED_LEN;
    let options = if is_short { settings.parallel.threads(NonZeroUsize::MIN) } else { settings.parallel };
    let may_use_threads = options.threads != Some(NonZeroUsize::MIN);
    let mut reader = DecompressReader::new(source, settings.decompress_options(format), options);
    loop {
        let len = match reader.fill_buf() {
            Ok([]) => break,
            Ok(bytes) => sink.writer.write_all(bytes).map(|()| bytes.len()).map_err(|error| sink.problem(error))?,
            Err(error) => match error.downcast::<DecompressError>() {
                Ok(fault) if fault.cause() == Cause::TrailingData => break,
                Ok(fault) => return Err(bad_data(&path, &fault, fault.offset())),
                Err(error) => return Err(Problem::io(&path, &error)),
            },
        };
        reader.consume(len);
        if may_use_threads && reader.total_out() > LONG_LEN {
            huge_pages::prepare();
        }
        input.progress().update(&path, reader.total_in());
    }
    let sizes = Sizes { plain: reader.total_out(), compressed: reader.total_in() };
    Ok(Ending { sizes, lacks_bgzf_end: reader.lacks_bgzf_end(), rest: Box::new(reader.into_leftover()) })
}
