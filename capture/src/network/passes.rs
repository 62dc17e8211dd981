//! An A2 network's forward pass over one stretch of audio, and its backward pass (backpropagation).

use brasa_dsp::model::nam::a2::{HEAD_TAPS, LAYERS, Layer, NEGATIVE_SLOPE, Size};
use brasa_dsp::simd::{self, load, store};
use fearless_simd::{Level, dispatch, prelude::*};

use super::kernels::{BLOCK, Block, Correlation, mix, prefetch};
use super::rows::{CONTEXT_BLOCKS, Column, FRAMES, Rows, in_pieces};
use super::weights::{ENTRY, HEAD, HEAD_BIAS, HEAD_GAIN, INPUT_GAIN, Weights, dilated, residual};

/// The source that a bias multiplies.
static ONES: Block = [1.0; BLOCK];
static ZEROS: Block = [0.0; BLOCK];
const FIRST_SCORED: usize = CONTEXT_BLOCKS * BLOCK;
/// The head looks back into the block before the scored ones.
const FIRST_HEAD_BLOCK: usize = CONTEXT_BLOCKS - 1;
/// The backward pass stops here (truncated backpropagation). Little of the gradient goes further
/// back, and to follow it would take a third longer.
pub const FIRST_BACKWARD_BLOCK: usize = CONTEXT_BLOCKS - 2;

/// The first block of `layer`'s input that a scored frame depends on.
fn first_block(layer: usize) -> usize {
    let reach: usize = LAYERS[layer..].iter().map(Layer::history_frames).sum();
    (FIRST_SCORED - reach - (HEAD_TAPS - 1)) / BLOCK
}

/// The passes of a network of any width.
pub trait Passes: Send {
    /// The answer to the last `SCORED_FRAMES` of `dry`, which is `FRAMES` long. Write the loss's
    /// gradient over it before calling `backward`. A tagged stretch gets each layer's second bias too.
    fn forward(&mut self, weights: &Weights, dry: &[f32], is_tagged: bool) -> &mut [f32];

    fn backward(&mut self, weights: &Weights, gradient: &mut Weights);
}

pub fn for_size(size: Size) -> Box<dyn Passes> {
    match size {
        Size::Lite => Box::new(Signals::<{ Size::Lite.channels() }>::new()),
        Size::Full => Box::new(Signals::<{ Size::Full.channels() }>::new()),
    }
}

/// What every layer is given besides the layer before.
struct Input {
    audio: Rows<1>,
    tag: &'static Block,
}

struct Signals<const C: usize> {
    level: Level,
    input: Input,
    /// Each layer's input, and then the last one's output.
    trunk: Vec<Rows<C>>,
    activations: Vec<Rows<C>>,
    /// The sum of the activations. The backward pass replaces it with its gradient.
    skips: Rows<C>,
    output: Rows<1>,
    trunk_gradient: Rows<C>,
    /// The gradient ahead of the activation: of the layer in hand, and of the one after it.
    gradients: [Rows<C>; 2],
}

/// Replaces `sources` with what the columns of a layer's dilated matrix multiply.
#[inline(always)]
fn list_sources<'a, const C: usize>(
    sources: &mut Vec<&'a Block>,
    layer: &Layer,
    (trunk, input): (&'a Rows<C>, &'a Input),
    frame: usize,
) {
    sources.clear();
    for lag in layer.lags() {
        sources.extend_from_slice(&trunk.column(frame - lag));
    }
    sources.extend([input.audio.block(0, frame), &ONES, input.tag]);
}

/// Overwrites `sums` with the product of `weights` and `sources`.
#[inline(always)]
fn write_mix<S: Simd, const C: usize>(
    simd: S,
    weights: &[[f32; C]],
    sources: &[&Block],
    sums: &mut [&mut Block; C],
) {
    mix(
        simd,
        weights,
        sources,
        #[inline(always)]
        |row, at, sum| store::<S>(sum, sums[row], at),
    );
}

/// What a layer reads in the forward pass.
struct Forward<'a, const C: usize> {
    layer: &'a Layer,
    dilated: &'a [[f32; C]],
    residual: &'a [[f32; C]],
    trunk: &'a Rows<C>,
    input: &'a Input,
}

impl<const C: usize> Forward<'_, C> {
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, piece: &mut [Column<C, 3>]) {
        let mut sources = Vec::with_capacity(self.dilated.len());
        for (frame, [activations, skips, next]) in piece {
            list_sources(&mut sources, self.layer, (self.trunk, self.input), *frame);
            let is_heard = *frame >= FIRST_HEAD_BLOCK * BLOCK;
            mix(
                simd,
                self.dilated,
                &sources,
                #[inline(always)]
                |row, at, sum| {
                    let activation = sum.max(sum * NEGATIVE_SLOPE);
                    store::<S>(activation, activations[row], at);
                    prefetch(next[row], at);
                    prefetch(activations[row], BLOCK + at);
                    if is_heard {
                        prefetch(skips[row], BLOCK + at);
                        store::<S>(activation + load(simd, skips[row], at), skips[row], at);
                    }
                },
            );
            let trunk = self.trunk.column(*frame);
            let (weights, bias) = self.residual.split_at(C);
            let activations = activations.each_ref().map(|block| &**block);
            mix(
                simd,
                weights,
                &activations,
                #[inline(always)]
                |row, at, sum| {
                    store::<S>(sum + bias[0][row] + load(simd, trunk[row], at), next[row], at);
                },
            );
        }
    }
}

/// What carries the gradient from ahead of a layer's activation back to its input.
struct Above<'a, const C: usize> {
    layer: &'a Layer,
    transposed: Vec<[f32; C]>,
    gradient: &'a Rows<C>,
}

impl<'a, const C: usize> Above<'a, C> {
    fn new(weights: &Weights, index: usize, gradient: &'a Rows<C>) -> Option<Self> {
        let layer = LAYERS.get(index)?;
        Some(Self { layer, transposed: weights.transposed(dilated(index), layer.taps), gradient })
    }

    #[inline(always)]
    fn add_to<S: Simd>(
        &self,
        simd: S,
        trunk_gradient: &mut [&mut Block; C],
        sources: &mut Vec<&'a Block>,
        frame: usize,
        meanwhile: impl Fn(usize, usize),
    ) {
        sources.clear();
        for lag in self.layer.lags() {
            sources.extend_from_slice(&self.gradient.column(frame + lag));
        }
        mix(
            simd,
            &self.transposed,
            sources,
            #[inline(always)]
            |row, at, sum| {
                store::<S>(sum + load(simd, trunk_gradient[row], at), trunk_gradient[row], at);
                prefetch(trunk_gradient[row], BLOCK + at);
                meanwhile(row, at);
            },
        );
    }
}

/// What a layer reads in the backward pass.
struct Backward<'a, const C: usize> {
    layer: &'a Layer,
    above: Option<Above<'a, C>>,
    residual_transposed: Vec<[f32; C]>,
    trunk: &'a Rows<C>,
    input: &'a Input,
    activations: &'a Rows<C>,
    skips_gradient: &'a Rows<C>,
}

impl<const C: usize> Backward<'_, C> {
    /// The piece's share of the gradients of the dilated and the residual matrix.
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, piece: &mut [Column<C, 2>]) -> [Vec<f32>; 2] {
        let mut of_dilated = Correlation::new(simd, self.layer.taps * C + 3);
        let mut of_residual = Correlation::new(simd, C + 1);
        let mut sources = Vec::with_capacity(HEAD_TAPS * C);
        for (frame, [trunk_gradient, gradient]) in piece {
            let [activations, skips, trunk] = [self.activations, self.skips_gradient, self.trunk]
                .map(|signal| signal.column(*frame));
            if let Some(above) = &self.above {
                above.add_to(
                    simd,
                    trunk_gradient,
                    &mut sources,
                    *frame,
                    #[inline(always)]
                    |row, at| {
                        for block in [activations[row], skips[row], trunk[row], gradient[row]] {
                            prefetch(block, at);
                        }
                    },
                );
            }
            let from_trunk = trunk_gradient.each_ref().map(|block| &**block);
            mix(
                simd,
                &self.residual_transposed,
                &from_trunk,
                #[inline(always)]
                |row, at, sum| {
                    let sum = sum + load(simd, skips[row], at);
                    let is_positive = load(simd, activations[row], at).simd_gt(0.0);
                    store::<S>(is_positive.select(sum, sum * NEGATIVE_SLOPE), gradient[row], at);
                },
            );
            sources.clear();
            sources.extend(activations.into_iter().chain([&ONES]));
            of_residual.add(simd, trunk_gradient, &sources);
            list_sources(&mut sources, self.layer, (self.trunk, self.input), *frame);
            of_dilated.add(simd, gradient, &sources);
        }
        [of_dilated.total(), of_residual.total()]
    }
}

/// Sets one matrix of `gradient` to the sum of the pieces' shares.
fn gather<'a>(gradient: &mut Weights, matrix: usize, shares: impl Iterator<Item = &'a Vec<f32>>) {
    let sums = gradient.0[matrix].as_mut_slice();
    sums.fill(0.0);
    shares.for_each(|share| sums.iter_mut().zip(share).for_each(|(sum, part)| *sum += part));
}

impl<const C: usize> Signals<C> {
    fn new() -> Self {
        Self {
            level: simd::level(),
            input: Input { audio: Rows::new(), tag: &ZEROS },
            trunk: (0..=LAYERS.len()).map(|_| Rows::new()).collect(),
            activations: LAYERS.iter().map(|_| Rows::new()).collect(),
            skips: Rows::new(),
            output: Rows::new(),
            trunk_gradient: Rows::new(),
            gradients: [Rows::new(), Rows::new()],
        }
    }

    fn head_forward(&mut self, weights: &Weights) -> &mut [f32] {
        in_pieces(CONTEXT_BLOCKS, [&mut self.output], |piece| {
            for (frame, [output]) in piece {
                let source = |at: usize| self.skips.block(at % C, *frame + at / C + 1 - HEAD_TAPS);
                let sources: Vec<&Block> = (0..HEAD_TAPS * C).map(source).collect();
                let head = weights.columns::<1>(HEAD);
                dispatch!(self.level, simd => write_mix(simd, head, &sources, output));
            }
        });
        let output = &mut self.output.row(0)[FIRST_SCORED..];
        let bias = weights.0[HEAD_BIAS][0];
        output.iter_mut().for_each(|sample| *sample = HEAD_GAIN * (*sample + bias));
        output
    }

    fn head_backward(&mut self, weights: &Weights, gradient: &mut Weights) {
        let output = self.output.row(0);
        output.iter_mut().for_each(|slope| *slope *= HEAD_GAIN);
        gradient.0[HEAD_BIAS][0] = output.iter().sum();
        let shares = in_pieces(FIRST_HEAD_BLOCK, [&mut self.skips], |piece| {
            dispatch!(self.level, simd => {
                let mut of_head = Correlation::new(simd, HEAD_TAPS);
                for (frame, [skips]) in piece {
                    let sources: [&Block; HEAD_TAPS] =
                        std::array::from_fn(|tap| self.output.block(0, *frame + HEAD_TAPS - 1 - tap));
                    of_head.add(simd, skips, &sources);
                    write_mix(simd, weights.columns(HEAD), &sources, skips);
                }
                of_head.total()
            })
        });
        gather(gradient, HEAD, shares.iter());
    }

    fn entry_backward(&mut self, weights: &Weights, gradient: &mut Weights) {
        let above = Above::new(weights, 0, &self.gradients[1]).expect("there is a first layer");
        let shares = in_pieces(FIRST_BACKWARD_BLOCK, [&mut self.trunk_gradient], |piece| {
            dispatch!(self.level, simd => {
                let (mut of_entry, mut sources) = (Correlation::new(simd, 1), Vec::new());
                for (frame, [trunk_gradient]) in piece {
                    above.add_to(simd, trunk_gradient, &mut sources, *frame, |_, _| ());
                    of_entry.add(simd, trunk_gradient, &[self.input.audio.block(0, *frame)]);
                }
                of_entry.total()
            })
        });
        gather(gradient, ENTRY, shares.iter());
    }
}

impl<const C: usize> Passes for Signals<C> {
    fn forward(&mut self, weights: &Weights, dry: &[f32], is_tagged: bool) -> &mut [f32] {
        self.input.tag = if is_tagged { &ONES } else { &ZEROS };
        let input = self.input.audio.row(0);
        input.iter_mut().zip(dry).for_each(|(input, sample)| *input = INPUT_GAIN * sample);
        for (row, weight) in weights.0[ENTRY].iter().enumerate() {
            let entered = self.trunk[0].row(row).iter_mut().zip(&*input);
            entered.for_each(|(trunk, sample)| *trunk = weight * sample);
        }
        self.skips.clear(FRAMES);
        for (index, layer) in LAYERS.iter().enumerate() {
            let [trunk, next, ..] = &mut self.trunk[index..] else { unreachable!() };
            let forward = Forward {
                layer,
                dilated: weights.columns(dilated(index)),
                residual: weights.columns(residual(index)),
                trunk,
                input: &self.input,
            };
            let written = [&mut self.activations[index], &mut self.skips, next];
            in_pieces(first_block(index + 1), written, |piece| {
                dispatch!(self.level, simd => forward.run(simd, piece));
            });
        }
        self.head_forward(weights)
    }

    fn backward(&mut self, weights: &Weights, gradient: &mut Weights) {
        self.head_backward(weights, gradient);
        self.trunk_gradient.clear(FRAMES);
        self.gradients.iter_mut().for_each(|signal| signal.clear(FIRST_SCORED));
        for (index, layer) in LAYERS.iter().enumerate().rev() {
            let [own, above] = &mut self.gradients;
            let backward = Backward {
                layer,
                above: Above::new(weights, index + 1, above),
                residual_transposed: weights.transposed(residual(index), 1),
                trunk: &self.trunk[index],
                input: &self.input,
                activations: &self.activations[index],
                skips_gradient: &self.skips,
            };
            let shares = in_pieces(
                first_block(index + 1).max(FIRST_BACKWARD_BLOCK),
                [&mut self.trunk_gradient, own],
                |piece| dispatch!(self.level, simd => backward.run(simd, piece)),
            );
            gather(gradient, dilated(index), shares.iter().map(|share| &share[0]));
            gather(gradient, residual(index), shares.iter().map(|share| &share[1]));
            self.gradients.swap(0, 1);
        }
        self.entry_backward(weights, gradient);
    }
}
