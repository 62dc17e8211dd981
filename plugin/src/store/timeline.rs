//! One order for everything that changes the state, though not all of it can wait for the store.
//!
//! Each command takes a numbered ticket. Automation, a MIDI pedal and a knob under the mouse must
//! be heard at once, so they write a control directly, stamped with the newest ticket. A direct
//! write counts on top of any state that is no newer than its stamp, and the next command carries
//! it to the store. So the result is as if the store had applied everything in order.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicU32, AtomicU64};

use brasa_dsp::settings::{Control, Settings};

pub type Ticket = u32;

/// That of a new store's state. Stamps start under it, so that they count for nothing.
pub const FIRST_TICKET: Ticket = 1;

/// A value and a ticket, which fit in one atomic.
pub struct Stamped {
    pub ticket: Ticket,
    pub value: f32,
}

impl Stamped {
    pub fn to_bits(&self) -> u64 {
        u64::from(self.ticket) << 32 | u64::from(self.value.to_bits())
    }

    pub fn from_bits(bits: u64) -> Self {
        Self { ticket: (bits >> 32) as Ticket, value: f32::from_bits(bits as u32) }
    }
}

/// Every method is safe on the audio thread.
pub struct Timeline {
    newest: AtomicU32,
    /// A `Stamped` for each control.
    direct: [AtomicU64; Control::ALL.len()],
}

/// The direct writes at one moment.
#[derive(Clone, Copy)]
pub struct DirectWrites([u64; Control::ALL.len()]);

impl Default for Timeline {
    fn default() -> Self {
        Self { newest: FIRST_TICKET.into(), direct: [const { AtomicU64::new(0) }; _] }
    }
}

impl Timeline {
    pub fn newest_ticket(&self) -> Ticket {
        self.newest.load(SeqCst)
    }

    /// The store waits for each ticket in turn, so a command must follow.
    pub fn take_ticket(&self) -> (Ticket, DirectWrites) {
        (self.newest.fetch_add(1, SeqCst) + 1, self.direct_writes())
    }

    pub fn write(&self, control: Control, value: f32) {
        loop {
            let stamp = self.newest_ticket();
            self.direct[control as usize].store(Stamped { ticket: stamp, value }.to_bits(), SeqCst);
            // A command that came in between may have missed the write, and would override it.
            if self.newest_ticket() == stamp {
                return;
            }
        }
    }

    pub fn direct_writes(&self) -> DirectWrites {
        DirectWrites(self.direct.each_ref().map(|entry| entry.load(SeqCst)))
    }
}

impl DirectWrites {
    /// `settings`, as the command with `ticket` left them, with what has been written since.
    pub fn on_top_of(&self, mut settings: Settings, ticket: Ticket) -> Settings {
        for (&control, &bits) in Control::ALL.iter().zip(&self.0) {
            let write = Stamped::from_bits(bits);
            if write.ticket >= ticket {
                settings.set(control, write.value);
            }
        }
        settings
    }

    /// The newest ticket at the time of the last write to `control`.
    pub fn stamp_of(&self, control: Control) -> Ticket {
        Stamped::from_bits(self.0[control as usize]).ticket
    }
}
