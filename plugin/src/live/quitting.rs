//! Every way out of the live app saves a capture that is being fitted.
//!
//! After the window is closed, the fit runs to its end. When the app is told to quit, the best
//! model so far is saved.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use parking_lot::Mutex;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::editor::Supervisor;

/// From now on, Ctrl+C and SIGTERM set this flag. A second one ends the app at once.
pub fn listen_for_signals() -> Arc<AtomicBool> {
    let is_asked_for = Arc::<AtomicBool>::default();
    for signal in [SIGINT, SIGTERM] {
        // Registering fails only for a signal that cannot be caught.
        let _ = flag::register_conditional_default(signal, is_asked_for.clone());
        let _ = flag::register(signal, is_asked_for.clone());
    }
    is_asked_for
}

/// Cheap to clone.
#[derive(Clone)]
pub struct Quitting {
    editor: Arc<Mutex<Supervisor>>,
    is_asked_for: Arc<AtomicBool>,
}

impl Quitting {
    pub fn listen(editor: Arc<Mutex<Supervisor>>) -> Self {
        let quitting = Self { editor, is_asked_for: listen_for_signals() };
        #[cfg(target_os = "macos")]
        quitting.clone().listen_for_exit();
        quitting
    }

    /// The Dock's Quit calls `exit`, and never comes back to `main`.
    #[cfg(target_os = "macos")]
    fn listen_for_exit(self) {
        static AT_EXIT: Mutex<Option<Quitting>> = Mutex::new(None);
        extern "C" fn at_exit() {
            let quitting = AT_EXIT.lock().take();
            if let Some(quitting) = quitting.filter(|quitting| !quitting.editor.is_locked()) {
                quitting.is_asked_for.store(true, SeqCst);
                quitting.finish_capture();
            }
        }
        *AT_EXIT.lock() = Some(self);
        // SAFETY: the function is part of the program, so it is there until the end.
        unsafe { libc::atexit(at_exit) };
    }

    pub fn is_asked_for(&self) -> bool {
        self.is_asked_for.load(SeqCst)
    }

    /// Returns once any capture is saved.
    pub fn finish_capture(&self) {
        // `eprintln!` would panic if the terminal had gone.
        let print = |line: &str| _ = writeln!(std::io::stderr(), "{line}");
        self.editor.lock().finish_capture(|| self.is_asked_for(), print);
    }
}
