//! The limits of `--max-memory` and of one request, and running out of memory, which is an error like any other: a
//! message, status 2, and no temporary file.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering};
use std::thread::{self, Thread};
use std::time::Duration;

use crate::cli::status::Status;

/// A thread reports what it has taken and given back in steps of this size.
const STEP: isize = 1 << 18;

/// What the system's allocator needs beside each block.
const OVERHEAD: isize = 16;

static IS_LIMITED: AtomicBool = AtomicBool::new(false);
static IS_EXCEEDED: AtomicBool = AtomicBool::new(false);
static LEFT: AtomicIsize = AtomicIsize::new(0);
static WATCHDOG: OnceLock<Thread> = OnceLock::new();

thread_local! {
    static UNREPORTED: Cell<isize> = const { Cell::new(0) };
    /// What this thread may still take, and the flag to set when it takes more.
    static ALLOWANCE: Cell<Option<(isize, &'static AtomicBool)>> = const { Cell::new(None) };
}

/// Whether any thread has ever had an allowance.
static HAS_ALLOWANCES: AtomicBool = AtomicBool::new(false);

/// A limit on the memory that this thread takes and keeps, for as long as the value lives.
#[cfg(feature = "server")]
pub(crate) struct Allowance(crate::CancellationToken);

#[cfg(feature = "server")]
impl Allowance {
    /// Cancels `token` once the thread has taken more than `bytes`.
    pub(crate) fn new(bytes: usize, token: &crate::CancellationToken) -> Self {
        let allowance = Self(token.clone());
        HAS_ALLOWANCES.store(true, Ordering::Relaxed);
        ALLOWANCE.set(Some((bytes.min(isize::MAX as usize / 2) as isize, allowance.0.flag())));
        allowance
    }

    /// Whether this thread has gone beyond its allowance.
    pub(crate) fn is_exceeded() -> bool {
        ALLOWANCE.get().is_some_and(|(left, _)| left < 0)
    }

    /// Notes that another thread will free `bytes` that this one took.
    pub(crate) fn hand_over(bytes: usize) {
        charge(-(bytes as isize));
    }
}

#[cfg(feature = "server")]
impl Drop for Allowance {
    fn drop(&mut self) {
        ALLOWANCE.set(None);
    }
}

/// An allowance that has been exceeded stays so.
#[inline]
fn charge(bytes: isize) {
    if let Some((left @ 0.., flag)) = ALLOWANCE.get() {
        ALLOWANCE.set(Some((left.saturating_sub(bytes), flag)));
        if left < bytes {
            flag.store(true, Ordering::Relaxed);
        }
    }
}

/// Calls `on_excess`, which must end the process, before more than `bytes` are in use.
///
/// That happens on a thread of its own, for the one that asks for too much may hold any lock.
pub(crate) fn limit(bytes: usize, on_excess: impl FnOnce() + Send + 'static) {
    LEFT.store(bytes.min(isize::MAX as usize / 2) as isize, Ordering::SeqCst);
    let watchdog = thread::spawn(move || {
        while !IS_EXCEEDED.load(Ordering::SeqCst) {
            thread::park();
        }
        on_excess();
    });
    WATCHDOG.get_or_init(|| watchdog.thread().clone());
    IS_LIMITED.store(true, Ordering::SeqCst);
}

#[inline]
fn count(bytes: isize) {
    if HAS_ALLOWANCES.load(Ordering::Relaxed) {
        charge(bytes);
    }
    if IS_LIMITED.load(Ordering::Relaxed) {
        let unreported = UNREPORTED.get().saturating_add(bytes);
        UNREPORTED.set(unreported);
        if unreported.abs() >= STEP {
            report();
        }
    }
}

#[cold]
fn report() {
    let bytes = UNREPORTED.take();
    if LEFT.fetch_sub(bytes, Ordering::Relaxed) < bytes
        && let Some(watchdog) = WATCHDOG.get()
    {
        IS_LIMITED.store(false, Ordering::SeqCst);
        IS_EXCEEDED.store(true, Ordering::SeqCst);
        watchdog.unpark();
        // The process ends meanwhile, unless the watchdog needs a lock that this thread holds.
        thread::sleep(Duration::from_secs(1));
    }
}

/// The system's allocator. Stable Rust has no other hook before it aborts.
pub struct Allocator;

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
        return thread::sleep(Duration::from_secs(1));
    }
    _ = std::io::stderr().write_all(
        b"error: out of memory: the input is too large for the memory that this process may use\n",
    );
    crate::cli::output::abort(Status::Failed as i32);
}

#[expect(unsafe_code, reason = "it turns an abort into an error")]
// SAFETY: each call goes to the system's allocator unchanged, its result comes back unchanged, and nothing unwinds.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize + OVERHEAD);
        // SAFETY: the caller upholds the same contract.
        checked(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize + OVERHEAD);
        // SAFETY: the caller upholds the same contract.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        // SAFETY: the caller upholds the same contract.
        checked(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize) - OVERHEAD);
        // SAFETY: the caller upholds the same contract.
        unsafe { System.dealloc(block, layout) }
    }
}
