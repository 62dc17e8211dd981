//! All subcircuits at once, one in each lane.
//!
//! Each lane works two samples behind the one before, so that no lane waits for its input. Eight
//! lanes thus delay the sound by 15 samples of the inner rate, or 78 microseconds. A vector of
//! sixteen holds those eight lanes twice, and so works out two sums, or both diodes, at a time.

use fearless_simd::{Level, dispatch, f32x8, f32x16, prelude::*};

use super::coefficients::{Coefficients, Rows, load, stored};
use super::curves::{junction, knee};
use super::nodal::{DRY_SOURCE, FIRST_DIODE, INPUT_SOURCE, SOURCES};
use super::parts::Subcircuit;
use super::{Circuit, MOST_SUBCIRCUITS};
use crate::filter::Oversampler;
use crate::simd::{self, Line};

/// A diode's bend is widened so that no edge passes it in less than about this time. That takes away
/// what would alias, and leaves slower signals as they are.
const EDGE_S: f64 = 5e-6;
/// An output past this means that the circuit has run away.
const MOST_OUTPUT: f32 = 1e6;

#[derive(Clone, Copy, Default)]
struct Memory {
    /// The states and the inputs for the coming sample, each in both halves.
    sources: [Line; FIRST_DIODE],
    /// These two are on their way to the next lane.
    output: Line,
    dry: Line,
    /// The coming sample's and the last one's, without their biases.
    drives: Line,
    last_drives: Line,
    sag_volts: Line,
}

#[derive(Clone, Copy)]
enum Kernel {
    Knees,
    /// No two of a subcircuit's junctions conduct at once.
    Junctions,
    /// The second junction is solved after the first, which takes longer. A transistor needs it.
    JunctionsInTurn,
}

pub struct Pipeline {
    level: Level,
    kernel: Kernel,
    last_lane: usize,
    input_volts: f32,
    output_gain: f32,
    /// Samples in a frame, and in `EDGE_S`.
    factor: usize,
    edge_samples: f32,
    /// With each sample, the sag keeps a share of itself and takes one of the output's size.
    sag_kept: Line,
    sag_taken: Line,
    now: Coefficients,
    pub targets: Coefficients,
    /// The change with each frame of a glide, and how many frames are left of it.
    slopes: Coefficients,
    gliding_frames: usize,
    memory: Memory,
    /// The outputs of every turn. Picking the last lane out on the spot would stall each turn.
    outputs: Box<[[f32; MOST_SUBCIRCUITS]]>,
}

impl Pipeline {
    /// It runs at `factor` times `rate`, and is silent until it has been given targets.
    pub fn new(circuit: &Circuit, rate: f64, factor: usize) -> Self {
        let inner_rate = rate * factor as f64;
        let (mut sag_kept, mut sag_taken) = (Line::default(), Line::default());
        for (lane, subcircuit) in circuit.subcircuits.iter().enumerate() {
            let Some(sag) = subcircuit.sag else { continue };
            let share = 1.0 / (sag.seconds * inner_rate);
            for lane in [lane, lane + MOST_SUBCIRCUITS] {
                sag_kept.0[lane] = (1.0 - share) as f32;
                sag_taken.0[lane] = (share * sag.volts_per_volt) as f32;
            }
        }
        let kernel = if !circuit.has_junctions() {
            Kernel::Knees
        } else if circuit.subcircuits.iter().any(Subcircuit::has_unpaired_diodes) {
            Kernel::JunctionsInTurn
        } else {
            Kernel::Junctions
        };
        Self {
            level: simd::level(),
            kernel,
            last_lane: circuit.subcircuits.len() - 1,
            input_volts: circuit.input_volts as f32,
            output_gain: circuit.output_volts.recip() as f32,
            factor,
            edge_samples: (EDGE_S * inner_rate) as f32,
            sag_kept,
            sag_taken,
            now: Coefficients::default(),
            targets: Coefficients::default(),
            slopes: Coefficients::default(),
            gliding_frames: 0,
            memory: Memory::default(),
            outputs: vec![[0.0; MOST_SUBCIRCUITS]; Oversampler::MOST_SAMPLES].into(),
        }
    }

    /// Moves every coefficient in a straight line to its target, over the next `frames`.
    pub fn glide(&mut self, frames: usize) {
        let share = (frames as f32).recip();
        let ways = self.now.lines().iter().zip(self.targets.lines());
        for (slope, (from, to)) in self.slopes.lines().iter_mut().zip(ways) {
            slope.0 = std::array::from_fn(|lane| share * (to.0[lane] - from.0[lane]));
        }
        self.gliding_frames = frames;
    }

    /// Whole frames, and no more than an oversampler hands over at once.
    pub fn process(&mut self, samples: &mut [f32]) {
        dispatch!(self.level, simd => match self.kernel {
            Kernel::Knees => self.run::<_, false, false>(simd, samples),
            Kernel::Junctions => self.run::<_, true, false>(simd, samples),
            Kernel::JunctionsInTurn => self.run::<_, true, true>(simd, samples),
        });
        let last_lane = self.last_lane % MOST_SUBCIRCUITS;
        for (sample, outputs) in samples.iter_mut().zip(&self.outputs) {
            *sample = self.output_gain * outputs[last_lane];
        }
        if samples.last().is_some_and(|last| last.is_nan() || last.abs() > MOST_OUTPUT) {
            samples.fill(0.0);
            self.memory = Memory::default();
        }
    }

    /// Forgets the past, and goes straight to the targets.
    pub fn reset(&mut self) {
        (self.now, self.gliding_frames) = (self.targets, 0);
        self.memory = Memory::default();
    }

    pub fn copy_state_from(&mut self, twin: &Self) {
        (self.now, self.targets, self.slopes) = (twin.now, twin.targets, twin.slopes);
        (self.gliding_frames, self.memory) = (twin.gliding_frames, twin.memory);
    }

    #[inline(always)]
    fn run<S: Simd, const JUNCTIONS: bool, const IN_TURN: bool>(&mut self, simd: S, input: &[f32]) {
        let mut done = 0;
        while done < input.len() {
            let mut end = input.len();
            if self.gliding_frames > 0 {
                self.step_glide(simd);
                end = end.min(done + self.factor);
            }
            self.run_steady::<S, JUNCTIONS, IN_TURN>(simd, &input[done..end], done);
            done = end;
        }
    }

    /// Counts back from the targets, since a sum of rounded steps would drift.
    #[inline(always)]
    fn step_glide<S: Simd>(&mut self, simd: S) {
        self.gliding_frames -= 1;
        let frames_back = -(self.gliding_frames as f32);
        let ways = self.slopes.lines().iter().zip(self.targets.lines());
        for (now, (slope, target)) in self.now.lines().iter_mut().zip(ways) {
            *now = stored(load(simd, slope).mul_add(frames_back, load(simd, target)));
        }
    }

    /// Writes to `outputs` from `first_turn` on.
    #[inline(always)]
    fn run_steady<S: Simd, const JUNCTIONS: bool, const IN_TURN: bool>(
        &mut self,
        simd: S,
        samples: &[f32],
        first_turn: usize,
    ) {
        let (now, memory, edge_samples) = (&self.now, &mut self.memory, self.edge_samples);
        let (biases, knees) = (load(simd, &now.biases), load(simd, &now.knees));
        let curves = {
            #[inline(always)]
            |drives: f32x16<S>, last_drives: f32x16<S>, at_rest: f32x16<S>| {
                let slews = (drives - last_drives) * edge_samples;
                match JUNCTIONS {
                    true => junction(drives, slews) - at_rest,
                    false => knee(drives, slews, knees, at_rest),
                }
            }
        };
        let zero = f32x16::splat(simd, 0.0);
        let at_rest = curves(biases, biases, zero);

        // Only constant indices touch these, or they would stay in memory and not in registers.
        let mut sources = [lower(zero); SOURCES];
        for (source, line) in sources.iter_mut().zip(&memory.sources) {
            *source = lower(load(simd, line));
        }
        let mut output = lower(load(simd, &memory.output));
        let mut dry = lower(load(simd, &memory.dry));
        let mut drives = load(simd, &memory.drives) + biases;
        let mut last_drives = load(simd, &memory.last_drives) + biases;
        let mut sag_volts = load(simd, &memory.sag_volts);

        for (sample, outputs) in samples.iter().zip(&mut self.outputs[first_turn..]) {
            if IN_TURN {
                let first = lower(curves(drives, last_drives, at_rest));
                let (first_drive, second_drive) = drives.split();
                let coupling = load(simd, &now.couplings).split().1;
                drives = first_drive.combine(coupling.mul_add(first, second_drive));
            }
            (sources[FIRST_DIODE], sources[FIRST_DIODE + 1]) =
                curves(drives, last_drives, at_rest).split();
            last_drives = drives;

            let fresh = f32x8::splat(simd, sample * self.input_volts);
            let (next_input, next_dry) = (fresh.slide::<7>(output), fresh.slide::<7>(dry));
            let ahead = if JUNCTIONS {
                load(simd, &now.drives_per_dry).mul_add(twice(next_dry), biases)
            } else {
                let taken = twice(output).abs() * load(simd, &self.sag_taken);
                sag_volts = sag_volts.mul_add(load(simd, &self.sag_kept), taken);
                biases + sag_volts
            };
            let ahead = load(simd, &now.drives_per_input).mul_add(twice(next_input), ahead);
            drives = sums::<S, JUNCTIONS>(&now.next_drives, &sources, Some(ahead));

            let before = sources;
            (sources[0], sources[1]) = sums::<S, JUNCTIONS>(&now.results[0], &before, None).split();
            (sources[2], sources[3]) = sums::<S, JUNCTIONS>(&now.results[1], &before, None).split();
            (sources[4], output) = sums::<S, JUNCTIONS>(&now.results[2], &before, None).split();
            sources[INPUT_SOURCE] = next_input;
            if JUNCTIONS {
                (sources[DRY_SOURCE], dry) = (next_dry, before[DRY_SOURCE]);
            }
            *outputs = output.into();
        }

        for (line, source) in memory.sources.iter_mut().zip(sources) {
            *line = stored(twice(source));
        }
        (memory.output, memory.dry) = (stored(twice(output)), stored(twice(dry)));
        memory.drives = stored(drives - biases);
        memory.last_drives = stored(last_drives - biases);
        memory.sag_volts = stored(sag_volts);
    }
}

#[inline(always)]
fn lower<S: Simd>(vector: f32x16<S>) -> f32x8<S> {
    vector.split().0
}

#[inline(always)]
fn twice<S: Simd>(lanes: f32x8<S>) -> f32x16<S> {
    lanes.combine(lanes)
}

/// The sources as `rows` weigh them, plus any `extra`. The terms are added in the order in which
/// they become known, and the early ones in two chains, since each turn waits for these sums.
#[inline(always)]
fn sums<S: Simd, const HAS_DRY: bool>(
    rows: &Rows,
    sources: &[f32x8<S>; SOURCES],
    extra: Option<f32x16<S>>,
) -> f32x16<S> {
    let simd = sources[0].simd;
    let mut chains =
        [load(simd, &rows[0]) * twice(sources[0]), load(simd, &rows[1]) * twice(sources[1])];
    for source in 2..if HAS_DRY { FIRST_DIODE } else { DRY_SOURCE } {
        let chain = &mut chains[source % 2];
        *chain = load(simd, &rows[source]).mul_add(twice(sources[source]), *chain);
    }
    let mut sum = chains[0] + chains[1];
    if let Some(extra) = extra {
        sum += extra;
    }
    for source in FIRST_DIODE..SOURCES {
        sum = load(simd, &rows[source]).mul_add(twice(sources[source]), sum);
    }
    sum
}
