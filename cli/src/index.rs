//! Index files beside gzip files: making them, and using them for `--range` and for decoding with less work.

#![forbid(unsafe_code)]

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use hyflate::Format;
use hyflate::parallel::{self, Index, SeekReader, Summary};

use crate::args::Range;
use crate::input::Input;
use crate::names::{printable, with_ending};
use crate::os;
use crate::output::{NewFile, Stdout, Target};
use crate::report::{Problem, Report};
use crate::settings::Settings;
use crate::sink::{self, Sink, Sizes};
use crate::sniff;
use crate::stream::{self, Ending};

/// htslib's index of a BGZF file.
const BGZF_SUFFIX: &[u8] = b".gzi";
/// Our index of any other gzip file.
const CHECKPOINT_SUFFIX: &[u8] = b".hyi";

/// `--index`.
pub fn build(settings: &Settings, mut input: Input, report: &mut Report) -> Result<(), Problem> {
    let is_named = !input.is_standard && input.metadata.is_file();
    let new = NewIndex::start(settings, &input, is_named, report)?;
    if sniff::format(settings, &mut input)? != Some(Format::Gzip) {
        return Err(Problem::at(&input.path, "only gzip files can be indexed"));
    }
    let outcome = Index::build_with(&mut input, Index::DEFAULT_SPACING, settings.parallel);
    input.progress().stop();
    let (summary, index) = outcome.map_err(|error| sink::explain(error, &input.path, None))?;
    if summary.lacks_bgzf_end {
        report.problem(sink::cut_bgzf(&input.path));
    }
    new.save(settings, &index, &input.path.clone(), &mut input, report)
}

/// An index that is to be written: to the file of `--index-name`, or else beside the gzip file.
pub struct NewIndex(Option<NewFile>);

impl NewIndex {
    /// Refuses before any work is done, since a pipe's data comes only once. `is_named` is about the gzip file.
    pub fn start(settings: &Settings, input: &Input, is_named: bool, report: &Report) -> Result<Self, Problem> {
        match &settings.index_name {
            // The new file would take the place of a device, or of a link to one.
            Some(path) if path.metadata().is_ok_and(|existing| !existing.is_file()) => {
                Err(Problem::at(path, "is not a regular file"))
            }
            Some(path) => NewFile::create(settings, Target::at(path.clone()), input, report).map(Some).map(Self),
            None if is_named => Ok(Self(None)),
            None => Err(Problem::at(&input.path, "an index needs a named file to go beside, or --index-name")),
        }
    }

    /// Writes the index of the file at `indexed`. It holds pieces of the data, so it is as private as `like`.
    pub fn save(
        self,
        settings: &Settings,
        index: &Index,
        indexed: &Path,
        like: &mut Input,
        report: &mut Report,
    ) -> Result<(), Problem> {
        let suffix = if index.is_bgzf() { BGZF_SUFFIX } else { CHECKPOINT_SUFFIX };
        // As with bgzip, making an index again is the way to bring it up to date.
        let new = self.0.map_or_else(|| NewFile::replacing(settings, with_ending(indexed, 0, suffix)), Ok)?;
        index.write_to(new.file()).map_err(|error| Problem::io(&new.path, &error))?;
        // The mode of a pipe, a socket or a terminal says nothing about its data, so the index then keeps its own.
        if !like.metadata.is_file() {
            like.metadata = os::metadata(new.file()).map_err(|error| Problem::io(&new.path, &error))?;
        }
        // htslib distrusts an index that is older than its file.
        let path = new.publish(like, Some(std::time::SystemTime::now()), report)?.path;
        report.detail(|| format!("{}:\t indexed in {}", printable(indexed), printable(&path)));
        Ok(())
    }
}

/// The files to try as the index of `input`: that of `--index-name`, or those beside it with these suffixes.
fn paths(settings: &Settings, input: &Input, suffixes: &[&[u8]]) -> Vec<PathBuf> {
    let beside = suffixes.iter().map(|suffix| with_ending(&input.path, 0, suffix));
    match &settings.index_name {
        // An index is of no use for input that cannot seek.
        _ if !input.metadata.is_file() => Vec::new(),
        Some(path) => vec![path.clone()],
        None => beside.filter(|path| !input.is_standard && path.is_file()).collect(),
    }
}

fn open(path: &Path, input: &mut Input) -> Result<Index, parallel::Error> {
    Index::read_for(File::open(path).map_err(parallel::Error::Read)?, input)
}

/// Decodes `input` with its index, which saves the threads' guessing. Gives `None`, with nothing written, if it has
/// none that fits.
pub fn decompress_if_indexed(
    settings: &Settings,
    input: &mut Input,
    format: Format,
    sink: &mut Sink<'_>,
    report: &Report,
) -> Option<Result<Ending, Problem>> {
    /// A shorter file is not worth looking for an index.
    const MIN_LEN: u64 = 32 * 1024;

    if format != Format::Gzip || !settings.verify || input.metadata.len() < MIN_LEN {
        return None;
    }
    // BGZF needs no index for this.
    let path = paths(settings, input, &[CHECKPOINT_SUFFIX]).pop()?;
    // A mismatch is found before any output, so the file can still be decoded in the ordinary way.
    let refusal = match open(&path, input) {
        Ok(index) => match parallel::decompress_indexed(&mut *input, &index, &mut *sink.writer, settings.parallel) {
            Err(mismatch @ parallel::Error::IndexMismatch) => mismatch,
            Err(error) => return Some(Err(sink::explain(error, &input.path, sink.path))),
            Ok(summary) => return Some(ending(input, &summary).map_err(|error| Problem::io(&input.path, &error))),
        },
        Err(error) => error,
    };
    report.note(format_args!("{}: {refusal} -- not used", printable(&path)));
    input.rewind().err().map(|error| Err(Problem::io(&input.path, &error)))
}

fn ending(input: &mut Input, summary: &Summary) -> io::Result<Ending> {
    input.seek(SeekFrom::Start(summary.read))?;
    let sizes = Sizes { plain: summary.written, compressed: summary.read };
    Ok(Ending { sizes, lacks_bgzf_end: summary.lacks_bgzf_end, rest: Box::new(input.detach()?) })
}

/// `--range`. Without an index, it decodes from the start up to the range's end.
pub fn read_range(settings: &Settings, mut input: Input, range: Range) -> Result<(), Problem> {
    let format = sniff::format(settings, &mut input)?.unwrap_or(settings.format);
    let mut stdout = Stdout::for_data(&mut input)?;
    let name = input.path.clone();

    let mut refusal = None;
    for path in paths(settings, &input, &[BGZF_SUFFIX, CHECKPOINT_SUFFIX]) {
        input.progress().stop();
        match open(&path, &mut input).and_then(|index| SeekReader::new(&mut input, index)) {
            Ok(mut reader) => {
                check_start(&name, range, reader.len())?;
                reader.seek(SeekFrom::Start(range.start)).map_err(|error| Problem::io(&name, &error))?;
                let is_cut_short = reader.lacks_bgzf_end() && range.len > reader.len() - range.start;
                sink::pump(reader.take(range.len), &name, &mut Sink { writer: &mut stdout, path: None })?;
                stdout.finish(settings)?;
                return if is_cut_short { Err(sink::cut_bgzf(&name)) } else { Ok(()) };
            }
            Err(error @ parallel::Error::OutOfMemory) => return Err(Problem::at(&name, error)),
            // One kind may be left over from a file that this one replaced, so the other still gets its turn.
            Err(error) => refusal = Some(Problem::at(&path, format_args!("{error}; make it again with --index"))),
        }
    }
    if let Some(refusal) = refusal {
        return Err(refusal);
    }

    let mut window = Window { inner: &mut stdout, skip: range.start, left: range.len };
    match stream::decode(settings, &mut input, format, &mut Sink { writer: &mut window, path: None }) {
        Ok(ending) => {
            check_start(&name, range, ending.sizes.plain)?;
            if ending.lacks_bgzf_end && !window.is_done() {
                return stdout.finish(settings).and(Err(sink::cut_bgzf(&name)));
            }
        }
        Err(Problem::Stdout(_)) if window.is_done() => {}
        Err(problem) => return Err(problem),
    }
    stdout.finish(settings)
}

/// A range may run past the end, as a read may, but one that starts there is a mistake.
fn check_start(name: &Path, range: Range, len: u64) -> Result<(), Problem> {
    if range.start > len {
        return Err(Problem::at(
            name,
            format_args!("the range starts at {}, but the data has {len} bytes", range.start),
        ));
    }
    Ok(())
}

/// Passes on one stretch of what it is given, and then fails, to stop the decoder.
struct Window<W> {
    inner: W,
    skip: u64,
    left: u64,
}

impl<W> Window<W> {
    fn is_done(&self) -> bool {
        self.skip == 0 && self.left == 0
    }
}

impl<W: Write> Write for Window<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_done() {
            return Err(io::Error::other("the range is complete"));
        }
        let at_most = |limit: u64| limit.min(bytes.len() as u64) as usize;
        if self.skip > 0 {
            let skipped = at_most(self.skip);
            self.skip -= skipped as u64;
            return Ok(skipped);
        }
        let written = self.inner.write(&bytes[..at_most(self.left)])?;
        self.left -= written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
