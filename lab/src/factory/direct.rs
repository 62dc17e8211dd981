//! Making a model that plays a netlist's circuit itself.

use anyhow::{Result, bail};
use brasa_capture::RATE;
use brasa_dsp::model::circuit::Circuit;
use brasa_dsp::model::{Knob, Model, Provenance};

use super::{devices, netlist};
use crate::spice::{Bench, Netlist};

/// An interface's instrument input reaches full scale at about 4 V. These circuits have sharp edges,
/// so the solver takes short steps.
pub const PEDAL_BENCH: Bench =
    Bench { input_volts: 4.0, output_volts: 4.0, longest_step_s: 2.6e-6 };
/// At this scale an amp with its knobs at noon is about as loud as a capture.
pub const AMP_BENCH: Bench = Bench { output_volts: 85.0, ..PEDAL_BENCH };

pub fn make(source: &Netlist) -> Result<(Model, Provenance)> {
    let elements = netlist::elements(&source.parts)?;
    let circuit = Circuit {
        knobs: source.knobs.iter().map(|name| Knob::new(name, 0.0, 10.0)).collect(),
        input_volts: source.bench.input_volts,
        output_volts: source.bench.output_volts,
        subcircuits: devices::subcircuits(&elements, &source.knobs, &source.rest_volts()?)?,
    };
    if let Some(fault) = circuit.fault() {
        bail!("{} cannot be played: {fault}", source.name);
    }
    let model = Model::Circuit(circuit.into()).set_to_values(&source.usual_values);
    Ok((model, Provenance { method: "circuit".into(), rate: RATE, ..Provenance::default() }))
}
