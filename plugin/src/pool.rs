//! Threads for work that is too slow for the editor's.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, TryRecvError};
use parking_lot::Mutex;

use crate::dialog;
use crate::fault::Fault;
use crate::unloading::keep_library_loaded;

/// A capture and a search of a whole disk can each hold one for a minute, and the tuner and the
/// graphs must go on meanwhile.
const THREADS: usize = 4;
/// How long a host that removes the plugin waits for its jobs. A fit that is cut short needs a few
/// seconds to be saved, and the host may be about to quit.
const PATIENCE: Duration = Duration::from_secs(if cfg!(test) { 300 } else { 20 });
/// What the user is told has failed.
const PART: &str = "A background job";

type Task = Box<dyn FnOnce() + Send>;

/// A result on its way. Dropping it abandons the result without waiting.
pub struct Job<T>(Option<Receiver<T>>);

impl<T> Default for Job<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Job<T> {
    /// True until `take` has found that it has ended, with or without a result.
    pub fn is_running(&self) -> bool {
        self.0.is_some()
    }

    /// The result, once.
    pub fn take(&mut self) -> Option<T> {
        let result = self.0.as_ref()?.try_recv();
        if !matches!(result, Err(TryRecvError::Empty)) {
            self.0 = None;
        }
        result.ok()
    }

    #[cfg(test)]
    pub fn wait(self) -> Option<T> {
        self.0?.recv().ok()
    }
}

/// Finishes its work and joins its threads when dropped, since the host may unload the library
/// next. Rayon's pools do neither.
pub struct Pool {
    queue: Option<Sender<Task>>,
    threads: Vec<JoinHandle<()>>,
    finished: Arc<AtomicUsize>,
    fault: Fault,
    /// Of the dialogs that jobs open.
    pub dialogs: Arc<dialog::Owner>,
    end_long_job: Mutex<Option<Task>>,
    patience: Duration,
}

impl Pool {
    pub fn new(fault: &Fault) -> Self {
        let (queue, tasks) = crossbeam_channel::unbounded::<Task>();
        let finished = Arc::<AtomicUsize>::default();
        let dialogs = Arc::<dialog::Owner>::default();
        let spawn = |_| {
            let tasks = tasks.clone();
            let fault = fault.clone();
            let finished = finished.clone();
            let dialogs = dialogs.clone();
            let serve = move || {
                dialogs.adopt_this_thread();
                for task in tasks {
                    let _ = fault.survive(PART, task);
                    finished.fetch_add(1, SeqCst);
                }
            };
            std::thread::Builder::new().name("brasa-pool".into()).spawn(serve).ok()
        };
        Self {
            queue: Some(queue),
            threads: (0..THREADS).filter_map(spawn).collect(),
            finished,
            fault: fault.clone(),
            dialogs,
            end_long_job: Mutex::new(None),
            patience: PATIENCE,
        }
    }

    /// A job is counted once its result can be taken.
    pub fn finished_jobs(&self) -> usize {
        self.finished.load(SeqCst)
    }

    /// If `work` panics, the user is told and the job ends with no result. A page that would ask
    /// for the same again uses `start_or`.
    pub fn start<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Job<T> {
        let (sender, receiver) = crossbeam_channel::bounded(1);
        if let Some(queue) = &self.queue {
            // If there is no thread to take it, the job ends with no result.
            let _ = queue.send(Box::new(move || drop(sender.send(work()))));
        }
        Job(Some(receiver))
    }

    /// If `work` panics, the result is what `failed` makes of the message for the user.
    pub fn start_or<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        failed: impl FnOnce(String) -> T + Send + 'static,
    ) -> Job<T> {
        let fault = self.fault.clone();
        self.start(move || fault.survive(PART, work).unwrap_or_else(failed))
    }

    /// For work that can fail anyway. A panic is one more error.
    pub fn try_start<T: Send + 'static, E: From<String> + Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, E> + Send + 'static,
    ) -> Job<Result<T, E>> {
        self.start_or(work, |message| Err(message.into()))
    }

    /// `end` tells the newest long job to end soon. It is called when the pool is dropped.
    pub fn end_on_drop(&self, end: impl FnOnce() + Send + 'static) {
        *self.end_long_job.lock() = Some(Box::new(end));
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        if let Some(end) = self.end_long_job.get_mut().take() {
            end();
        }
        self.dialogs.abandon();
        self.queue = None;
        let start = Instant::now();
        for thread in self.threads.drain(..) {
            while !thread.is_finished() && start.elapsed() < self.patience {
                std::thread::sleep(Duration::from_millis(1));
            }
            if thread.is_finished() {
                let _ = thread.join();
            } else {
                // It may be reading from a dead network drive. It goes on by itself.
                keep_library_loaded();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn a_thousand_jobs_share_a_few_threads_and_outlive_a_panic() {
        let fault = Fault::default();
        let pool = Pool::new(&fault);
        (0..THREADS).for_each(|_| drop(pool.start(|| panic!("on purpose"))));
        let jobs: Vec<_> = (0..1000).map(|_| pool.start(|| std::thread::current().id())).collect();
        drop(pool);
        let threads: HashSet<_> = jobs.into_iter().map(|mut job| job.take().unwrap()).collect();
        assert!(threads.len() <= THREADS);
        assert!(!fault.has_occurred());
        assert!(fault.take_for_log().unwrap().contains("on purpose"));
        assert_eq!(fault.take_for_log(), None, "the same panic is logged once");
    }

    #[test]
    fn a_job_that_panics_can_end_with_an_error() {
        let pool = Pool::new(&Fault::default());
        let job = pool.try_start::<(), String>(|| panic!("on purpose"));
        assert!(job.wait().unwrap().unwrap_err().contains("on purpose"));
    }

    #[test]
    fn a_job_that_hangs_is_left_to_finish_by_itself() {
        let mut pool = Pool::new(&Fault::default());
        pool.patience = Duration::ZERO;
        let (drive, read) = crossbeam_channel::bounded(1);
        let job = pool.start(move || read.recv());
        drop(pool);
        drive.send(7).unwrap();
        assert_eq!(job.wait(), Some(Ok(7)));
    }
}
