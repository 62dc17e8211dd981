//! The equations of all subcircuits, laid out for the pipeline's vectors.

use bytemuck::{Pod, Zeroable};
use fearless_simd::{f32x16, prelude::*};

use super::MOST_SUBCIRCUITS;
use super::equations::Equations;
use super::nodal::SOURCES;
use crate::simd::Line;

/// The weight of each source in two sums. Like every line here, each has the first sum's lanes in
/// its lower half, and the second's in its upper half.
pub type Rows = [Line; SOURCES];

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Coefficients {
    /// These are for the two diodes.
    pub next_drives: Rows,
    pub drives_per_input: Line,
    pub drives_per_dry: Line,
    pub couplings: Line,
    pub biases: Line,
    pub knees: Line,
    /// The five next states and then the output, two by two.
    pub results: [Rows; 3],
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, line: &Line) -> f32x16<S> {
    f32x16::from_slice(simd, &line.0)
}

#[inline(always)]
pub fn stored<S: Simd>(vector: f32x16<S>) -> Line {
    Line(vector.into())
}

impl Coefficients {
    #[inline(always)]
    pub fn lines(&mut self) -> &mut [Line] {
        bytemuck::cast_slice_mut(std::slice::from_mut(self))
    }

    pub fn set_lane(&mut self, lane: usize, equations: &Equations) {
        let set = |line: &mut Line, [lower, upper]: [f64; 2]| {
            line.0[lane] = lower as f32;
            line.0[lane + MOST_SUBCIRCUITS] = upper as f32;
        };
        let [first, second, third, fourth, fifth] = equations.next_states;
        let sums =
            [equations.next_drives, [first, second], [third, fourth], [fifth, equations.output]];
        let all_rows = [&mut self.next_drives].into_iter().chain(&mut self.results);
        for (rows, [lower, upper]) in all_rows.zip(sums) {
            for (source, line) in rows.iter_mut().enumerate() {
                set(line, [lower[source], upper[source]]);
            }
        }
        set(&mut self.drives_per_input, equations.drives_per_input);
        set(&mut self.drives_per_dry, equations.drives_per_dry);
        set(&mut self.couplings, [0.0, equations.coupling]);
        set(&mut self.biases, equations.biases);
        set(&mut self.knees, equations.knees);
    }
}
