//! What passes between the store's thread and all the others.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::time::Duration;

use brasa_dsp::rig::{Layout, Rig};
use brasa_dsp::settings::{Control, Settings};
use brasa_formats::chain::Performance;
use brasa_practice::Footswitch;
use crossbeam_channel::Sender;
use crossbeam_queue::ArrayQueue;
use parking_lot::{Condvar, Mutex};

use super::command::{Command, Input};
use super::midi::{Binding, ClockFollower, Message, Midi, Mode, Moment, Received, Routes, Target};
use super::performing::Action;
use super::previews::Previews;
use super::rig_builder::{Installed, Mailbox, Retired};
use super::state::Snapshot;
use super::timeline::{DirectWrites, Ticket, Timeline};

/// More footswitch presses and pedal moves than arrive during any ordinary load.
pub const MIDI_CAPACITY: usize = 256;
/// If a host reads no log for longer than this many complaints, it loses the oldest.
const MOST_COMPLAINTS: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    Begin,
    /// To this value, in the control's own unit.
    Move(f32),
    End,
}

/// The host's side, which hears of changes on any thread but the audio thread.
pub trait Listener: Send + Sync {
    /// The user is moving a control, which a host may record as automation.
    fn gesture(&self, control: Control, gesture: Gesture);

    /// A snapshot has been published.
    fn published(&self);
}

/// Footswitches for the practice room go straight to the audio thread, to act on their own frame.
pub struct Presses(pub ArrayQueue<brasa_practice::Action>);

impl Default for Presses {
    fn default() -> Self {
        Self(ArrayQueue::new(32))
    }
}

impl Presses {
    fn follow(&self, switch: Footswitch, binding: Binding, travel: f32) {
        let release = (binding.mode == Mode::Alternating).then_some(false);
        for is_down in [binding.is_pressed_by(travel)].into_iter().chain(release) {
            if let Some(action) = switch.action(is_down) {
                let _ = self.0.push(action);
            }
        }
    }
}

#[derive(Default)]
pub struct Shared {
    pub timeline: Timeline,
    pub routes: Routes,
    pub previews: Previews,
    pub presses: Presses,
    /// As in the snapshot, for the audio thread.
    is_tuning: AtomicBool,
    /// The scene that a host has asked for, counted from 1, until someone sends it on. 0 is none.
    scene_request: AtomicUsize,
    complaints: Mutex<VecDeque<String>>,
    /// Locked only to clone or replace the pointer.
    snapshot: Mutex<Arc<Snapshot>>,
    published: Condvar,
    /// The spare parts that are ready, once all have been built; and how many were built too late.
    #[cfg(test)]
    pub spares: Mutex<(Option<usize>, usize)>,
}

impl Shared {
    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.snapshot.lock().clone()
    }

    pub fn publish(&self, snapshot: Snapshot) {
        self.is_tuning.store(snapshot.is_tuning, SeqCst);
        let previous = std::mem::replace(&mut *self.snapshot.lock(), Arc::new(snapshot));
        self.published.notify_all();
        drop(previous);
    }

    pub fn add_complaint(&self, complaint: String) {
        let mut complaints = self.complaints.lock();
        if !complaints.contains(&complaint) {
            if complaints.len() == MOST_COMPLAINTS {
                complaints.pop_front();
            }
            complaints.push_back(complaint);
        }
    }

    pub fn take_complaint(&self) -> Option<String> {
        self.complaints.lock().pop_front()
    }

    /// `settings`, as the command `applied` left them, with all that is heard without the store.
    /// Safe on the audio thread.
    pub fn heard(&self, settings: Settings, applied: Ticket) -> Settings {
        let writes = self.timeline.direct_writes();
        self.previews.on_top_of(writes.on_top_of(settings, applied), applied, &writes)
    }

    /// Safe on the audio thread, as are the next two.
    pub fn request_scene(&self, scene: usize) {
        self.scene_request.store(scene + 1, SeqCst);
    }

    pub fn requested_scene(&self) -> Option<usize> {
        self.scene_request.load(SeqCst).checked_sub(1)
    }

    pub fn take_scene_request(&self) -> Option<usize> {
        self.requested_scene()?;
        self.scene_request.swap(0, SeqCst).checked_sub(1)
    }

    pub fn is_tuning(&self, was_tuning: bool, applied: Ticket) -> bool {
        self.previews.is_tuning(was_tuning, applied)
    }

    /// Deals with a message that need not go to the store, and returns one that must. Safe on the
    /// audio thread.
    pub fn receive(&self, midi: Midi, moment: Moment) -> Option<Received> {
        let received = Received { midi, moment, banks: self.routes.update_banks(midi) };
        if !self.routes.is_up_to_date() {
            return Some(received);
        }
        let Message::Move(source, travel) = midi.message else {
            return self.routes.hears_programs_on(midi.channel).then_some(received);
        };
        for (target, binding) in self.routes.bound_to(source, midi.channel) {
            if let Target::Practice(switch) = target {
                self.presses.follow(switch, binding, travel);
            }
        }
        let followed = |(target, binding): (Target, Binding)| match target {
            Target::Control(Control::Scene) => None,
            Target::Control(control) if binding.mode == Mode::Momentary => {
                Some((control, binding.followed_value(control, travel)))
            }
            _ => None,
        };
        let changes = || self.routes.bound_to(source, midi.channel).map(followed);
        if changes().any(|change| change.is_none()) {
            return Some(received);
        }
        for (control, value) in changes().flatten() {
            self.timeline.write(control, value);
        }
        None
    }

    /// Follows one tick of MIDI clock. Safe on the audio thread.
    pub fn follow_clock(
        &self,
        clock: &mut ClockFollower,
        now: Moment,
        heard: impl FnOnce() -> Settings,
    ) {
        if self.routes.follows_clock()
            && let Some(tempo) = clock.tick(now, || heard()[Control::Tempo])
        {
            self.timeline.write(Control::Tempo, tempo);
        }
    }

    /// Lets `input` be heard while it waits for the store with its `ticket`. `heard` and `performance`
    /// are up to date with the command `applied`. Safe on the audio thread.
    pub fn preview(
        &self,
        input: Input,
        ticket: Ticket,
        (heard, performance): (&Settings, &Performance),
        applied: Ticket,
    ) {
        let perform = |action: Action| {
            let set = |control, value| self.previews.set_control(control, value, ticket);
            action.perform(performance, heard, set);
        };
        let midi = match input {
            Input::Action(action) => return perform(action),
            Input::Midi(received) => received.midi,
            Input::Exporting(_) => return,
        };
        let Message::Move(source, travel) = midi.message else { return };
        if !self.routes.is_up_to_date() {
            return;
        }
        for (target, binding) in self.routes.bound_to(source, midi.channel) {
            if let Some(action) = Action::of(target, binding, travel) {
                if !self.routes.picks_preset(target) {
                    perform(action);
                }
                continue;
            }
            let is_release = binding.mode == Mode::Latching && !binding.is_pressed_by(travel);
            match target {
                _ if is_release => {}
                Target::Control(control) => {
                    let value = binding.next_value(control, travel, heard[control]);
                    self.previews.set_control(control, value, ticket);
                }
                Target::Tuner => {
                    let is_tuning = self.is_tuning(self.is_tuning.load(SeqCst), applied);
                    self.previews.set_tuner(binding.next_state(travel, is_tuning), ticket);
                }
                _ => {}
            }
        }
    }

    /// Until every command that has been sent is applied and delivered.
    pub fn wait(&self, inbox: &Sender<WorkerMessage>, patience: Duration) {
        let ticket = self.timeline.newest_ticket();
        let mut snapshot = self.snapshot.lock();
        if snapshot.ticket < ticket && inbox.send(WorkerMessage::Wake).is_ok() {
            self.published.wait_while_for(&mut snapshot, |now| now.ticket < ticket, patience);
        }
    }

    #[cfg(test)]
    pub fn while_locked(&self, work: impl FnOnce()) {
        let _held = self.snapshot.lock();
        work();
    }
}

/// `content` with its place in the order of things.
pub struct Ticketed<T> {
    pub ticket: Ticket,
    pub earlier_writes: DirectWrites,
    pub content: T,
}

impl<T> Ticketed<T> {
    pub fn new(timeline: &Timeline, content: T) -> Self {
        let (ticket, earlier_writes) = timeline.take_ticket();
        Self { ticket, earlier_writes, content }
    }
}

pub enum Request {
    Apply(Command),
    Connect { layout: Layout, rate: f64, reply: Sender<Connection> },
}

pub enum WorkerMessage {
    Request(Box<Ticketed<Request>>),
    /// Look at the audio thread's queue now.
    Wake,
    Stop,
}

/// What an audio thread starts with.
pub struct Connection {
    pub rig: Rig,
    pub installed: Installed,
    pub mailbox: Arc<Mailbox>,
    pub retired: rtrb::Producer<Retired>,
    pub midi: rtrb::Producer<Ticketed<Input>>,
}
