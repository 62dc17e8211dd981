//! What a subcircuit is made of.

use serde::{Deserialize, Serialize};

/// Numbered within a subcircuit.
pub type Node = usize;

pub const GROUND: Node = 0;
/// Held at the output voltage of the subcircuit before.
pub const INPUT: Node = 1;
/// Held at the whole circuit's input voltage, for a pedal that blends the clean guitar in.
pub const DRY: Node = 2;
pub const OUTPUT: Node = 3;

pub(super) const MOST_NODES: usize = 20;
/// Capacitors and inductors together.
pub(super) const MOST_STATES: usize = 5;
pub(super) const MOST_DIODES: usize = 2;
const MOST_PARTS: usize = 64;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Subcircuit {
    pub parts: Vec<Part>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sag: Option<Sag>,
}

/// A supply that gives way under load: the mean size of the output lowers both diodes' thresholds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sag {
    pub volts_per_volt: f64,
    pub seconds: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Part {
    Resistor {
        ends: [Node; 2],
        ohms: f64,
    },
    Capacitor {
        ends: [Node; 2],
        farads: f64,
    },
    Inductor {
        ends: [Node; 2],
        henries: f64,
    },
    /// The wiper is at the first end when its knob is turned down.
    Pot {
        ends: [Node; 2],
        wiper: Node,
        ohms: f64,
        knob: usize,
        taper: Taper,
    },
    /// Takes a current from its first end to its second, in proportion to the voltage `across`.
    Transconductance {
        ends: [Node; 2],
        across: [Node; 2],
        siemens: f64,
    },
    /// The anode comes first.
    Diode {
        ends: [Node; 2],
        law: Law,
    },
}

/// The share of a pot's track that lies under its wiper.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Taper {
    /// With the knob turned down, as if a resistor ended the track.
    pub least: f64,
    /// Of the rest, at noon: 0.5 for a linear pot, and 0.1 for an audio taper.
    pub noon: f64,
}

impl Taper {
    pub fn share(self, travel: f64) -> f64 {
        let growth = (1.0 / self.noon - 1.0).powi(2);
        let is_linear = (growth - 1.0).abs() < 1e-6;
        let curved = if is_linear { travel } else { (growth.powf(travel) - 1.0) / (growth - 1.0) };
        self.least + (1.0 - self.least) * curved
    }
}

/// How a diode's current `i` follows its voltage `v`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Law {
    /// `i (i ohms + volts - v) = watts`: a threshold and a slope, joined by a hyperbola.
    Knee { volts: f64, ohms: f64, watts: f64 },
    /// `i = amps exp(v / volts)`.
    Junction { amps: f64, volts: f64 },
}

impl Law {
    pub(super) fn amps_at_rest(self) -> f64 {
        match self {
            Self::Knee { volts, ohms, watts } => {
                2.0 * watts / (volts + (volts * volts + 4.0 * watts * ohms).sqrt())
            }
            Self::Junction { amps, .. } => amps,
        }
    }
}

impl Part {
    /// Filled up with ground.
    pub(super) fn nodes(&self) -> [Node; 4] {
        match *self {
            Self::Pot { ends, wiper, .. } => [ends[0], ends[1], wiper, GROUND],
            Self::Transconductance { ends, across, .. } => [ends[0], ends[1], across[0], across[1]],
            Self::Resistor { ends, .. }
            | Self::Capacitor { ends, .. }
            | Self::Inductor { ends, .. }
            | Self::Diode { ends, .. } => [ends[0], ends[1], GROUND, GROUND],
        }
    }

    fn is_in_range(&self, knobs: usize) -> bool {
        let is_positive = |value: f64| (1e-15..=1e15).contains(&value);
        match *self {
            Self::Resistor { ohms: value, .. }
            | Self::Capacitor { farads: value, .. }
            | Self::Inductor { henries: value, .. } => is_positive(value),
            Self::Pot { ohms, knob, taper, .. } => {
                is_positive(ohms)
                    && knob < knobs
                    && (0.0..1.0).contains(&taper.least)
                    && (0.001..=0.999).contains(&taper.noon)
            }
            Self::Transconductance { siemens, .. } => is_positive(siemens.abs()),
            Self::Diode { law: Law::Knee { volts, ohms, watts }, .. } => {
                volts.abs() <= 1e4 && is_positive(ohms) && is_positive(watts)
            }
            Self::Diode { law: Law::Junction { amps, volts }, .. } => {
                (f64::MIN_POSITIVE..=1e3).contains(&amps) && (1e-3..=1e3).contains(&volts)
            }
        }
    }
}

impl Subcircuit {
    pub(super) fn has_knob(&self, index: usize) -> bool {
        self.parts.iter().any(|part| matches!(part, Part::Pot { knob, .. } if *knob == index))
    }

    /// The capacitors and inductors, in the order of their states.
    pub(super) fn storing_parts(&self) -> impl Iterator<Item = &Part> {
        self.parts
            .iter()
            .filter(|part| matches!(part, Part::Capacitor { .. } | Part::Inductor { .. }))
    }

    /// Each one's ends and law.
    pub(super) fn diodes(&self) -> impl Iterator<Item = ([Node; 2], Law)> {
        self.parts.iter().filter_map(|part| match *part {
            Part::Diode { ends, law } => Some((ends, law)),
            _ => None,
        })
    }

    /// Whether it has two that are not back to back, and so may conduct at once.
    pub(super) fn has_unpaired_diodes(&self) -> bool {
        let mut ends = self.diodes().map(|(ends, _)| ends);
        ends.next()
            .zip(ends.next())
            .is_some_and(|([anode, cathode], other)| other != [cathode, anode])
    }

    pub(super) fn fault(&self, knobs: usize) -> Option<&'static str> {
        let sag_is_in_range = |sag: Sag| {
            (0.0..1.0).contains(&sag.volts_per_volt) && (1e-3..=10.0).contains(&sag.seconds)
        };
        if self.storing_parts().count() > MOST_STATES {
            Some("a subcircuit has more than five capacitors and inductors")
        } else if self.diodes().count() > MOST_DIODES {
            Some("a subcircuit has more than two diodes")
        } else if self.parts.len() > MOST_PARTS
            || self.parts.iter().flat_map(Part::nodes).any(|node| node >= MOST_NODES)
        {
            Some("a subcircuit has too many parts or nodes")
        } else if !self.parts.iter().all(|part| part.is_in_range(knobs))
            || !self.sag.is_none_or(sag_is_in_range)
        {
            Some("a part's value is out of range")
        } else {
            None
        }
    }
}
