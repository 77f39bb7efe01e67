//! Index files beside gzip files: making them, and using them for `--range` and for decoding on all cores.

#![forbid(unsafe_code)]

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use hyflate::Format;
use hyflate::parallel::{self, Index, SeekReader, Summary};

use crate::args::Range;
use crate::input::Input;
use crate::names::{printable, with_ending};
use crate::output::{NewFile, Stdout};
use crate::report::{Problem, Report};
use crate::settings::Settings;
use crate::sink::{self, Sink};
use crate::sniff;

/// htslib's index of a BGZF file.
const BGZF_SUFFIX: &[u8] = b".gzi";
/// Our index of any other gzip file.
const CHECKPOINT_SUFFIX: &[u8] = b".hyi";

/// `--index`.
pub fn build(settings: &Settings, mut input: Input, report: &mut Report) -> Result<(), Problem> {
    if input.is_standard || !input.metadata.is_file() {
        return Err(Problem::at(&input.path, "an index can only be made for a named file"));
    }
    if sniff::format(settings, &mut input)? != Some(Format::Gzip) {
        return Err(Problem::at(&input.path, "only gzip files can be indexed"));
    }
    let outcome = Index::build(&mut input, Index::DEFAULT_SPACING);
    input.progress().stop();
    let index = outcome.map_err(|error| sink::explain(error, &input.path, None))?;
    if SeekReader::new(&mut input, index.clone()).is_ok_and(|reader| reader.lacks_bgzf_end()) {
        report.problem(sink::cut_bgzf(&input.path));
    }
    save(settings, &index, &input.path, &input, report)
}

/// Writes the index of the file at `indexed`. It holds pieces of the data, so it is as private as `like`.
pub fn save(
    settings: &Settings,
    index: &Index,
    indexed: &Path,
    like: &Input,
    report: &mut Report,
) -> Result<(), Problem> {
    let suffix = if index.is_bgzf() { BGZF_SUFFIX } else { CHECKPOINT_SUFFIX };
    // As with bgzip, making an index again is the way to bring it up to date.
    let new = NewFile::replacing(settings, with_ending(indexed, 0, suffix))?;
    let mut writer = BufWriter::new(new.file());
    index.write_to(&mut writer).and_then(|()| writer.flush()).map_err(|error| Problem::io(&new.path, &error))?;
    drop(writer);
    // htslib distrusts an index that is older than its file.
    let path = new.publish(like, Some(std::time::SystemTime::now()), report)?.path;
    report.detail(|| format!("{}:\t indexed in {}", printable(indexed), printable(&path)));
    Ok(())
}

/// Opens the index with this suffix beside `input`, if there is one.
fn open(input: &mut Input, suffix: &[u8]) -> Option<(PathBuf, Result<Index, parallel::Error>)> {
    let path = with_ending(&input.path, 0, suffix);
    if input.is_standard || !input.metadata.is_file() || !path.is_file() {
        return None;
    }
    let index = File::open(&path).map_err(parallel::Error::Read).and_then(|file| Index::read_for(file, input));
    Some((path, index))
}

/// Decodes `input` on all cores with its index. Gives `None`, with nothing written, if it has none that fits.
pub fn decompress_if_indexed(
    settings: &Settings,
    input: &mut Input,
    format: Format,
    sink: &mut Sink<'_>,
    report: &Report,
) -> Option<Result<Summary, parallel::Error>> {
    /// A shorter file is not worth looking for an index.
    const MIN_LEN: u64 = 32 * 1024;

    if format != Format::Gzip || !settings.verify || input.metadata.len() < MIN_LEN {
        return None;
    }
    // BGZF needs no index for this.
    let (path, index) = open(input, CHECKPOINT_SUFFIX)?;
    // A mismatch is found before any output, so the file can still be decoded in the ordinary way.
    let refusal = match index {
        Ok(index) => match parallel::decompress_indexed(&mut *input, &index, &mut *sink.writer, settings.parallel) {
            Err(mismatch @ parallel::Error::IndexMismatch) => mismatch,
            outcome => return Some(outcome),
        },
        Err(error) => error,
    };
    report.note(format_args!("{}: {refusal} -- not used", printable(&path)));
    input.rewind().err().map(|error| Err(parallel::Error::Read(error)))
}

/// `--range`. Without an index, it decodes from the start up to the range's end.
pub fn read_range(settings: &Settings, mut input: Input, range: Range) -> Result<(), Problem> {
    let format = sniff::format(settings, &mut input)?.unwrap_or(settings.format);
    let mut stdout = Stdout::for_data(&mut input)?;
    let name = input.path.clone();

    let mut refusal = None;
    for suffix in [BGZF_SUFFIX, CHECKPOINT_SUFFIX] {
        let Some((path, index)) = open(&mut input, suffix) else { continue };
        input.progress().stop();
        match index.and_then(|index| SeekReader::new(&mut input, index)) {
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
    match parallel::decompress(&mut input, &mut window, settings.decompress_options(format), settings.parallel) {
        Ok(summary) => {
            check_start(&name, range, summary.written)?;
            if summary.lacks_bgzf_end && !window.is_done() {
                return stdout.finish(settings).and(Err(sink::cut_bgzf(&name)));
            }
        }
        Err(parallel::Error::Write(_)) if window.is_done() => {}
        Err(error) => return Err(sink::explain(error, &name, None)),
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
