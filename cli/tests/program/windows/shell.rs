//! As much of `sh` as the shared tests use, since Windows has none.
//!
//! It has `;`, `&&`, `|`, `<`, `>`, `>>`, `NAME=value` and `$NAME`, and the commands `cat`, `cmp`, `echo`, `head -c`,
//! `mv` and `rm`. Words end at spaces, with no quoting. Wildcards reach the program as they are, as from cmd.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::os::windows::fs::MetadataExt;
use std::os::windows::io::OwnedHandle;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::outcome::{Outcome, PROGRAM};

/// Where this build of the program is under `name`. That is in no scratch folder, since no name of a running program
/// can be removed.
fn program_named(name: &str) -> PathBuf {
    let built = fs::metadata(PROGRAM).unwrap().last_write_time();
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{built:x}")).join(name).with_extension("exe")
}

pub struct Shell<'a> {
    pub folder: &'a Path,
}

impl Shell<'_> {
    /// Makes `name` start the program. A symbolic link would take a privilege.
    pub fn install(name: &str) {
        let path = program_named(name);
        let outcome = fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::hard_link(PROGRAM, &path));
        assert!(path.exists(), "{outcome:?}");
    }

    /// For a script that only starts the program.
    pub fn command(&self, script: &str) -> Command {
        assert!(!script.contains([';', '&', '|', '<', '>', '$', '\'', '"']), "`{script}` needs a real shell");
        let mut words = script.split_whitespace();
        let mut command = Command::new(program_named(words.next().unwrap()));
        command.args(words).current_dir(self.folder).env_remove("GZIP").stdin(File::open("NUL").unwrap());
        command
    }

    pub fn run(&self, script: &str) -> Outcome {
        let [stdout, stderr] = [(); 2].map(|()| tempfile::tempfile().unwrap());
        let (mut status, mut rest) = (0, script.to_owned());
        while !rest.is_empty() {
            let (list, later) = rest.split_once(';').unwrap_or((&rest, ""));
            if let Some((name, value)) = list.trim().split_once('=').filter(|(name, _)| !name.contains(' ')) {
                rest = later.replace(&format!("${name}"), value);
                continue;
            }
            let mut statuses = list.split("&&").map(|pipeline| self.pipeline(pipeline, &stdout, &stderr));
            status = statuses.find(|&status| status != 0).unwrap_or(0);
            rest = later.to_owned();
        }
        let [stdout, stderr] = [stdout, stderr].map(|mut file| {
            let mut bytes = Vec::new();
            file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
            bytes
        });
        Outcome { status, stdout, stderr: String::from_utf8_lossy(&stderr).into() }
    }

    /// Gives the status of the last stage.
    fn pipeline(&self, pipeline: &str, stdout: &File, stderr: &File) -> i32 {
        let mut stages = Vec::from_iter(pipeline.split('|'));
        let last = stages.pop().unwrap();
        std::thread::scope(|scope| {
            let mut input = File::open("NUL").unwrap();
            for stage in stages {
                let (reader, writer) = io::pipe().unwrap();
                let input = std::mem::replace(&mut input, OwnedHandle::from(reader).into());
                scope.spawn(move || self.stage(stage, input, OwnedHandle::from(writer).into(), stderr));
            }
            self.stage(last, input, stdout.try_clone().unwrap(), stderr)
        })
    }

    fn stage(&self, stage: &str, mut input: File, mut output: File, stderr: &File) -> i32 {
        let path = |name: &str| if name == "/dev/null" { "NUL".into() } else { self.folder.join(name) };
        let mut words = Vec::new();
        for word in stage.split_whitespace() {
            if let Some(name) = word.strip_prefix(">>") {
                output = File::options().append(true).open(path(name)).unwrap();
            } else if let Some(name) = word.strip_prefix('>') {
                output =
                    File::options().write(true).create(true).truncate(name != "/dev/null").open(path(name)).unwrap();
            } else if let Some(name) = word.strip_prefix('<') {
                input = File::open(path(name)).unwrap();
            } else {
                words.push(word);
            }
        }
        let open = |name: &str| if name == "-" { input.try_clone() } else { File::open(path(name)) };
        let read = |name| io::BufReader::new(open(name)?).bytes().collect::<io::Result<Vec<u8>>>();
        let outcome = match words[..] {
            ["cat", name] => open(name).and_then(|mut file| io::copy(&mut file, &mut output)).map(drop),
            ["cmp", a, b] => return i32::from(read(a).unwrap() != read(b).unwrap()),
            ["echo", text] => writeln!(output, "{text}"),
            ["head", "-c", len, ref name @ ..] => open(name.first().unwrap_or(&"-"))
                .and_then(|file| io::copy(&mut file.take(len.parse().unwrap()), &mut output))
                .map(drop),
            ["mv", from, to] => fs::rename(path(from), path(to)),
            ["rm", name] => fs::remove_file(path(name)),
            _ => {
                let stderr = stderr.try_clone().unwrap();
                let child = self.command(&words.join(" ")).stdin(input).stdout(output).stderr(stderr).spawn();
                return child.unwrap_or_else(|error| panic!("`{stage}`: {error}")).wait().unwrap().code().unwrap();
            }
        };
        match outcome {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => panic!("`{stage}`: {error}"),
            _ => 0,
        }
    }
}
