//! The audio thread's end of the store. Only `wait_for_store` allocates, frees, locks or waits.

use std::sync::Arc;
use std::time::Duration;

use brasa_dsp::rig::{Layout, Rig};
use brasa_dsp::settings::Settings;
use crossbeam_channel::Sender;

use super::channel::{Connection, Shared, Ticketed, WorkerMessage};
use super::midi::{Midi, Moment};
use super::rig_builder::{Delivery, Mailbox, Retired};
use super::timeline::Ticket;

/// The most that one call of `update` can retire.
const ROOM_NEEDED: usize = 3;
/// A bounce waits this long for a load. Only a file on a dead network drive takes longer.
const BOUNCE_PATIENCE: Duration = Duration::from_secs(120);

pub struct AudioLink {
    pub layout: Layout,
    pub rate: f64,
    shared: Arc<Shared>,
    inbox: Sender<WorkerMessage>,
    mailbox: Arc<Mailbox>,
    retired: rtrb::Producer<Retired>,
    midi: rtrb::Producer<Ticketed<(Midi, Moment)>>,
    /// The settings of the last delivery that was put into the rig, and its ticket.
    installed: (Settings, Ticket),
    /// A delivery that came during a crossfade, and waits for its end.
    waiting: Option<Box<Delivery>>,
}

impl AudioLink {
    pub(super) fn new(
        Connection { rig, ticket, settings, mailbox, retired, midi }: Connection,
        (layout, rate): (Layout, f64),
        shared: Arc<Shared>,
        inbox: Sender<WorkerMessage>,
    ) -> (Rig, Self) {
        let installed = (settings, ticket);
        (
            rig,
            Self { layout, rate, shared, inbox, mailbox, retired, midi, installed, waiting: None },
        )
    }

    /// The controls for the sections that the rig has.
    pub fn settings(&self) -> Settings {
        self.shared.timeline.direct_writes().on_top_of(self.installed.0, self.installed.1)
    }

    /// As `settings`, with any change that still waits for a crossfade to end.
    pub fn newest_settings(&self) -> Settings {
        let waiting = self.waiting.as_ref().map(|waiting| (waiting.settings, waiting.ticket));
        let (settings, ticket) = waiting.unwrap_or(self.installed);
        self.shared.timeline.direct_writes().on_top_of(settings, ticket)
    }

    pub fn send_midi(&mut self, midi: Midi, moment: Moment) {
        // The store waits for every ticket, so take one only if the queue has room.
        if self.shared.is_for_store(midi) && !self.midi.is_full() {
            let _ = self.midi.push(Ticketed::new(&self.shared.timeline, (midi, moment)));
        }
    }

    /// For an offline bounce, where a change must land on its own frame however long it takes.
    pub fn wait_for_store(&self) {
        let newest = self.waiting.as_ref().map_or(self.installed.1, |waiting| waiting.ticket);
        if newest != self.shared.timeline.newest_ticket() {
            nice_assert_no_alloc::permit_alloc(|| self.shared.wait(&self.inbox, BOUNCE_PATIENCE));
        }
    }

    /// Puts what the store has delivered into `rig`, once any crossfade is over or, with
    /// `interrupts`, at once. Returns whether a project was restored.
    pub fn update(&mut self, rig: &mut Rig, interrupts: bool) -> bool {
        if self.retired.slots() < ROOM_NEEDED {
            return false;
        }
        if let Some(mut delivery) = self.mailbox.take() {
            self.waiting.iter_mut().for_each(|earlier| delivery.absorb(earlier));
            let superseded = self.waiting.replace(delivery);
            self.retire((superseded, None));
        }
        self.retire((None, rig.take_silent_sections()));
        let is_free = interrupts || rig.swap_frames_left() == 0;
        let Some(mut delivery) = self.waiting.take_if(|waiting| is_free || waiting.is_restore)
        else {
            return false;
        };
        self.installed = (delivery.settings, delivery.ticket);
        rig.swap(&mut delivery.sections, &self.settings());
        let is_restore = delivery.is_restore;
        self.retire((Some(delivery), None));
        is_restore
    }

    fn retire(&mut self, things: Retired) {
        if !matches!(things, (None, None)) {
            let pushed = self.retired.push(things);
            debug_assert!(pushed.is_ok(), "`update` made sure of room");
        }
    }
}
