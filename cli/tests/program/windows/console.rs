//! Ctrl-C. It reaches every process on a console, so the test starts itself again on a console of its own.

#![allow(unsafe_code)]

use std::fs::{self, File};
use std::io::Write;
use std::os::windows::process::CommandExt;
use std::process::{Child, Command};
use std::time::Duration;

use windows_sys::Win32::Foundation::{ERROR_SHARING_VIOLATION, STATUS_CONTROL_C_EXIT};
use windows_sys::Win32::System::Console::{CTRL_C_EVENT, GenerateConsoleCtrlEvent, SetConsoleCtrlHandler};

use crate::sandbox::{Sandbox, text};

const CREATE_NO_WINDOW: u32 = 0x0800_0000;
const HAS_OWN_CONSOLE: &str = "HYFLATE_TEST_HAS_OWN_CONSOLE";

/// Starts work that takes many seconds, and waits until the draft is open.
fn start_long_job(sandbox: &Sandbox) -> Child {
    let (mut input, piece) = (File::create(sandbox.path("big")).unwrap(), text(1, 1 << 20));
    (0..64).try_for_each(|_| input.write_all(&piece)).unwrap();
    drop(input);
    let mut child = sandbox.write("big.gz", "old").command("hyflate -qf -12 -p1 -b32 big").spawn().unwrap();
    loop {
        assert!(child.try_wait().unwrap().is_none());
        let paths = fs::read_dir(sandbox.path("")).unwrap().flatten().map(|entry| entry.path());
        let mut drafts = paths.filter(|path| path.file_stem().is_some_and(|stem| stem != "big"));
        if let Some(draft) = drafts.find(|path| fs::metadata(path).is_ok_and(|file| file.len() > 0)) {
            assert_eq!(File::open(draft).unwrap_err().raw_os_error(), Some(ERROR_SHARING_VIOLATION as i32));
            return child;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
}

fn ignore_ctrl_c(ignore: bool) {
    // SAFETY: with no handler, the call only sets a flag, which new processes inherit.
    assert_ne!(unsafe { SetConsoleCtrlHandler(None, ignore.into()) }, 0);
}

#[test]
fn the_unfinished_output_is_private_and_ctrl_c_leaves_none_of_it() {
    if std::env::var_os(HAS_OWN_CONSOLE).is_none() {
        let mut again = Command::new(std::env::current_exe().unwrap());
        again.arg("ctrl_c_leaves_none").env(HAS_OWN_CONSOLE, "1").creation_flags(CREATE_NO_WINDOW);
        let report = String::from_utf8(again.output().unwrap().stdout).unwrap();
        return assert!(report.contains("ok. 1 passed"), "{report}");
    }
    let sandbox = Sandbox::new();
    ignore_ctrl_c(false);
    let mut child = start_long_job(&sandbox);
    ignore_ctrl_c(true);
    // SAFETY: the call takes no pointers.
    assert_ne!(unsafe { GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0) }, 0);
    assert_eq!(child.wait().unwrap().code(), Some(STATUS_CONTROL_C_EXIT));
    assert!(sandbox.names() == "big big.gz" && sandbox.read("big.gz") == b"old", "{}", sandbox.names());
}

#[test]
fn a_killed_program_leaves_nothing_partial_under_the_final_name() {
    let sandbox = Sandbox::new();
    let mut child = start_long_job(&sandbox);
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(sandbox.names().ends_with(" big big.gz") && sandbox.read("big.gz") == b"old", "{}", sandbox.names());
}
