//! The parts of the chain that are built and swapped on their own.

use std::sync::Arc;

use super::amps::AmpSection;
use super::cabinets::CabinetSection;
use super::gear::Gear;
use super::input::InputSection;
use super::lanes::LaneProcessor;
use super::pedals::PedalSection;
use crate::channels::Layout;
use crate::model::Position;
use crate::settings::Control;

/// The echo and the reverb follow these. They are not crossfaded away, but ring on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    Input,
    Pedals,
    Amp,
    Cabinet,
}

impl Section {
    /// In signal order. A section's place here is its value as a number.
    pub const ALL: [Self; 4] = [Self::Input, Self::Pedals, Self::Amp, Self::Cabinet];

    /// `None` for the effects' controls, and for those that act on the rig as a whole.
    pub fn of(control: Control) -> Option<Self> {
        use Control::*;
        match control.stage().unwrap_or(control) {
            _ if control == GateAfterAmp => Some(Self::Amp),
            _ if control == AmpWidth => Some(Self::Cabinet),
            Input | InputGain | Gate | Compressor | Body => Some(Self::Input),
            Overdrive | Pedal => Some(Self::Pedals),
            Amp | AmpB | Tone => Some(Self::Amp),
            Cabinet | Cuts | OutputGain => Some(Self::Cabinet),
            _ => None,
        }
    }

    /// Whether this section comes out the same for both.
    pub fn has_same_gear(self, a: &Gear, b: &Gear) -> bool {
        let same_model = |position: Position| {
            let model = a.model(position);
            same(model, b.model(position)) && (model.is_none() || a.nam == b.nam)
        };
        // The cabinets are routed by which amps there are, if there is a second.
        let amps = |gear: &Gear| gear.amp_b.as_ref().map(|_| gear.model(Position::Amp).is_some());
        a.raw == b.raw
            && match self {
                Self::Input => same(&a.body, &b.body),
                Self::Pedals => {
                    same_model(Position::Pedal) && a.pedal_output_db() == b.pedal_output_db()
                }
                Self::Amp => same_model(Position::Amp) && same_model(Position::AmpB),
                Self::Cabinet => {
                    a.preparation == b.preparation
                        && amps(a) == amps(b)
                        && a.cabinets.iter().zip(&b.cabinets).all(|(a, b)| same(a, b))
                }
            }
    }

    pub fn build(self, gear: &Gear, layout: Layout, rate: f64) -> Box<dyn LaneProcessor> {
        match self {
            Self::Input => Box::new(InputSection::new(gear, layout, rate)),
            Self::Pedals => Box::new(PedalSection::new(gear, layout, rate)),
            Self::Amp => Box::new(AmpSection::new(gear, layout, rate)),
            Self::Cabinet => Box::new(CabinetSection::new(gear, layout, rate)),
        }
    }
}

/// Loaded things are told apart by address.
pub fn same<T>(a: &Option<Arc<T>>, b: &Option<Arc<T>>) -> bool {
    a.as_ref().map(Arc::as_ptr) == b.as_ref().map(Arc::as_ptr)
}
