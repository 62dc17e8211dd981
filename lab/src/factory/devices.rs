//! Making Brasa's parts of a netlist's elements, around the voltages that they have at rest.

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use brasa_dsp::model::circuit::{DRY, GROUND, INPUT, Law, Node, OUTPUT};
use brasa_dsp::model::circuit::{Part, Sag, Subcircuit, Taper};

use super::netlist::Element;

/// kT/q at the 27 degrees that ngspice assumes.
const THERMAL_VOLTS: f64 = 0.025_865;
/// The output conductance of an ideal voltage source.
const SOURCE_SIEMENS: f64 = 100.0;
/// A transistor's collector is this far over its emitter when 1 mA of its current is lost.
const SATURATION_VOLTS: f64 = 0.04;

/// The netlist is cut at each of its buffers. `rest_volts` has every node's voltage with no input.
pub fn subcircuits(
    elements: &[Element],
    knobs: &[String],
    rest_volts: &HashMap<String, f64>,
) -> Result<Vec<Subcircuit>> {
    // A supply's voltage never changes, so to the signal it is ground.
    let supplies = elements.iter().filter(|element| element.kind == "v");
    let mut shared: HashMap<&str, Node> = supplies.map(|v| (&*v.nodes[0], GROUND)).collect();
    shared.extend([("0", GROUND), ("in", DRY)]);

    let (mut subcircuits, mut input, mut used) = (Vec::new(), "in", Vec::new());
    for elements in elements.split_inclusive(|element| element.kind == "buffer") {
        let buffer = elements.last().filter(|last| last.kind == "buffer");
        let output = buffer.map_or("out", |buffer| &buffer.nodes[0]);
        let mut builder = Builder {
            knobs,
            rest_volts,
            nodes: shared.clone(),
            last_node: OUTPUT,
            has_plain_diodes: elements.iter().any(|element| element.kind == "d"),
            subcircuit: Subcircuit { parts: Vec::new(), sag: None },
        };
        builder.nodes.extend([(input, INPUT), (output, OUTPUT)]);
        for element in elements.iter().filter(|element| !matches!(&*element.kind, "v" | "buffer")) {
            builder.add(element)?;
        }
        for name in builder.nodes.into_keys().filter(|name| !shared.contains_key(name)) {
            ensure!(!used.contains(&name), "node {name} is on both sides of a buffer");
            used.push(name);
        }
        subcircuits.push(builder.subcircuit);
        input = buffer.map_or(input, |buffer| &buffer.nodes[1]);
    }
    Ok(subcircuits)
}

struct Builder<'a> {
    knobs: &'a [String],
    rest_volts: &'a HashMap<String, f64>,
    nodes: HashMap<&'a str, Node>,
    last_node: Node,
    has_plain_diodes: bool,
    subcircuit: Subcircuit,
}

impl<'a> Builder<'a> {
    fn new_node(&mut self) -> Node {
        self.last_node += 1;
        self.last_node
    }

    /// The number of each of its nodes, and that node's voltage at rest.
    fn pins<const N: usize>(&mut self, element: &'a Element) -> Result<([Node; N], [f64; N])> {
        ensure!(element.nodes.len() == N, "{} needs {N} nodes", element.name);
        let (mut nodes, mut volts) = ([GROUND; N], [0.0; N]);
        for (pin, name) in element.nodes.iter().enumerate().filter(|(_, name)| *name != "0") {
            if !self.nodes.contains_key(&**name) {
                let node = self.new_node();
                self.nodes.insert(name, node);
            }
            nodes[pin] = self.nodes[&**name];
            volts[pin] = *self.rest_volts.get(name).with_context(|| format!("no node {name}"))?;
        }
        Ok((nodes, volts))
    }

    fn push(&mut self, part: Part) {
        self.subcircuit.parts.push(part);
    }

    fn add(&mut self, element: &'a Element) -> Result<()> {
        match &*element.kind {
            "r" | "c" | "l" => {
                let (ends, value) = (self.pins(element)?.0, element.number("value")?);
                match &*element.kind {
                    "r" => self.push(Part::Resistor { ends, ohms: value }),
                    "l" => self.push(Part::Inductor { ends, henries: value }),
                    // A capacitor of 0 is one that this amp leaves out.
                    _ if value == 0.0 => {}
                    _ => self.push(Part::Capacitor { ends, farads: value }),
                }
            }
            "g" => {
                let [from, to, plus, minus] = self.pins(element)?.0;
                self.transconductance([from, to], [plus, minus], element.number("value")?);
            }
            "e" => {
                let [high, low, plus, minus] = self.pins(element)?.0;
                let siemens = SOURCE_SIEMENS * element.number("value")?;
                self.transconductance([low, high], [plus, minus], siemens);
                self.push(Part::Resistor { ends: [high, low], ohms: SOURCE_SIEMENS.recip() });
            }
            "d" => {
                let (ends, [anode, cathode]) = self.pins(element)?;
                let volts = THERMAL_VOLTS * element.number("n")?;
                let amps = element.number("is")? * ((anode - cathode) / volts).exp();
                self.push(Part::Diode { ends, law: Law::Junction { amps, volts } });
            }
            "q" => self.transistor(element)?,
            "pot" => self.pot(element)?,
            "triode" => self.triode(element)?,
            "rails" => self.rails(element)?,
            _ => bail!("{} is of a kind that Brasa cannot play", element.name),
        }
        Ok(())
    }

    fn transconductance(&mut self, ends: [Node; 2], across: [Node; 2], siemens: f64) {
        self.push(Part::Transconductance { ends, across, siemens });
    }

    fn pot(&mut self, element: &'a Element) -> Result<()> {
        let ([low, wiper, high], ohms) = (self.pins(element)?.0, element.number("r")?);
        let taper = Taper { least: element.number("least")?, noon: element.number("noon")? };
        let dial = element.text("dial")?;
        if let Some(knob) = self.knobs.iter().position(|knob| knob == dial) {
            self.push(Part::Pot { ends: [low, high], wiper, ohms, knob, taper });
        } else {
            let share = taper.share(element.number("dial")? / 10.0);
            for (end, share) in [(low, share), (high, 1.0 - share)] {
                self.push(Part::Resistor { ends: [end, wiper], ohms: ohms * (share + 1e-4) });
            }
        }
        Ok(())
    }

    /// An inner node has the control voltage, which a diode keeps from going under zero.
    fn triode(&mut self, element: &'a Element) -> Result<()> {
        let ([plate, grid, cathode], [plate_v, grid_v, cathode_v]) = self.pins(element)?;
        let (mu, bend) = (element.number("mu")?, element.number("bend")?);
        let law = Law::Knee {
            volts: cathode_v - grid_v,
            ohms: element.number("grid_ohms")?,
            watts: element.number("grid_watts")?,
        };
        self.push(Part::Diode { ends: [grid, cathode], law });

        let control = self.new_node();
        self.transconductance([GROUND, control], [grid, cathode], 1.0);
        self.transconductance([GROUND, control], [plate, cathode], mu.recip());
        self.push(Part::Resistor { ends: [control, GROUND], ohms: 1.0 });
        let open = grid_v - cathode_v + (plate_v - cathode_v) / mu + element.number("offset")?;
        let volts = (open + (open * open + 4.0 * bend).sqrt()) / 2.0;
        let law = Law::Knee { volts, ohms: 1e-9, watts: bend };
        self.push(Part::Diode { ends: [GROUND, control], law });
        self.transconductance([plate, cathode], [control, GROUND], element.number("gm")?);
        Ok(())
    }

    /// The base current is read across a resistor of an ohm. A second diode stands for saturation.
    /// Between clipping diodes a transistor swings too little to clip, and is made linear.
    fn transistor(&mut self, element: &'a Element) -> Result<()> {
        let ([collector, base, emitter], [collector_v, base_v, emitter_v]) = self.pins(element)?;
        let (beta, volts) = (element.number("bf")?, THERMAL_VOLTS);
        let amps = element.number("is")? / beta * ((base_v - emitter_v) / volts).exp();
        let sensed = self.new_node();
        self.push(Part::Resistor { ends: [sensed, emitter], ohms: 1.0 });
        self.transconductance([collector, emitter], [sensed, emitter], beta);
        if self.has_plain_diodes {
            self.push(Part::Resistor { ends: [base, sensed], ohms: volts / amps });
        } else {
            self.push(Part::Diode { ends: [base, sensed], law: Law::Junction { amps, volts } });
            let amps = 1e-3 * ((SATURATION_VOLTS + emitter_v - collector_v) / volts).exp();
            self.push(Part::Diode {
                ends: [emitter, collector],
                law: Law::Junction { amps, volts },
            });
        }
        Ok(())
    }

    fn rails(&mut self, element: &'a Element) -> Result<()> {
        let [node, output] = self.pins(element)?.0;
        ensure!(output == OUTPUT, "{} must sag with its subcircuit's output", element.name);
        let law = Law::Knee {
            volts: element.number("volts")?,
            ohms: element.number("ohms")?,
            watts: element.number("watts")?,
        };
        self.push(Part::Diode { ends: [node, GROUND], law });
        self.push(Part::Diode { ends: [GROUND, node], law });
        let (volts_per_volt, seconds) = (element.number("sag")?, element.number("seconds")?);
        self.subcircuit.sag = Some(Sag { volts_per_volt, seconds });
        Ok(())
    }
}
