//! Every control's id, range, unit and default, written once for the plugin and the command.

mod spec;
mod table;

use std::ops::Index;

pub use spec::{Range, Spec};
pub use table::Control;

/// The value of `Control::ReverbType` that plays the user's own response.
#[doc(hidden)]
pub const REVERB_RESPONSE: f32 = 3.0;
/// The values of `Control::EchoSync` that follow `Control::Tempo`, and a host's tempo in its place.
#[doc(hidden)]
pub const SYNC_TO_TEMPO: f32 = 1.0;
#[doc(hidden)]
pub const SYNC_TO_HOST: f32 = 2.0;

impl Control {
    /// The on/off switch of each stage, but for the slots.
    pub const STAGES: &[Self] = &[
        Self::Gate,
        Self::Body,
        Self::Overdrive,
        Self::Pedal,
        Self::Amp,
        Self::Tone,
        Self::Cabinet,
        Self::Cuts,
        Self::Compressor,
        Self::AmpB,
        Self::Echo,
        Self::Reverb,
    ];

    pub fn from_id(id: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|control| control.spec().id == id)
    }
}

/// A value for every control, always within its range.
#[derive(Clone, Copy, Debug)]
pub struct Settings([f32; Control::ALL.len()]);

/// With no early exit, so that it runs in vectors. The audio thread asks for every block.
impl PartialEq for Settings {
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(true, |all, (own, other)| all & (own == other))
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self(Control::DEFAULTS)
    }
}

impl Settings {
    /// The defaults with every stage off.
    pub fn all_off() -> Self {
        Control::STAGES.iter().fold(Self::default(), |settings, &stage| settings.with(stage, 0.0))
    }

    /// A value out of range becomes the nearest one in range, and NaN becomes the default.
    pub fn set(&mut self, control: Control, value: f32) {
        let spec = control.spec();
        let (low, high) = spec.range.bounds();
        let value = if value.is_nan() { spec.default } else { value.clamp(low, high) };
        let is_stepped = matches!(spec.range, Range::Switch | Range::Choice(_));
        self.0[control as usize] = if is_stepped { value.round() } else { value };
    }

    #[must_use]
    pub fn with(mut self, control: Control, value: f32) -> Self {
        self.set(control, value);
        self
    }

    pub fn is_on(&self, control: Control) -> bool {
        self[control] != 0.0
    }

    /// The factor for a control in dB.
    pub fn gain(&self, control: Control) -> f32 {
        crate::measure::db_to_gain(self[control].into()) as f32
    }
}

impl Index<Control> for Settings {
    type Output = f32;

    #[inline]
    fn index(&self, control: Control) -> &f32 {
        &self.0[control as usize]
    }
}

/// A processor that follows the rig's controls.
pub trait Adjustable {
    /// Starts a smooth move to these settings. Safe on the audio thread.
    fn adjust(&mut self, settings: &Settings);
}
