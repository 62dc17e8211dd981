//! The thread that reads files and builds rigs, so that neither the editor nor the audio waits.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use brasa_formats::loadout::Loadout;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use crate::shared::Shared;

/// The audio thread may not wake anyone, so what it leaves is looked for this often.
const POLL: Duration = Duration::from_millis(20);

/// What a change replaces. Of the changes waiting for one place, only the newest is made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Model(brasa_dsp::model::Slot),
    Cabinet(usize),
    Preparation,
}

type Edit = Box<dyn FnOnce(&mut Loadout) -> brasa_formats::Result<()> + Send>;

struct Change {
    place: Place,
    edit: Edit,
    restores: u64,
}

enum Message {
    Change(Change),
    Stop,
}

/// Asks the loader for changes.
#[derive(Clone)]
pub struct Requests {
    shared: Arc<Shared>,
    sender: Sender<Message>,
}

impl Requests {
    /// `edit` runs on the loader's thread. If it fails, it must leave the loadout as it was.
    pub fn change(
        &self,
        place: Place,
        edit: impl FnOnce(&mut Loadout) -> brasa_formats::Result<()> + Send + 'static,
    ) {
        let change = Change { place, edit: Box::new(edit), restores: self.shared.restores() };
        // It fails only once the plugin is gone.
        let _ = self.sender.send(Message::Change(change));
    }
}

/// Each instance owns its thread and joins it: the framework's shared worker dies when an instance
/// is removed with a task queued.
pub struct Loader {
    pub requests: Requests,
    thread: Option<JoinHandle<()>>,
}

impl Loader {
    pub fn start(shared: Arc<Shared>) -> Self {
        let (sender, receiver) = crossbeam_channel::unbounded();
        let requests = Requests { shared: shared.clone(), sender };
        let builder = std::thread::Builder::new().name("brasa-loader".into());
        Self { requests, thread: builder.spawn(move || serve(&shared, &receiver)).ok() }
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        let _ = self.requests.sender.send(Message::Stop);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn serve(shared: &Shared, receiver: &Receiver<Message>) {
    loop {
        let first = match receiver.recv_timeout(POLL) {
            Err(RecvTimeoutError::Disconnected) => return,
            first => first.ok(),
        };
        let mut changes: Vec<Change> = Vec::new();
        for message in first.into_iter().chain(receiver.try_iter()) {
            let Message::Change(change) = message else { return };
            changes.retain(|earlier| earlier.place != change.place);
            changes.push(change);
        }
        if !changes.is_empty() {
            apply(shared, changes);
        }
        shared.drop_retired();
    }
}

fn apply(shared: &Shared, changes: Vec<Change>) {
    let restores = shared.restores();
    let (mut loadout, mut is_changed, mut failure) = (shared.loadout(), false, None);
    for change in changes.into_iter().filter(|it| it.restores == restores) {
        match (change.edit)(&mut loadout) {
            Ok(()) => is_changed = true,
            Err(error) => failure = Some(error.to_string()),
        }
    }
    if is_changed {
        shared.deliver(loadout, restores);
    }
    if failure.is_some() {
        shared.loaded.lock().message = failure;
    }
}
