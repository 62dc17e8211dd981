//! The store's thread: it applies commands in the order of their tickets.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use brasa_dsp::rig::Layout;
use crossbeam_channel::Receiver;

use super::channel::{Connection, Listener, Request, Shared, Ticketed, WorkerMessage};
use super::command::{Command, Edit, Place};
use super::midi::{Midi, Moment};
use super::rig_builder::RigBuilder;
use super::state::{Snapshot, State};
use super::timeline::Ticket;
use crate::fault::Fault;

/// The audio thread may not wake anyone, so what it leaves is looked for this often.
const POLL: Duration = Duration::from_millis(10);
/// And this often with a setlist, whose changes must be heard within 20 ms.
const SETLIST_POLL: Duration = Duration::from_millis(2);
/// More program changes and footswitch presses than can arrive during the slowest load.
const MIDI_CAPACITY: usize = 256;

type MidiQueue = rtrb::Consumer<Ticketed<(Midi, Moment)>>;

pub struct Worker {
    state: State,
    shared: Arc<Shared>,
    listener: Option<Arc<dyn Listener>>,
    fault: Fault,
    /// By ticket. One that has arrived may still have to wait for an earlier one.
    pending: BTreeMap<Ticket, Ticketed<Request>>,
    /// Present while audio runs.
    audio: Option<(RigBuilder, MidiQueue)>,
    /// Some of the setlist may be still to read or to build.
    has_work_ahead: bool,
}

impl Worker {
    pub fn new(
        state: State,
        shared: Arc<Shared>,
        listener: Option<Arc<dyn Listener>>,
        fault: Fault,
    ) -> Self {
        Self {
            state,
            shared,
            listener,
            fault,
            pending: BTreeMap::new(),
            audio: None,
            has_work_ahead: false,
        }
    }

    pub fn run(mut self, inbox: &Receiver<WorkerMessage>) {
        let (fault, mut is_stopping) = (self.fault.clone(), false);
        fault.guard(|| self.state.number_presets());
        while !is_stopping {
            let first = match self.audio {
                Some(_) if self.has_work_ahead => inbox.try_recv().ok(),
                Some(_) if self.state.snapshot.project.setlist.is_some() => {
                    inbox.recv_timeout(SETLIST_POLL).ok()
                }
                Some(_) => inbox.recv_timeout(POLL).ok(),
                None => Some(inbox.recv().unwrap_or(WorkerMessage::Stop)),
            };
            for message in first.into_iter().chain(inbox.try_iter()) {
                match message {
                    WorkerMessage::Request(request) => {
                        _ = self.pending.insert(request.ticket, *request)
                    }
                    WorkerMessage::Wake => {}
                    WorkerMessage::Stop => is_stopping = true,
                }
            }
            fault.guard(|| self.collect_from_audio());
            self.apply_pending();
            if self.has_work_ahead && !is_stopping {
                self.has_work_ahead = fault.guard(|| self.work_ahead()).unwrap_or(false);
            }
        }
    }

    /// One step at a time, so that commands get their turn between. Returns whether there was one.
    fn work_ahead(&mut self) -> bool {
        let Some((builder, _)) = &mut self.audio else { return false };
        if self.state.load_ahead() {
            self.shared.publish(self.state.snapshot.clone());
            return true;
        }
        builder.build_ahead(self.state.gear_ahead())
    }

    fn collect_from_audio(&mut self) {
        let Some((builder, midi)) = &mut self.audio else { return };
        // Asked first, so that no message can slip in after the queue was emptied.
        let has_ended = midi.is_abandoned();
        while let Ok(Ticketed { ticket, earlier_writes, content: (midi, moment) }) = midi.pop() {
            let content = Request::Apply(Command::Midi(midi, moment));
            self.pending.insert(ticket, Ticketed { ticket, earlier_writes, content });
        }
        builder.drop_retired();
        self.audio.take_if(|_| has_ended);
    }

    /// Applies all that is ready, and then builds and publishes once.
    fn apply_pending(&mut self) {
        let (fault, before) = (self.fault.clone(), self.state.snapshot.ticket);
        let (mut binding_changes, mut superseded) = (0, Vec::new());
        while let Some(request) = self.next_request() {
            match request {
                Request::Apply(command) if self.is_superseded(&command) => superseded.push(command),
                Request::Apply(command) => {
                    binding_changes += usize::from(command.changes_bindings());
                    fault.guard(|| self.apply(command, std::mem::take(&mut superseded)));
                }
                Request::Connect { layout, rate, reply } => {
                    fault.guard(|| drop(reply.send(self.connect(layout, rate))));
                }
            }
        }
        let snapshot = &self.state.snapshot;
        if snapshot.ticket == before {
            return;
        }
        if let Some((builder, _)) = &mut self.audio {
            fault.guard(|| builder.deliver(&snapshot.project.playing, snapshot.ticket));
        }
        self.has_work_ahead = true;
        let is_learning = snapshot.learning.is_some();
        self.shared.routes.publish(&snapshot.project.bindings, is_learning, binding_changes);
        self.shared.publish(snapshot.clone());
        fault.guard(|| self.listener.iter().for_each(|listener| listener.published()));
    }

    /// The next in turn, once the state has the direct writes that came before it.
    fn next_request(&mut self) -> Option<Request> {
        let snapshot = &mut self.state.snapshot;
        let next = self.pending.remove(&(snapshot.ticket + 1))?;
        let settings = &mut snapshot.project.playing.settings;
        *settings = next.earlier_writes.on_top_of(*settings, snapshot.ticket);
        snapshot.ticket = next.ticket;
        Some(next.content)
    }

    fn apply(&mut self, command: Command, mut superseded: Vec<Command>) {
        let is_restore = matches!(command, Command::Restore(_));
        let before = self.state.snapshot.project.playing.clone();
        let mut has_succeeded = self.state.apply(command);
        let message = self.state.snapshot.message.clone();
        while !has_succeeded && let Some(earlier) = superseded.pop() {
            has_succeeded = self.state.apply(earlier);
        }
        self.state.snapshot.message = message;
        let is_song_change = self.state.take_song_change();
        match &mut self.audio {
            Some((builder, _)) if is_restore => builder.note_restore(),
            Some((builder, _)) if is_song_change => builder.note_song_change(),
            Some((builder, _)) => {
                builder.note_change(&before, &self.state.snapshot.project.playing)
            }
            None => {}
        }
    }

    /// With an arrow key held down, loads come faster than files can be read. Each replaces the one
    /// before it, so one whose successor is already here need be read only if that fails. That is not
    /// so of the cabinets' preparation, whose edits include swapping them.
    fn is_superseded(&mut self, command: &Command) -> bool {
        let Snapshot { project, ticket, .. } = &self.state.snapshot;
        let settings = project.playing.settings;
        let next = self.pending.get_mut(&(ticket + 1));
        let next = next.filter(|next| next.earlier_writes.on_top_of(settings, *ticket) == settings);
        match (command, next.map(|next| &mut next.content)) {
            (
                Command::Edit { edit: Edit::Load(place, _), continues },
                Some(Request::Apply(Command::Edit {
                    edit: Edit::Load(same, _),
                    continues: next @ true,
                })),
            ) if place == same && *place != Place::Preparation => {
                *next = *continues;
                true
            }
            _ => false,
        }
    }

    fn connect(&mut self, layout: Layout, rate: f64) -> Connection {
        let (playing, ticket) = (&self.state.snapshot.project.playing, self.state.snapshot.ticket);
        let (builder, rig, retired) = RigBuilder::new(playing, layout, rate);
        let ((midi, from_audio), mailbox) =
            (rtrb::RingBuffer::new(MIDI_CAPACITY), builder.mailbox.clone());
        self.audio = Some((builder, from_audio));
        Connection { rig, ticket, settings: playing.settings, mailbox, retired, midi }
    }
}
