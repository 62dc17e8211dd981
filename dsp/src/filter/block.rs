//! A recursive filter in block state-space form: one matrix product per sixteen frames.
//!
//! Sample by sample, a recursion waits for its own last result. But over a block, the outputs and
//! the next state are a linear function of the inputs and the present state, and that product
//! fills every lane. Changing the rate comes free: inputs that are zero and outputs that are
//! dropped simply have no place in the matrix.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::{Section, State};
use crate::simd::{self, Line};

/// Frames per block at the lower of the two rates, and the highest order.
pub const BLOCK: usize = 16;

#[derive(Clone)]
pub struct BlockFilter {
    level: Level,
    order: usize,
    /// Samples in and out per frame. One of them is 1.
    down: usize,
    up: usize,
    /// A column for each input and then each state: `up` lines of output, then the state's change.
    columns: Box<[Line]>,
    state: Line,
    /// An unfinished block. It is computed again as it grows, so that the result does not depend
    /// on how calls are cut.
    pending: Box<[f32]>,
    pending_frames: usize,
}

impl BlockFilter {
    /// The sections' orders may sum to `BLOCK` at most.
    pub fn new(sections: &[Section]) -> Self {
        Self::with_ratio(sections, 1, 1)
    }

    /// Makes `factor` samples of each: 1, 2, 4 or 8. The sections run at the higher rate.
    pub fn upsampling(sections: &[Section], factor: usize) -> Self {
        Self::with_ratio(sections, factor, 1)
    }

    /// Keeps the last of every `factor` samples. The sections run at the higher rate.
    pub fn downsampling(sections: &[Section], factor: usize) -> Self {
        Self::with_ratio(sections, 1, factor)
    }

    fn with_ratio(sections: &[Section], up: usize, down: usize) -> Self {
        let integrators: Vec<(usize, usize)> = (sections.iter().enumerate())
            .flat_map(|(index, section)| (0..section.order()).map(move |which| (index, which)))
            .collect();
        assert!(integrators.len() <= BLOCK && [1, 2, 4, 8].contains(&up));
        let inputs = BLOCK * down;

        // Each column is what the plain filter does in one block when only its source is 1.
        let mut columns = vec![Line::default(); (inputs + integrators.len()) * (up + 1)];
        for (source, column) in columns.chunks_mut(up + 1).enumerate() {
            let mut before = vec![State::default(); sections.len()];
            if let Some(&(index, which)) =
                source.checked_sub(inputs).map(|index| &integrators[index])
            {
                before[index][which] = 1.0;
            }
            let mut states = before.clone();
            for time in 0..inputs * up {
                let input = if time == source * up { up as f64 } else { 0.0 };
                let stages = sections.iter().zip(&mut states);
                let output = stages.fold(input, |x, (section, state)| section.tick(state, x));
                column[time / down / BLOCK].0[time / down % BLOCK] = output as f32;
            }
            // The change and not the new state, which would round slow poles to the nearest 6e-8.
            for (change, &(index, which)) in column[up].0.iter_mut().zip(&integrators) {
                *change = (states[index][which] - before[index][which]) as f32;
            }
        }
        Self {
            level: simd::level(),
            order: integrators.len(),
            down,
            up,
            columns: columns.into(),
            state: Line::default(),
            pending: vec![0.0; inputs].into(),
            pending_frames: 0,
        }
    }

    pub fn reset(&mut self) {
        self.state = Line::default();
        self.pending.fill(0.0);
        self.pending_frames = 0;
    }

    /// Takes on the state of a filter of the same order and ratio.
    pub fn copy_state_from(&mut self, twin: &Self) {
        (self.state, self.pending_frames) = (twin.state, twin.pending_frames);
        self.pending.copy_from_slice(&twin.pending);
    }

    /// `input` and `output` hold the same number of frames, each at its own rate.
    pub fn process(&mut self, input: &[f32], output: &mut [f32]) {
        dispatch!(self.level, simd => match self.up {
            1 => self.run::<_, 1>(simd, input, output),
            2 => self.run::<_, 2>(simd, input, output),
            4 => self.run::<_, 4>(simd, input, output),
            _ => self.run::<_, 8>(simd, input, output),
        });
    }

    #[inline(always)]
    fn run<S: Simd, const UP: usize>(
        &mut self,
        simd: S,
        mut input: &[f32],
        mut output: &mut [f32],
    ) {
        let inputs = BLOCK * self.down;
        while !output.is_empty() {
            let frames = (BLOCK - self.pending_frames).min(output.len() / UP);
            let (taken, due);
            (taken, input) = input.split_at(frames * self.down);
            (due, output) = output.split_at_mut(frames * UP);
            if frames == BLOCK {
                let (lines, state) = self.product::<S, UP>(simd, &taken[..inputs]);
                due.copy_from_slice(bytemuck::cast_slice(&lines));
                self.state = state;
                continue;
            }
            self.pending[self.pending_frames * self.down..][..taken.len()].copy_from_slice(taken);
            let (lines, state) = self.product::<S, UP>(simd, &self.pending);
            let samples: &[f32] = bytemuck::cast_slice(&lines);
            due.copy_from_slice(&samples[self.pending_frames * UP..][..due.len()]);
            self.pending_frames = (self.pending_frames + frames) % BLOCK;
            if self.pending_frames == 0 {
                self.state = state;
            }
        }
    }

    /// A block's output, and the state after it.
    #[inline(always)]
    fn product<S: Simd, const UP: usize>(&self, simd: S, input: &[f32]) -> ([Line; UP], Line) {
        let zero = f32x16::splat(simd, 0.0);
        let (for_inputs, for_state) = self.columns.split_at(input.len() * (UP + 1));
        let (mut outputs, mut change) = ([zero; UP], zero);
        // The inputs go first: they do not wait for the block before.
        let blocks = input.as_chunks::<BLOCK>().0.iter();
        for (block, columns) in blocks.zip(for_inputs.chunks_exact(BLOCK * (UP + 1))) {
            let (mut part, mut part_change) = ([zero; UP], zero);
            accumulate(simd, block, columns, &mut part, &mut part_change);
            outputs.iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
            change += part_change;
        }
        accumulate(simd, &self.state.0[..self.order], for_state, &mut outputs, &mut change);
        let mut lines = [Line::default(); UP];
        lines.iter_mut().zip(outputs).for_each(|(line, output)| line.0 = output.to_array());
        (lines, Line((f32x16::load_array(simd, self.state.0) + change).to_array()))
    }
}

#[inline(always)]
fn accumulate<S: Simd, const UP: usize>(
    simd: S,
    sources: &[f32],
    columns: &[Line],
    outputs: &mut [f32x16<S>; UP],
    change: &mut f32x16<S>,
) {
    for (&source, column) in sources.iter().zip(columns.chunks_exact(UP + 1)) {
        for (output, line) in outputs.iter_mut().zip(column) {
            *output = f32x16::load_array(simd, line.0).mul_add(source, *output);
        }
        *change = f32x16::load_array(simd, column[UP].0).mul_add(source, *change);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::filter::Chain;
    use crate::measure::error_ratio;
    use crate::simd::InstructionSet;
    use crate::{Processor, Random};

    #[test]
    fn equals_the_plain_recursion_at_every_ratio() {
        let sections = [
            Section::bell(60.0, 8.0, 12.0, 192e3),
            Section::zero_pole(2.0, 10.0, 192e3),
            Section::low_pass(9000.0, 192e3),
        ];
        for (up, down) in [(1, 1), (2, 1), (4, 1), (8, 1), (1, 2), (1, 8)] {
            let input = Random::new(1).noise(3700 * down);
            let stuffed = |&x: &f32| (0..up).map(move |n| if n == 0 { x * up as f32 } else { 0.0 });
            let mut plain: Vec<f32> = input.iter().flat_map(stuffed).collect();
            Chain::new(sections).process(&mut plain);
            let wanted: Vec<f32> = plain.into_iter().skip(down - 1).step_by(down).collect();
            for set in InstructionSet::available() {
                let mut filter = set.force(|| BlockFilter::with_ratio(&sections, up, down));
                let mut got = vec![0.0; wanted.len()];
                for (input, output) in input.chunks(37 * down).zip(got.chunks_mut(37 * up)) {
                    filter.process(input, output);
                }
                assert!(error_ratio(&wanted, &got) < 1e-11, "{up}/{down}, {}", set.name);
            }
        }
    }
}
