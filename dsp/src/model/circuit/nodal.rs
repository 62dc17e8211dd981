//! Nodal analysis: every node's voltage, as a weighted sum of what drives a subcircuit.

use super::parts::{DRY, GROUND, INPUT, MOST_DIODES, MOST_NODES, MOST_STATES, Node, OUTPUT};

/// What drives a subcircuit in one sample: its states, its two inputs, and its diodes' currents.
pub const SOURCES: usize = FIRST_DIODE + MOST_DIODES;
pub const INPUT_SOURCE: usize = MOST_STATES;
pub const DRY_SOURCE: usize = MOST_STATES + 1;
pub const FIRST_DIODE: usize = MOST_STATES + 2;

/// A weight for each source.
pub type Weights = [f64; SOURCES];

/// From each node to ground, so that a node with no other path still has a voltage.
const LEAK_SIEMENS: f64 = 1e-12;

/// For each node, the currents that leave it through its parts equal those that are fed in.
pub struct Nodal {
    nodes: usize,
    siemens: [[f64; MOST_NODES]; MOST_NODES],
    fed: [Weights; MOST_NODES],
}

impl Nodal {
    /// Of nodes up to `highest`.
    pub fn new(highest: Node) -> Self {
        Self {
            nodes: highest.max(OUTPUT) + 1,
            siemens: [[0.0; MOST_NODES]; MOST_NODES],
            fed: [[0.0; SOURCES]; MOST_NODES],
        }
    }

    pub fn add_transconductance(&mut self, [from, to]: [Node; 2], across: [Node; 2], siemens: f64) {
        for (node, siemens) in [(from, siemens), (to, -siemens)] {
            self.siemens[node][across[0]] += siemens;
            self.siemens[node][across[1]] -= siemens;
        }
    }

    pub fn add_conductance(&mut self, ends: [Node; 2], siemens: f64) {
        self.add_transconductance(ends, ends, siemens);
    }

    /// A current from the first node to the second, of `amps` for each unit of `source`.
    pub fn add_current(&mut self, [from, to]: [Node; 2], source: usize, amps: f64) {
        self.fed[from][source] -= amps;
        self.fed[to][source] += amps;
    }

    /// Gauss-Jordan elimination with row pivoting. It runs on the audio thread while a knob turns.
    pub fn solve(mut self) -> Voltages {
        let unknown = OUTPUT..self.nodes;
        for node in unknown.clone() {
            self.siemens[node][node] += LEAK_SIEMENS;
            self.fed[node][INPUT_SOURCE] -= self.siemens[node][INPUT];
            self.fed[node][DRY_SOURCE] -= self.siemens[node][DRY];
        }
        for node in unknown.clone() {
            let size = |row: &Node| self.siemens[*row][node].abs();
            let pivot = (node..self.nodes).max_by(|a, b| size(a).total_cmp(&size(b)));
            self.siemens.swap(node, pivot.unwrap_or(node));
            self.fed.swap(node, pivot.unwrap_or(node));
            let scale = self.siemens[node][node].recip();
            let siemens = self.siemens[node].map(|value| value * scale);
            let fed = self.fed[node].map(|value| value * scale);
            for row in unknown.clone() {
                let share = self.siemens[row][node];
                if share != 0.0 {
                    subtract(&mut self.siemens[row], share, &siemens);
                    subtract(&mut self.fed[row], share, &fed);
                }
            }
            (self.siemens[node], self.fed[node]) = (siemens, fed);
        }
        self.fed[GROUND..OUTPUT].fill([0.0; SOURCES]);
        self.fed[INPUT][INPUT_SOURCE] = 1.0;
        self.fed[DRY][DRY_SOURCE] = 1.0;
        Voltages(self.fed)
    }
}

fn subtract<const N: usize>(row: &mut [f64; N], share: f64, other: &[f64; N]) {
    for (value, other) in row.iter_mut().zip(other) {
        *value -= share * other;
    }
}

pub struct Voltages([Weights; MOST_NODES]);

impl Voltages {
    pub fn across(&self, [high, low]: [Node; 2]) -> Weights {
        std::array::from_fn(|source| self.0[high][source] - self.0[low][source])
    }
}
