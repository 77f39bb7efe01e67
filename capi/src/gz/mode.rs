//! Reads the mode string of `gzopen`.

#![forbid(unsafe_code)]

use core::ffi::c_int;

use hyflate::{Level, Strategy};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Read,
    Write,
    Append,
}

#[derive(Clone, Copy)]
pub(super) struct Mode {
    pub(super) access: Access,
    pub(super) level: Level,
    pub(super) strategy: Strategy,
    /// Write the bytes as they are.
    pub(super) plain: bool,
    exclusive: bool,
    close_on_exec: bool,
}

impl Mode {
    /// Letters that mean nothing are skipped, as `fopen` skips them.
    pub(super) fn parse(letters: &[u8]) -> Option<Self> {
        let (mut access, mut level, mut strategy) = (None, Level::DEFAULT, Strategy::Default);
        for &letter in letters {
            match letter {
                b'r' => access = Some(Access::Read),
                b'w' => access = Some(Access::Write),
                b'a' => access = Some(Access::Append),
                b'0'..=b'9' => level = Level::new(letter - b'0').ok()?,
                b'f' => strategy = Strategy::Filtered,
                b'h' => strategy = Strategy::HuffmanOnly,
                b'R' => strategy = Strategy::Rle,
                b'F' => strategy = Strategy::Fixed,
                _ => {}
            }
        }
        let [both_ways, plain, exclusive, close_on_exec] = b"+Txe".map(|letter| letters.contains(&letter));
        let access = access.filter(|&access| !(both_ways || plain && access == Access::Read))?;
        Some(Self { access, level, strategy, plain, exclusive, close_on_exec })
    }

    /// The flags for `open`.
    pub(super) fn flags(self) -> c_int {
        let create = libc::O_WRONLY | libc::O_CREAT | if self.exclusive { libc::O_EXCL } else { 0 };
        let access = match self.access {
            Access::Read => libc::O_RDONLY,
            Access::Write => create | libc::O_TRUNC,
            Access::Append => create | libc::O_APPEND,
        };
        #[cfg(target_os = "linux")]
        let access = access | libc::O_LARGEFILE;
        access | if self.close_on_exec { libc::O_CLOEXEC } else { 0 }
    }
}
