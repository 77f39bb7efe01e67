//! The calls into Windows for which there is no safe function, apart from those in `security`.

#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::windows::io::{AsRawHandle, FromRawHandle};
use std::ptr::null_mut;
use std::sync::OnceLock;

use windows_sys::Win32::Foundation::{INVALID_HANDLE_VALUE, MAX_PATH, STATUS_CONTROL_C_EXIT};
use windows_sys::Win32::Storage::FileSystem as win;
use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, CTRL_CLOSE_EVENT, SetConsoleCtrlHandler};
use windows_sys::Win32::System::Pipes::PeekNamedPipe;
use windows_sys::core::BOOL;

pub const SHARE_ALL: u32 = win::FILE_SHARE_READ | win::FILE_SHARE_WRITE | win::FILE_SHARE_DELETE;

pub fn check(succeeded: BOOL) -> io::Result<()> {
    if succeeded != 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

pub fn file_type(file: &File) -> win::FILE_TYPE {
    // SAFETY: the call takes nothing but a handle.
    unsafe { win::GetFileType(file.as_raw_handle()) }
}

/// # Safety
/// `T` must be the structure that belongs to `class`.
unsafe fn information<T: Default>(file: &File, class: win::FILE_INFO_BY_HANDLE_CLASS) -> io::Result<T> {
    let mut facts = T::default();
    // SAFETY: the call writes a `T`, and is told how much room there is.
    check(unsafe {
        win::GetFileInformationByHandleEx(file.as_raw_handle(), class, (&raw mut facts).cast(), size_of::<T>() as u32)
    })?;
    Ok(facts)
}

pub fn times_and_attributes(file: &File) -> io::Result<win::FILE_BASIC_INFO> {
    // SAFETY: structure and class belong together.
    unsafe { information(file, win::FileBasicInfo) }
}

pub fn len_and_links(file: &File) -> io::Result<win::FILE_STANDARD_INFO> {
    // SAFETY: structure and class belong together.
    unsafe { information(file, win::FileStandardInfo) }
}

pub fn number(file: &File) -> io::Result<win::FILE_ID_INFO> {
    // SAFETY: structure and class belong together.
    unsafe { information(file, win::FileIdInfo) }
}

pub fn is_remote(file: &File) -> bool {
    // SAFETY: structure and class belong together.
    unsafe { information::<win::FILE_REMOTE_PROTOCOL_INFO>(file, win::FileRemoteProtocolInfo) }.is_ok()
}

pub fn set_attributes(file: &File, attributes: u32) -> io::Result<()> {
    // A time of zero is left as it is.
    let facts = win::FILE_BASIC_INFO { FileAttributes: attributes, ..Default::default() };
    let len = size_of_val(&facts) as u32;
    // SAFETY: structure and class belong together, and the call only reads.
    check(unsafe {
        win::SetFileInformationByHandle(file.as_raw_handle(), win::FileBasicInfo, (&raw const facts).cast(), len)
    })
}

/// The file system that holds a file.
pub struct FileSystem {
    /// Such as `NTFS` or `FAT32`.
    pub name: String,
    pub has_access_lists: bool,
}

pub fn file_system(file: &File) -> io::Result<FileSystem> {
    const FILE_PERSISTENT_ACLS: u32 = 8;

    let (mut name, mut flags) = ([0; MAX_PATH as usize + 1], 0);
    let (handle, room, none) = (file.as_raw_handle(), name.len() as u32, null_mut());
    // SAFETY: the call is told how much room `name` has, and the null pointers are for answers that are optional.
    check(unsafe {
        win::GetVolumeInformationByHandleW(handle, null_mut(), 0, none, none, &mut flags, name.as_mut_ptr(), room)
    })?;
    let name = String::from_utf16_lossy(name.split(|&unit| unit == 0).next().unwrap_or_default());
    Ok(FileSystem { name, has_access_lists: flags & FILE_PERSISTENT_ACLS != 0 })
}

/// The one spelling of the file's path that has no links, short names or drive letters.
pub fn final_path(file: &File) -> Option<Vec<u16>> {
    let mut path = vec![0; MAX_PATH as usize];
    loop {
        let (handle, room) = (file.as_raw_handle(), path.len());
        // SAFETY: the call is told how much room `path` has.
        let len =
            unsafe { win::GetFinalPathNameByHandleW(handle, path.as_mut_ptr(), room as u32, win::VOLUME_NAME_NT) };
        // The answer is the path's length, or else the room that it needs.
        path.resize(len as usize + 1, 0);
        if (len as usize) < room {
            return (len > 0).then_some(path);
        }
    }
}

/// Another handle to the same file, with the rights `access`.
pub fn reopen(file: &File, access: u32) -> io::Result<File> {
    // SAFETY: the call takes no pointers.
    match unsafe { win::ReOpenFile(file.as_raw_handle(), access, SHARE_ALL, 0) } {
        INVALID_HANDLE_VALUE => Err(io::Error::last_os_error()),
        // SAFETY: the handle is new, so it has no other owner.
        handle => Ok(unsafe { File::from_raw_handle(handle) }),
    }
}

/// Renames, unless `to` exists.
pub fn move_file(from: &[u16], to: &[u16]) -> io::Result<()> {
    let [from, to] = [from, to].map(|path| [path, &[0]].concat());
    // SAFETY: both strings end in a zero.
    check(unsafe { win::MoveFileExW(from.as_ptr(), to.as_ptr(), 0) })
}

/// Whether `file` is a pipe from which more may come.
pub fn is_open_pipe(file: &File) -> bool {
    // SAFETY: all the answers are optional.
    unsafe { PeekNamedPipe(file.as_raw_handle(), null_mut(), 0, null_mut(), null_mut(), null_mut()) != 0 }
}

/// Has `clean_up` run before Ctrl-C, Ctrl-Break or a closed console ends the program. Only the first call counts.
pub fn before_fatal_signal(clean_up: fn()) {
    static CLEAN_UP: OnceLock<fn()> = OnceLock::new();

    /// Windows calls this on a new thread.
    extern "system" fn handle(event: u32) -> BOOL {
        // The other events go to services when any user logs off, and need not be the end.
        if let (CTRL_C_EVENT | CTRL_BREAK_EVENT | CTRL_CLOSE_EVENT, Some(clean_up)) = (event, CLEAN_UP.get()) {
            clean_up();
            std::process::exit(STATUS_CONTROL_C_EXIT);
        }
        false.into()
    }

    if CLEAN_UP.set(clean_up).is_ok() {
        // SAFETY: `handle` may be called on any thread, for as long as the process lives.
        unsafe { SetConsoleCtrlHandler(Some(handle), true.into()) };
    }
}
