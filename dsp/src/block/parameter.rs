//! A knob, a switch or a choice of an effect.

use crate::settings::{Control, Range};

/// A slot's control gives every choice this many places, however many it has. A host stores a place
/// as a share of the whole travel, so a choice could not otherwise grow.
const CHOICE_PLACES: usize = 16;

/// What the editor must know of a parameter to show it well.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Plain,
    /// A time or a rate that counts only while `Sync` is off.
    FreeTime,
    /// Chooses between free time, the rig's tempo and the DAW's.
    Sync,
    /// The note length that counts while `Sync` is on.
    Note,
    /// Made for an expression pedal.
    Treadle,
    /// Its knob clicks into whole numbers.
    WholeSteps,
    /// Begins a band that can be dragged on a curve. Its gain comes next, and then any Q.
    BandHertz,
    BandGain,
    BandQ,
}

/// Once it is released, its id, its range and the order of its choices never change.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// Stored in presets and typed on the command line.
    pub id: &'static str,
    /// As it is printed under the knob.
    pub name: &'static str,
    pub range: Range,
    pub default: f32,
    /// With none, a number is a share from 0 to 1 and is shown in percent.
    pub unit: &'static str,
    /// What each choice is called on the face.
    pub words: &'static [&'static str],
    /// An engineer's choice, which is one click deeper than the face.
    pub is_advanced: bool,
    pub role: Role,
    /// The control that holds it in the block that every rig had before there were slots.
    pub control: Option<Control>,
}

impl Parameter {
    pub const fn new(id: &'static str, name: &'static str, range: Range, default: f32) -> Self {
        Self {
            id,
            name,
            range,
            default,
            unit: "",
            words: &[],
            is_advanced: false,
            role: Role::Plain,
            control: None,
        }
    }

    /// With the range, default and unit of `control`.
    pub const fn of(control: Control, id: &'static str, name: &'static str) -> Self {
        let spec = control.spec();
        Self {
            unit: spec.unit,
            control: Some(control),
            ..Self::new(id, name, spec.range, spec.default)
        }
    }

    #[must_use]
    pub const fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    #[must_use]
    pub const fn words(self, words: &'static [&'static str]) -> Self {
        Self { words, ..self }
    }

    #[must_use]
    pub const fn advanced(self) -> Self {
        Self { is_advanced: true, ..self }
    }

    #[must_use]
    pub const fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    /// For a newly added block. A control's own default is what old projects get.
    #[must_use]
    pub const fn starting_at(self, default: f32) -> Self {
        Self { default, ..self }
    }

    /// A share from 0 to 1.
    pub const fn share(id: &'static str, name: &'static str, default: f32) -> Self {
        Self::new(id, name, Range::Linear(0.0, 1.0), default)
    }

    /// For the travel of a slot's control, from 0 to 1. In double precision, so that `travel_of`
    /// gives the very same travel back.
    pub fn value_at(&self, travel: f32) -> f64 {
        let travel = f64::from(travel);
        match self.range {
            Range::Switch => f64::from(travel > 0.5),
            Range::Choice(ids) => {
                let place = (travel * (CHOICE_PLACES - 1) as f64).round();
                place.min((ids.len() - 1) as f64)
            }
            Range::Linear(low, high) => {
                let [low, high] = [low, high].map(f64::from);
                low + travel * (high - low)
            }
            Range::Logarithmic(low, high) => {
                let [low, high] = [low, high].map(f64::from);
                low * (high / low).powf(travel)
            }
        }
    }

    pub fn travel_of(&self, value: f64) -> f32 {
        let (low, high) = self.range.bounds();
        let [low, high] = [low, high].map(f64::from);
        let value = value.clamp(low, high);
        let travel = match self.range {
            Range::Switch | Range::Linear(..) => (value - low) / (high - low),
            Range::Choice(_) => value.round() / (CHOICE_PLACES - 1) as f64,
            Range::Logarithmic(..) => (value / low).log(high / low),
        };
        travel as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_keeps_its_travel_when_more_are_added() {
        let choice = |ids| Parameter::new("", "", Range::Choice(ids), 0.0);
        let (released, grown) = (choice(&["a", "b", "c"]), choice(&["a", "b", "c", "d", "e"]));
        assert_eq!(grown.value_at(released.travel_of(2.0)), 2.0);
        assert_eq!(released.value_at(1.0), 2.0);
    }

    #[test]
    fn half_the_travel_of_a_logarithmic_range_is_its_geometric_mean() {
        let time = Parameter::new("", "", Range::Logarithmic(10.0, 1000.0), 0.0);
        assert!((time.value_at(0.5) - 100.0).abs() < 1e-9);
        for travel in [0.0, 0.123_456_7, 0.999_999_9, 1.0] {
            assert_eq!(time.travel_of(time.value_at(travel)), travel);
        }
    }
}
