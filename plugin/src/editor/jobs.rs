//! Work that is too slow for the editor's thread.

use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, TryRecvError};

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

/// Joins every thread when dropped, since the host may unload the library next.
#[derive(Default)]
pub struct Jobs {
    threads: Vec<JoinHandle<()>>,
    /// Tells long jobs to give up.
    pub on_drop: Option<Box<dyn FnOnce() + Send>>,
}

impl Jobs {
    pub fn start<T: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Job<T> {
        self.threads.retain(|it| !it.is_finished());
        let (sender, receiver) = crossbeam_channel::bounded(1);
        let builder = std::thread::Builder::new().name("brasa-job".into());
        self.threads.extend(builder.spawn(move || drop(sender.send(work()))));
        Job(Some(receiver))
    }
}

impl Drop for Jobs {
    fn drop(&mut self) {
        self.on_drop.take().into_iter().for_each(|give_up| give_up());
        self.threads.drain(..).for_each(|it| drop(it.join()));
    }
}
