//! The audio thread's side of the plugin and of the live app.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use brasa_dsp::rig::{Handover, Layout, Rig};
use brasa_dsp::settings::Adjustable;

use crate::deck::Deck;
use crate::shared::{Retired, Shared};

/// The most that one block can retire.
const ROOM_NEEDED: usize = 4;
const LOAD_SMOOTHING_S: f64 = 0.5;

pub struct Engine {
    shared: Arc<Shared>,
    handover: Handover,
    /// Delivered during a crossfade.
    waiting: Option<Box<Rig>>,
    deck: Deck,
    retired: rtrb::Producer<Retired>,
    /// Nothing has played since a reset or a restore, so changes need no fade. Hosts send a
    /// project's parameter values with its first block.
    is_at_rest: bool,
    layout: Layout,
    rate: f64,
}

impl Engine {
    pub fn new(shared: Arc<Shared>, layout: Layout, rate: f64) -> Self {
        let (rig, retired) = shared.activate(layout, rate);
        let (handover, deck) = (Handover::new(rig), Deck::new(rate));
        Self { shared, handover, waiting: None, deck, retired, is_at_rest: true, layout, rate }
    }

    pub fn rig(&self) -> &Rig {
        self.handover.rig()
    }

    pub fn reset(&mut self) {
        self.is_at_rest = true;
        self.deck.interrupt();
    }

    /// As `Rig::process`.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        let started = self.shared.is_editor_open().then(Instant::now);
        let deliveries = self.shared.deliveries();
        if self.retired.slots() >= ROOM_NEEDED {
            self.receive();
            let tape = self.deck.update(&self.shared.deck, started.is_some());
            self.retire((None, tape));
        }
        // A preset's controls must meet only the preset's rig, or the level could burst.
        let settings = self.shared.parameters.settings();
        if deliveries.is_multiple_of(2)
            && deliveries == self.shared.deliveries()
            && self.waiting.is_none()
        {
            self.handover.adjust(&settings);
        }
        if std::mem::take(&mut self.is_at_rest) {
            self.handover.reset();
            self.deck.settle();
        }

        let (monitor, heard) =
            (&self.shared.monitor, if self.layout == Layout::Stereo { right.len() } else { 0 });
        self.deck.before_rig(left, &mut right[..heard]);
        started.inspect(|_| monitor.input.write(left, &right[..heard]));
        self.handover.process(left, right);
        self.deck.after_rig(left, right);
        if let Some(started) = started {
            monitor.output.write(left, right);
            let (seconds, load) =
                (left.len() as f64 / self.rate, f64::from(monitor.load.load(Relaxed)));
            let change =
                (started.elapsed().as_secs_f64() - load * seconds) / (LOAD_SMOOTHING_S + seconds);
            monitor.load.store((load + change) as f32, Relaxed);
        }
    }

    fn receive(&mut self) {
        let restored = self.shared.restored_rig.take();
        self.is_at_rest |= restored.is_some();
        if let Some(rig) = restored.or_else(|| self.shared.next_rig.take()) {
            let superseded = self.waiting.replace(rig);
            self.retire((superseded, None));
        }
        self.retire_silent_rig();
        if let Some(rig) = self.waiting.take_if(|_| self.handover.is_ready()) {
            self.handover.change_to(rig);
            self.retire_silent_rig();
        }
    }

    fn retire_silent_rig(&mut self) {
        if self.is_at_rest {
            self.handover.finish();
        }
        let rig = self.handover.take_retired();
        self.retire((rig, None));
    }

    fn retire(&mut self, things: Retired) {
        if !matches!(things, (None, None)) {
            let pushed = self.retired.push(things);
            debug_assert!(pushed.is_ok(), "`process` made sure of room");
        }
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.shared.deactivate();
    }
}
