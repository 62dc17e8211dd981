//! A cascade with knobs. It holds a cascade and a tone for each setting that was recorded, all fitted
//! together, and plays a spline through them.

mod player;
mod spline;
mod taper;
#[cfg(test)]
mod tests;
mod tone_filter;
mod tone_stack;
mod values;

pub use player::Player;
use serde::{Deserialize, Serialize};
pub use spline::{MOST_ANCHORS, Point, Spline};
pub use taper::Taper;
pub use tone_filter::{BANDS, Tone, band_hertz, band_importance};
pub use tone_stack::{Pot, ToneStack};

use super::{MOST_STAGES, Stage};
use crate::model::knob::{Knob, MOST_KNOBS, Travels};

/// The model at one setting.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Anchor {
    /// One for each knob.
    pub travels: Vec<f32>,
    pub stages: Vec<Stage>,
    /// Multiplies each stage's weights. It stands apart so that a gain knob is followed in decibels.
    pub gains_db: Vec<f64>,
    pub tone: Tone,
    /// The input limiter's, for the whole signal and for its treble.
    pub ceilings_db: [f64; 2],
}

#[derive(Clone, Debug, PartialEq)]
pub struct KnobCascade {
    pub knobs: Vec<Knob>,
    /// One for each knob.
    pub tapers: Vec<Taper>,
    pub anchors: Vec<Anchor>,
    /// The output filter that all settings share. The anchors' tones follow it.
    pub taps: Vec<f32>,
    /// Guides the tone between and beyond the anchors. At an anchor it changes nothing.
    pub tone_stack: Option<ToneStack>,
    pub rate: f64,
}

/// The place in the spline for these travels.
pub fn point_of(tapers: &[Taper], travels: &[f32]) -> Point {
    let mut point = [0.5; MOST_KNOBS];
    for ((place, taper), &travel) in point.iter_mut().zip(tapers).zip(travels) {
        *place = taper.at(travel.into());
    }
    point
}

impl KnobCascade {
    /// Why it cannot be played, if it cannot.
    pub fn fault(&self) -> Option<&'static str> {
        let is_share = |travel: &f32| (0.0..=1.0).contains(travel);
        let depth = self.anchors.first().map_or(0, |anchor| anchor.stages.len());
        let is_whole = |anchor: &Anchor| {
            [anchor.stages.len(), anchor.gains_db.len(), anchor.travels.len()]
                == [depth, depth, self.knobs.len()]
        };
        let is_in_range = |anchor: &Anchor| {
            let decibels =
                anchor.gains_db.iter().chain(&anchor.ceilings_db).chain(anchor.tone.as_flattened());
            anchor.travels.iter().all(is_share) && decibels.into_iter().all(|db| db.abs() <= 200.0)
        };
        let faults = [
            (!(1..=MOST_KNOBS).contains(&self.knobs.len()), "it has no knobs, or more than six"),
            (!self.knobs.iter().all(Knob::is_valid), "a knob's range is empty"),
            (
                self.tapers.len() != self.knobs.len() || !self.tapers.iter().all(Taper::is_valid),
                "a knob's taper does not rise from 0 to 1",
            ),
            (!(1..=MOST_ANCHORS).contains(&self.anchors.len()), "it has no settings, or too many"),
            (!(1..=MOST_STAGES).contains(&depth), "it has no stages, or too many"),
            (!self.anchors.iter().all(is_whole), "its settings do not match each other"),
            (!self.anchors.iter().all(is_in_range), "a value is out of range"),
            (
                self.tone_stack.as_ref().is_some_and(|stack| !stack.is_valid(self.knobs.len())),
                "a part of its tone stack is out of range",
            ),
        ];
        faults.into_iter().find(|fault| fault.0).map(|fault| fault.1)
    }

    pub fn spline(&self) -> Spline {
        Spline::new(
            self.anchors.iter().map(|anchor| point_of(&self.tapers, &anchor.travels)).collect(),
        )
    }

    pub fn stages_at(&self, travels: &Travels) -> Vec<Stage> {
        let mut blend = values::Blend::new(self);
        blend.move_to(travels);
        blend.stages().to_vec()
    }
}

/// A model with a knob for each of `knobs`, and a setting at each end of each and in the middle. The
/// first knob is a gain, and the others tilt the tone. For tests and benchmarks.
pub fn example(knobs: usize) -> KnobCascade {
    let plain = super::example(7, 2048, 1);
    let anchor = |knob: usize, travel: f32| {
        let mut anchor = Anchor {
            travels: vec![0.5; knobs],
            stages: plain.stages.clone(),
            gains_db: vec![0.0; plain.stages.len()],
            tone: [[0.0; 2]; BANDS],
            ceilings_db: [20.0; 2],
        };
        anchor.travels[knob] = travel;
        if knob == 0 {
            anchor.gains_db[0] = 40.0 * (f64::from(travel) - 0.5);
        } else {
            let shelf = crate::filter::Section::high_shelf(
                300.0 * knob as f64,
                12.0 * (f64::from(travel) - 0.5),
                768e3,
            );
            anchor.tone = std::array::from_fn(|band| {
                let response = shelf.response(band_hertz(band), 768e3);
                [crate::measure::gain_to_db(response.norm()), response.arg()]
            });
        }
        anchor
    };
    let ends = (0..knobs).flat_map(|knob| [anchor(knob, 0.0), anchor(knob, 1.0)]);
    KnobCascade {
        knobs: (1..=knobs).map(|number| Knob::new(&format!("knob{number}"), 0.0, 10.0)).collect(),
        tapers: vec![Taper::straight(); knobs],
        anchors: ends.chain([anchor(0, 0.5)]).collect(),
        taps: plain.taps.clone(),
        tone_stack: (knobs > 3).then(|| ToneStack::textbook(true, [1, 2, 3].map(Some))),
        rate: plain.rate,
    }
}
