//! Building the parts that the audio thread lacks, and handing them over.

use std::sync::Arc;

use brasa_dsp::rig::{Gear, Layout, Replacement, Rig, Spares};
use brasa_dsp::settings::{Control, Settings};
use brasa_formats::chain::Performance;
use crossbeam_utils::atomic::AtomicCell;

use super::mismatch::Mismatch;
use super::project::Setup;
use super::state::Snapshot;
use super::timeline::Ticket;

/// The queue is emptied before every delivery, and a delivery retires only a few things.
const RETIRED_CAPACITY: usize = 16;

/// The state that goes with the parts in a rig.
pub struct Installed {
    /// Of the last command that they are up to date with.
    pub ticket: Ticket,
    pub settings: Settings,
    pub mismatch: Mismatch,
    pub performance: Arc<Performance>,
}

impl Installed {
    pub fn of(snapshot: &Snapshot) -> Self {
        let settings = snapshot.project.playing.settings;
        let performance = snapshot.project.playing.loadout.performance.clone();
        Self { ticket: snapshot.ticket, settings, mismatch: snapshot.mismatch(), performance }
    }
}

/// Brings the audio thread up to date. The controls travel with the parts that they were meant
/// for, so that a new gain never drives an old amp.
pub struct Delivery {
    pub state: Installed,
    pub parts: Replacement,
    /// A restored project is right from its first frame, with no crossfade.
    pub is_restore: bool,
}

impl Delivery {
    /// Merges in a delivery that never played. Safe on the audio thread.
    pub fn absorb(&mut self, earlier: &mut Self) {
        self.parts.absorb(&mut earlier.parts);
        self.is_restore |= earlier.is_restore;
    }
}

/// A queue of one. Either side's turn is an atomic exchange, and an audio thread that has stopped
/// cannot make it fill up.
pub type Mailbox = AtomicCell<Option<Box<Delivery>>>;
const _: () = assert!(Mailbox::is_lock_free());

/// What the audio thread is done with, and may not free.
pub type Retired = (Option<Box<Delivery>>, Option<Replacement>);

pub struct RigBuilder {
    layout: Layout,
    rate: f64,
    /// What the audio thread has once it has taken every delivery.
    delivered: Gear,
    /// Controls that have changed together since the last delivery, and must be crossfaded as one.
    jumping: Vec<Control>,
    is_restore: bool,
    is_song_change: bool,
    /// The host is bouncing offline, so the rig need not keep up with the clock.
    pub is_exporting: bool,
    /// For the setlist's presets.
    pub spares: Spares,
    pub mailbox: Arc<Mailbox>,
    retired: rtrb::Consumer<Retired>,
}

impl RigBuilder {
    /// Also gives the first rig, and the queue through which things come back to be dropped.
    pub fn new(setup: &Setup, layout: Layout, rate: f64) -> (Self, Rig, rtrb::Producer<Retired>) {
        let (producer, retired) = rtrb::RingBuffer::new(RETIRED_CAPACITY);
        let delivered = setup.loadout.gear();
        let rig = Rig::new(&delivered, &setup.settings, layout, rate);
        let (jumping, mailbox) = (Vec::new(), Arc::default());
        (
            Self {
                layout,
                rate,
                delivered,
                jumping,
                is_restore: false,
                is_song_change: false,
                is_exporting: false,
                spares: Spares::new(layout, rate),
                mailbox,
                retired,
            },
            rig,
            producer,
        )
    }

    /// Notes what one command changed. A control that moved alone just glides to its new value.
    pub fn note_change(&mut self, before: &Setup, after: &Setup) {
        let has_moved = |&&control: &&Control| before.settings[control] != after.settings[control];
        let moved = Control::ALL.iter().filter(has_moved);
        if moved.clone().count() > 1 || !before.loadout.gear().is_same_as(&after.loadout.gear()) {
            self.jumping.extend(moved);
        }
    }

    pub fn note_restore(&mut self) {
        self.jumping.extend(Control::ALL);
        self.is_restore = true;
    }

    /// The next delivery is a whole rig, whether one was built ahead or not: how a bounce sounds
    /// must not depend on that.
    pub fn note_song_change(&mut self) {
        self.is_song_change = true;
    }

    pub fn drop_retired(&mut self) {
        while self.retired.pop().is_ok() {}
    }

    pub fn deliver(&mut self, snapshot: &Snapshot) {
        let setup = &snapshot.project.playing;
        let gear =
            if self.is_exporting { setup.loadout.gear_for_export() } else { setup.loadout.gear() };
        let jumping = std::mem::take(&mut self.jumping);
        let parts = match std::mem::take(&mut self.is_song_change) {
            true => self.spares.take_whole(&gear).starting_at(&setup.settings),
            false => Replacement::between(
                [&self.delivered, &gear],
                &jumping,
                &setup.settings,
                self.layout,
                self.rate,
            ),
        };
        let is_restore = std::mem::take(&mut self.is_restore);
        let mut delivery = Box::new(Delivery { state: Installed::of(snapshot), parts, is_restore });
        self.delivered = gear;
        self.drop_retired();
        if let Some(mut untaken) = self.mailbox.take() {
            delivery.absorb(&mut untaken);
        }
        self.mailbox.store(Some(delivery));
    }
}
