//! Values that a host gives the controller, by `setParamNormalized`, while audio runs.
//!
//! Such a value should also come with a block, at its own frame, and the call may be early or late.
//! So it is not played at once. It is held: the host reads it back, and a save includes it. It is
//! dropped when its control gets any other value, and is played if no block brings one in time.

use brasa_dsp::settings::{Control, Settings};
use crossbeam_utils::atomic::AtomicCell;

use crate::travel::travel_of;

/// How much audio may play before a held value is played too.
const LONGEST_HOLD_S: f32 = 0.2;

/// Small and aligned enough to be one atomic word.
#[derive(Clone, Copy)]
#[repr(align(8))]
struct Held {
    travel: f32,
    /// The control's value when this came. Once it has another, this is out of date.
    replaces: f32,
}

/// NaN equals no value, so this is always out of date.
const NOTHING: Held = Held { travel: f32::NAN, replaces: f32::NAN };
const _: () = assert!(AtomicCell::<Held>::is_lock_free() && AtomicCell::<f32>::is_lock_free());

struct Slot {
    held: AtomicCell<Held>,
    held_s: AtomicCell<f32>,
    /// The last travel that came with a block, until the host has repeated it here. Otherwise NaN.
    unrepeated: AtomicCell<f32>,
}

/// Every method is safe on the audio thread.
pub struct HeldValues([Slot; Control::ALL.len()]);

impl Default for HeldValues {
    fn default() -> Self {
        let slot =
            |_| Slot { held: NOTHING.into(), held_s: 0.0.into(), unrepeated: f32::NAN.into() };
        Self(std::array::from_fn(slot))
    }
}

impl HeldValues {
    /// `present` is the control's value now.
    pub fn hold(&self, control: Control, travel: f32, present: f32) {
        let slot = &self.0[control as usize];
        let is_repeat = slot.unrepeated.load() == travel;
        if is_repeat {
            slot.unrepeated.store(f32::NAN);
        }
        let is_new = travel.is_finite() && !is_repeat && travel != travel_of(control, present);
        slot.held_s.store(0.0);
        let held = Held { travel: travel.clamp(0.0, 1.0), replaces: present };
        slot.held.store(if is_new { held } else { NOTHING });
    }

    /// The travel that the host should read.
    pub fn travel(&self, control: Control, present: f32) -> f32 {
        let held = self.0[control as usize].held.load();
        if held.replaces == present { held.travel } else { travel_of(control, present) }
    }

    /// A block has brought this value.
    pub fn note_block_value(&self, control: Control, travel: f32) {
        let slot = &self.0[control as usize];
        let was_announced = slot.held.swap(NOTHING).travel == travel;
        slot.unrepeated.store(if was_announced { f32::NAN } else { travel });
    }

    /// After a block of this length: gives `play` the values that have waited long enough.
    pub fn release_overdue(&self, seconds: f32, present: &Settings, play: impl Fn(Control, f32)) {
        for (&control, slot) in Control::ALL.iter().zip(&self.0) {
            if slot.held.load().travel.is_nan() {
                continue;
            }
            let held_s = slot.held_s.load() + seconds;
            slot.held_s.store(held_s);
            if held_s > LONGEST_HOLD_S {
                let held = slot.held.swap(NOTHING);
                if held.replaces == present[control] {
                    play(control, held.travel);
                }
            }
        }
    }

    /// For a restore, which outranks all that came before it.
    pub fn clear(&self) {
        for slot in &self.0 {
            slot.held.store(NOTHING);
            slot.unrepeated.store(f32::NAN);
        }
    }
}
