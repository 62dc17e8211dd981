//! The passive bass, middle and treble network of most guitar amps.
//!
//! Its pots interact: with two of them down, the level falls much further than their two effects
//! added. No spline through a few takes finds that, so a model may hold the circuit itself, and its
//! spline then carries only what the circuit leaves unexplained.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::tone_filter::{BANDS, band_hertz};
use crate::spectrum::Complex;

/// Scaling every impedance alike changes nothing, so one is fixed.
const TREBLE_OHMS: f64 = 250e3;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pot {
    /// Which of the model's knobs turns it. With none, it stands in the middle.
    pub knob: Option<usize>,
    /// Its share is `(exp(bow * travel) - 1) / (exp(bow) - 1)`: 0 is linear, and 4.4 an audio taper.
    pub bow: f64,
}

impl Pot {
    fn share(self, travels: &[f32], dead_travel: f64) -> f64 {
        let travel = self.knob.and_then(|knob| travels.get(knob)).map_or(0.5, |&at| at.into());
        let travel = ((travel - dead_travel) / (1.0 - 2.0 * dead_travel)).clamp(0.0, 1.0);
        if self.bow.abs() < 1e-9 {
            travel
        } else {
            (self.bow * travel).exp_m1() / self.bow.exp_m1()
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ToneStack {
    /// Bass, middle and treble, here and in `farads`.
    pub pots: [Pot; 3],
    pub farads: [f64; 3],
    pub source_ohms: f64,
    pub slope_ohms: f64,
    /// What the stack drives, such as a volume pot.
    pub load_ohms: f64,
    /// Of the bass and the middle pot: the whole track, and what is left with the knob at its lowest.
    pub track_ohms: [f64; 2],
    pub end_ohms: [f64; 2],
    /// At each end of a pot, the share of its travel in which the wiper is off the track.
    pub dead_travel: f64,
    /// The middle capacitor goes to its pot's wiper, as in British amps. In American ones that pot
    /// is a variable resistor.
    pub has_middle_wiper: bool,
}

impl ToneStack {
    pub const MOST_DEAD_TRAVEL: f64 = 0.15;

    /// Whether every response is finite and not zero.
    pub(super) fn is_valid(&self, knobs: usize) -> bool {
        let resistors = [self.source_ohms, self.slope_ohms, self.load_ohms];
        let mut ohms = resistors.into_iter().chain(self.track_ohms).chain(self.end_ohms);
        ohms.all(|ohms| (1e-3..=1e10).contains(&ohms))
            && (0.0..=Self::MOST_DEAD_TRAVEL).contains(&self.dead_travel)
            && self.farads.iter().all(|farads| (1e-15..=1e-2).contains(farads))
            && self.pots.iter().all(|pot| pot.bow.abs() <= 20.0 && pot.knob < Some(knobs))
    }

    /// At these frequencies, from `angular_frequencies`.
    pub fn response(&self, travels: &[f32], radians_per_s: &[f64; BANDS]) -> [Complex; BANDS] {
        let [bass, middle, treble] = self.pots.map(|pot| pot.share(travels, self.dead_travel));
        let above_wiper = if self.has_middle_wiper { 1.0 - middle } else { 0.0 };
        let bass_ohms =
            self.end_ohms[0] + bass * self.track_ohms[0] + above_wiper * self.track_ohms[1];
        let middle_ohms = self.end_ohms[1] + middle * self.track_ohms[1];
        radians_per_s.map(|frequency| {
            let [bass_cap, middle_cap, treble_cap] =
                self.farads.map(|farads| Complex::new(0.0, -1.0 / (frequency * farads)));
            // Two capacitors and the bass pot form a triangle. As a star (the delta-wye transform),
            // it leaves two branches in parallel from the input, and one to ground.
            let per_triangle = (bass_cap + middle_cap + bass_ohms).inv();
            let slope_branch = self.slope_ohms + bass_cap * middle_cap * per_triangle;
            let under_treble_pot = bass_cap * bass_ohms * per_triangle;
            let over_output = treble_cap + (1.0 - treble) * TREBLE_OHMS;
            let under_output = under_treble_pot + treble * TREBLE_OHMS;
            let to_ground = middle_cap * bass_ohms * per_triangle + middle_ohms;
            // Those branches are a triangle too. Its star is a divider with a third arm to the load,
            // and each arm here is `around` times too large.
            let around = slope_branch + over_output + under_output;
            let upper = self.source_ohms * around + slope_branch * over_output;
            let lower = to_ground * around + slope_branch * under_output;
            let load = self.load_ohms * around;
            lower * load / ((upper + lower) * (load + over_output * under_output) + upper * lower)
        })
    }

    /// Of the tone's bands.
    pub fn angular_frequencies() -> [f64; BANDS] {
        std::array::from_fn(|band| TAU * band_hertz(band))
    }

    /// The textbook values of each kind, for the knobs at these places.
    pub fn textbook(has_middle_wiper: bool, knobs: [Option<usize>; 3]) -> Self {
        let pots =
            [0, 1, 2].map(|at| Pot { knob: knobs[at], bow: if at == 0 { 3.5 } else { 0.0 } });
        let (farads, source_ohms, slope_ohms, track_ohms) = match has_middle_wiper {
            true => ([22e-9, 22e-9, 470e-12], 1.3e3, 33e3, [1e6, 25e3]),
            false => ([100e-9, 47e-9, 250e-12], 38e3, 100e3, [250e3, 10e3]),
        };
        Self {
            pots,
            farads,
            source_ohms,
            slope_ohms,
            load_ohms: 1e6,
            track_ohms,
            end_ohms: [500.0, 200.0],
            dead_travel: 0.05,
            has_middle_wiper,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The output by nodal analysis, with Gaussian elimination.
    fn by_nodes(stack: &ToneStack, [bass, middle, treble]: [f64; 3], frequency: f64) -> Complex {
        let [input, top, output, low, slope, wiper, ground] = [0, 1, 2, 3, 4, 5, 6];
        let resistor = |ohms: f64| Complex::from(1.0 / ohms);
        let capacitor = |at: usize| Complex::new(0.0, frequency * stack.farads[at]);
        let above_wiper = f64::from(stack.has_middle_wiper) * (1.0 - middle) * stack.track_ohms[1];
        let parts = [
            (input, ground, resistor(stack.source_ohms)),
            (output, ground, resistor(stack.load_ohms)),
            (input, top, capacitor(2)),
            (top, output, resistor((1.0 - treble) * 250e3)),
            (output, low, resistor(treble * 250e3)),
            (input, slope, resistor(stack.slope_ohms)),
            (slope, low, capacitor(0)),
            (slope, wiper, capacitor(1)),
            (low, wiper, resistor(bass * stack.track_ohms[0] + stack.end_ohms[0] + above_wiper)),
            (wiper, ground, resistor(middle * stack.track_ohms[1] + stack.end_ohms[1])),
        ];
        let mut rows = [[Complex::ZERO; 7]; 7];
        for (a, b, admittance) in parts {
            for (row, column, sign) in [(a, a, 1.0), (b, b, 1.0), (a, b, -1.0), (b, a, -1.0)] {
                rows[row][column] += sign * admittance;
            }
        }
        // Ground's column becomes the currents: one volt behind the source resistor.
        (0..6).for_each(|row| rows[row][ground] = f64::from(row == input) * parts[0].2);
        for column in 0..6 {
            let pivot = rows[column].map(|entry| entry / rows[column][column]);
            rows = rows.map(|row| std::array::from_fn(|at| row[at] - row[column] * pivot[at]));
            rows[column] = pivot;
        }
        rows[output][ground]
    }

    #[test]
    fn both_kinds_equal_nodal_analysis() {
        let frequencies = ToneStack::angular_frequencies();
        for (has_wiper, travels) in [(true, [0.25, 0.75, 0.5]), (false, [1.0, 0.0625, 0.125])] {
            let mut stack = ToneStack::textbook(has_wiper, [0, 1, 2].map(Some));
            (stack.pots[0].bow, stack.dead_travel) = (0.0, 0.1);
            let shares = travels.map(|travel| (1.25 * f64::from(travel) - 0.125).clamp(0.0, 1.0));
            for (got, &frequency) in stack.response(&travels, &frequencies).iter().zip(&frequencies)
            {
                let wanted = by_nodes(&stack, shares, frequency);
                assert!((got / wanted - 1.0).norm() < 1e-9, "{got} against {wanted}");
            }
        }
    }
}
