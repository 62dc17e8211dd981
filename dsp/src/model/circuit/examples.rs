//! Small circuits for tests.

use super::{Circuit, GROUND, INPUT, Law, OUTPUT, Part, Subcircuit, Taper};
use crate::model::{Knob, Model};

/// With one knob, and 1 V as full scale.
pub fn model_of(subcircuits: &[&[Part]]) -> Model {
    let subcircuit = |parts: &&[Part]| Subcircuit { parts: parts.to_vec(), sag: None };
    let circuit = Circuit {
        knobs: vec![Knob::new("gain", 0.0, 10.0)],
        input_volts: 1.0,
        output_volts: 1.0,
        subcircuits: subcircuits.iter().map(subcircuit).collect(),
    };
    assert_eq!(circuit.fault(), None);
    Model::Circuit(circuit.into())
}

/// An audio-taper pot.
pub const VOLUME: Part = Part::Pot {
    ends: [GROUND, INPUT],
    wiper: OUTPUT,
    ohms: 1e6,
    knob: 0,
    taper: Taper { least: 0.0, noon: 0.1 },
};

/// A gain of 20 into 2.2k, 10 nF and two silicon diodes.
pub fn diode_clipper() -> Model {
    let law = Law::Junction { amps: 2.5e-9, volts: 0.045 };
    model_of(&[&[
        Part::Transconductance {
            ends: [GROUND, OUTPUT],
            across: [INPUT, GROUND],
            siemens: 20.0 / 2200.0,
        },
        Part::Resistor { ends: [OUTPUT, GROUND], ohms: 2200.0 },
        Part::Capacitor { ends: [OUTPUT, GROUND], farads: 10e-9 },
        Part::Diode { ends: [OUTPUT, GROUND], law },
        Part::Diode { ends: [GROUND, OUTPUT], law },
    ]])
}

/// A volume control, and then a stage whose grid conducts at 0.1 V and which cuts off at -0.2 V.
pub fn triode_stage() -> Model {
    let (grid, control) = (4, 5);
    let stage = [
        Part::Resistor { ends: [INPUT, grid], ohms: 100e3 },
        Part::Capacitor { ends: [grid, GROUND], farads: 100e-12 },
        Part::Diode { ends: [grid, GROUND], law: Law::Knee { volts: 0.1, ohms: 1e3, watts: 1e-9 } },
        Part::Transconductance { ends: [GROUND, control], across: [grid, GROUND], siemens: 1.0 },
        Part::Resistor { ends: [control, GROUND], ohms: 1.0 },
        Part::Diode {
            ends: [GROUND, control],
            law: Law::Knee { volts: 0.2, ohms: 1e-9, watts: 1e-3 },
        },
        Part::Transconductance { ends: [OUTPUT, GROUND], across: [control, GROUND], siemens: 1e-3 },
        Part::Resistor { ends: [OUTPUT, GROUND], ohms: 4e3 },
    ];
    model_of(&[&[VOLUME], &stage])
}
