//! Measures git, Python and nginx on both libraries. They take turns, and each keeps its best round.

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result};

use super::git::git;
use super::lab::{Job, Lab, Zlib};
use super::nginx::Server;

const ROUNDS: usize = 3;
/// The page that nginx serves, and how often.
const PAGE_LEN: usize = 100_000;
const REQUESTS: usize = 100;

/// Prints the name, the seconds and the compressed size of each task. The file `stock.gz` is the same for both.
const PYTHON: &str = r#"
import gzip, time
data, packed = open("data", "rb").read(), open("stock.gz", "rb").read()
for name, task in [("gzip.compress, level 1", lambda: len(gzip.compress(data, 1))),
                   ("gzip.compress, level 6", lambda: len(gzip.compress(data, 6))),
                   ("gzip.decompress", lambda: gzip.decompress(packed) and 0)]:
    start = time.perf_counter()
    size = task()
    print(name, time.perf_counter() - start, size, sep=";")
"#;

struct Figure {
    task: String,
    seconds: f64,
    /// 0 for a task that only reads.
    compressed_len: u64,
}

fn timed(task: &str, job: Job, compressed_len: impl FnOnce(Vec<u8>) -> Result<u64>) -> Result<Figure> {
    let start = Instant::now();
    let output = job.run()?;
    Ok(Figure { task: task.into(), seconds: start.elapsed().as_secs_f64(), compressed_len: compressed_len(output)? })
}

pub fn measure(lab: &Lab, python: &Path) -> Result<()> {
    prepare(lab, python)?;
    let mut best: [Vec<Figure>; 2] = Default::default();
    for _ in 0..ROUNDS {
        for (best, zlib) in best.iter_mut().zip([Zlib::Stock, Zlib::Ours]) {
            let mut round = time_git(lab, zlib)?;
            round.extend(time_python(lab, zlib, python)?.into_iter().chain(time_nginx(lab, zlib)?));
            round.iter_mut().zip(&*best).for_each(|(new, old)| new.seconds = new.seconds.min(old.seconds));
            *best = round;
        }
    }
    let version = lab.stock("").arg(python).arg("-c").arg("import zlib; print(zlib.ZLIB_RUNTIME_VERSION)").text()?;
    println!("| Task | zlib {} | hyflate | Speed | Size |\n|---|--:|--:|--:|--:|", version.trim());
    for (stock, ours) in best[0].iter().zip(&best[1]) {
        let change = (ours.compressed_len as f64 / stock.compressed_len as f64 - 1.0) * 100.0;
        let size = if stock.compressed_len == 0 { String::new() } else { format!("{change:+.1}%") };
        let (before, after) = (stock.seconds * 1e3, ours.seconds * 1e3);
        println!("| {} | {before:.0} ms | {after:.0} ms | {:.1}x | {size} |", stock.task, before / after);
    }
    Ok(())
}

/// git gets the top level of Python's standard library, Python the samples, and nginx a page of the HTML sample.
fn prepare(lab: &Lab, python: &Path) -> Result<()> {
    let folder = lab.stock("").arg(python).arg("-c").arg("import os; print(os.path.dirname(os.__file__))").text()?;
    for entry in fs::read_dir(folder.trim())? {
        let entry = entry?;
        if entry.file_type()?.is_file() {
            lab.write(&format!("tree/{}", entry.file_name().display()), fs::read(entry.path())?)?;
        }
    }
    lab.write("data", lab.mixture(usize::MAX))?;
    lab.write("stock.gz", lab.stock("gzip -c data").run()?)?;
    let html = lab.samples.iter().find(|sample| sample.name.contains("html")).context("no sample is HTML")?;
    lab.write("site/page", &html.data[..PAGE_LEN])
}

fn time_git(lab: &Lab, zlib: Zlib) -> Result<Vec<Figure>> {
    let git = |line| git(lab, zlib, "tree", line);
    let objects_len = |_| folder_len(&lab.path("tree/.git/objects"));
    _ = fs::remove_dir_all(lab.path("tree/.git"));
    git("init -q").run()?;
    let add = timed("`git add`", git("add ."), objects_len)?;
    git("commit -q -m all").run()?;
    let repack = timed("`git gc`", git("-c pack.threads=1 gc -q"), objects_len)?;
    let archive = timed("`git archive`, tar", git("archive -o /dev/null HEAD"), |_| Ok(0))?;
    Ok(vec![add, repack, archive])
}

fn folder_len(path: &Path) -> Result<u64> {
    if !path.is_dir() {
        return Ok(path.metadata()?.len());
    }
    fs::read_dir(path)?.map(|entry| folder_len(&entry?.path())).sum()
}

fn time_python(lab: &Lab, zlib: Zlib, python: &Path) -> Result<Vec<Figure>> {
    let parse = |line: &str| {
        let [task, seconds, len] = line.split(';').collect::<Vec<_>>()[..] else { return None };
        Some(Figure {
            task: format!("Python {task}"),
            seconds: seconds.parse().ok()?,
            compressed_len: len.parse().ok()?,
        })
    };
    let report = lab.command(zlib, "").arg(python).arg("-c").arg(PYTHON).text()?;
    report.lines().map(|line| parse(line).with_context(|| format!("Python printed {line}"))).collect()
}

fn time_nginx(lab: &Lab, zlib: Zlib) -> Result<Vec<Figure>> {
    let server = Server::start(lab, zlib)?;
    let time = |level| {
        let job =
            server.fetch(lab, Zlib::Stock, &format!("{level}/page?[1-{REQUESTS}]")).args("-H Accept-Encoding:gzip");
        timed(&format!("nginx, level {level}"), job, |replies| Ok(replies.len() as u64))
    };
    [1, 6].map(time).into_iter().collect()
}
