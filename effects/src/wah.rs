//! A wah, from the classic inductor circuit. The parts are named as in `assets/circuits/wah.cir`.
//!
//! The pot feeds the inverted output back through the tank's capacitor, which then seems up to thirty
//! times as large. The transistors are taken as linear, and the capacitors and the inductor follow the
//! trapezoidal rule, so a quick sweep rings as the circuit does.

use brasa_dsp::block::{Block, Case, Category, Context, Kind, Pair, Parameter, Role, Tempo};
use brasa_dsp::measure::db_to_gain;
use brasa_dsp::ramp::Ramp;
use brasa_dsp::settings::Range;

use crate::parts::knobs::Knobs;

pub static KIND: Kind = Kind {
    id: "wah",
    name: "Wah",
    purpose: "The classic rocking pedal. Right-click Pedal to give it to your expression pedal.",
    category: Category::Filter,
    colour: [150, 150, 156],
    case: Case::Treadle,
    emblem: &[|x| peak_at(x, 0.25), |x| peak_at(x, 0.5), |x| peak_at(x, 0.75)],
    parameters: &[
        Parameter::share("position", "Pedal", 0.5).role(Role::Treadle),
        Parameter::new("q", "Peak", Range::Logarithmic(0.33, 3.0), 1.0).unit("x"),
        Parameter::new("level", "Level", Range::Linear(-12.0, 12.0), 0.0).unit("dB"),
        Parameter::new("auto", "Off at heel", Range::Switch, 0.0),
    ],
    memory_s: Some(0.05),
    build: |context| Some(Box::new(Wah::new(context.rate))),
    ..Kind::USUAL
};

fn peak_at(x: f32, centre: f32) -> f32 {
    1.9 / (18.0 * (x - centre)).hypot(1.0) - 1.0
}

const R_IN: f64 = 68e3;
const C_IN: f64 = 10e-9;
const R_BASE: f64 = 1.5e3;
const L1: f64 = 0.5;
const R_WINDING: f64 = 30.0;
const R_Q: f64 = 33e3;
const C_TANK: f64 = 10e-9;
const R_BIAS: f64 = 470e3;
const R_GROUND: f64 = 82e3;
const C_BYPASS: f64 = 4.7e-6;
const C_OUT: f64 = 220e-9;
const C_SLIDER: f64 = 220e-9;
const R_POT: f64 = 100e3;
const R_FOLLOWER_BIAS: f64 = 470e3;
/// From the operating point: Q1's gain under its load, the resistance into its base and out of its
/// collector, and Q2's gain.
const Q1_GAIN: f64 = 32.2;
const Q1_BASE_OHMS: f64 = 425e3;
const Q1_COLLECTOR_OHMS: f64 = 20e3;
const Q2_GAIN: f64 = 0.99;

/// On top of the circuit's own gain, so that a guitar is as loud with it as without.
const MAKE_UP_DB: f64 = -7.5;
/// With Off at heel, it is off once the pedal has stayed under this for so long.
const HEEL: f32 = 0.03;
const HEEL_S: f64 = 0.4;

/// What the capacitors and the inductor hold over from the last frame.
#[derive(Clone, Copy, Default)]
struct Memory {
    c_in_volts: f64,
    c_tank_volts: f64,
    c_bypass_volts: f64,
    c_out_volts: f64,
    l1_amperes: f64,
}

/// The whole circuit for one frame, if the base were at some voltage.
struct Guess {
    /// The current into the tank that does not come out of it. It is 0 for the true voltage.
    excess_amperes: f64,
    output_volts: f64,
    memory: Memory,
}

#[derive(Clone, Copy)]
struct Circuit {
    memory: Memory,
    half_frame_s: f64,
}

impl Circuit {
    /// `feedback` is the share of the output at Q2's emitter.
    #[inline(always)]
    fn guess(&self, input: f64, base: f64, feedback: f64, q_siemens: f64) -> Guess {
        let (old, half_frame_s) = (&self.memory, self.half_frame_s);
        let in_amperes = (input - base - old.c_in_volts) * (R_IN + half_frame_s / C_IN).recip();
        let collector = -Q1_GAIN * base;
        let out_ohms = R_POT + Q1_COLLECTOR_OHMS + half_frame_s / C_OUT;
        let out_amperes = (collector - old.c_out_volts) * out_ohms.recip();
        let output_volts = out_amperes * (R_POT + Q1_COLLECTOR_OHMS);

        let base_amperes = in_amperes - base * Q1_BASE_OHMS.recip();
        let tank = base - R_BASE * base_amperes;
        let across_c_tank = tank - feedback * output_volts;
        let tank_amperes =
            base_amperes - (across_c_tank - old.c_tank_volts) * (C_TANK / half_frame_s);

        let bypass_siemens = C_BYPASS / half_frame_s;
        let bias_amperes =
            tank_amperes + collector * R_BIAS.recip() + bypass_siemens * old.c_bypass_volts;
        let bias = bias_amperes * (bypass_siemens + R_BIAS.recip() + R_GROUND.recip()).recip();
        let l1_ohms = L1 / half_frame_s;
        let l1_amperes = (tank - bias + l1_ohms * old.l1_amperes) * (l1_ohms + R_WINDING).recip();
        Guess {
            excess_amperes: tank_amperes - l1_amperes - (tank - bias) * q_siemens,
            output_volts,
            memory: Memory {
                c_in_volts: old.c_in_volts + in_amperes * (2.0 * half_frame_s / C_IN),
                c_tank_volts: 2.0 * across_c_tank - old.c_tank_volts,
                c_bypass_volts: 2.0 * bias - old.c_bypass_volts,
                c_out_volts: old.c_out_volts + out_amperes * (2.0 * half_frame_s / C_OUT),
                l1_amperes: 2.0 * l1_amperes - old.l1_amperes,
            },
        }
    }

    /// The excess is a straight line in the base's voltage, so two guesses give the true one.
    #[inline(always)]
    fn tick(&mut self, input: f64, feedback: f64, q_siemens: f64) -> f64 {
        let at_rest = Self { memory: Memory::default(), ..*self };
        let excess_per_volt = at_rest.guess(0.0, 1.0, feedback, q_siemens).excess_amperes;
        let base =
            self.guess(input, 0.0, feedback, q_siemens).excess_amperes * -excess_per_volt.recip();
        let solved = self.guess(input, base, feedback, q_siemens);
        self.memory = solved.memory;
        solved.output_volts
    }
}

/// The pot's taper moves the peak evenly in octaves, from 400 Hz at the heel to 2.2 kHz at the toe.
fn feedback_at(position: f32) -> f64 {
    const TAPER: f64 = 32.0;
    let wiper = (TAPER.powf(1.0 - f64::from(position)) - 1.0) / (TAPER - 1.0);
    // The follower's bias resistor adds a little, in proportion to the pot's own resistance.
    let pot_ohms = R_POT * wiper * (1.0 - wiper);
    Q2_GAIN * (wiper * R_FOLLOWER_BIAS + pot_ohms) / (R_FOLLOWER_BIAS + pot_ohms)
}

struct Wah {
    circuit: Circuit,
    /// The feedback, the conductance across the tank, and the output's gain.
    knobs: Knobs<3>,
    is_parked: bool,
    parked_frames: usize,
    longest_parked_frames: usize,
    engaged: Ramp,
}

impl Wah {
    fn new(rate: f64) -> Self {
        Self {
            circuit: Circuit { memory: Memory::default(), half_frame_s: 0.5 / rate },
            knobs: Knobs::new(rate),
            is_parked: false,
            parked_frames: 0,
            longest_parked_frames: (HEEL_S * rate) as usize,
            engaged: Ramp::new(1.0, rate),
        }
    }
}

impl Block for Wah {
    fn set(&mut self, values: &[f32], _: Tempo) {
        let &[position, peak, level_db, is_off_at_heel] = values else { return };
        // The circuit inverts.
        let gain = -db_to_gain(MAKE_UP_DB + f64::from(level_db)) as f32;
        let feedback = feedback_at(position);
        // What the follower's bias resistor feeds past the pot comes a quarter of a cycle late, and damps.
        let bias_siemens = (1.0 - feedback) * Q1_GAIN * C_TANK / (R_FOLLOWER_BIAS * C_SLIDER);
        let q_siemens = (f64::from(peak) * R_Q).recip() + bias_siemens;
        self.knobs.set([feedback as f32, q_siemens as f32, gain]);
        self.is_parked = is_off_at_heel != 0.0 && position < HEEL;
        if !self.is_parked {
            self.parked_frames = 0;
            self.engaged.set(1.0);
        }
    }

    fn process(&mut self, [samples, _]: Pair, _: &Context) {
        // A copy stays in registers.
        let mut circuit = self.circuit;
        for sample in samples {
            self.parked_frames += usize::from(self.is_parked);
            if self.parked_frames == self.longest_parked_frames {
                self.engaged.set(0.0);
            }
            let [feedback, q_siemens, gain] = self.knobs.advance().map(f64::from);
            let wet = (gain * circuit.tick((*sample).into(), feedback, q_siemens)) as f32;
            *sample += self.engaged.advance_eased() * (wet - *sample);
        }
        self.circuit = circuit;
    }

    fn reset(&mut self) {
        self.circuit.memory = Memory::default();
        self.knobs.settle();
        self.engaged.set((!self.is_parked).into());
        self.engaged.settle();
    }
}
