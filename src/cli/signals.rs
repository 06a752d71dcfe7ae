//! The signals that end a run.

/// Calls `handle` on another thread at Ctrl-C or a request to end. A signal that the parent process
/// has set to be ignored, as `nohup` does, stays so.
#[cfg(unix)]
pub(crate) fn on_interrupt(handle: fn()) -> anyhow::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    let heeded = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = signal_hook::iterator::Signals::new(heeded)?;
    std::thread::Builder::new().spawn(move || signals.forever().for_each(|_| handle()))?;
    Ok(())
}

#[cfg(unix)]
#[expect(unsafe_code, reason = "no safe call reads a disposition without changing it")]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub(crate) fn on_interrupt(handle: fn()) -> anyhow::Result<()> {
    Ok(ctrlc::set_handler(handle)?)
}
