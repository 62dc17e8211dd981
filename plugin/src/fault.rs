//! Keeping a panic inside the instance that had it.
//!
//! A panic in the engine or the store is a *fault*: the sound can no longer be trusted, so the
//! instance falls silent. A panic anywhere else is a *setback*: it is reported, and the guitar
//! plays on.

use std::any::Any;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

/// An instance logs this many different setbacks, and no more.
const MOST_LOGGED: usize = 64;

/// Cheap to clone.
#[derive(Clone, Default)]
pub struct Fault(Arc<Record>);

#[derive(Default)]
struct Record {
    /// Set by the first fault, and never cleared: what panicked may be half changed. From then on
    /// the instance is silent, but it still saves its state.
    has_occurred: AtomicBool,
    message: OnceLock<String>,
    /// Whether `Messages::for_log` has any, for the audio thread to read.
    has_news_for_log: AtomicBool,
    messages: Mutex<Messages>,
}

#[derive(Default)]
struct Messages {
    /// The newest setback, until the editor has shown it.
    for_user: Option<String>,
    for_log: VecDeque<String>,
    /// Every setback that has been in `for_log`. One that comes again is not logged again.
    logged: Vec<String>,
}

fn cause_of(panic: &(dyn Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    let literal = panic.downcast_ref::<&str>().copied();
    formatted.or(literal).unwrap_or("no cause given")
}

impl Fault {
    /// For the engine and the store. `None` if `work` panicked, which silences the instance.
    pub fn guard<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let panic = match catch_unwind(AssertUnwindSafe(work)) {
            Ok(result) => return Some(result),
            Err(panic) => panic,
        };
        let message = format!(
            "Brasa has met an error of its own, and is silent. Your settings are safe: save, \
             then close and open it again. Please report this: {}",
            cause_of(&*panic)
        );
        if self.0.message.set(message.clone()).is_ok() {
            self.log(&mut self.0.messages.lock(), message);
        }
        self.0.has_occurred.store(true, SeqCst);
        None
    }

    /// For everything else. If `work` panics, the user and the log are told that `part`, such as
    /// "The editor", has failed, and the error is that message.
    pub fn survive<T>(&self, part: &str, work: impl FnOnce() -> T) -> Result<T, String> {
        let panic = match catch_unwind(AssertUnwindSafe(work)) {
            Ok(result) => return Ok(result),
            Err(panic) => panic,
        };
        let message = format!(
            "{part} met an error in Brasa itself. Your sound and settings are not affected. \
             Please report this: {}",
            cause_of(&*panic)
        );
        let mut messages = self.0.messages.lock();
        messages.for_user = Some(message.clone());
        if messages.logged.len() < MOST_LOGGED && !messages.logged.contains(&message) {
            messages.logged.push(message.clone());
            self.log(&mut messages, message.clone());
        }
        Err(message)
    }

    fn log(&self, messages: &mut Messages, message: String) {
        messages.for_log.push_back(message);
        self.0.has_news_for_log.store(true, SeqCst);
    }

    /// Whether the instance has been silenced. Safe on the audio thread.
    pub fn has_occurred(&self) -> bool {
        self.0.has_occurred.load(SeqCst)
    }

    /// What to tell the user once the instance has been silenced.
    pub fn message(&self) -> Option<&str> {
        self.0.message.get().map(String::as_str)
    }

    /// The newest setback, once.
    pub fn take_for_user(&self) -> Option<String> {
        self.0.messages.lock().for_user.take()
    }

    /// Safe on the audio thread.
    pub fn has_news_for_log(&self) -> bool {
        self.0.has_news_for_log.load(SeqCst)
    }

    /// Whether `message` is that of a setback which `take_for_log` gives, or has given.
    pub fn is_logged(&self, message: &str) -> bool {
        self.0.messages.lock().logged.iter().any(|logged| logged == message)
    }

    /// The fault and each setback, once.
    pub fn take_for_log(&self) -> Option<String> {
        let mut messages = self.0.messages.lock();
        let message = messages.for_log.pop_front();
        self.0.has_news_for_log.store(!messages.for_log.is_empty(), SeqCst);
        message
    }
}
