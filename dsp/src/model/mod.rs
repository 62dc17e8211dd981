//! Amps and pedals: what each kind of model holds, and how it plays.

mod blocks;
pub mod cascade;
#[doc(hidden)]
pub mod circuit;
mod knob;
mod knob_motion;
mod loaded;
pub mod nam;
mod oversampling;
mod pitch_shift;
mod position;
#[doc(hidden)]
pub mod recurrent;
mod resampled;
mod stage;
mod volterra;

use std::any::Any;
use std::sync::Arc;

pub use blocks::Blocks;
pub use knob::{Knob, MOST_KNOBS, Travels};
pub use loaded::{Calibration, Loaded};
#[doc(hidden)]
pub use oversampling::Oversampling;
pub use position::Position;
pub use stage::Stage;
pub use volterra::Harmonics;

pub use crate::compat::Slot;
use crate::{Processor, denormals};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Model {
    /// Each kernel is driven by the Chebyshev polynomial that makes its harmonic.
    Volterra(Harmonics),
    /// Each kernel is driven by the input shifted up in pitch. Too late to play live.
    PitchShift(Harmonics),
    WienerHammerstein(Blocks),
    Cascade(cascade::Cascade),
    Nam(Arc<nam::Network>),
    /// A cascade with knobs.
    Knobs(Arc<cascade::knobs::KnobCascade>),
    /// From GuitarML or AIDA-X.
    Recurrent(Arc<recurrent::Recurrent>),
    #[doc(hidden)]
    LimitedCascade(cascade::LimitedCascade),
    /// It must have no fault.
    #[doc(hidden)]
    Circuit(Arc<circuit::Circuit>),
}

/// How .nam models are played.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NamOptions {
    /// From 0 to 1: which size of a slimmable model plays.
    pub quality: f32,
    /// The level that drives the interface's input to full scale. With it, a model that knows its
    /// own is driven as hard as the real gear would be.
    pub interface_dbu: Option<f32>,
}

impl Default for NamOptions {
    fn default() -> Self {
        Self { quality: 1.0, interface_dbu: None }
    }
}

/// What a player puts out for silence.
fn rest_value(player: &mut dyn Player) -> f32 {
    let mut silence = [0.0; 64];
    player.process(&mut silence);
    player.reset();
    silence[63]
}

/// A processor of a kind that is known only at run time.
pub trait Player: Processor + Any + Send {
    fn copy_player_state(&mut self, twin: &dyn Player);
}

impl<P: Processor + Any + Send> Player for P {
    fn copy_player_state(&mut self, twin: &dyn Player) {
        if let Some(twin) = (twin as &dyn Any).downcast_ref() {
            self.copy_state_from(twin);
        }
    }
}

impl Model {
    /// The bare model at `rate`, with its own gain.
    pub fn player(&self, rate: f64) -> Box<dyn Player> {
        self.player_at(1.0, Oversampling::Off, rate)
    }

    #[doc(hidden)]
    pub fn player_at(
        &self,
        quality: f32,
        oversampling: Oversampling,
        rate: f64,
    ) -> Box<dyn Player> {
        match self {
            Self::WienerHammerstein(model) => Box::new(blocks::Player::new(model, rate)),
            Self::Cascade(model) => Box::new(cascade::Player::new(model, rate)),
            Self::LimitedCascade(model) => Box::new(cascade::Player::of_limited(model, rate)),
            Self::Nam(model) => model.player(quality, oversampling, rate),
            Self::Knobs(model) => Box::new(cascade::knobs::Player::new(model, rate)),
            Self::Circuit(model) => Box::new(circuit::Player::new(model, rate)),
            Self::Recurrent(model) => oversampling.around(
                Box::new(recurrent::Player::new(model, oversampling.factor())),
                model.rate,
                rate,
            ),
            Self::Volterra(model) => Box::new(volterra::Volterra::new(model, rate)),
            Self::PitchShift(model) => Box::new(pitch_shift::PitchShift::new(model, rate)),
        }
    }

    /// The bare model's answer to a whole signal, with any latency taken out.
    pub fn play(&self, input: &[f32], rate: f64) -> Vec<f32> {
        self.play_at(1.0, input, rate)
    }

    fn play_at(&self, quality: f32, input: &[f32], rate: f64) -> Vec<f32> {
        let mut player = self.player_at(quality, Oversampling::Off, rate);
        let mut samples = input.to_vec();
        samples.resize(input.len() + player.latency_frames(), 0.0);
        denormals::flushed(|| player.process(&mut samples));
        samples.split_off(player.latency_frames())
    }

    /// Its own knobs, of which most models have none.
    pub fn knobs(&self) -> &[Knob] {
        match self {
            Self::Knobs(model) => &model.knobs,
            Self::Recurrent(model) => &model.knobs,
            Self::Circuit(model) => &model.knobs,
            _ => &[],
        }
    }

    /// Where its knobs stand until they are turned.
    pub fn usual_travels(&self) -> Travels {
        knob::usual_travels(self.knobs())
    }

    /// The same model, with its knobs standing at `travels`.
    #[must_use]
    pub fn set_to(&self, travels: &Travels) -> Self {
        let mut model = self.clone();
        let knobs = match &mut model {
            Self::Knobs(model) => &mut Arc::make_mut(model).knobs[..],
            Self::Recurrent(model) => &mut Arc::make_mut(model).knobs,
            Self::Circuit(model) => &mut Arc::make_mut(model).knobs,
            _ => &mut [],
        };
        knobs.iter_mut().zip(travels).for_each(|(knob, &travel)| knob.usual_travel = travel);
        model
    }

    /// As `set_to`, for values in the knobs' own units. One out of range stands at the nearer end.
    #[doc(hidden)]
    #[must_use]
    pub fn set_to_values(&self, values: &[f32]) -> Self {
        let mut travels = self.usual_travels();
        for ((travel, knob), &value) in travels.iter_mut().zip(self.knobs()).zip(values) {
            *travel = knob.travel_of(value).unwrap_or(f32::from(value > knob.low));
        }
        self.set_to(&travels)
    }

    /// Of networks that were trained here.
    #[doc(hidden)]
    pub fn of_trained(sizes: Vec<nam::a2::Trained>) -> Self {
        Self::Nam(nam::Network::of_trained(sizes).into())
    }

    pub fn network(&self) -> Option<&nam::Network> {
        if let Self::Nam(network) = self { Some(network) } else { None }
    }

    /// Whether `Oversampling` makes a difference to it.
    #[doc(hidden)]
    pub fn is_neural(&self) -> bool {
        matches!(self, Self::Nam(_) | Self::Recurrent(_))
    }

    pub fn is_offline_only(&self) -> bool {
        matches!(self, Self::PitchShift(_))
    }
}

/// What was measured when a model was captured.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Provenance {
    pub method: String,
    pub rate: f64,
    pub input_peak_db: f64,
    pub output_peak_db: f64,
    /// The error-to-signal ratio on audio that the model was not fitted to.
    pub validation_esr: Option<f64>,
}
