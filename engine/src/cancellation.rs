use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// Lets one thread stop a call that another is making. Its clones are the same token.
#[derive(Clone, Debug, Default)]
pub struct CancellationToken(Arc<Lease>);

impl CancellationToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops every call that was given this token, now or later.
    pub fn cancel(&self) {
        self.flag().store(true, Ordering::Relaxed);
    }

    /// Whether [`CancellationToken::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.flag().load(Ordering::Relaxed)
    }

    /// The flag, which may go to another token once this one is dropped.
    #[doc(hidden)]
    pub fn flag(&self) -> &'static AtomicBool {
        self.0.0
    }
}

/// A budget is `Copy`, so a flag that it watches must live for ever. Flags are therefore used again.
#[derive(Debug)]
struct Lease(&'static AtomicBool);

static SPARE_FLAGS: Mutex<Vec<&'static AtomicBool>> = Mutex::new(Vec::new());

impl Default for Lease {
    fn default() -> Self {
        let spare = SPARE_FLAGS.lock().unwrap_or_else(PoisonError::into_inner).pop();
        Self(spare.unwrap_or_else(|| Box::leak(Box::default())))
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.0.store(false, Ordering::Relaxed);
        SPARE_FLAGS.lock().unwrap_or_else(PoisonError::into_inner).push(self.0);
    }
}
