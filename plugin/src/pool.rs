//! Threads for work that is too slow for the editor's.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender, TryRecvError};

use crate::fault::Fault;

/// A capture and a search of a whole disk can each hold one for a minute, and the tuner and the
/// graphs must go on meanwhile.
const THREADS: usize = 4;

/// A result on its way. Dropping it abandons the result without waiting.
pub struct Job<T>(Option<Receiver<T>>);

impl<T> Default for Job<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Job<T> {
    pub fn is_running(&self) -> bool {
        self.0.is_some()
    }

    /// The result, once.
    pub fn take(&mut self) -> Option<T> {
        let result = self.0.as_ref()?.try_recv();
        self.0.take_if(|_| !matches!(result, Err(TryRecvError::Empty)));
        result.ok()
    }
}

/// Finishes its work and joins its threads when dropped, since the host may unload the library
/// next. Rayon's pools do neither.
pub struct Pool {
    queue: Option<Sender<Box<dyn FnOnce() + Send>>>,
    threads: Vec<JoinHandle<()>>,
    finished: Arc<AtomicUsize>,
    /// Tells a long job to give up.
    pub on_drop: Option<Box<dyn FnOnce() + Send>>,
}

impl Pool {
    pub fn new(fault: &Fault) -> Self {
        let (queue, tasks) = crossbeam_channel::unbounded();
        let finished = Arc::<AtomicUsize>::default();
        let spawn = |_| {
            let (tasks, fault, finished) = (tasks.clone(), fault.clone(), finished.clone());
            let serve = move || {
                for task in tasks {
                    fault.guard(task);
                    finished.fetch_add(1, SeqCst);
                }
            };
            std::thread::Builder::new().name("brasa-pool".into()).spawn(serve).ok()
        };
        Self {
            queue: Some(queue),
            threads: (0..THREADS).filter_map(spawn).collect(),
            finished,
            on_drop: None,
        }
    }

    /// A job is counted once its result can be taken.
    pub fn finished_jobs(&self) -> usize {
        self.finished.load(SeqCst)
    }

    pub fn start<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Job<T> {
        let (sender, receiver) = crossbeam_channel::bounded(1);
        if let Some(queue) = &self.queue {
            // If there is no thread to take it, the job ends with no result.
            let _ = queue.send(Box::new(move || drop(sender.send(work()))));
        }
        Job(Some(receiver))
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.on_drop.take().into_iter().for_each(|give_up| give_up());
        self.queue = None;
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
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
        assert!(threads.len() <= THREADS && fault.message().unwrap().contains("on purpose"));
    }
}
