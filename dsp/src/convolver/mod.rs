//! Zero-latency, non-uniformly partitioned convolution of any inputs with any kernels, at an even
//! cost per call.
//!
//! Time runs in ticks of 64 frames. The kernels are cut into segments of ever larger partitions.
//! The first segment answers within its tick; each later one starts far enough into the kernel to
//! spread its work evenly over the ticks that its next block takes to arrive.

mod head;
mod plan;
mod segment;
mod transform;

use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*};

use crate::Processor;
use crate::simd::{self, Aligned};
use head::Head;
use segment::{Segment, Step};

const TICK: usize = 64;

/// One kernel of a bank. Routes that share an input or an output share its transforms.
#[derive(Clone, Copy)]
pub struct Route<'a> {
    pub input: usize,
    pub output: usize,
    pub taps: &'a [f32],
}

/// Lengths are powers of two, and a frame's place is its number masked.
#[derive(Clone)]
struct Rings {
    /// Recent input.
    inputs: Box<[Aligned]>,
    /// Output that is not due yet. A frame is cleared once it has been played.
    outputs: Box<[Aligned]>,
}

type Tasks = Vec<(Step, Range<usize>)>;

/// A later segment, with its tasks for each tick of a block.
#[derive(Clone)]
struct Tail {
    segment: Segment,
    shares: Vec<Tasks>,
}

#[derive(Clone)]
pub struct Convolver {
    level: Level,
    taps: usize,
    heads: Box<[Head]>,
    first: Segment,
    /// The first segment's tasks for a tick that arrives in one piece, and so needs no `heads`.
    whole_tick: Tasks,
    /// Its tasks before and after a tick that arrives in pieces.
    before_pieces: Tasks,
    after_pieces: Tasks,
    tails: Box<[Tail]>,
    rings: Rings,
    /// Frames since the last reset. It may wrap.
    frame: usize,
}

impl Convolver {
    /// One input through one kernel.
    pub fn new(taps: &[f32]) -> Self {
        Self::bank(&[Route { input: 0, output: 0, taps }])
    }

    /// Each output is the sum of the routes that end in it.
    pub fn bank(routes: &[Route]) -> Self {
        let count = |of: fn(&Route) -> usize| routes.iter().map(of).max().unwrap_or(0);
        let (inputs, outputs) = (count(|route| route.input) + 1, count(|route| route.output) + 1);
        let taps = count(|route| route.taps.len());
        let sizes = plan::partition_sizes(taps, inputs + outputs, routes.len());
        let level = simd::level();
        let segment = |index: usize| {
            let end = sizes.get(index + 1).map_or(taps, |&next| plan::first_tap(next));
            let (size, stretch) = (sizes[index], plan::first_tap(sizes[index])..end);
            dispatch!(level, simd => Segment::new(simd, size, stretch, (inputs, outputs), routes))
        };
        let tails = (1..sizes.len()).map(segment).map(|segment| {
            let steps = [segment.analysis(), segment.synthesis(0)].concat();
            Tail { shares: plan::spread(&steps, segment.groups(), segment.size / TICK), segment }
        });
        let first = segment(0);
        let at_once = |steps: Vec<(Step, usize)>| plan::spread(&steps, first.groups(), 1).concat();
        let largest = sizes[sizes.len() - 1];
        Self {
            level,
            taps,
            heads: routes.iter().map(Head::new).collect(),
            whole_tick: at_once([first.analysis(), first.synthesis(0)].concat()),
            before_pieces: at_once(first.synthesis(1)),
            after_pieces: at_once(first.analysis()),
            first,
            tails: tails.collect(),
            rings: Rings {
                inputs: vec![Aligned::zeros(4 * largest); inputs].into(),
                outputs: vec![Aligned::zeros(2 * largest); outputs].into(),
            },
            frame: 0,
        }
    }

    /// Convolves the first `frames` of every input into every output.
    pub fn process_bank(
        &mut self,
        inputs: &[impl AsRef<[f32]>],
        outputs: &mut [impl AsMut<[f32]>],
        frames: usize,
    ) {
        let mut done = 0;
        while done < frames {
            let piece = done..frames.min(done + self.room());
            for (index, input) in inputs.iter().enumerate() {
                self.write(index, &input.as_ref()[piece.clone()]);
            }
            self.convolve(piece.len());
            for (index, output) in outputs.iter_mut().enumerate() {
                self.read(index, &mut output.as_mut()[piece.clone()]);
            }
            done = piece.end;
        }
    }

    /// Frames until the tick ends.
    #[inline]
    fn room(&self) -> usize {
        TICK - self.frame % TICK
    }

    #[inline]
    fn write(&mut self, input: usize, samples: &[f32]) {
        let ring = &mut self.rings.inputs[input];
        let at = self.frame & (ring.len() - 1);
        ring[at..][..samples.len()].copy_from_slice(samples);
    }

    /// Hands over the frames that were just convolved.
    #[inline]
    fn read(&mut self, output: usize, samples: &mut [f32]) {
        let ring = &mut self.rings.outputs[output];
        let at = self.frame.wrapping_sub(samples.len()) & (ring.len() - 1);
        let due = &mut ring[at..][..samples.len()];
        samples.copy_from_slice(due);
        due.fill(0.0);
    }

    fn convolve(&mut self, frames: usize) {
        dispatch!(self.level, simd => self.convolve_with(simd, frames));
    }

    #[inline(always)]
    fn convolve_with<S: Simd>(&mut self, simd: S, frames: usize) {
        let offset = self.frame % TICK;
        let tick_start = self.frame - offset;
        self.frame = self.frame.wrapping_add(frames);
        let rings = &mut self.rings;
        if offset == 0 {
            self.first.begin_block(tick_start);
            let tasks = if frames == TICK { &self.whole_tick } else { &self.before_pieces };
            run(simd, &mut self.first, tasks, rings);
        }
        if frames < TICK {
            for head in &self.heads {
                let (input, output) = (&rings.inputs[head.input], &mut rings.outputs[head.output]);
                let due = (tick_start & (output.len() - 1)) + offset;
                let start = tick_start & (input.len() - 1);
                head.add(simd, input, start, offset, &mut output[due..][..frames]);
            }
            if offset + frames < TICK {
                return;
            }
            run(simd, &mut self.first, &self.after_pieces, rings);
        }
        for Tail { segment, shares } in &mut self.tails {
            let tick = (self.frame & (segment.size - 1)) / TICK;
            if tick == 0 {
                segment.begin_block(self.frame.wrapping_sub(segment.size));
            }
            if segment.has_begun() {
                run(simd, segment, &shares[tick], rings);
            }
        }
    }
}

#[inline(always)]
fn run<S: Simd>(simd: S, segment: &mut Segment, tasks: &Tasks, rings: &mut Rings) {
    for (step, groups) in tasks {
        segment.run(simd, *step, groups.clone(), rings);
    }
}

/// In place, from the first input to the first output.
impl Processor for Convolver {
    fn process(&mut self, mut samples: &mut [f32]) {
        while !samples.is_empty() {
            let (piece, rest) = samples.split_at_mut(self.room().min(samples.len()));
            self.write(0, piece);
            self.convolve(piece.len());
            self.read(0, piece);
            samples = rest;
        }
    }

    fn reset(&mut self) {
        self.first.reset();
        self.tails.iter_mut().for_each(|tail| tail.segment.reset());
        self.rings.inputs.iter_mut().chain(&mut self.rings.outputs).for_each(|ring| ring.fill(0.0));
        self.frame = 0;
    }

    fn copy_state_from(&mut self, twin: &Self) {
        self.first.copy_state_from(&twin.first);
        for (own, other) in self.tails.iter_mut().zip(&twin.tails) {
            own.segment.copy_state_from(&other.segment);
        }
        let own = self.rings.inputs.iter_mut().chain(&mut self.rings.outputs);
        for (own, other) in own.zip(twin.rings.inputs.iter().chain(&twin.rings.outputs)) {
            own.copy_from_slice(other);
        }
        self.frame = twin.frame;
    }

    fn tail_frames(&self) -> usize {
        self.taps
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::error_ratio;
    use crate::simd::InstructionSet;
    use crate::{Random, spectrum};

    fn direct(input: &[f32], taps: &[f32]) -> Vec<f32> {
        let at = |frame: usize| -> f64 {
            let past = input[..=frame].iter().rev();
            past.zip(taps).map(|(&x, &h)| f64::from(x) * f64::from(h)).sum()
        };
        (0..input.len()).map(|frame| at(frame) as f32).collect()
    }

    fn in_random_blocks(convolver: &mut Convolver, input: &[f32], random: &mut Random) -> Vec<f32> {
        let mut output = input.to_vec();
        let mut rest = &mut output[..];
        while !rest.is_empty() {
            let most = [1, 70, 300, 8192][random.below(4)];
            let (block, after) = rest.split_at_mut(rest.len().min(1 + random.below(most)));
            convolver.process(block);
            rest = after;
        }
        output
    }

    #[test]
    fn equals_direct_convolution_on_every_instruction_set() {
        let mut random = Random::new(1);
        for length in [1, 63, 64, 65, 449, 2048, 5000, 12_345] {
            let (taps, input) = (random.noise(length), random.noise(2 * length + 900));
            let wanted = direct(&input, &taps);
            for set in InstructionSet::available() {
                let mut convolver = set.force(|| Convolver::new(&taps));
                let got = in_random_blocks(&mut convolver, &input, &mut random);
                assert!(error_ratio(&wanted, &got) < 1e-12, "{length} taps, {}", set.name);
            }
        }
    }

    #[test]
    fn thirty_seconds_equal_one_long_fft() {
        let mut random = Random::new(2);
        let (taps, input) = (random.noise(1_440_000), random.noise(1_600_000));
        let wanted = spectrum::convolve(&input, &taps);
        for set in InstructionSet::available() {
            let got =
                in_random_blocks(&mut set.force(|| Convolver::new(&taps)), &input, &mut random);
            assert!(error_ratio(&wanted[..got.len()], &got) < 1e-11, "{}", set.name);
        }
    }

    #[test]
    fn a_bank_sums_its_routes() {
        let mut random = Random::new(3);
        let inputs = [(); 3].map(|()| random.noise(9000));
        let kernels = [7000, 10, 3000, 0].map(|length| random.noise(length));
        let routes: Vec<_> = [(0, 0), (1, 0), (2, 1), (0, 1)]
            .iter()
            .zip(&kernels)
            .map(|(&(input, output), taps)| Route { input, output, taps })
            .collect();
        let mut wanted = [vec![0.0; 9000], vec![0.0; 9000]];
        for route in &routes {
            let part = direct(&inputs[route.input], route.taps);
            wanted[route.output].iter_mut().zip(part).for_each(|(sum, x)| *sum += x);
        }
        let mut bank = Convolver::bank(&routes);
        let mut got = [vec![0.0; 9000], vec![0.0; 9000]];
        for start in (0..9000).step_by(100) {
            let inputs = inputs.each_ref().map(|input| &input[start..]);
            bank.process_bank(&inputs, &mut got.each_mut().map(|output| &mut output[start..]), 100);
        }
        assert!(wanted.iter().zip(&got).all(|(wanted, got)| error_ratio(wanted, got) < 1e-12));
    }
}
