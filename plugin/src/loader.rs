//! The thread that reads files and builds rigs, so that neither the editor nor the audio waits.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use brasa_dsp::model::Slot;
use brasa_formats::preset::{Preset, user_presets};
use brasa_formats::{factory, loadout};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use crate::shared::{Draft, Loaded, Shared};

/// The audio thread may not wake anyone, so what it leaves is looked for this often.
const POLL: Duration = Duration::from_millis(15);

/// What a change replaces. Of the changes waiting for one place, only the newest is made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Preset,
    Body,
    Model(Slot),
    Cabinet(usize),
    Preparation,
    NamOptions,
}

/// Which preset to go to, among the factory's and then the user's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Program {
    Number(usize),
    /// From the present one, round and round.
    Step(isize),
}

type Edit = Box<dyn FnOnce(&mut Draft) -> brasa_formats::Result<()> + Send>;

struct Change {
    /// `None` for a change that builds on the one before, and so replaces nothing.
    place: Option<Place>,
    edit: Edit,
    restores: u64,
}

/// Asks the loader for changes.
#[derive(Clone)]
pub struct Requests {
    shared: Arc<Shared>,
    /// `None` stops the thread.
    sender: Sender<Option<Change>>,
}

impl Requests {
    fn send(&self, place: Option<Place>, edit: Edit) {
        // It fails only once the plugin is gone.
        let _ = self.sender.send(Some(Change { place, edit, restores: self.shared.restores() }));
    }

    /// `edit` runs on the loader's thread. If it fails, it must leave the draft as it was.
    pub fn change(
        &self,
        place: Place,
        edit: impl FnOnce(&mut Draft) -> brasa_formats::Result<()> + Send + 'static,
    ) {
        self.send(Some(place), Box::new(edit));
    }

    /// As `change`, for an edit that cannot fail.
    pub fn set(&self, place: Place, edit: impl FnOnce(&mut Draft) + Send + 'static) {
        self.change(place, |draft| {
            edit(draft);
            Ok(())
        });
    }

    pub fn go_to(&self, program: Program) {
        let home = self.shared.home.clone();
        let edit = move |draft: &mut Draft| {
            let (own, built_in) = (user_presets(&home), factory::preset_names().count());
            let names: Vec<_> = factory::preset_names()
                .map(String::from)
                .chain(own.iter().map(|it| loadout::name_of(it)))
                .collect();
            let number = match (program, names.iter().rposition(|it| *it == draft.preset_name)) {
                (Program::Number(number), _) => number,
                (Program::Step(step), Some(now)) => {
                    (now as isize + step).rem_euclid(names.len() as isize) as usize
                }
                (Program::Step(_), None) => 0,
            };
            match (factory::preset(number), own.get(number.wrapping_sub(built_in))) {
                (Some(preset), _) => draft.recall(preset),
                (None, path) => {
                    let missing = || {
                        brasa_formats::Problem::new("has no preset.")
                            .of(format!("Program {number}"))
                    };
                    let path = path.ok_or_else(missing)?;
                    // Stepping goes on from here even if the file is broken.
                    draft.preset_name = loadout::name_of(path);
                    draft.recall(Preset { name: loadout::name_of(path), ..Preset::load(path)? });
                }
            }
            Ok(())
        };
        self.send(matches!(program, Program::Number(_)).then_some(Place::Preset), Box::new(edit));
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
        let requests = Requests { shared, sender };
        let (builder, own) =
            (std::thread::Builder::new().name("brasa-loader".into()), requests.clone());
        Self { requests, thread: builder.spawn(move || serve(&own, &receiver)).ok() }
    }
}

impl Drop for Loader {
    fn drop(&mut self) {
        let _ = self.requests.sender.send(None);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

fn serve(requests: &Requests, receiver: &Receiver<Option<Change>>) {
    loop {
        let first = match receiver.recv_timeout(POLL) {
            Err(RecvTimeoutError::Disconnected) => return,
            first => first.ok(),
        };
        requests.shared.midi.take_programs().for_each(|it| requests.go_to(it));
        let mut changes: Vec<Change> = Vec::new();
        for message in first.into_iter().chain(receiver.try_iter()) {
            let Some(change) = message else { return };
            changes.retain(|earlier| earlier.place.is_none() || earlier.place != change.place);
            changes.push(change);
        }
        if !changes.is_empty() {
            apply(&requests.shared, changes);
        }
        requests.shared.drop_retired();
    }
}

fn apply(shared: &Shared, changes: Vec<Change>) {
    let restores = shared.restores();
    let Loaded { loadout, preset_name, .. } = shared.loaded.lock().clone();
    let (mut draft, mut is_changed, mut failure) =
        (Draft { loadout, preset_name, settings: None }, false, None);
    for change in changes.into_iter().filter(|it| it.restores == restores) {
        match (change.edit)(&mut draft) {
            Ok(()) => is_changed = true,
            Err(error) => failure = Some(error.to_string()),
        }
    }
    let preset_name = draft.preset_name.clone();
    if is_changed {
        shared.deliver(draft, restores);
    }
    if failure.is_some() {
        let mut loaded = shared.loaded.lock();
        (loaded.message, loaded.preset_name) = (failure, preset_name);
    }
}
