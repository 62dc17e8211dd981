//! A capture on the pool. Only the user's Cancel throws its work away.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use brasa_capture::Method;
use brasa_formats::home::new_file_for;

use super::{Control, Failure, Finished, Order, capture};
use crate::instance::Instance;
use crate::pool::{Job, Pool};

/// `T` is what is made of the finished capture, on the pool too. The default is not running.
pub struct Running<T> {
    pub job: Job<Result<T, Failure>>,
    pub control: Arc<Control>,
    /// Brasa is closing, and has stopped the fit without the user's asking.
    is_cut_short: Arc<AtomicBool>,
}

impl<T> Default for Running<T> {
    fn default() -> Self {
        Self { job: Job::default(), control: Arc::default(), is_cut_short: Arc::default() }
    }
}

impl<T: Send + 'static> Running<T> {
    /// If the pool is dropped first, the best model so far is saved.
    pub fn start(pool: &Pool, instance: Instance, order: Order, finish: fn(Finished) -> T) -> Self {
        let mut running = Self::default();
        pool.end_on_drop(running.cutter());
        let control = running.control.clone();
        let is_cut_short = running.is_cut_short.clone();
        running.job = pool.try_start(move || {
            let mut finished = capture(&instance, order, &control)?;
            if is_cut_short.load(SeqCst) {
                mark_as_unfinished(&mut finished);
            }
            Ok(finish(finished))
        });
        running
    }

    /// What ends the fit soon, and has the best model so far saved.
    pub fn cutter(&self) -> impl Fn() + Send + use<T> {
        let control = self.control.clone();
        let is_cut_short = self.is_cut_short.clone();
        move || {
            is_cut_short.store(true, SeqCst);
            control.watcher.stop();
        }
    }
}

/// No page will show its score, so the file's name must say that it is not the best there can be.
fn mark_as_unfinished(finished: &mut Finished) {
    let Order { method, name, .. } = &finished.order;
    // These are solved in one step, which nothing cuts short.
    if matches!(method, Method::Ir(_) | Method::Volterra(_)) {
        return;
    }
    let Some(folder) = finished.saved.parent() else { return };
    let marked = new_file_for(folder, &format!("{name} (unfinished)"), method.extension());
    if let Ok(marked) = marked
        && std::fs::rename(&finished.saved, &marked).is_ok()
    {
        finished.saved = marked;
    }
}
