//! Playing one block.

use assert_no_alloc::{assert_no_alloc, reset_violation_count, violation_count};
use brasa_dsp::block::{Content, Kind, Takes};
use brasa_dsp::body::Body;
use brasa_dsp::cabinet::Synthetic;
use brasa_dsp::model::{Harmonics, Loaded, Model};
use brasa_dsp::rig::{BlockId, Gear, Layout, Order, Rig, Side, SlotGear};
use brasa_dsp::settings::{Adjustable, Settings};
use brasa_dsp::strings;
use brasa_effects::KINDS;

pub const RATE: f64 = 48_000.0;
pub const SLOT: BlockId = BlockId::Slot(0);

/// A rig with one block, which fails the test if it allocates while it plays.
pub struct Trial {
    pub kind: &'static Kind,
    pub rig: Rig,
    pub settings: Settings,
}

impl Trial {
    pub fn new(kind: &'static Kind, side: Side, rate: f64) -> Self {
        let wire = Harmonics { rate: RATE, amplitude: 20.0, kernels: vec![vec![1.0]] };
        let content = match kind.takes {
            Takes::Nothing => Content::Nothing,
            Takes::Body => Content::Body(Body::published()[0].1.clone().into()),
            Takes::Model => Content::Model(Loaded::new(Model::Volterra(wire)).into()),
            Takes::Response => Content::Response(Synthetic::Open2x12.response().into()),
        };
        let mut gear = Gear::default();
        gear.order = Order::EMPTY;
        gear.order.insert(SLOT, side, None);
        gear.slots[0] = Some(SlotGear { kind, content });
        let mut settings = Settings::all_off().with(SLOT.switch(), 1.0);
        for (place, parameter) in kind.parameters.iter().enumerate() {
            SLOT.set_value(kind, place, parameter.default.into(), &mut settings);
        }
        Self { kind, rig: Rig::new(&gear, &settings, Layout::MonoToStereo, rate), settings }
    }

    /// The kind with this id, after the amp, and at rest with these of its parameters changed.
    pub fn of(id: &str, changes: &[(&str, f32)]) -> Self {
        let mut trial = Self::new(brasa_effects::kind_with_id(id).unwrap(), Side::After, RATE);
        for &(id, value) in changes {
            trial.set_by_id(id, value);
        }
        trial.reset();
        trial
    }

    /// Every kind, on both sides of the amp.
    pub fn all(rate: f64) -> impl Iterator<Item = Self> {
        KINDS.iter().flat_map(move |kind| Side::BOTH.map(|side| Self::new(kind, side, rate)))
    }

    pub fn set(&mut self, place: usize, value: f32) {
        SLOT.set_value(self.kind, place, value.into(), &mut self.settings);
    }

    pub fn set_by_id(&mut self, id: &str, value: f32) {
        let place = self.kind.parameters.iter().position(|parameter| parameter.id == id);
        self.set(place.unwrap(), value);
    }

    /// Left and right, in blocks whose lengths `next_length` gives.
    pub fn play_in(
        &mut self,
        input: &[f32],
        mut next_length: impl FnMut() -> usize,
    ) -> [Vec<f32>; 2] {
        let (mut left, mut right) = (input.to_vec(), input.to_vec());
        reset_violation_count();
        assert_no_alloc(|| {
            self.rig.adjust(&self.settings);
            let mut start = 0;
            while start < input.len() {
                let end = input.len().min(start + next_length());
                self.rig.process(&mut left[start..end], &mut right[start..end]);
                start = end;
            }
        });
        assert_eq!(violation_count(), 0, "{} used the allocator", self.kind.id);
        assert_eq!(self.rig.faults().overflows, 0, "{} overflowed", self.kind.id);
        [left, right]
    }

    pub fn play(&mut self, input: &[f32]) -> [Vec<f32>; 2] {
        self.play_in(input, || 64)
    }

    pub fn left(&mut self, input: &[f32]) -> Vec<f32> {
        let [left, _] = self.play(input);
        left
    }

    /// The left side's. The impulse is too small to be rounded off.
    pub fn impulse_response(&mut self, seconds: f64) -> Vec<f32> {
        let mut impulse = vec![0.0; frames(seconds)];
        impulse[0] = 0.01;
        self.left(&impulse).iter().map(|sample| 100.0 * sample).collect()
    }

    pub fn reset(&mut self) {
        self.rig.adjust(&self.settings);
        self.rig.reset();
    }
}

pub fn frames(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

pub fn guitar(rate: f64) -> Vec<f32> {
    strings::riff(rate)[..(0.6 * rate) as usize].to_vec()
}
