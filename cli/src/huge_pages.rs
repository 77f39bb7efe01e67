//! Has the heap grow into huge pages. Filling new buffers in pages of 4 KiB takes twice as long as decoding into them.

#![allow(unsafe_code)]

/// For work that is about to fill tens of megabytes of buffers. Only the first call counts.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn prepare() {
    use std::ffi::c_int;

    use rustix::process::{Resource, getrlimit};

    /// What a few threads take. Only the pages that are used count as memory.
    const LEN: usize = 64 << 20;
    const HUGE_PAGE_LEN: usize = 2 << 20;
    /// glibc's default.
    const MOST_MAPPED_BLOCKS: c_int = 65536;
    static ONCE: std::sync::Once = std::sync::Once::new();

    ONCE.call_once(|| {
        // Under a limit, the stacks of threads may need that address space.
        if [Resource::As, Resource::Data].iter().any(|&limit| getrlimit(limit).current.is_some()) {
            return;
        }
        // One block is taken from the heap and not mapped apart, marked, and left there for the buffers to be cut from.
        // SAFETY: the limits are set under the allocator's own lock. The advice changes no contents, and is given for
        // whole pages of a block that is ours until it is freed.
        unsafe {
            libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * LEN as c_int);
            libc::mallopt(libc::M_MMAP_MAX, 0);
            let mut block = std::ptr::null_mut();
            if libc::posix_memalign(&mut block, HUGE_PAGE_LEN, LEN) == 0 {
                libc::madvise(block, LEN, libc::MADV_HUGEPAGE);
                libc::free(block);
            }
            libc::mallopt(libc::M_MMAP_MAX, MOST_MAPPED_BLOCKS);
        }
    });
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn prepare() {}
