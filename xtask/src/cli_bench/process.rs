//! Starts the programs in a scratch folder, takes their time and memory, and checks what they write.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use tempfile::TempDir;

pub const MIB: f64 = (1 << 20) as f64;

pub struct Bench {
    folder: TempDir,
    program: PathBuf,
    /// What the file `input` holds.
    data: Vec<u8>,
    rounds: usize,
}

/// What a command must write.
#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    /// The input, compressed.
    Gzip,
    /// The input.
    Plain,
    /// Any sound gzip data, in so short a time that many more rounds are needed.
    Brief,
}

#[derive(Clone, Copy)]
pub struct Best {
    pub seconds: f64,
    /// How many cores were busy on average. A system may keep a short process's threads on one.
    pub cores: f64,
    /// The length of the output.
    pub len: u64,
}

/// The best time of a command whose output is discarded, and its mean CPU time.
#[derive(Clone, Copy)]
pub struct Timing {
    pub seconds: f64,
    pub cpu_seconds: f64,
}

impl Bench {
    pub fn new(program: &Path, data: Vec<u8>, rounds: usize) -> Result<Self> {
        let program = program.canonicalize().with_context(|| format!("cannot find {}", program.display()))?;
        let bench = Self { folder: tempfile::tempdir()?, program, data, rounds };
        fs::write(bench.path("input"), &bench.data)?;
        Ok(bench)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn start(&self, line: &str, stdin: Stdio, stdout: Stdio) -> Result<Child> {
        let mut words = line.split(' ');
        let name = words.next().unwrap_or(line);
        let mut command = Command::new(if name == "hyflate" { &self.program } else { Path::new(name) });
        command.args(words).current_dir(&self.folder).env_remove("GZIP").env_remove("PIGZ");
        command.stdin(stdin).stdout(stdout).spawn().map_err(|error| match error.kind() {
            ErrorKind::NotFound => anyhow!("{name} is not installed; {}", how_to_install(name)),
            _ => anyhow!("cannot start {name}: {error}"),
        })
    }

    /// Runs `line` with its output going to a new file, and gives the seconds that it took.
    pub fn make(&self, name: &str, line: &str) -> Result<f64> {
        // Some file systems write a file out at once if it was truncated.
        let _ = fs::remove_file(self.path(name));
        let output = File::create_new(self.path(name))?;
        let start = Instant::now();
        finish(self.start(line, Stdio::null(), output.into())?, line)?;
        Ok(start.elapsed().as_secs_f64())
    }

    /// Has the commands take turns, each writing to a file.
    pub fn race<const N: usize>(&self, lines: [&str; N], output: Output) -> Result<[Best; N]> {
        let mut results = [Best { seconds: f64::INFINITY, cores: 0.0, len: 0 }; N];
        for round in 0..self.rounds * if output == Output::Brief { 50 } else { 1 } {
            for (line, best) in lines.iter().zip(&mut results) {
                let cpu_before = cpu_seconds_of_children();
                let seconds = self.make("output", line)?;
                if seconds < best.seconds {
                    *best = Best { seconds, cores: (cpu_seconds_of_children() - cpu_before) / seconds, ..*best };
                }
                if round == 0 {
                    best.len = fs::metadata(self.path("output"))?.len();
                    self.verify(output).with_context(|| format!("`{line}` wrote wrong data"))?;
                }
            }
        }
        for (line, best) in lines.iter().zip(results) {
            let is_known = output != Output::Brief && best.cores > 0.0;
            let cores = if is_known { format!(", on about {:.1} cores", best.cores) } else { String::new() };
            println!("{line:28} {:9.2} ms {:11} bytes{cores}", best.seconds * 1e3, best.len);
        }
        Ok(results)
    }

    /// Has the commands take turns on `file`, `repeats` times as often as usual. What they write is checked against
    /// gzip's output once, and then discarded.
    pub fn race_discarding<const N: usize>(
        &self,
        commands: [&str; N],
        file: &str,
        repeats: usize,
    ) -> Result<[Timing; N]> {
        let (lines, rounds) = (commands.map(|command| format!("{command} {file}")), self.rounds * repeats);
        let expected = self.checksum_of(&format!("gzip -dc {file}"))?;
        for line in &lines {
            ensure!(self.checksum_of(line)? == expected, "`{line}` wrote wrong data");
        }
        let mut results = [Timing { seconds: f64::INFINITY, cpu_seconds: 0.0 }; N];
        for _ in 0..rounds {
            for (line, timing) in lines.iter().zip(&mut results) {
                let (cpu_before, start) = (cpu_seconds_of_children(), Instant::now());
                finish(self.start(line, Stdio::null(), Stdio::null())?, line)?;
                timing.seconds = timing.seconds.min(start.elapsed().as_secs_f64());
                timing.cpu_seconds += (cpu_seconds_of_children() - cpu_before) / rounds as f64;
            }
        }
        for (line, timing) in lines.iter().zip(results) {
            println!("{line:42} {:9.2} ms, {:7.0} ms of CPU time", timing.seconds * 1e3, timing.cpu_seconds * 1e3);
        }
        Ok(results)
    }

    fn checksum_of(&self, line: &str) -> Result<Vec<u8>> {
        let mut child = self.start(line, Stdio::null(), Stdio::piped())?;
        let sum =
            self.start("cksum", child.stdout.take().context("no pipe")?.into(), Stdio::piped())?.wait_with_output()?;
        ensure!(sum.status.success(), "cksum ended with {}", sum.status);
        finish(child, line).map(|()| sum.stdout)
    }

    fn verify(&self, output: Output) -> Result<()> {
        if output != Output::Plain {
            self.make("decoded", "gzip -dc output")?;
        }
        let plain = fs::read(self.path(if output == Output::Plain { "output" } else { "decoded" }))?;
        ensure!(
            plain == self.data || (output == Output::Brief && self.data.starts_with(&plain)),
            "it is not the input"
        );
        Ok(())
    }

    /// Fills a folder with pieces from all over the input, named by their numbers.
    pub fn cut_into_files(&self, folder: &str, count: usize, len: usize) -> Result<()> {
        fs::create_dir_all(self.path(folder))?;
        for number in 0..count {
            let rest = &self.data[self.data.len() / count * number..];
            fs::write(self.path(&format!("{folder}/{number}")), &rest[..len.min(rest.len())])?;
        }
        Ok(())
    }

    /// Each program's best seconds to compress the files in `folder`, and to bring them back.
    pub fn race_in_place<const N: usize>(&self, programs: [&str; N], folder: &str) -> Result<[[f64; 2]; N]> {
        let contents = || -> Result<std::collections::BTreeMap<_, _>> {
            let paths = fs::read_dir(self.path(folder))?.map(|entry| entry.map(|entry| entry.path()));
            paths.map(|path| Ok(path.and_then(|path| Ok((path.clone(), fs::read(path)?)))?)).collect()
        };
        let before = contents()?;
        let mut results = [[f64::INFINITY; 2]; N];
        for _ in 0..self.rounds {
            for (program, best) in programs.iter().zip(&mut results) {
                for (options, best) in ["-r", "-dr"].iter().zip(best) {
                    *best = best.min(self.make("log", &format!("{program} {options} {folder}"))?);
                }
                ensure!(contents()? == before, "{program} did not bring the files back");
            }
        }
        for (program, [there, back]) in programs.iter().zip(results) {
            println!(
                "{:28} {:9.2} ms, and {:.2} ms with -d",
                format!("{program} -r {folder}"),
                there * 1e3,
                back * 1e3
            );
        }
        Ok(results)
    }

    /// The most memory, in bytes, that `line` has held once it has been piped a file `times` times over.
    pub fn peak_memory(&self, line: &str, file: &str, times: usize) -> Result<u64> {
        let data = fs::read(self.path(file))?;
        let mut child = self.start(line, Stdio::piped(), Stdio::null())?;
        let mut stdin = child.stdin.take().context("no pipe")?;
        (0..times).try_for_each(|_| stdin.write_all(&data))?;
        // The figure that comes with the exit status would include this process's own memory.
        let status = fs::read_to_string(format!("/proc/{}/status", child.id()));
        drop(stdin);
        finish(child, line)?;
        let status = status.context("peak memory can be read only on Linux")?;
        let kib = peak_kib(&status).context("the system gives no peak memory")?;
        println!("{line:28} {kib:9} KiB at the peak, on {times} x {file}");
        Ok(kib * 1024)
    }

    /// The most memory, in bytes, that `line` has held up to a millisecond before its end.
    pub fn watch_memory(&self, line: &str) -> Result<u64> {
        let (child, mut kib) = (self.start(line, Stdio::null(), Stdio::null())?, None);
        let status = format!("/proc/{}/status", child.id());
        while let Some(now) = fs::read_to_string(&status).ok().as_deref().and_then(peak_kib) {
            kib = Some(now);
            std::thread::sleep(Duration::from_millis(1));
        }
        finish(child, line)?;
        Ok(1024 * kib.context("peak memory can be read only on Linux")?)
    }
}

/// The peak in a process's status. One that has ended has none.
fn peak_kib(status: &str) -> Option<u64> {
    status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?.trim().parse().ok()
}

fn how_to_install(program: &str) -> &'static str {
    match program {
        "rapidgzip" => "pip install rapidgzip",
        "gzippy" => "cargo install gzippy",
        _ => "on Debian: apt-get install gzip pigz isal",
    }
}

fn finish(mut child: Child, line: &str) -> Result<()> {
    let status = child.wait()?;
    ensure!(status.success(), "`{line}` ended with {status}");
    Ok(())
}

/// The user and system time of all the processes that have ended, which Linux gives in hundredths. Elsewhere, 0.
fn cpu_seconds_of_children() -> f64 {
    /// Where `cutime` and `cstime` stand after the program's name.
    const FIRST_FIELD: usize = 13;

    let stat = fs::read_to_string("/proc/self/stat").unwrap_or_default();
    let fields = stat.rsplit(')').next().unwrap_or_default().split_whitespace();
    fields.skip(FIRST_FIELD).take(2).flat_map(str::parse::<f64>).sum::<f64>() / 100.0
}
