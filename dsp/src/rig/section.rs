//! The parts of the chain that are built and swapped on their own.

use std::sync::Arc;

use super::ends::{CabinetSection, InputSection};
use super::gear::Gear;
use super::series::{Optional, Series};
use super::stereo::{Linked, StereoProcessor};
use super::switch::Switched;
use crate::Processor;
use crate::body::Resonator;
use crate::channels::Layout;
use crate::gate::Gate;
use crate::model::{Slot, Stage};
use crate::overdrive::Overdrive;
use crate::settings::{Adjustable, Control};
use crate::tone;

/// Each takes and gives two channels, so a stereo effect can follow the cabinet as one more.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Section {
    /// The input's selector and gain, the gate and the body.
    Input,
    /// The overdrive and the pedal.
    Pedals,
    /// The amp and the tone controls.
    Amp,
    /// The cabinets, the cuts and the output's gain.
    Cabinet,
}

impl Section {
    /// In signal order. A section's place here is its value as a number.
    pub const ALL: [Self; 4] = [Self::Input, Self::Pedals, Self::Amp, Self::Cabinet];

    /// `None` for the bypass, which goes round them all.
    pub fn of(control: Control) -> Option<Self> {
        use Control::*;
        match control.stage().unwrap_or(control) {
            Input | InputGain | Gate | Body => Some(Self::Input),
            Overdrive | Pedal => Some(Self::Pedals),
            Amp | Tone => Some(Self::Amp),
            Cabinet | Cuts | OutputGain => Some(Self::Cabinet),
            _ => None,
        }
    }

    /// Whether this section comes out the same for both. Loaded things are told apart by address.
    pub fn has_same_gear(self, a: &Gear, b: &Gear) -> bool {
        fn same<T>(a: &Option<Arc<T>>, b: &Option<Arc<T>>) -> bool {
            a.as_ref().map(Arc::as_ptr) == b.as_ref().map(Arc::as_ptr)
        }
        let same_model = |slot: Slot| {
            let model = &a.models[slot as usize];
            same(model, &b.models[slot as usize]) && (model.is_none() || a.nam == b.nam)
        };
        a.raw == b.raw
            && match self {
                Self::Input => same(&a.body, &b.body),
                Self::Pedals => {
                    same_model(Slot::Pedal) && a.pedal_output_db() == b.pedal_output_db()
                }
                Self::Amp => same_model(Slot::Amp),
                Self::Cabinet => {
                    a.preparation == b.preparation
                        && a.cabinets.iter().zip(&b.cabinets).all(|(a, b)| same(a, b))
                }
            }
    }

    pub fn build(self, gear: &Gear, layout: Layout, rate: f64) -> Box<dyn StereoProcessor> {
        let is_stereo = layout.inputs() == 2;
        match self {
            Self::Input => {
                let stages = || {
                    let body = gear.body.as_ref().map(|body| {
                        Switched::new(Control::Body, Resonator::new(body, gear.raw, rate), rate)
                    });
                    Series(Switched::new(Control::Gate, Gate::new(rate), rate), Optional(body))
                };
                let stages = Linked::new(stages(), is_stereo.then(stages), rate);
                Box::new(InputSection::new(stages, layout, rate))
            }
            Self::Pedals => with_model(gear, Slot::Pedal, is_stereo, rate, |pedal| {
                let overdrive = Overdrive::new(rate, gear.raw);
                Series(Switched::new(Control::Overdrive, overdrive, rate), pedal)
            }),
            Self::Amp => with_model(gear, Slot::Amp, is_stereo, rate, |amp| {
                Series(amp, Switched::new(Control::Tone, tone::tone(rate), rate))
            }),
            Self::Cabinet => Box::new(CabinetSection::new(gear, layout, rate)),
        }
    }
}

/// A section of whatever `stages` puts around the model in `slot`, for each channel.
fn with_model<P: Processor + Adjustable + Send + 'static>(
    gear: &Gear,
    slot: Slot,
    is_stereo: bool,
    rate: f64,
    stages: impl Fn(Optional<Switched<Stage>>) -> P,
) -> Box<dyn StereoProcessor> {
    let loaded = gear.models[slot as usize].as_deref();
    let stage = |loaded| Switched::new(slot.switch(), Stage::new(loaded, slot, gear, rate), rate);
    let channel = || stages(Optional(loaded.map(stage)));
    Box::new(Linked::new(channel(), is_stereo.then(channel), rate))
}
