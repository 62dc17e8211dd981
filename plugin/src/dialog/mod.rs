//! The system's dialogs for files. Each waits for the user, so call them on the pool.
//!
//! rfd cannot close a dialog. So each runs on a thread of its own, which holds nothing of the
//! plugin's and is left behind if the plugin goes first.

mod parent;

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

pub use parent::Parent;
#[cfg(all(unix, not(target_os = "macos")))]
pub use parent::top_level_x11_window;
use parking_lot::Mutex;
use rfd::FileDialog;

use crate::unloading::keep_library_loaded;

/// rfd answers alike where the user cancelled and where Linux has no dialog. No user is this quick.
const QUICKEST_USER: Duration = Duration::from_millis(500);
/// How often a job that waits for a dialog looks whether the plugin is going.
const POLL: Duration = Duration::from_millis(10);

#[derive(Debug, PartialEq)]
pub enum Answer<T> {
    Chosen(T),
    Cancelled,
    NoDialog,
}

/// The editor that dialogs belong to.
#[derive(Default)]
pub struct Owner {
    /// `None` while the editor has no window.
    parent: Mutex<Option<Parent>>,
    has_open_dialog: AtomicBool,
    is_gone: AtomicBool,
}

thread_local! {
    static OWNER: OnceCell<Arc<Owner>> = const { OnceCell::new() };
}

impl Owner {
    /// The dialogs that this thread opens from now on are this owner's.
    pub fn adopt_this_thread(self: Arc<Self>) {
        OWNER.with(|owner| _ = owner.set(self));
    }

    /// Dialogs open in front of `parent` until the result is dropped, as it must be with the window.
    pub fn attach(self: &Arc<Self>, parent: Parent) -> Attachment {
        *self.parent.lock() = Some(parent);
        Attachment { owner: self.clone(), parent }
    }

    /// Any dialog counts as cancelled from now on, though it stays until the user closes it.
    pub fn abandon(&self) {
        self.is_gone.store(true, SeqCst);
    }
}

pub struct Attachment {
    owner: Arc<Owner>,
    parent: Parent,
}

impl Drop for Attachment {
    fn drop(&mut self) {
        // A newer window may have taken its place.
        self.owner.parent.lock().take_if(|parent| *parent == self.parent);
    }
}

/// `kind` is what such files are called, and their extensions.
pub fn open(kind: (&str, &[&str]), folder: &Path) -> Answer<Vec<PathBuf>> {
    ask(dialog_for(kind).set_directory(folder), FileDialog::pick_files)
}

pub fn save(kind: (&str, &[&str]), file_name: &str) -> Answer<PathBuf> {
    ask(dialog_for(kind).set_file_name(file_name), FileDialog::save_file)
}

fn dialog_for((what, extensions): (&str, &[&str])) -> FileDialog {
    // Linux matches the case, and many packs have names that end in ".WAV".
    let both_cases = extensions.iter().flat_map(|end| [end.to_string(), end.to_uppercase()]);
    FileDialog::new().add_filter(what, &both_cases.collect::<Vec<_>>())
}

fn ask<T: Send + 'static>(dialog: FileDialog, show: fn(FileDialog) -> Option<T>) -> Answer<T> {
    // Tests must not wait for a dialog on a developer's desktop.
    if cfg!(test) {
        return Answer::NoDialog;
    }
    wait_for_user(move |parent| match parent.map(Parent::top_level) {
        Some(parent) => show(dialog.set_parent(&parent)),
        None => show(dialog),
    })
}

/// An owner has one dialog at a time. More would use up the pool's threads.
fn wait_for_user<T: Send + 'static>(
    show: impl FnOnce(Option<Parent>) -> Option<T> + Send + 'static,
) -> Answer<T> {
    let owner = OWNER.with(|owner| owner.get().cloned()).unwrap_or_default();
    if owner.is_gone.load(SeqCst) || owner.has_open_dialog.swap(true, SeqCst) {
        return Answer::Cancelled;
    }
    let shared = owner.clone();
    let run = move || on_dialog_thread(move || answer_of(&shared, show));
    let answer = match std::thread::Builder::new().name("brasa-dialog".into()).spawn(run) {
        Ok(thread) => {
            while !thread.is_finished() && !owner.is_gone.load(SeqCst) {
                std::thread::sleep(POLL);
            }
            if thread.is_finished() {
                thread.join().unwrap_or(Answer::NoDialog)
            } else {
                keep_library_loaded();
                Answer::Cancelled
            }
        }
        Err(_) => Answer::NoDialog,
    };
    owner.has_open_dialog.store(false, SeqCst);
    answer
}

/// rfd panics at what it does not expect of a system. Brasa's own browser then stands in.
fn answer_of<T>(owner: &Owner, show: impl FnOnce(Option<Parent>) -> Option<T>) -> Answer<T> {
    let parent = *owner.parent.lock();
    let asked = Instant::now();
    match catch_unwind(AssertUnwindSafe(|| show(parent))) {
        Ok(Some(chosen)) => Answer::Chosen(chosen),
        Ok(None) if asked.elapsed() >= QUICKEST_USER => Answer::Cancelled,
        Ok(None) | Err(_) => Answer::NoDialog,
    }
}

/// On macOS that is the main thread. rfd would go there itself, but panics in a host that does not
/// run `NSApp`. Views close on that thread too, so the parent cannot go while it is being used.
#[cfg(all(target_os = "macos", not(test)))]
fn on_dialog_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    dispatch2::run_on_main(|_| work())
}

#[cfg(not(all(target_os = "macos", not(test))))]
fn on_dialog_thread<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(test)]
mod tests {
    use crossbeam_channel::bounded;

    use super::*;
    use crate::fault::Fault;
    use crate::pool::Pool;

    #[test]
    fn the_pool_ends_while_its_dialog_is_open_and_no_second_one_opens() {
        let pool = Pool::new(&Fault::default());
        let (opened, has_opened) = bounded(1);
        let (user, closed) = bounded::<()>(0);
        let mut first = pool.start(move || {
            wait_for_user(move |_| {
                opened.send(()).unwrap();
                closed.recv().ok()
            })
        });
        has_opened.recv().unwrap();
        let second = pool.start(|| wait_for_user(|_| Some("a second dialog")));
        assert_eq!(second.wait(), Some(Answer::Cancelled));

        drop(pool);
        assert_eq!(first.take(), Some(Answer::Cancelled));
        user.send(()).expect("the dialog is still there for the user to close");
    }

    #[test]
    fn a_dialog_has_the_editors_window_as_its_parent_only_while_that_is_open() {
        let pool = Pool::new(&Fault::default());
        let parent_of_dialog = || pool.start(|| wait_for_user(Some)).wait().unwrap();
        let [old, new] = [1, 2].map(Parent::for_test);
        let old_window = pool.dialogs.attach(old);
        assert_eq!(parent_of_dialog(), Answer::Chosen(Some(old)));
        let new_window = pool.dialogs.attach(new);
        drop(old_window);
        assert_eq!(parent_of_dialog(), Answer::Chosen(Some(new)));
        drop(new_window);
        assert_eq!(parent_of_dialog(), Answer::Chosen(None));
    }

    #[test]
    fn a_dialog_that_panics_counts_as_none() {
        assert_eq!(wait_for_user::<()>(|_| panic!("on purpose")), Answer::NoDialog);
    }
}
