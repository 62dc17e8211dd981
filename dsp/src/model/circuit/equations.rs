//! One sample of a subcircuit, as weighted sums around its diodes' curves.
//!
//! Each capacitor and inductor is a conductance beside a current that stands for its past (the
//! nodal DK method). A diode then sees a voltage behind a resistance, and its law has a solution
//! in closed form, so nothing is iterated.

use super::nodal::{DRY_SOURCE, FIRST_DIODE, INPUT_SOURCE, Nodal, SOURCES, Voltages, Weights};
use super::parts::{GROUND, Law, MOST_DIODES, MOST_STATES, OUTPUT, Part, Subcircuit};
use crate::model::knob::Travels;

/// How much the new sample counts in a capacitor's charge. One half is the trapezoidal rule, which
/// rings at half the rate whenever a diode shorts a small capacitor. A little more damps that.
const IMPLICITNESS: f64 = 0.55;
/// Neither side of a pot's track is ever less than this share of it.
const LEAST_TRACK: f64 = 1e-4;

#[derive(Clone, Copy, Default)]
pub struct Equations {
    /// What each diode's curve is given in the next sample: from this sample's sources, and from the
    /// next one's two inputs. Going straight there, and not by way of the next states, shortens the
    /// chain of results that each sample must wait for.
    pub next_drives: [Weights; MOST_DIODES],
    pub drives_per_input: [f64; MOST_DIODES],
    pub drives_per_dry: [f64; MOST_DIODES],
    /// What the first diode's result adds to the second's drive.
    pub coupling: f64,
    /// The drives at rest.
    pub biases: [f64; MOST_DIODES],
    /// The square of each knee's width.
    pub knees: [f64; MOST_DIODES],
    pub output: Weights,
    pub next_states: [Weights; MOST_STATES],
}

/// A capacitor's state is a voltage, and an inductor's a current. A diode's source is its current.
fn voltages(subcircuit: &Subcircuit, travels: &Travels, rate: f64) -> Voltages {
    let highest = subcircuit.parts.iter().flat_map(Part::nodes).max();
    let mut nodal = Nodal::new(highest.unwrap_or(OUTPUT));
    for part in &subcircuit.parts {
        match *part {
            Part::Resistor { ends, ohms } => nodal.add_conductance(ends, ohms.recip()),
            Part::Pot { ends, wiper, ohms, knob, taper } => {
                let share = taper.share(travels[knob].clamp(0.0, 1.0).into());
                for (end, share) in ends.into_iter().zip([share, 1.0 - share]) {
                    nodal.add_conductance([end, wiper], (ohms * (share + LEAST_TRACK)).recip());
                }
            }
            Part::Transconductance { ends, across, siemens } => {
                nodal.add_transconductance(ends, across, siemens);
            }
            _ => {}
        }
    }
    for (state, part) in subcircuit.storing_parts().enumerate() {
        match *part {
            Part::Capacitor { ends, farads } => {
                let siemens = farads * rate / IMPLICITNESS;
                nodal.add_conductance(ends, siemens);
                nodal.add_current(ends, state, -siemens);
            }
            Part::Inductor { ends, henries } => {
                nodal.add_conductance(ends, 0.5 / (henries * rate));
                nodal.add_current(ends, state, 1.0);
            }
            _ => {}
        }
    }
    for (diode, (ends, _)) in subcircuit.diodes().enumerate() {
        nodal.add_current(ends, FIRST_DIODE + diode, 1.0);
    }
    nodal.solve()
}

fn scaled(weights: Weights, gain: f64) -> Weights {
    weights.map(|weight| weight * gain)
}

impl Equations {
    pub fn new(subcircuit: &Subcircuit, travels: &Travels, rate: f64) -> Self {
        let voltages = voltages(subcircuit, travels, rate);
        let mut equations = Self { output: voltages.across([OUTPUT, GROUND]), ..Self::default() };
        for (state, part) in subcircuit.storing_parts().enumerate() {
            let (ends, gain, kept) = match *part {
                Part::Capacitor { ends, .. } => {
                    (ends, 1.0 / IMPLICITNESS, 1.0 - 1.0 / IMPLICITNESS)
                }
                Part::Inductor { ends, henries } => (ends, 1.0 / (henries * rate), 1.0),
                _ => continue,
            };
            equations.next_states[state] = scaled(voltages.across(ends), gain);
            equations.next_states[state][state] += kept;
        }
        let mut amps_per_unit = [1.0; SOURCES];
        for (diode, (ends, law)) in subcircuit.diodes().enumerate() {
            let across = voltages.across(ends);
            let curve = Curve::new(law, -across[FIRST_DIODE + diode]);
            let drive = scaled(across, curve.units_per_volt);
            for (state, next_state) in equations.next_states.iter().enumerate() {
                for (weight, share) in equations.next_drives[diode].iter_mut().zip(next_state) {
                    *weight += drive[state] * share;
                }
            }
            equations.drives_per_input[diode] = drive[INPUT_SOURCE];
            equations.drives_per_dry[diode] = drive[DRY_SOURCE];
            (equations.biases[diode], equations.knees[diode]) = (curve.bias, curve.knee);
            amps_per_unit[FIRST_DIODE + diode] = curve.amps_per_unit;
            if diode == 1 {
                equations.coupling = drive[FIRST_DIODE] * amps_per_unit[FIRST_DIODE];
            }
        }
        let Self { next_drives, output, next_states, .. } = &mut equations;
        for weights in next_drives.iter_mut().chain(next_states).chain([output]) {
            weights.iter_mut().zip(amps_per_unit).for_each(|(weight, amps)| *weight *= amps);
        }
        equations
    }
}

/// A diode's law, solved against the load line of the circuit around it.
struct Curve {
    /// From the voltage that the diode would have if it were open, to its curve's drive.
    units_per_volt: f64,
    bias: f64,
    knee: f64,
    /// From its curve's result to its current.
    amps_per_unit: f64,
}

impl Curve {
    fn new(law: Law, source_ohms: f64) -> Self {
        let source_ohms = source_ohms.max(1e-12);
        let drop_at_rest = source_ohms * law.amps_at_rest();
        match law {
            Law::Knee { volts, ohms, watts } => Self {
                units_per_volt: 1.0,
                bias: drop_at_rest - volts,
                knee: 4.0 * watts * (source_ohms + ohms),
                amps_per_unit: 0.5 / (source_ohms + ohms),
            },
            Law::Junction { volts, .. } => {
                let at_rest = (drop_at_rest / volts).max(f64::MIN_POSITIVE);
                Self {
                    units_per_volt: volts.recip(),
                    bias: at_rest + at_rest.ln(),
                    knee: 0.0,
                    amps_per_unit: volts / source_ohms,
                }
            }
        }
    }
}
