//! The store's thread: it applies commands in the order of their tickets.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use brasa_dsp::rig::Layout;
use crossbeam_channel::Receiver;

use super::channel::{
    Connection, Listener, MIDI_CAPACITY, Request, Shared, Ticketed, WorkerMessage,
};
use super::command::{Command, Edit, Input};
use super::place::Place;
use super::rig_builder::{Installed, RigBuilder};
use super::state::{Snapshot, State};
use super::timeline::{DirectWrites, Ticket};
use crate::fault::Fault;

/// The audio thread may not wake anyone, so what it leaves is looked for this often.
const POLL: Duration = Duration::from_millis(10);
/// And this often with a setlist, whose changes must be heard within 20 ms.
const SETLIST_POLL: Duration = Duration::from_millis(2);

type MidiQueue = rtrb::Consumer<Ticketed<Input>>;

/// A load that was passed over because the next one had already come. It is applied only if that fails.
struct PassedOver {
    ticket: Ticket,
    command: Command,
}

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
        fault.guard(|| self.state.open_user_folder());
        // `Store::start` announced this change.
        self.publish_routes(1);
        self.publish();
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
            self.publish();
            return true;
        }
        let has_built = builder.spares.build_one(&self.state.gear_ahead());
        #[cfg(test)]
        {
            let ready = (!has_built).then(|| builder.spares.parts());
            *self.shared.spares.lock() = (ready, builder.spares.parts_built_late());
        }
        has_built
    }

    fn collect_from_audio(&mut self) {
        let Some((builder, midi)) = &mut self.audio else { return };
        // Asked first, so that no message can slip in after the queue was emptied.
        let has_ended = midi.is_abandoned();
        while let Ok(Ticketed { ticket, earlier_writes, content }) = midi.pop() {
            let content = Request::Apply(content.into());
            self.pending.insert(ticket, Ticketed { ticket, earlier_writes, content });
        }
        builder.drop_retired();
        self.audio.take_if(|_| has_ended);
    }

    /// Applies all that is ready, and then builds and publishes once.
    fn apply_pending(&mut self) {
        let fault = self.fault.clone();
        let first_ticket = self.state.snapshot.ticket;
        let mut binding_changes = 0;
        let mut passed_over = Vec::new();
        while let Some(Ticketed { ticket, earlier_writes, content }) = self.next_request() {
            match content {
                Request::Apply(Command::Exporting(is_exporting)) => {
                    if let Some((builder, _)) = &mut self.audio {
                        builder.is_exporting = is_exporting;
                    }
                }
                Request::Apply(command) if self.passes_over(&command) => {
                    passed_over.push(PassedOver { ticket, command });
                }
                Request::Apply(command) => {
                    binding_changes += usize::from(command.changes_bindings());
                    let passed_over = std::mem::take(&mut passed_over);
                    fault.guard(|| self.apply(command, passed_over, &earlier_writes));
                }
                Request::Connect { layout, rate, reply } => {
                    fault.guard(|| drop(reply.send(self.connect(layout, rate))));
                }
            }
        }
        let snapshot = &self.state.snapshot;
        if snapshot.ticket == first_ticket {
            return;
        }
        if let Some((builder, _)) = &mut self.audio {
            fault.guard(|| builder.deliver(snapshot));
        }
        self.has_work_ahead = true;
        #[cfg(test)]
        {
            self.shared.spares.lock().0 = None;
        }
        self.publish_routes(binding_changes);
        self.publish();
        self.wake_listener();
    }

    fn publish_routes(&self, binding_changes: usize) {
        let snapshot = &self.state.snapshot;
        self.shared.routes.publish(
            &snapshot.project.bindings,
            snapshot.is_learning(),
            binding_changes,
        );
    }

    fn publish(&mut self) {
        let complaints = self.state.take_complaints();
        let has_complaints = !complaints.is_empty();
        for complaint in complaints {
            self.shared.add_complaint(complaint);
        }
        self.shared.publish(self.state.snapshot.clone());
        if has_complaints {
            self.wake_listener();
        }
    }

    fn wake_listener(&self) {
        if let Some(listener) = &self.listener {
            self.fault.guard(|| listener.published());
        }
    }

    /// The next in turn, once the state has the direct writes that came before it.
    fn next_request(&mut self) -> Option<Ticketed<Request>> {
        let snapshot = &mut self.state.snapshot;
        let next = self.pending.remove(&(snapshot.ticket + 1))?;
        let settings = &mut snapshot.project.playing.settings;
        *settings = next.earlier_writes.on_top_of(*settings, snapshot.ticket);
        snapshot.ticket = next.ticket;
        Some(next)
    }

    /// `writes` are those that came before `command`.
    fn apply(&mut self, command: Command, passed_over: Vec<PassedOver>, writes: &DirectWrites) {
        let is_restore = matches!(command, Command::Restore(_));
        let before = self.state.snapshot.project.playing.clone();
        let revision = self.state.snapshot.revision;
        if !self.state.apply(command) {
            self.fall_back(passed_over, writes);
        }
        let is_song_change = self.state.take_song_change();
        match &mut self.audio {
            Some((builder, _)) if is_restore => builder.note_restore(),
            Some((builder, _)) if is_song_change => builder.note_song_change(),
            Some((builder, _)) if self.state.snapshot.revision != revision => {
                builder.note_change(&before, &self.state.snapshot.project.playing)
            }
            // Scenes, footswitches and pedals only move controls, which glide. Nothing is built.
            _ => {}
        }
    }

    /// After a failure, applies the newest load that works of those that were passed over.
    fn fall_back(&mut self, passed_over: Vec<PassedOver>, writes: &DirectWrites) {
        let Snapshot { message, failed_program, .. } = self.state.snapshot.clone();
        for PassedOver { ticket, command } in passed_over.into_iter().rev() {
            if self.state.apply(command) {
                let settings = &mut self.state.snapshot.project.playing.settings;
                *settings = writes.on_top_of(*settings, ticket);
                break;
            }
        }
        self.state.snapshot.message = message;
        self.state.snapshot.failed_program = failed_program;
    }

    /// Whether `command` is a load that the next one, which is already here, would replace.
    fn passes_over(&mut self, command: &Command) -> bool {
        let Command::Midi(received) = command else { return self.passes_over_edit(command) };
        let next = self.pending.get(&(self.state.snapshot.ticket + 1));
        let Some(Request::Apply(Command::Midi(next))) = next.map(|next| &next.content) else {
            return false;
        };
        match (self.state.program_of(received), self.state.program_of(next)) {
            (Some(number), Some(_)) => {
                self.state.pass_over_program(number);
                true
            }
            _ => false,
        }
    }

    /// With an arrow key held down, loads come faster than files can be read. Edits of the cabinets'
    /// preparation are never passed over, since they include swapping the two.
    fn passes_over_edit(&mut self, command: &Command) -> bool {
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
        let snapshot = &self.state.snapshot;
        let (builder, rig, retired) = RigBuilder::new(&snapshot.project.playing, layout, rate);
        let (midi, from_audio) = rtrb::RingBuffer::new(MIDI_CAPACITY);
        let mailbox = builder.mailbox.clone();
        self.audio = Some((builder, from_audio));
        Connection { rig, installed: Installed::of(snapshot), mailbox, retired, midi }
    }
}
