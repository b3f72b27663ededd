//! Removes a build's unfinished files when a signal ends it.

use std::ffi::c_int;
use std::sync::{Mutex, mpsc};
use std::{mem, ptr, thread};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXCPU};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

/// Locked from the arrival of a fatal signal until the process has died of it.
static DYING: Mutex<()> = Mutex::new(());

/// Guards a build against fatal signals. Dropping the guard blocks while a signal is being handled,
/// so that the process dies of the signal and does not report the cancelled writer's error.
pub struct SignalGuard;

impl SignalGuard {
    /// Starts a thread that calls `cancel` before the process dies of a signal. If no thread can be
    /// started, unfinished files are left for the next writer to remove.
    pub fn start(cancel: impl Fn() + Send + 'static) -> Self {
        let (ready, is_ready) = mpsc::channel::<()>();
        let _ = thread::Builder::new().stack_size(256 << 10).spawn(move || {
            let fatal = [SIGHUP, SIGINT, SIGTERM, SIGXCPU].into_iter();
            let signals = Signals::new(fatal.filter(|&signal| !is_ignored(signal)));
            drop(ready);
            if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
                let _dying = DYING.lock();
                cancel();
                let _ = emulate_default_handler(signal);
            }
        });
        let _ = is_ready.recv();
        Self
    }
}

impl Drop for SignalGuard {
    fn drop(&mut self) {
        drop(DYING.lock());
    }
}

/// Whether the process ignores `signal`, as it may under `nohup` or as a shell's background job.
#[allow(unsafe_code)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
