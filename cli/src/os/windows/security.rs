//! Reads and sets a file's access list, which Windows hands over inside a *security descriptor*.

#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::windows::io::AsRawHandle;
use std::ptr::null_mut;

use windows_sys::Win32::Security as win;
use windows_sys::Win32::Storage::FileSystem::FILE_ALL_ACCESS;

use super::raw::check;

/// A descriptor as Windows wrote it, in one piece. It must be aligned for `u32`.
#[derive(PartialEq, Eq)]
pub struct Descriptor(Vec<u32>);

impl Descriptor {
    pub fn with_access_list_of(file: &File) -> io::Result<Self> {
        Self::of(file, win::DACL_SECURITY_INFORMATION)
    }

    fn of(file: &File, part: win::OBJECT_SECURITY_INFORMATION) -> io::Result<Self> {
        let mut words = vec![0u32; 256];
        loop {
            let (room, mut needed) = (size_of_val(&words[..]) as u32, 0);
            // SAFETY: the call is told how much room `words` has.
            let outcome = check(unsafe {
                win::GetKernelObjectSecurity(file.as_raw_handle(), part, words.as_mut_ptr().cast(), room, &mut needed)
            });
            if outcome.is_ok() || needed <= room {
                return outcome.map(|()| Self(words));
            }
            words = vec![0; (needed as usize).div_ceil(size_of::<u32>())];
        }
    }

    /// Gives `file` exactly this access list. `SetSecurityInfo` would mix in the entries of its folder.
    pub fn apply_to(mut self, file: &File) -> io::Result<()> {
        let descriptor = self.0.as_mut_ptr().cast();
        let (mut control, mut revision) = (0, 0);
        // SAFETY: the descriptor is valid, since Windows wrote it.
        unsafe {
            check(win::GetSecurityDescriptorControl(descriptor, &mut control, &mut revision))?;
            // The mark that a list follows later changes to its folder's is kept only on request.
            if control & win::SE_DACL_AUTO_INHERITED != 0 {
                let request = win::SE_DACL_AUTO_INHERIT_REQ;
                check(win::SetSecurityDescriptorControl(descriptor, request, request))?;
            }
            check(win::SetKernelObjectSecurity(file.as_raw_handle(), win::DACL_SECURITY_INFORMATION, descriptor))
        }
    }
}

/// Gives `file` an access list with one entry: all rights for its owner.
pub fn restrict_to_owner(file: &File) -> io::Result<()> {
    const DESCRIPTOR_REVISION: u32 = 1;
    const LIST_LEN: usize =
        size_of::<win::ACL>() + size_of::<win::ACCESS_ALLOWED_ACE>() + win::SECURITY_MAX_SID_SIZE as usize;

    let mut with_owner = Descriptor::of(file, win::OWNER_SECURITY_INFORMATION)?;
    let (mut owner, mut is_default) = (null_mut(), 0);
    let (mut list, mut descriptor) = ([0u32; LIST_LEN.div_ceil(4)], win::SECURITY_DESCRIPTOR::default());
    let (list, descriptor) = (list.as_mut_ptr().cast(), (&raw mut descriptor).cast());
    // SAFETY: `owner` points into `with_owner`, and `descriptor` to `list`. All of them outlive the calls, and each is
    // initialised before it is used.
    unsafe {
        check(win::GetSecurityDescriptorOwner(with_owner.0.as_mut_ptr().cast(), &mut owner, &mut is_default))?;
        if owner.is_null() {
            return Err(io::ErrorKind::Unsupported.into());
        }
        check(win::InitializeAcl(list, LIST_LEN as u32, win::ACL_REVISION))?;
        check(win::AddAccessAllowedAce(list, win::ACL_REVISION, FILE_ALL_ACCESS, owner))?;
        check(win::InitializeSecurityDescriptor(descriptor, DESCRIPTOR_REVISION))?;
        check(win::SetSecurityDescriptorDacl(descriptor, true.into(), list, false.into()))?;
        check(win::SetSecurityDescriptorControl(descriptor, win::SE_DACL_PROTECTED, win::SE_DACL_PROTECTED))?;
        check(win::SetKernelObjectSecurity(file.as_raw_handle(), win::DACL_SECURITY_INFORMATION, descriptor))
    }
}
