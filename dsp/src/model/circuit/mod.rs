//! Amps and pedals that are played from their circuits.
//!
//! A circuit is a row of subcircuits, each of which drives the next and is not loaded by it. A
//! subcircuit is linear but for two diodes. Valves, transistors and op-amps are all made of these
//! parts: a triode is a transconductance with one diode for its grid current and one for its
//! cut-off. Every voltage and current is measured from its value at rest, so there are no supplies.

mod coefficients;
mod curves;
mod equations;
#[doc(hidden)]
pub mod examples;
mod nodal;
mod parts;
mod pipeline;
mod player;
#[cfg(test)]
mod tests;

pub use parts::{DRY, GROUND, INPUT, Law, Node, OUTPUT, Part, Sag, Subcircuit, Taper};
pub(super) use player::Player;
use serde::{Deserialize, Serialize};

use super::{Knob, MOST_KNOBS};

/// One for each lane of a vector.
pub const MOST_SUBCIRCUITS: usize = 8;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Circuit {
    pub knobs: Vec<Knob>,
    /// What full scale stands for, at the first subcircuit's input and at the last one's output.
    pub input_volts: f64,
    pub output_volts: f64,
    pub subcircuits: Vec<Subcircuit>,
}

impl Circuit {
    fn parts(&self) -> impl Iterator<Item = &Part> {
        self.subcircuits.iter().flat_map(|subcircuit| &subcircuit.parts)
    }

    fn has_junctions(&self) -> bool {
        self.parts().any(|part| matches!(part, Part::Diode { law: Law::Junction { .. }, .. }))
    }

    /// The level of a sine that reaches full scale at its input.
    pub fn input_dbu(&self) -> f32 {
        const PEAK_VOLTS_AT_0_DBU: f64 = 1.095_445;
        crate::measure::gain_to_db(self.input_volts / PEAK_VOLTS_AT_0_DBU) as f32
    }

    /// Why it cannot be played, if it cannot.
    pub fn fault(&self) -> Option<&'static str> {
        if !(1..=MOST_SUBCIRCUITS).contains(&self.subcircuits.len()) {
            return Some("it has no subcircuits, or too many");
        }
        if self.knobs.len() > MOST_KNOBS || !self.knobs.iter().all(Knob::is_valid) {
            return Some("it has too many knobs, or one with no range");
        }
        if ![self.input_volts, self.output_volts].iter().all(|volts| (1e-3..=1e4).contains(volts)) {
            return Some("its full scale is out of range");
        }
        // The pipeline has one kernel for valve circuits, and one for pedals.
        let has_knees =
            self.parts().any(|part| matches!(part, Part::Diode { law: Law::Knee { .. }, .. }));
        let has_sag = self.subcircuits.iter().any(|subcircuit| subcircuit.sag.is_some());
        let reads_dry = self.parts().any(|part| part.nodes().contains(&DRY));
        if (has_knees || has_sag) && self.has_junctions() || reads_dry && !self.has_junctions() {
            return Some("it mixes the parts of a valve amp with those of a pedal");
        }
        self.subcircuits.iter().find_map(|subcircuit| subcircuit.fault(self.knobs.len()))
    }
}
