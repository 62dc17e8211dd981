//! What passes between the store's thread and all the others.

use std::sync::Arc;
use std::time::Duration;

use brasa_dsp::rig::{Layout, Rig};
use brasa_dsp::settings::{Control, Settings};
use crossbeam_channel::Sender;
use parking_lot::{Condvar, Mutex};

use super::command::Command;
use super::midi::{Message, Midi, Moment, Routes};
use super::rig_builder::{Mailbox, Retired};
use super::state::Snapshot;
use super::timeline::{DirectWrites, Ticket, Timeline};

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

#[derive(Default)]
pub struct Shared {
    pub timeline: Timeline,
    pub routes: Routes,
    /// Locked only to clone or replace the pointer.
    snapshot: Mutex<Arc<Snapshot>>,
    published: Condvar,
}

impl Shared {
    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.snapshot.lock().clone()
    }

    pub fn publish(&self, snapshot: Snapshot) {
        let previous = std::mem::replace(&mut *self.snapshot.lock(), Arc::new(snapshot));
        self.published.notify_all();
        drop(previous);
    }

    /// Deals with a message that need not wait for the store, and returns true for one that must.
    /// Safe on the audio thread.
    pub fn is_for_store(&self, midi: Midi) -> bool {
        let Message::Move(source, travel) = midi.message else { return true };
        !self.routes.follow(source, midi.channel, travel, |control, value| {
            self.timeline.write(control, value)
        })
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
    pub ticket: Ticket,
    pub settings: Settings,
    pub mailbox: Arc<Mailbox>,
    pub retired: rtrb::Producer<Retired>,
    pub midi: rtrb::Producer<Ticketed<(Midi, Moment)>>,
}
