//! A `zalloc` that is as awkward as zlib allows, and that counts.

use std::cell::{Cell, RefCell};
use std::ffi::{c_uint, c_void};
use std::rc::Rc;

use hyflate_capi::z_stream;

const NGINX_STATE_LEN: usize = 8192;

/// Hands out dirty blocks between guard bytes, and can run out.
pub struct Pool {
    /// The guard bytes on each side of a block. An odd number makes its address odd.
    margin: usize,
    dirt: u8,
    blocks: RefCell<Vec<Vec<u8>>>,
    /// The size of every request so far.
    pub requests: RefCell<Vec<usize>>,
    /// What nginx would have spent on them. It rounds up each request that looks like the one for zlib's state.
    pub cost_in_nginx: Cell<usize>,
    /// How many more requests succeed.
    pub allowance: Cell<usize>,
}

impl Pool {
    pub fn new(margin: usize, dirt: u8) -> Rc<Self> {
        Rc::new(Self {
            margin,
            dirt,
            blocks: RefCell::default(),
            requests: RefCell::default(),
            cost_in_nginx: Cell::default(),
            allowance: usize::MAX.into(),
        })
    }

    /// A stream that allocates from this pool, which must outlive it.
    pub fn stream(self: &Rc<Self>) -> z_stream {
        z_stream { zalloc: Some(take), zfree: Some(give_back), opaque: Rc::as_ptr(self) as _, ..z_stream::default() }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        assert!(self.blocks.get_mut().is_empty() || std::thread::panicking(), "a block was never freed");
    }
}

unsafe extern "C" fn take(pool: *mut c_void, items: c_uint, size: c_uint) -> *mut c_void {
    // SAFETY: `Pool::stream` put the pool in `opaque`.
    let pool = unsafe { &*pool.cast::<Pool>() };
    let Some(allowance) = pool.allowance.get().checked_sub(1) else { return std::ptr::null_mut() };
    pool.allowance.set(allowance);
    let len = items as usize * size as usize;
    pool.requests.borrow_mut().push(len);
    let looks_like_state = items == 1 && len < NGINX_STATE_LEN && !len.is_multiple_of(512);
    pool.cost_in_nginx.update(|cost| cost + if looks_like_state { NGINX_STATE_LEN } else { len });
    let mut block = vec![pool.dirt; len + 2 * pool.margin];
    let start = block.as_mut_ptr().wrapping_add(pool.margin);
    pool.blocks.borrow_mut().push(block);
    start.cast()
}

unsafe extern "C" fn give_back(pool: *mut c_void, start: *mut c_void) {
    // SAFETY: `Pool::stream` put the pool in `opaque`.
    let pool = unsafe { &*pool.cast::<Pool>() };
    let mut blocks = pool.blocks.borrow_mut();
    let index = blocks.iter().position(|block| block.as_ptr().addr() + pool.margin == start.addr());
    let block = blocks.swap_remove(index.expect("a block was freed that the pool does not know"));
    let mut guards = block[..pool.margin].iter().chain(&block[block.len() - pool.margin..]);
    assert!(guards.all(|&byte| byte == pool.dirt), "a block was overrun");
}
