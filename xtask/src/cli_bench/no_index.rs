//! Decompression on several threads with no index: of ordinary files beside the peers, and of awkward ones beside one
//! thread. The output is discarded.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use datasets::Set;

use super::process::{Bench, MIB};
use super::rows::Rows;

/// The cores for which a speed-up is projected.
const CORES: [f64; 3] = [8.0, 16.0, 64.0];

/// The helper that needs an optimised build, and the folder in which inputs are kept from run to run.
pub struct Workshop {
    helper: PathBuf,
    store: PathBuf,
}

impl Workshop {
    pub fn new(target: &Path) -> Result<Self> {
        let package = ["--manifest-path", "xtask/Cargo.toml", "--package", "threads"];
        crate::run(crate::cargo().args(["build", "--release"]).args(package))?;
        let store = target.join("cli-bench");
        fs::create_dir_all(&store)?;
        Ok(Self { helper: target.join("release/threads"), store })
    }

    fn ask(&self, task: &str, argument: impl AsRef<std::ffi::OsStr>) -> Result<Vec<u8>> {
        let output = Command::new(&self.helper).arg(task).arg(argument).output()?;
        ensure!(output.status.success(), "{task}: {}", String::from_utf8_lossy(&output.stderr));
        Ok(output.stdout)
    }

    fn data(&self, name: &str, len: usize) -> Result<Vec<u8>> {
        let set = match name {
            "today" => Set::Today,
            "silesia" => Set::Silesia,
            _ => return self.ask("reads", len.to_string()),
        };
        let once = Vec::from_iter(datasets::load(set)?.into_iter().map(|file| file.data)).concat();
        Ok(once.repeat(len.div_ceil(once.len())))
    }

    /// Puts the data, as written by gzip and by pigz, into the bench's folder, and gives the two names.
    fn compressed(&self, bench: &Bench, name: &str, megabytes: usize) -> Result<[String; 2]> {
        let names = ["gzip", "pigz"].map(|writer| format!("{name}.{writer}.gz"));
        let kept = names.clone().map(|name| self.store.join(format!("{megabytes}.{name}")));
        if !kept.iter().all(|path| path.exists()) {
            println!("compressing {megabytes} MB of {name}, once");
            fs::write(bench.path("plain"), self.data(name, megabytes * 1_000_000)?)?;
            std::thread::scope(|scope| {
                let by_gzip = scope.spawn(|| bench.make(&names[0], "gzip -6 -c plain"));
                bench.make(&names[1], "pigz -6 -c plain").and(by_gzip.join().expect("it does not panic"))
            })?;
            for (name, kept) in names.iter().zip(&kept) {
                // A run that is stopped must not leave half a file under that name.
                let part = kept.with_extension("part");
                fs::copy(bench.path(name), &part).and_then(|_| fs::rename(&part, kept))?;
            }
        }
        names.iter().zip(&kept).try_for_each(|(name, kept)| fs::copy(kept, bench.path(name)).map(drop))?;
        Ok(names)
    }

    /// CPU seconds: of one thread, and the serial and the parallel part of many. Each is the least of three runs.
    fn split(&self, file: &Path) -> Result<[f64; 3]> {
        (0..3).try_fold([f64::INFINITY; 3], |best, _| {
            let answer = String::from_utf8(self.ask("split", file)?)?;
            let seconds = answer.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
            ensure!(seconds.len() == best.len(), "unexpected answer: {answer}");
            Ok(std::array::from_fn(|part| best[part].min(seconds[part])))
        })
    }
}

pub fn ordinary(bench: &Bench, workshop: &Workshop, megabytes: usize, rows: &mut Rows) -> Result<()> {
    for data in ["today", "silesia", "reads"] {
        for file in workshop.compressed(bench, data, megabytes)? {
            let commands = [
                "hyflate -p2 -dc",
                "hyflate -p1 -dc",
                "rapidgzip -P2 -dcf",
                "gzippy -p2 -dc",
                "igzip -dc",
                "pigz -p2 -dc",
            ];
            let [ours, single, rapidgzip, gzippy, igzip, pigz] = bench.race_discarding(commands, &file, 1)?;
            let label = |what: &str| format!("{file}, 2 threads: {what}");
            rows.at_least(&label("speed over 1 thread"), single.seconds / ours.seconds, 1.25);
            let peer_seconds = rapidgzip.seconds.min(gzippy.seconds);
            rows.at_least(&label("speed over rapidgzip or gzippy"), peer_seconds / ours.seconds, 1.75);
            rows.figure(&label("speed over igzip"), igzip.seconds / ours.seconds);
            rows.figure(&label("speed over pigz"), pigz.seconds / ours.seconds);
            rows.at_most(&label("CPU time over 1 thread"), ours.cpu_seconds / single.cpu_seconds, 1.6);

            let [alone, serial, parallel] = workshop.split(&bench.path(&file))?;
            rows.at_most(
                &format!("{file}, all guessed: serial CPU time, %"),
                100.0 * serial / (serial + parallel),
                5.0,
            );
            rows.figure(&format!("{file}, all guessed: CPU time over 1 thread"), (serial + parallel) / alone);
            for cores in CORES {
                let label = format!("{file}, {cores} cores: projected speed over 1 thread");
                rows.figure(&label, alone / (serial + parallel / cores));
            }
            fs::remove_file(bench.path(&file))?;
        }
    }
    Ok(())
}

/// Measures on the files in `folder`, or on made-up ones.
pub fn awkward(bench: &Bench, workshop: &Workshop, folder: Option<&Path>, rows: &mut Rows) -> Result<()> {
    /// These runs are short, so they get this many times the rounds.
    const REPEATS: usize = 4;

    let own = workshop.store.join("awkward");
    if folder.is_none() {
        workshop.ask("awkward", &own)?;
    }
    let mut paths = fs::read_dir(folder.unwrap_or(&own))?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    if paths.is_empty() {
        bail!("the folder is empty");
    }
    let mut peaks = [(2, 0), (16, 0)];
    for path in paths {
        let name = path.file_name().context("no name")?.display().to_string().replace(' ', "_");
        fs::copy(&path, bench.path(&name))?;
        let [ours, single] = bench.race_discarding(["hyflate -p2 -dc", "hyflate -p1 -dc"], &name, REPEATS)?;
        rows.at_least(&format!("{name}, 2 threads: speed over 1 thread"), single.seconds / ours.seconds, 0.9);
        fs::write(bench.path(&name), fs::read(&path)?.repeat(5))?;
        for (threads, peak) in &mut peaks {
            *peak = bench.watch_memory(&format!("hyflate -p{threads} -dc {name}"))?.max(*peak);
        }
        fs::remove_file(bench.path(&name))?;
    }
    for (threads, peak) in peaks {
        let label = format!("Any of these five times over, {threads} threads: peak memory, MiB");
        rows.at_most(&label, peak as f64 / MIB, 32.0 + 24.0 * f64::from(threads));
    }
    Ok(())
}
