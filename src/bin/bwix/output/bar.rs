//! The progress bar, which shows only when standard error is a terminal.

use std::io::{self, IsTerminal};
use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use bwix::Progress;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// The total of a stage that counts its finished units, but does not know how many will come.
pub const UNKNOWN_TOTAL: u64 = u64::MAX;

/// A line on standard error that shows the current stage of some work. Dropping the bar erases it.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new() -> Self {
        Self::after(Duration::ZERO)
    }

    /// A bar that shows only if the work takes longer than `delay`.
    pub fn after(delay: Duration) -> Self {
        if !io::stderr().is_terminal() {
            return Self(ProgressBar::hidden());
        }
        let bar = if delay.is_zero() { ProgressBar::new_spinner() } else { ProgressBar::hidden() };
        // indicatif's own ticker panics if no thread can be started.
        let weak_bar = bar.downgrade();
        let _ = thread::Builder::new().spawn(move || {
            if !delay.is_zero() {
                thread::sleep(delay);
                weak_bar.upgrade().inspect(|bar| bar.set_draw_target(ProgressDrawTarget::stderr()));
            }
            while let Some(bar) = weak_bar.upgrade().filter(|bar| !bar.is_finished()) {
                bar.tick();
                drop(bar);
                thread::sleep(Duration::from_millis(100));
            }
        });
        Self(bar)
    }

    /// Starts a stage of `total` units. With 0, the stage shows only a spinner.
    pub fn start(&self, stage: &'static str, total: u64) {
        start(&self.0, stage, total);
    }

    /// Writes a line to standard error, above the bar.
    pub fn note(&self, message: String) {
        self.0.suspend(|| super::note(message));
    }

    /// Writes to standard output, which may be the bar's terminal too.
    pub fn print(&self, bytes: impl AsRef<[u8]>) -> anyhow::Result<()> {
        self.0.suspend(|| super::print(bytes))
    }

    /// Adds finished units to the current stage.
    pub fn advance(&self, units: u64) {
        self.0.inc(units);
    }

    /// A callback that shows the library's progress reports on this bar.
    pub fn reporter(&self) -> impl Fn(Progress) + Send + Sync + use<> {
        let bar = self.0.clone();
        let current = Mutex::new(("", 0));
        move |Progress { stage, done, total, .. }| {
            let mut current = current.lock().unwrap();
            if *current != (stage, total) {
                *current = (stage, total);
                start(&bar, stage, total);
            }
            bar.set_position(done);
        }
    }
}

fn start(bar: &ProgressBar, stage: &'static str, total: u64) {
    let template = match total {
        0 => "{elapsed:>4} {msg} {spinner}",
        UNKNOWN_TOTAL => "{elapsed:>4} {msg}: {pos} done {spinner}",
        _ => "{elapsed:>4} {msg} [{bar:30}] {percent}%",
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    bar.set_style(style.progress_chars("=> ").tick_chars(r"-\|/ "));
    bar.update(|state| {
        state.set_pos(0);
        state.set_len(total);
    });
    bar.set_message(stage);
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
