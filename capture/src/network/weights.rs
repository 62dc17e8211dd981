//! An A2 network's weights, as the matrices that training moves.

use brasa_dsp::Random;
use brasa_dsp::model::nam::a2::{HEAD_TAPS, LAYERS};
use nalgebra::DMatrix;

/// The network's input is this much louder than the take, and its output this much quieter than
/// its head, so that every weight is near 1 and one learning rate suits them all.
pub const INPUT_GAIN: f32 = 6.0;
pub const HEAD_GAIN: f32 = 0.015;

/// Each has a row for each channel, but for the last. Gradients have the same form.
#[derive(Clone)]
pub struct Weights(pub Vec<DMatrix<f32>>);

/// One column, for the network's input.
pub const ENTRY: usize = 0;
/// A column for each tap from the oldest.
pub const HEAD: usize = 1 + 2 * LAYERS.len();
pub const HEAD_BIAS: usize = HEAD + 1;

/// Columns by tap from the oldest and then by channel, then the network's input, then the bias, then
/// a second bias for tagged stretches, which the file leaves out.
pub const fn dilated(layer: usize) -> usize {
    1 + 2 * layer
}

/// A column for each channel, then the bias.
pub const fn residual(layer: usize) -> usize {
    2 + 2 * layer
}

impl Weights {
    pub fn zeros(channels: usize) -> Self {
        let layers = LAYERS.iter().flat_map(|layer| [layer.taps * channels + 3, channels + 1]);
        let columns = [1].into_iter().chain(layers).chain([HEAD_TAPS]);
        let matrices = columns.map(|columns| DMatrix::zeros(channels, columns));
        Self(matrices.chain([DMatrix::zeros(1, 1)]).collect())
    }

    /// Uniform within one over the root of the number of inputs, as is usual. The head and the biases
    /// start smaller, and the second biases at zero.
    pub fn random(channels: usize, random: &mut Random) -> Self {
        const SMALLER: f32 = 0.3;
        let mut weights = Self::zeros(channels);
        for matrix in &mut weights.0[..HEAD_BIAS] {
            let bound = (matrix.ncols() as f64).sqrt().recip();
            matrix.apply(|weight| *weight = random.between(-bound, bound) as f32);
        }
        weights.0[HEAD] *= SMALLER;
        for (index, layer) in LAYERS.iter().enumerate() {
            let bias = layer.taps * channels + 1;
            weights.0[dilated(index)].column_mut(bias).scale_mut(SMALLER);
            weights.0[dilated(index)].column_mut(bias + 1).fill(0.0);
            weights.0[residual(index)].column_mut(channels).scale_mut(SMALLER);
        }
        weights
    }

    pub fn channels(&self) -> usize {
        self.0[ENTRY].nrows()
    }

    pub fn columns<const C: usize>(&self, matrix: usize) -> &[[f32; C]] {
        self.0[matrix].as_slice().as_chunks().0
    }

    /// The first `taps` squares of a matrix, each transposed, which carry a gradient back through it.
    pub fn transposed<const C: usize>(&self, matrix: usize, taps: usize) -> Vec<[f32; C]> {
        let columns = self.columns::<C>(matrix);
        let column = |at: usize| std::array::from_fn(|input| columns[at / C * C + input][at % C]);
        (0..taps * C).map(column).collect()
    }

    /// In the order of a .nam file, for a network that is `gain` times as loud.
    pub fn file_order(&self, gain: f32) -> Vec<f32> {
        let (channels, mut file) = (self.channels(), Vec::new());
        let column = |matrix: usize, column: usize, gain: f32| -> Vec<f32> {
            self.0[matrix].column(column).iter().map(|weight| gain * weight).collect()
        };
        let convolution = |matrix: usize, taps: usize| {
            let at = move |index: usize| {
                let (output, input) = (index / (channels * taps), index / taps % channels);
                self.0[matrix][(output, index % taps * channels + input)]
            };
            (0..channels * channels * taps).map(at)
        };
        file.extend(column(ENTRY, 0, INPUT_GAIN));
        for (index, layer) in LAYERS.iter().enumerate() {
            file.extend(convolution(dilated(index), layer.taps));
            file.extend(column(dilated(index), layer.taps * channels + 1, 1.0));
            file.extend(column(dilated(index), layer.taps * channels, INPUT_GAIN));
            file.extend(convolution(residual(index), 1));
            file.extend(column(residual(index), channels, 1.0));
        }
        file.extend(self.0[HEAD].transpose().iter());
        file.extend([self.0[HEAD_BIAS][0], HEAD_GAIN * gain]);
        file
    }
}
