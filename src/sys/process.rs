//! State that a forked process must not take over from its parent: connections, which both would
//! read from, and locks, which a thread that no longer exists may hold.

use std::mem;
use std::sync::OnceLock;

/// A separate value for each process. A forked child starts with its parent's value, and adds a
/// default value for itself when it first calls [`Self::for_this_process`]. No value moves or
/// is dropped before the `PerProcess` is dropped.
pub(crate) struct PerProcess<T: Default> {
    process: u32,
    value: T,
    successor: OnceLock<Box<Self>>,
}

/// The ID of this process on Unix, and 0 elsewhere. The ID serves to detect a fork, which happens
/// only on Unix, and asking for a process ID would panic on WebAssembly.
fn process_id() -> u32 {
    if cfg!(unix) { std::process::id() } else { 0 }
}

impl<T: Default> Default for PerProcess<T> {
    fn default() -> Self {
        Self { process: process_id(), value: T::default(), successor: OnceLock::new() }
    }
}

impl<T: Default> PerProcess<T> {
    fn last(&self) -> &Self {
        self.successor.get().map_or(self, |successor| successor.last())
    }

    /// The newest value, which may be inherited.
    /// Unlike `for_this_process`, this makes no system call.
    pub fn newest(&self) -> &T {
        &self.last().value
    }

    /// The value that was made in this process.
    pub fn for_this_process(&self) -> &T {
        let last = self.last();
        if last.process == process_id() {
            return &last.value;
        }
        let fresh = Box::default();
        &last.successor.get_or_init(|| fresh).value
    }
}

impl<T: Default> Drop for PerProcess<T> {
    fn drop(&mut self) {
        // A thread of the parent may have been halfway through changing an inherited value.
        if self.process != process_id() {
            mem::forget(mem::take(&mut self.value));
        }
    }
}

#[cfg(test)]
impl<T: Default> PerProcess<T> {
    /// Makes the value look as it does in a forked child.
    pub fn pretend_fork(&mut self) {
        self.process += 1;
    }
}
