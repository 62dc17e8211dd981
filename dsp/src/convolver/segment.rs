//! A stretch of the kernels, convolved by overlap-save in partitions of one size.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::transform::{Complex, Group, Pass, Transform, load_group, store_group};
use super::{Rings, Route};
use crate::simd::{Aligned, load, store};

/// The work for one block, in order. Each step can be done a few groups at a time.
#[derive(Clone, Copy)]
pub enum Step {
    Gather,
    Forward(Pass),
    /// Finishes the inputs' spectra and files them in the history.
    Analyse,
    /// Multiplies history by kernels from this partition on, and starts the inverse transform.
    Multiply {
        from_partition: usize,
    },
    Backward(Pass),
    Scatter,
}

#[derive(Clone)]
struct Kernel {
    input: usize,
    partitions: usize,
    /// By group, then partition, so that multiplying reads memory in one straight line.
    spectra: Aligned,
}

#[derive(Clone)]
pub struct Segment {
    pub size: usize,
    first_tap: usize,
    partitions: usize,
    transform: Transform,
    /// The kernels that feed each output.
    kernels: Box<[Vec<Kernel>]>,
    /// Per input, the spectra of past blocks: by group, then slot.
    history: Box<[Aligned]>,
    /// One transform in progress per input. The outputs reuse them.
    work: Box<[Aligned]>,
    /// The slot of the block in hand. Older blocks follow it, wrapping round.
    newest: usize,
    /// Slots written since the last reset. Only these are read, so `reset` need not clear
    /// `history`.
    filled: usize,
    /// The frame at which the block in hand starts.
    block_start: usize,
}

impl Segment {
    #[inline(always)]
    pub fn new<S: Simd>(
        simd: S,
        size: usize,
        taps: Range<usize>,
        (inputs, outputs): (usize, usize),
        routes: &[Route],
    ) -> Self {
        let transform = Transform::new(size, S::f32s::LEN);
        let partitions = taps.len().div_ceil(size).max(1);
        let mut kernels: Box<[Vec<Kernel>]> = (0..outputs).map(|_| Vec::new()).collect();
        for route in routes.iter().filter(|route| route.taps.len() > taps.start) {
            let stretch = &route.taps[taps.start..taps.end.min(route.taps.len())];
            kernels[route.output].push(Kernel {
                input: route.input,
                partitions: stretch.len().div_ceil(size),
                spectra: kernel_spectra(simd, &transform, size, stretch),
            });
        }
        Self {
            size,
            first_tap: taps.start,
            partitions,
            transform,
            kernels,
            history: vec![Aligned::zeros(2 * size * partitions); inputs].into(),
            work: vec![Aligned::zeros(2 * size); inputs.max(outputs)].into(),
            newest: 0,
            filled: 0,
            block_start: 0,
        }
    }

    pub fn groups(&self) -> usize {
        self.transform.groups
    }

    /// The steps that take a block into the history, each with its cost per group.
    pub fn analysis(&self) -> Vec<(Step, usize)> {
        let inputs = self.history.len();
        let mut steps = vec![(Step::Gather, inputs)];
        steps.extend(self.transform.passes.iter().map(|&pass| (Step::Forward(pass), inputs)));
        steps.push((Step::Analyse, 4 * inputs));
        steps
    }

    /// The steps that make a block of output from the history, each with its cost per group.
    pub fn synthesis(&self, from_partition: usize) -> Vec<(Step, usize)> {
        let outputs = self.kernels.len();
        let products: usize = self.kernels.iter().flatten().map(|kernel| kernel.partitions).sum();
        let mut steps = vec![(Step::Multiply { from_partition }, products + 3 * outputs)];
        steps.extend(
            self.transform.passes.iter().rev().map(|&pass| (Step::Backward(pass), outputs)),
        );
        steps.push((Step::Scatter, outputs));
        steps
    }

    #[inline(always)]
    pub fn begin_block(&mut self, start_frame: usize) {
        self.block_start = start_frame;
        self.newest = self.newest.checked_sub(1).unwrap_or(self.partitions - 1);
        self.filled = self.partitions.min(self.filled + 1);
    }

    /// Whether a block has begun since the last reset.
    pub fn has_begun(&self) -> bool {
        self.filled > 0
    }

    pub fn reset(&mut self) {
        self.filled = 0;
    }

    pub fn copy_state_from(&mut self, twin: &Self) {
        let own = self.history.iter_mut().chain(&mut self.work);
        for (own, other) in own.zip(twin.history.iter().chain(&twin.work)) {
            own.copy_from_slice(other);
        }
        (self.newest, self.filled, self.block_start) = (twin.newest, twin.filled, twin.block_start);
    }

    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, step: Step, groups: Range<usize>, rings: &mut Rings) {
        let (inputs, outputs) = (self.history.len(), self.kernels.len());
        match step {
            Step::Gather => self.gather(simd, groups, rings),
            Step::Forward(pass) => {
                for work in &mut self.work[..inputs] {
                    self.transform.run_pass::<S, true>(simd, pass, work, groups.clone());
                }
            }
            Step::Analyse => self.analyse(simd, groups),
            Step::Multiply { from_partition } => self.multiply(simd, groups, from_partition),
            Step::Backward(pass) => {
                for work in &mut self.work[..outputs] {
                    self.transform.run_pass::<S, false>(simd, pass, work, groups.clone());
                }
            }
            Step::Scatter => self.scatter(simd, groups, rings),
        }
    }

    /// The block before becomes the real part, and the block in hand the imaginary part.
    #[inline(always)]
    fn gather<S: Simd>(&mut self, simd: S, groups: Range<usize>, rings: &Rings) {
        let lanes = S::f32s::LEN;
        for (work, ring) in self.work.iter_mut().zip(&rings.inputs) {
            let mask = ring.len() - 1;
            for group in groups.clone() {
                let frame = self.block_start.wrapping_add(4 * lanes * group);
                let before = &ring[frame.wrapping_sub(self.size) & mask..][..4 * lanes];
                let current = &ring[frame & mask..][..4 * lanes];
                let work = &mut work[8 * lanes * group..][..8 * lanes];
                for index in 0..4 {
                    let at = index * lanes;
                    let (re, im) = (load(simd, before, at), load(simd, current, at));
                    Complex::<S> { re, im }.store(work, index);
                }
            }
        }
    }

    #[inline(always)]
    fn analyse<S: Simd>(&mut self, simd: S, groups: Range<usize>) {
        let floats = 8 * S::f32s::LEN;
        for (work, history) in self.work.iter().zip(&mut self.history) {
            for index in groups.clone() {
                let group = load_group(simd, &work[index * floats..][..floats], 0, 1);
                let slot = &mut history[(index * self.partitions + self.newest) * floats..];
                let spectrum = self.transform.leaf_forward(simd, index, group);
                store_group(spectrum, &mut slot[..floats], 0, 1);
            }
        }
    }

    #[inline(always)]
    fn multiply<S: Simd>(&mut self, simd: S, groups: Range<usize>, from_partition: usize) {
        let floats = 8 * S::f32s::LEN;
        for index in groups {
            for (kernels, work) in self.kernels.iter().zip(&mut self.work) {
                let mut sum = [Complex::splat(simd, [0.0; 2]); 4];
                for kernel in kernels {
                    let used = kernel.partitions.min(self.filled);
                    let spectra = &kernel.spectra[index * kernel.partitions * floats..];
                    let spectra = &spectra[from_partition * floats..used * floats];
                    let slots = &self.history[kernel.input][index * self.partitions * floats..];
                    let (wrapped, recent) = slots[..self.partitions * floats]
                        .split_at((self.newest + from_partition) * floats);
                    let (early, late) = spectra.split_at(recent.len().min(spectra.len()));
                    accumulate(simd, &mut sum, early, recent);
                    accumulate(simd, &mut sum, late, wrapped);
                }
                let group = self.transform.leaf_backward(simd, index, sum);
                store_group(group, &mut work[index * floats..][..floats], 0, 1);
            }
        }
    }

    /// The imaginary part is the half that the circular wrap leaves untouched.
    #[inline(always)]
    fn scatter<S: Simd>(&mut self, simd: S, groups: Range<usize>, rings: &mut Rings) {
        let lanes = S::f32s::LEN;
        for (work, ring) in self.work.iter().zip(&mut rings.outputs) {
            let mask = ring.len() - 1;
            for group in groups.clone() {
                let frame = self.block_start.wrapping_add(self.first_tap + 4 * lanes * group);
                let due = &mut ring[frame & mask..][..4 * lanes];
                let work = &work[8 * lanes * group..][..8 * lanes];
                for index in 0..4 {
                    let sum = load(simd, due, index * lanes) + Complex::load(simd, work, index).im;
                    store::<S>(sum, due, index * lanes);
                }
            }
        }
    }
}

#[inline(always)]
fn accumulate<S: Simd>(simd: S, sum: &mut Group<S>, kernel: &[f32], history: &[f32]) {
    let floats = 8 * S::f32s::LEN;
    for (kernel, history) in kernel.chunks_exact(floats).zip(history.chunks_exact(floats)) {
        for (index, sum) in sum.iter_mut().enumerate() {
            let (a, b) = (Complex::load(simd, kernel, index), Complex::load(simd, history, index));
            *sum = sum.add_product(a, b);
        }
    }
}

#[inline(always)]
fn kernel_spectra<S: Simd>(simd: S, transform: &Transform, size: usize, taps: &[f32]) -> Aligned {
    let (lanes, partitions) = (S::f32s::LEN, taps.len().div_ceil(size));
    let mut spectra = Aligned::zeros(2 * size * partitions);
    let mut work = Aligned::zeros(2 * size);
    for (partition, taps) in taps.chunks(size).enumerate() {
        work.fill(0.0);
        for (vector, taps) in work.chunks_mut(2 * lanes).zip(taps.chunks(lanes)) {
            for (real, tap) in vector.iter_mut().zip(taps) {
                *real = tap / size as f32;
            }
        }
        for &pass in &transform.passes {
            transform.run_pass::<S, true>(simd, pass, &mut work, 0..transform.groups);
        }
        for index in 0..transform.groups {
            let group = transform.leaf_forward(simd, index, load_group(simd, &work, 4 * index, 1));
            store_group(group, &mut spectra, 4 * (index * partitions + partition), 1);
        }
    }
    spectra
}
