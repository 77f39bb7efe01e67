//! What each program is given to do. The lab's samples are the files of the set today.

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::dropin::git::git;
use crate::dropin::lab::{Job, Lab, Zlib};
use crate::dropin::nginx::Server;
use crate::{released, root};

/// How often nginx serves each file.
const REQUESTS: usize = 10;
/// How much of each file goes into the buffer that Python compresses whole.
const PART_LEN: usize = 256 << 10;

pub struct Figure {
    pub task: String,
    pub seconds: f64,
    /// 0 for a task that only reads.
    pub compressed_len: u64,
}

/// Runs one round of a program's tasks on one library. The path is that of Python.
type Program = fn(&Lab, Zlib, &Path) -> Result<Vec<Figure>>;

pub const PROGRAMS: [Program; 5] = [nginx, git_tasks, websocket, libpng, python_gzip];

pub fn prepare(lab: &Lab, python: &Path) -> Result<()> {
    lab.write_samples("site")?;
    lab.write_samples("tree")?;
    lab.write("data", lab.mixture(PART_LEN))?;
    lab.write("stock.gz", lab.stock("gzip -c data").run()?)?;
    lab.write("tasks.py", include_str!("tasks.py"))?;

    git(lab, Zlib::Stock, ".", "init -q --bare history").run()?;
    let fetch = git(lab, Zlib::Stock, "history", "fetch -q").arg(root());
    fetch.arg(format!("{}:refs/heads/main", released::COMMIT)).run().context("this needs the whole history")?;

    let photos = datasets::load(datasets::Set::Snappy)?;
    let photo = photos.iter().find(|file| file.name == "fireworks.jpeg").context("the photograph is missing")?;
    lab.write("photo.jpeg", &photo.data)?;
    lab.stock("djpeg -pnm -outfile photo.ppm photo.jpeg").run()?;
    lab.stock("").arg(python).args("tasks.py make_pictures").run()?;
    lab.write("write_png.c", include_str!("write_png.c"))?;
    lab.stock("cc -O2 -Wall -o write_png write_png.c -lpng").run().map(drop)
}

/// Times a whole program, its start included.
fn timed(task: &str, job: Job, compressed_len: impl FnOnce(Vec<u8>) -> Result<u64>) -> Result<Figure> {
    let start = Instant::now();
    let output = job.run()?;
    Ok(Figure { task: task.into(), seconds: start.elapsed().as_secs_f64(), compressed_len: compressed_len(output)? })
}

/// Runs a program that times itself, and prints `TASK;SECONDS;COMPRESSED_LEN` for each task.
fn reported(job: Job) -> Result<Vec<Figure>> {
    let parse = |line: &str| {
        let [task, seconds, len] = line.split(';').collect::<Vec<_>>()[..] else { return None };
        Some(Figure { task: task.into(), seconds: seconds.parse().ok()?, compressed_len: len.parse().ok()? })
    };
    let report = job.text()?;
    ensure!(!report.is_empty(), "a program reported nothing");
    report.lines().map(|line| parse(line).with_context(|| format!("a program printed {line}"))).collect()
}

/// Level 1 is nginx's default.
fn nginx(lab: &Lab, zlib: Zlib, _: &Path) -> Result<Vec<Figure>> {
    let server = Server::start(lab, zlib)?;
    let time = |(kind, name), level| {
        let job = server.fetch(lab, Zlib::Stock, &format!("{level}/{name}?[1-{REQUESTS}]"));
        let task = format!("nginx serves {kind}, level {level}");
        timed(&task, job.args("-H Accept-Encoding:gzip"), |replies| Ok(replies.len() as u64))
    };
    let files = [("JSON", "twitter.json"), ("HTML", "wikipedia.html")];
    let figures = files.into_iter().flat_map(|file| [1, 6].map(|level| time(file, level))).collect();
    server.expect_empty_log(lab).and(figures)
}

fn git_tasks(lab: &Lab, zlib: Zlib, _: &Path) -> Result<Vec<Figure>> {
    _ = fs::remove_dir_all(lab.path("tree/.git"));
    git(lab, zlib, "tree", "init -q").run()?;
    let add = git(lab, zlib, "tree", "add .");
    let add = timed("git adds files", add, |_| folder_len(&lab.path("tree/.git/objects")))?;
    git(lab, zlib, "tree", "commit -q -m all").run()?;
    let read = timed("git reads them", git(lab, zlib, "tree", "archive -o /dev/null HEAD"), |_| Ok(0))?;
    // It reuses neither deltas nor compressed objects, and leaves the repository as it is for the next round.
    let pack = git(lab, zlib, "history", "pack-objects -q --all --stdout --no-reuse-object --threads=1");
    Ok(vec![timed("git packs a repository", pack, |pack| Ok(pack.len() as u64))?, add, read])
}

fn folder_len(path: &Path) -> Result<u64> {
    if !path.is_dir() {
        return Ok(path.metadata()?.len());
    }
    fs::read_dir(path)?.map(|entry| folder_len(&entry?.path())).sum()
}

fn websocket(lab: &Lab, zlib: Zlib, python: &Path) -> Result<Vec<Figure>> {
    reported(lab.command(zlib, "").arg(python).args("tasks.py websocket").env("no_proxy", "*"))
}

fn libpng(lab: &Lab, zlib: Zlib, _: &Path) -> Result<Vec<Figure>> {
    reported(lab.command(zlib, "./write_png screenshot photo"))
}

fn python_gzip(lab: &Lab, zlib: Zlib, python: &Path) -> Result<Vec<Figure>> {
    reported(lab.command(zlib, "").arg(python).args("tasks.py gzip_files"))
}
