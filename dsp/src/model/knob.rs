//! A model's own knobs.

use serde::{Deserialize, Serialize};

/// As many as a slot has controls for.
pub const MOST_KNOBS: usize = 6;

/// Each knob's travel from 0 to 1. Those past a model's last knob are ignored.
pub type Travels = [f32; MOST_KNOBS];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Knob {
    pub name: String,
    /// What is written at the two ends of its travel.
    pub low: f32,
    pub high: f32,
    /// The travel at which the model is loaded, and matched in loudness.
    pub usual_travel: f32,
}

impl Knob {
    pub fn new(name: &str, low: f32, high: f32) -> Self {
        Self { name: name.into(), low, high, usual_travel: 0.5 }
    }

    pub(super) fn is_valid(&self) -> bool {
        (self.high - self.low).is_finite()
            && self.low < self.high
            && (0.0..=1.0).contains(&self.usual_travel)
    }

    pub fn value_at(&self, travel: f32) -> f32 {
        self.low + travel * (self.high - self.low)
    }

    /// `None` for a value outside its range.
    pub fn travel_of(&self, value: f32) -> Option<f32> {
        Some((value - self.low) / (self.high - self.low))
            .filter(|travel| (0.0..=1.0).contains(travel))
    }

    /// With as many decimals as its range deserves.
    pub fn show(&self, travel: f32) -> String {
        let range = self.high - self.low;
        format!(
            "{:.*}",
            usize::from(range < 50.0) + usize::from(range < 5.0),
            self.value_at(travel)
        )
    }
}

/// Like `gain 1 to 10`.
impl std::fmt::Display for Knob {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{} {} to {}", self.name, self.low, self.high)
    }
}

pub fn usual_travels(knobs: &[Knob]) -> Travels {
    std::array::from_fn(|index| knobs.get(index).map_or(0.5, |knob| knob.usual_travel))
}
