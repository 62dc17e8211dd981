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

/// Every method is safe on the audio thread.
pub struct Timeline {
    newest: AtomicU32,
    /// For each control, a stamp in the high half and the bits of a value in the low half.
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
            let entry = u64::from(stamp) << 32 | u64::from(value.to_bits());
            self.direct[control as usize].store(entry, SeqCst);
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
        for (&control, &entry) in Control::ALL.iter().zip(&self.0) {
            if (entry >> 32) as Ticket >= ticket {
                settings.set(control, f32::from_bits(entry as u32));
            }
        }
        settings
    }
}
