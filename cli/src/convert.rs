//! Compressing, decompressing and testing one input, and the order of steps that keeps its data safe.

#![forbid(unsafe_code)]

use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use hyflate::{Format, GzipHeader};

use crate::codec;
use crate::draft::Published;
use crate::index::NewIndex;
use crate::input::Input;
use crate::names::{self, printable, printable_bytes};
use crate::output::{NewFile, Stdout, Target};
use crate::report::{Problem, Report, Verbosity, saving};
use crate::settings::Settings;
use crate::sink::{Sink, Sizes};
use crate::sniff::{self, Foreign, Origin};

pub fn compress(settings: &Settings, mut input: Input, report: &mut Report) -> Result<(), Problem> {
    let to_file = settings.in_place && !input.is_standard;
    if to_file
        && !settings.force
        && let Some(suffix) = settings.suffixes.find(&input.path)
    {
        if !settings.recursive || settings.verbosity == Verbosity::Verbose {
            let suffix = printable_bytes(suffix);
            report.note(format_args!("{} already has {suffix} suffix -- unchanged", printable(&input.path)));
        }
        return Ok(());
    }

    let new_index = settings.index_bgzf.then(|| NewIndex::start(settings, &input, to_file, report)).transpose()?;
    let mut save_name = settings.use_name && !input.is_standard;
    let mut output = if to_file {
        let (target, shortened) = compressed_target(settings, &input.path);
        let file = NewFile::create(settings, target, &input, report)?;
        if shortened {
            report.note(format_args!("{} compressed to {}", printable(&input.path), printable(&file.path)));
            save_name = true;
        }
        Output::File(file)
    } else {
        let stdout = Stdout::for_data(&mut input)?;
        if !settings.force && stdout.is_terminal() {
            return Err(Problem::Usage(
                "compressed data not written to a terminal. Use -f to force compression.".into(),
            ));
        }
        Output::Standard(stdout)
    };

    let name = input.path.file_name().filter(|_| save_name).map(|name| name.as_encoded_bytes().to_vec());
    let mut header = GzipHeader::default();
    header.name = name.as_deref();
    header.modified = header_time(settings, &input, report);
    let (sizes, index) = output.with_sink(|sink| codec::compress(settings, &mut input, &header, sink))?;

    let output = output.finish(settings, &input, None, report)?;
    if let Some((new, index)) = new_index.zip(index) {
        new.save(
            settings,
            &index,
            output.as_ref().map_or(Path::new("stdout"), |output| &output.path),
            &mut input,
            report,
        )?;
    }
    let framing_len = sniff::framing_len(settings.format, header.name);
    conclude(input, output, settings.keep, sizes, framing_len, report)
}

pub fn decompress(settings: &Settings, mut input: Input, report: &mut Report) -> Result<(), Problem> {
    let mut path = None;
    if settings.in_place && !input.is_standard {
        path = settings.suffixes.plain_name(&input.path);
        if path.is_none() {
            return unknown_suffix(settings, input);
        }
    }
    let format = sniff::format(settings, &mut input)?;
    let needs_header = settings.use_name || settings.use_time || settings.verbosity == Verbosity::Verbose;
    let origin = match format {
        Some(format) if needs_header => Origin::of(&mut input, format)?,
        _ => Origin::default(),
    };

    let mut output = match path {
        Some(path) => {
            let path = restored_path(settings, &path, &origin).unwrap_or(path);
            Output::File(NewFile::create(settings, Target::at(path), &input, report)?)
        }
        None => Output::Standard(Stdout::for_data(&mut input)?),
    };
    let decoded = output.with_sink(|sink| codec::decompress(settings, &mut input, format, sink, report))?;
    let output = output.finish(settings, &input, origin.modified.filter(|_| settings.use_time), report)?;

    let reason_to_keep = decoded.reason_to_keep.filter(|_| output.is_some() && !settings.keep);
    if let Some(reason) = reason_to_keep {
        report.note(format_args!("{}: {reason} -- not removed", printable(&input.path)));
    }
    conclude(input, output, settings.keep || reason_to_keep.is_some(), decoded.sizes, origin.framing_len, report)
}

pub fn test(settings: &Settings, mut input: Input, report: &mut Report) -> Result<(), Problem> {
    let format = sniff::format(settings, &mut input)?;
    codec::decompress(settings, &mut input, format, &mut Sink { writer: &mut io::sink(), path: None }, report)?;
    report.detail(|| format!("{} OK", label(&input)));
    Ok(())
}

/// Passes over a file whose name does not mark it as compressed. In a folder that is nothing to remark on.
pub fn unknown_suffix(settings: &Settings, mut input: Input) -> Result<(), Problem> {
    match settings.verbosity {
        Verbosity::Quiet => return Ok(()),
        Verbosity::Normal if settings.recursive => return Ok(()),
        _ => {}
    }
    let foreign = if input.metadata.is_file() { Foreign::of(&mut input)? } else { None };
    let advice = foreign.map(|foreign| format!(": {}", foreign.advice())).unwrap_or_default();
    Err(Problem::Warning(format!("{}: unknown suffix -- ignored{advice}", printable(&input.path))))
}

/// Where the header's name puts the output, beside `usual`, if that name is wanted and usable.
pub fn restored_path(settings: &Settings, usual: &Path, origin: &Origin) -> Option<PathBuf> {
    let name = names::from_header(origin.name.as_deref().filter(|_| settings.use_name)?)?;
    Some(usual.parent().unwrap_or(Path::new("")).join(name))
}

enum Output {
    Standard(Stdout),
    File(NewFile),
}

impl Output {
    fn with_sink<T>(&mut self, work: impl FnOnce(&mut Sink<'_>) -> T) -> T {
        match self {
            Self::Standard(stdout) => work(&mut Sink { writer: stdout, path: None }),
            Self::File(new) => work(&mut Sink { writer: &mut new.file(), path: Some(&new.path) }),
        }
    }

    /// Completes and closes the output, and gives it if it is a file.
    fn finish(
        self,
        settings: &Settings,
        input: &Input,
        modified: Option<SystemTime>,
        report: &mut Report,
    ) -> Result<Option<Published>, Problem> {
        match self {
            Self::Standard(stdout) => stdout.finish(settings).map(|()| None),
            Self::File(new) => new.publish(input, modified, report).map(Some),
        }
    }
}

/// The last step, once the output is safe: removes the input, and tells what was done.
fn conclude(
    input: Input,
    output: Option<Published>,
    keep: bool,
    sizes: Sizes,
    framing_len: u64,
    report: &Report,
) -> Result<(), Problem> {
    report.detail(|| {
        let saving = saving(sizes.plain, sizes.compressed, framing_len);
        let verb = if keep { "created" } else { "replaced with" };
        match &output {
            Some(output) => format!("{}{saving} -- {verb} {}", label(&input), printable(&output.path)),
            None => format!("{}{saving}", label(&input)),
        }
    });
    match output.filter(|_| !keep) {
        None => Ok(()),
        Some(output) if output.is_in_place() => input.remove(),
        Some(output) => Err(Problem::Warning(format!(
            "{} was changed or removed by another process -- {} not removed",
            printable(&output.path),
            printable(&input.path)
        ))),
    }
}

/// The start of a line under `-v`.
fn label(input: &Input) -> String {
    if input.is_standard { String::new() } else { format!("{}:\t", printable(&input.path)) }
}

/// Where the compressed file goes, and whether the name had to be cut to fit the file system.
fn compressed_target(settings: &Settings, input: &Path) -> (Target, bool) {
    let mut target = Target::at(settings.suffixes.compressed_name(input));
    let mut shortened = false;
    while target.is_too_long()
        && let Some(shorter) = settings.suffixes.shortened(&target.path)
    {
        (target, shortened) = (Target::at(shorter), true);
    }
    (target, shortened)
}

/// The time for the header. A pipe has none, so that its output is the same on every run.
fn header_time(settings: &Settings, input: &Input, report: &mut Report) -> u32 {
    if !settings.use_time || settings.format != Format::Gzip || settings.bgzf || !input.metadata.is_file() {
        return 0;
    }
    let age = input.metadata.modified().ok().and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok());
    let seconds = age.and_then(|age| u32::try_from(age.as_secs()).ok()).unwrap_or(0);
    if seconds == 0 {
        let name = printable(&input.path);
        report.problem(Problem::Warning(format!("{name}: warning: file timestamp out of range for gzip format")));
    }
    seconds
}
