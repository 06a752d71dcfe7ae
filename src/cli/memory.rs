//! Running out of memory is an error like any other: a message, status 2, and no temporary file.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::status::Status;

/// The system's allocator. Stable Rust has no other hook before it aborts.
struct Reporting;

#[global_allocator]
static ALLOCATOR: Reporting = Reporting;

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        give_up();
    }
    block
}

#[cold]
fn give_up() {
    static GIVING_UP: AtomicBool = AtomicBool::new(false);
    if GIVING_UP.swap(true, Ordering::SeqCst) {
        // Another thread is ending the process. If it is this one, a real abort follows.
        return std::thread::sleep(std::time::Duration::from_secs(1));
    }
    _ = std::io::stderr().write_all(
        b"error: out of memory: the input is too large for the memory that this process may use\n",
    );
    crate::output::abort(Status::Failed as i32);
}

#[expect(unsafe_code, reason = "it turns an abort into an error")]
// SAFETY: each call goes to the system's allocator unchanged, its result comes back unchanged, and nothing unwinds.
unsafe impl GlobalAlloc for Reporting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller upholds the same contract.
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller upholds the same contract.
        unsafe { System.dealloc(block, layout) }
    }
}
