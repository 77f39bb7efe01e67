//! The standard streams. They are used as plain handles, so no line end or Ctrl-Z is ever translated.

#![forbid(unsafe_code)]

use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::os::windows::io::AsHandle;
use std::sync::LazyLock;
use std::time::Duration;

use super::raw;

pub fn standard_input() -> io::Result<File> {
    Ok(io::stdin().as_handle().try_clone_to_owned()?.into())
}

pub fn standard_output() -> io::Result<File> {
    Ok(io::stdout().as_handle().try_clone_to_owned()?.into())
}

pub fn read(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        let len = file.read(buffer)?;
        // A pipe also gives nothing after a write of nothing, and whenever it is empty in non-blocking mode.
        if len > 0 || buffer.is_empty() || !raw::is_open_pipe(file) {
            return Ok(len);
        }
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Writes to `output`, which is standard output. A console is given UTF-8 as text, whatever its code page.
pub fn write(mut output: &File, bytes: &[u8]) -> io::Result<usize> {
    static IS_CONSOLE: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());

    match IS_CONSOLE.then(|| bytes.utf8_chunks().next()).flatten() {
        None => output.write(bytes),
        Some(chunk) if chunk.valid().is_empty() => output.write(chunk.invalid()),
        Some(chunk) => {
            let mut console = io::stdout().lock();
            console.write_all(chunk.valid().as_bytes())?;
            console.flush().map(|()| chunk.valid().len())
        }
    }
}

pub fn in_foreground<T>(_terminal: T) -> bool {
    true
}

pub fn end_by_broken_pipe() {
    std::process::exit(1);
}
