//! The one owner of what the user has set up: gear, controls, history, A and B, the setlist and
//! MIDI bindings.
//!
//! The editor, MIDI and a host's restore all send commands. The store's thread applies them in
//! order, hands finished sections to the audio thread, publishes a snapshot and tells the host.

mod audio_link;
mod channel;
mod command;
mod history;
mod midi;
mod mismatch;
mod origin;
mod performing;
mod place;
pub mod preset_files;
mod previews;
mod programs;
mod project;
mod rig_builder;
mod state;
#[cfg(test)]
mod tests;
mod timeline;
mod worker;

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

pub use audio_link::AudioLink;
use brasa_dsp::rig::{Layout, Rig};
use brasa_dsp::settings::{Control, Settings};
use brasa_formats::home::Home;
pub use channel::{Gesture, Listener};
use channel::{Request, Shared, Ticketed, WorkerMessage};
use command::Input;
pub use command::{Command, Edit, Program, Subject};
use crossbeam_channel::Sender;
#[cfg(any(feature = "standalone", test))]
pub use midi::Bindings;
pub use midi::{
    BANK_SELECT, BINDINGS_FIELD, Binding, Message as MidiMessage, Midi, Mode, Moment, Received,
    Source, Target, first_ends,
};
pub use origin::Origin;
pub use performing::Action;
pub use place::Place;
pub use programs::Song;
pub use project::{
    Project, SETLIST_FIELD, Setup, UnknownParameter, UnreadableGear, check_playable,
};
pub use state::Snapshot;
pub use timeline::Ticket;

use crate::fault::Fault;

/// How long a host's save or restore waits for loads that were asked for before it.
const PATIENCE: Duration = Duration::from_secs(30);

/// Cheap to clone. The last one to go joins the thread, since the host may unload the library next.
#[derive(Clone)]
pub struct Store(Arc<Inner>);

struct Inner {
    shared: Arc<Shared>,
    inbox: Sender<WorkerMessage>,
    listener: Option<Arc<dyn Listener>>,
    thread: Option<JoinHandle<()>>,
    #[cfg(any(feature = "standalone", test))]
    clock: parking_lot::Mutex<midi::ClockFollower>,
}

impl Drop for Inner {
    fn drop(&mut self) {
        let _ = self.inbox.send(WorkerMessage::Stop);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

impl Store {
    pub fn start(home: Home, listener: Option<Arc<dyn Listener>>, fault: Fault) -> Self {
        let shared = Arc::<Shared>::default();
        let (inbox, messages) = crossbeam_channel::unbounded();
        // The user's foot controller is yet to be read.
        shared.routes.expect_change();
        let state = state::State::new(Snapshot::clone(&shared.snapshot()), home);
        let worker = worker::Worker::new(state, shared.clone(), listener.clone(), fault.clone());
        let builder = std::thread::Builder::new().name("brasa-store".into());
        let spawn =
            || builder.spawn(move || worker.run(&messages)).expect("no thread for the store");
        Self(Arc::new(Inner {
            shared,
            inbox,
            listener,
            thread: fault.guard(spawn),
            #[cfg(any(feature = "standalone", test))]
            clock: Default::default(),
        }))
    }

    fn request(&self, request: Request) -> Ticket {
        let request = Box::new(Ticketed::new(&self.0.shared.timeline, request));
        let ticket = request.ticket;
        // It fails only if the thread never started, which is a fault of its own.
        let _ = self.0.inbox.send(WorkerMessage::Request(request));
        ticket
    }

    /// Returns at once.
    pub fn send(&self, command: Command) {
        self.send_scene_request();
        if command.changes_bindings() {
            self.0.shared.routes.expect_change();
        }
        self.request(Request::Apply(command));
    }

    /// From a thread that may allocate. A bound control moves at once, whatever the store is loading.
    #[cfg(any(feature = "standalone", test))]
    pub fn send_midi(&self, midi: Midi) {
        let shared = &self.0.shared;
        let now = Moment::Clock(std::time::Instant::now());
        if midi.message == MidiMessage::Clock {
            shared.follow_clock(&mut self.0.clock.lock(), now, || self.settings());
        } else if let Some(received) = shared.receive(midi, now) {
            self.send_and_preview(Input::Midi(received));
        }
    }

    /// It is heard at once, whatever the store is loading. Not for the audio thread.
    pub fn perform(&self, action: Action) {
        self.send_and_preview(Input::Action(action));
    }

    fn send_and_preview(&self, input: Input) {
        let published = self.0.shared.snapshot();
        let heard = self.settings_of(&published);
        let ticket = self.request(Request::Apply(input.into()));
        let performance = &published.project.playing.loadout.performance;
        self.0.shared.preview(input, ticket, (&heard, performance), published.ticket);
    }

    /// The user's own move of a control. It is heard at once, whatever the store is loading, and the
    /// host may record it. With `continues` it joins the last step to undo.
    pub fn gesture(&self, control: Control, gesture: Gesture, continues: bool) {
        match gesture {
            Gesture::Move(scene) if control == Control::Scene => {
                self.perform(Action::Scene(scene as usize));
            }
            Gesture::Move(value) => {
                self.send(Command::Edit { edit: Edit::Set(control, value), continues });
                self.automate(control, value);
            }
            Gesture::Begin | Gesture::End => {}
        }
        self.0.listener.iter().for_each(|listener| listener.gesture(control, gesture));
    }

    /// As a `Gesture::Move` of each control, but as one step to undo.
    pub fn move_pair(&self, moves: [(Control, f32); 2], continues: bool) {
        self.send(Command::Edit { edit: Edit::SetPair(moves), continues });
        for (control, value) in moves {
            self.automate(control, value);
            if let Some(listener) = &self.0.listener {
                listener.gesture(control, Gesture::Move(value));
            }
        }
    }

    /// The host's move of a control, which is no step to undo. Safe on the audio thread.
    pub fn automate(&self, control: Control, value: f32) {
        match control {
            // It takes a command, which this thread may not be free to send.
            Control::Scene => self.0.shared.request_scene(value as usize),
            _ => self.0.shared.timeline.write(control, value),
        }
    }

    /// Sends on the scene that a host has asked for, unless the audio thread has.
    fn send_scene_request(&self) {
        if let Some(scene) = self.0.shared.take_scene_request() {
            self.perform(Action::SceneParameter(scene));
        }
    }

    /// The state now. Commands that are still on their way are not in it.
    pub fn snapshot(&self) -> Snapshot {
        let published = self.0.shared.snapshot();
        let mut snapshot = Snapshot::clone(&published);
        snapshot.project.playing.settings = self.settings_of(&published);
        snapshot.is_tuning = self.0.shared.is_tuning(published.is_tuning, published.ticket);
        snapshot
    }

    /// As in `snapshot`.
    pub fn settings(&self) -> Settings {
        let settings = self.settings_of(&self.0.shared.snapshot());
        let requested = self.0.shared.requested_scene();
        requested.map_or(settings, |scene| settings.with(Control::Scene, scene as f32))
    }

    fn settings_of(&self, published: &Snapshot) -> Settings {
        self.0.shared.heard(published.project.playing.settings, published.ticket)
    }

    /// Something that went wrong, once, for the host's log. Not for the audio thread.
    pub fn take_complaint(&self) -> Option<String> {
        self.0.shared.take_complaint()
    }

    /// The state once every command so far has been applied, and delivered to the audio thread.
    pub fn settled(&self) -> Snapshot {
        self.send_scene_request();
        self.0.shared.wait(&self.0.inbox, PATIENCE);
        self.snapshot()
    }

    /// The rig for an audio thread, and its link to the store. `None` if the rig cannot be built.
    pub fn connect(&self, layout: Layout, rate: f64) -> Option<(Rig, AudioLink)> {
        let (reply, connection) = crossbeam_channel::bounded(1);
        self.request(Request::Connect { layout, rate, reply });
        let (shared, inbox) = (self.0.shared.clone(), self.0.inbox.clone());
        Some(AudioLink::new(connection.recv().ok()?, (layout, rate), shared, inbox))
    }

    #[cfg(test)]
    pub fn while_locked(&self, work: impl FnOnce()) {
        self.0.shared.while_locked(work);
    }
}
