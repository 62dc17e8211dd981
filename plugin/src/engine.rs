//! The audio thread's side of the plugin.

use std::sync::Arc;

use brasa_dsp::rig::{Handover, Layout, Rig};
use brasa_dsp::settings::Adjustable;

use crate::shared::Shared;

pub struct Engine {
    shared: Arc<Shared>,
    handover: Handover,
    retired: rtrb::Producer<Box<Rig>>,
    /// Nothing has played since a reset or a restore, so changes need no fade. Hosts send a
    /// project's parameter values with its first block.
    is_at_rest: bool,
}

impl Engine {
    pub fn new(shared: Arc<Shared>, layout: Layout, rate: f64) -> Self {
        let (rig, retired) = shared.activate(layout, rate);
        Self { shared, handover: Handover::new(rig), retired, is_at_rest: true }
    }

    pub fn rig(&self) -> &Rig {
        self.handover.rig()
    }

    pub fn reset(&mut self) {
        self.is_at_rest = true;
    }

    /// As `Rig::process`.
    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.receive();
        self.handover.adjust(&self.shared.parameters.settings());
        if std::mem::take(&mut self.is_at_rest) {
            self.handover.reset();
        }
        self.handover.process(left, right);
    }

    /// Takes what has been delivered, once there is room to hand back what it replaces.
    fn receive(&mut self) {
        if self.retired.slots() < 2 {
            return;
        }
        let restored = self.shared.restored_rig.take();
        self.is_at_rest |= restored.is_some();
        self.retire();
        if self.handover.is_ready()
            && let Some(rig) = restored.or_else(|| self.shared.next_rig.take())
        {
            self.handover.change_to(rig);
            self.retire();
        }
    }

    fn retire(&mut self) {
        if self.is_at_rest {
            self.handover.finish();
        }
        if let Some(rig) = self.handover.take_retired() {
            let pushed = self.retired.push(rig);
            debug_assert!(pushed.is_ok(), "`receive` made sure of room");
        }
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.shared.deactivate();
    }
}
