//! Showing a capture's progress on standard error, and stopping it.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use brasa_capture::Watcher;
use brasa_formats::atomic;
use indicatif::{ProgressBar, ProgressStyle};

pub const KEEPING_THE_BEST: &str =
    "Stopping with the best model so far. Ctrl-C again quits without it.";

/// The work that Ctrl-C asks to stop, and what is printed then.
static STOPPABLE: OnceLock<(Arc<Watcher>, &str)> = OnceLock::new();

/// From now on, no signal that ends the command leaves a half-written file behind.
pub fn handle_signals() {
    atomic::remove_unfinished_on_termination();
    // Where no handler can be set, Ctrl-C just quits.
    let _ = ctrlc::set_handler(|| match STOPPABLE.get() {
        Some((watcher, notice)) if !watcher.is_stopped() => {
            eprintln!("\n{notice}");
            watcher.stop();
        }
        _ => atomic::remove_unfinished_and_exit(130),
    });
}

/// The first Ctrl-C stops the watcher and prints `notice`, so that the work can end tidily. A second
/// one quits.
pub fn stopped_by_ctrl_c(notice: &'static str) -> Arc<Watcher> {
    STOPPABLE.get_or_init(|| (Arc::default(), notice)).0.clone()
}

/// A bar in a terminal. In a log, a line for each fifth of the work.
pub fn shown<T>(watcher: &Watcher, work: impl FnOnce() -> T) -> T {
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style =
                ProgressStyle::with_template("{bar:30} {percent:>3}%  {elapsed}  {wide_msg}");
            let bar = ProgressBar::new(1000).with_style(style.expect("the template is valid"));
            let mut fifths_logged = 0;
            while ended.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                let (done, doing) = watcher.progress();
                if bar.is_hidden() && !doing.is_empty() && (5.0 * done) as u32 >= fifths_logged {
                    fifths_logged = (5.0 * done) as u32 + 1;
                    eprintln!("{:3.0}%  {doing}", 100.0 * done);
                }
                bar.set_position((1000.0 * done) as u64);
                bar.set_message(doing);
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work()
    })
}
