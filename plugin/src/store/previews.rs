//! What a footswitch, a scene or a preset's pedal is heard to do before the store has got to it.
//!
//! A press must take its turn in the store, since what it switches to depends on the commands before
//! it. So that it need not wait behind a load, its likely result is noted here with its ticket, and
//! counts until the store has applied that ticket.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU32, AtomicU64};

use brasa_dsp::settings::{Control, Settings};
use brasa_formats::preset::PLAYERS_OWN;

use super::timeline::{DirectWrites, Stamped, Ticket};

/// Every method is safe on the audio thread.
pub struct Previews {
    newest: AtomicU32,
    /// Each holds a `Stamped`.
    controls: [AtomicU64; Control::ALL.len()],
    tuner: AtomicU64,
}

impl Default for Previews {
    fn default() -> Self {
        Self { newest: 0.into(), controls: [const { AtomicU64::new(0) }; _], tuner: 0.into() }
    }
}

impl Previews {
    pub fn set_control(&self, control: Control, value: f32, ticket: Ticket) {
        self.controls[control as usize].store(Stamped { ticket, value }.to_bits(), SeqCst);
        self.newest.fetch_max(ticket, SeqCst);
    }

    /// For when another preset takes over: what was foreseen for the old one does not hold for it.
    pub fn forget_all_but_players_own(&self) {
        for &control in Control::ALL.iter().filter(|control| !PLAYERS_OWN.contains(control)) {
            self.controls[control as usize].store(0, SeqCst);
        }
    }

    pub fn set_tuner(&self, is_tuning: bool, ticket: Ticket) {
        self.tuner.store(Stamped { ticket, value: is_tuning.into() }.to_bits(), SeqCst);
    }

    /// `settings`, which are up to date with the command `applied`, with the presses after it. A
    /// control that has been written since its press keeps that value.
    pub fn on_top_of(
        &self,
        mut settings: Settings,
        applied: Ticket,
        writes: &DirectWrites,
    ) -> Settings {
        if self.newest.load(SeqCst) <= applied {
            return settings;
        }
        for (&control, bits) in Control::ALL.iter().zip(&self.controls) {
            let press = Stamped::from_bits(bits.load(SeqCst));
            if press.ticket > applied && press.ticket > writes.stamp_of(control) {
                settings.set(control, press.value);
            }
        }
        settings
    }

    /// The same for whether the tuner is shown.
    pub fn is_tuning(&self, was_tuning: bool, applied: Ticket) -> bool {
        let press = Stamped::from_bits(self.tuner.load(SeqCst));
        if press.ticket > applied { press.value != 0.0 } else { was_tuning }
    }
}
