//! WaveNet as the standard, lite, feather, nano and A2 captures use it.

use fearless_simd::{Level, dispatch, prelude::*};
use nam_rs::{ActivationSpec, GatingMode, LayerArrayConfig, WaveNetConfig};

use super::convolution::Convolution;
use super::engine::Engine;
use super::signal::{PASS, Signal, Tile};
use crate::{Processor, simd};

#[derive(Clone, Copy)]
pub enum Activation {
    Tanh,
    /// With this slope below zero.
    Rectifier(f32),
}

impl Activation {
    pub fn of(spec: &ActivationSpec) -> Option<Self> {
        let ActivationSpec::Named { name, negative_slope } = spec else { return None };
        match (name.as_str(), negative_slope.unwrap_or(0.01)) {
            ("Tanh", _) => Some(Self::Tanh),
            ("ReLU", _) => Some(Self::Rectifier(0.0)),
            ("LeakyReLU", slope) if slope <= 1.0 => Some(Self::Rectifier(slope)),
            _ => None,
        }
    }

    #[inline(always)]
    fn apply<S: Simd, const ROWS: usize, const T: usize>(self, tile: &mut Tile<S, ROWS, T>) {
        match self {
            Self::Tanh => {
                for vector in tile.as_flattened_mut() {
                    *vector = simd::tanh(*vector);
                }
            }
            Self::Rectifier(slope) => {
                for vector in tile.as_flattened_mut() {
                    *vector = vector.max(*vector * slope);
                }
            }
        }
    }
}

/// No gating, grouping, bottleneck, FiLM, conditioning network or second head.
pub fn supports(config: &WaveNetConfig) -> bool {
    let is_plain = |array: &LayerArrayConfig| {
        let films = [
            &array.conv_pre_film,
            &array.conv_post_film,
            &array.input_mixin_pre_film,
            &array.input_mixin_post_film,
            &array.activation_pre_film,
            &array.activation_post_film,
            &array.layer1x1_post_film,
            &array.head1x1_post_film,
        ];
        [array.condition_size, array.groups_input, array.groups_input_mixin, array.layer1x1.groups]
            == [1; 4]
            && array.bottleneck == array.channels
            && (array.layer1x1.active && !array.head1x1.active && !array.dilations.is_empty())
            && films.iter().all(|film| !film.active)
            && array.gating_modes.iter().all(|mode| matches!(mode, GatingMode::None))
            && array.activations.iter().all(|spec| Activation::of(spec).is_some())
    };
    let joins = |pair: &[LayerArrayConfig]| {
        pair[1].input_size == pair[0].channels && pair[1].channels == pair[0].head_size
    };
    config.post_stack_head.is_none()
        && config.condition_dsp.is_none()
        && config.layers.first().is_some_and(|array| array.input_size == 1)
        && config.layers.last().is_some_and(|array| array.head_size == 1)
        && config.layers.iter().all(is_plain)
        && config.layers.windows(2).all(joins)
}

/// Runs `$body` over a pass, with `$time` at the start of each tile and the constant `$T` its
/// vectors. Tiles are as long as registers allow and as even as can be, since a short one has too
/// few sums to hide the latency of a multiply-add.
macro_rules! for_tiles {
    ($S:ty, $rows:expr, $frames:expr, |$T:ident, $time:ident| $body:block) => {{
        let lanes = <$S as Simd>::f32s::LEN;
        // With only 16 vector registers, a tile of twelve sums would spill to the stack.
        let most = if simd::has_32_registers::<$S>() { 4 } else { 9 / $rows };
        let (mut $time, mut left) = (0, $frames.div_ceil(lanes));
        while left > 0 {
            let vectors =
                if left > most && left <= 2 * most { left.div_ceil(2) } else { left.min(most) };
            match vectors {
                4 if most == 4 => for_tiles!($T = 4, $body),
                3 if most >= 3 => for_tiles!($T = 3, $body),
                2 => for_tiles!($T = 2, $body),
                _ => for_tiles!($T = 1, $body),
            }
            ($time, left) = ($time + vectors * lanes, left - vectors);
        }
    }};
    ($T:ident = $vectors:literal, $body:block) => {{
        const $T: usize = $vectors;
        $body
    }};
}

#[derive(Clone)]
struct Layer<const ROWS: usize> {
    dilated: Convolution<ROWS>,
    /// Brings the network's input in again.
    mix_in: Convolution<ROWS>,
    activation: Activation,
    residual: Convolution<ROWS>,
}

impl<const ROWS: usize> Layer<ROWS> {
    /// Writes `activated`, and adds it to `skips`.
    #[inline(always)]
    fn activate<S: Simd>(
        &mut self,
        simd: S,
        (trunk, input): (&Signal, &Signal),
        activated: &mut Signal,
        skips: &mut Signal,
        frames: usize,
    ) {
        let dilated = self.dilated.over(trunk);
        for_tiles!(S, ROWS, frames, |T, time| {
            for block in 0..dilated.blocks {
                let mut tile = dilated.bias_tile::<S, T>(simd, block);
                self.mix_in.add_single_to::<S, T>(&mut tile, input.vectors(simd, 0, time), block);
                dilated.add_to(simd, &mut tile, block, time);
                self.activation.apply::<S, ROWS, T>(&mut tile);
                activated.store::<S, ROWS, T>(&tile, block, time);
                skips.add_to(simd, &mut tile, block, time);
                skips.store::<S, ROWS, T>(&tile, block, time);
            }
        });
    }

    #[inline(always)]
    fn pass_on<S: Simd>(
        &mut self,
        simd: S,
        trunk: &Signal,
        activated: &Signal,
        next: &mut Signal,
        frames: usize,
    ) {
        let residual = self.residual.over(activated);
        for_tiles!(S, ROWS, frames, |T, time| {
            for block in 0..residual.blocks {
                let mut tile = residual.tile::<S, T>(simd, block, time);
                trunk.add_to(simd, &mut tile, block, time);
                next.store::<S, ROWS, T>(&tile, block, time);
            }
        });
        next.publish(simd, frames);
    }
}

/// Writes a pass of `output`.
#[inline(always)]
fn convolve<S: Simd, const ROWS: usize>(
    simd: S,
    convolution: &mut Convolution<ROWS>,
    input: &Signal,
    output: &mut Signal,
    frames: usize,
) {
    let product = convolution.over(input);
    for_tiles!(S, ROWS, frames, |T, time| {
        for block in 0..product.blocks {
            output.store::<S, ROWS, T>(&product.tile(simd, block, time), block, time);
        }
    });
}

/// Layers of one width.
#[derive(Clone)]
struct Array<const ROWS: usize> {
    entry: Convolution<ROWS>,
    layers: Box<[Layer<ROWS>]>,
    head: Convolution<ROWS>,
    /// The input of each layer, then the last one's output.
    trunk: Box<[Signal]>,
    /// One layer's activations, and their sum over all layers so far.
    activated: Signal,
    skips: Signal,
}

impl<const ROWS: usize> Array<ROWS> {
    fn read(config: &LayerArrayConfig, head_dilation: usize, file: &mut &[f32]) -> Self {
        const POINT: (usize, usize) = (1, 1);
        let width = config.channels;
        let entry = Convolution::read(file, [width, config.input_size], POINT, false);
        let shapes = config.kernel_sizes.iter().zip(&config.dilations).zip(&config.activations);
        let layers: Box<[Layer<ROWS>]> = shapes
            .map(|((&taps, &dilation), activation)| Layer {
                dilated: Convolution::read(file, [width, width], (taps, dilation), true),
                mix_in: Convolution::read(file, [width, 1], POINT, false),
                activation: Activation::of(activation).expect("`supports` checked it"),
                residual: Convolution::read(file, [width, width], POINT, true),
            })
            .collect();
        let head_shape = (config.head_kernel_size, head_dilation);
        let head = Convolution::read(file, [config.head_size, width], head_shape, config.head_bias);
        let histories = layers.iter().map(|layer| layer.dilated.history_frames()).chain([0]);
        let rows = width.next_multiple_of(ROWS);
        Self {
            trunk: histories.map(|frames| Signal::new(rows, frames)).collect(),
            activated: Signal::new(rows, 0),
            skips: Signal::new(rows, head.history_frames()),
            entry,
            layers,
            head,
        }
    }

    /// Runs `trunk[0]` through the layers, adding each one's activations to what `skips` holds. The
    /// last layer's output is needed only if another array `follows`.
    #[inline(always)]
    fn run_layers<S: Simd>(&mut self, simd: S, input: &Signal, follows: bool, frames: usize) {
        self.trunk[0].publish(simd, frames);
        let count = self.layers.len();
        for (index, layer) in self.layers.iter_mut().enumerate() {
            let [trunk, next, ..] = &mut self.trunk[index..] else { return };
            layer.activate(simd, (trunk, input), &mut self.activated, &mut self.skips, frames);
            if follows || index + 1 < count {
                layer.pass_on(simd, trunk, &self.activated, next, frames);
            }
            trunk.advance(simd, frames);
        }
        self.skips.publish(simd, frames);
    }

    fn signals(&mut self) -> impl Iterator<Item = &mut Signal> {
        self.trunk.iter_mut().chain([&mut self.skips])
    }
}

/// The engine for a shape that it [`supports`], with the tiles that waste the fewest rows.
pub fn player(config: &WaveNetConfig, head_dilations: &[usize], file: &[f32]) -> Box<dyn Engine> {
    let padded = |rows: usize| -> usize {
        config.layers.iter().map(|array| array.channels.next_multiple_of(rows).pow(2)).sum()
    };
    // Tiles of four rows need fewer loads per product, so three rows must save a tenth of the work.
    if 11 * padded(3) < 10 * padded(4) {
        Box::new(WaveNet::<3>::new(config, head_dilations, file))
    } else {
        Box::new(WaveNet::<4>::new(config, head_dilations, file))
    }
}

#[derive(Clone)]
struct WaveNet<const ROWS: usize> {
    level: Level,
    arrays: Box<[Array<ROWS>]>,
    head_scale: f32,
    input: Signal,
    output: Signal,
    receptive_frames: usize,
}

impl<const ROWS: usize> WaveNet<ROWS> {
    fn new(config: &WaveNetConfig, head_dilations: &[usize], mut file: &[f32]) -> Self {
        let shapes = config.layers.iter().zip(head_dilations);
        let arrays: Box<[Array<ROWS>]> =
            shapes.map(|(array, &dilation)| Array::read(array, dilation, &mut file)).collect();
        let reach = |array: &Array<ROWS>| {
            array.head.history_frames()
                + array.layers.iter().map(|layer| layer.dilated.history_frames()).sum::<usize>()
        };
        let mut network = Self {
            level: simd::level(),
            receptive_frames: arrays.iter().map(reach).sum(),
            arrays,
            head_scale: super::take(&mut file, 1)[0],
            input: Signal::new(ROWS, 0),
            output: Signal::new(1, 0),
        };
        network.process(&mut vec![0.0; network.receptive_frames + 1]);
        network.signals().for_each(Signal::mark_rest);
        network.reset();
        network
    }

    /// Those that have a history.
    fn signals(&mut self) -> impl Iterator<Item = &mut Signal> {
        self.arrays.iter_mut().flat_map(Array::signals)
    }

    #[inline(always)]
    fn pass<S: Simd>(&mut self, simd: S, frames: usize) {
        let (mut arrays, input) = (&mut *self.arrays, &self.input);
        let Some(first) = arrays.first_mut() else { return };
        first.skips.clear(simd, frames);
        let mut source = input;
        while let [array, later @ ..] = arrays {
            convolve(simd, &mut array.entry, source, &mut array.trunk[0], frames);
            array.run_layers(simd, input, !later.is_empty(), frames);
            if let Some(next) = later.first_mut() {
                convolve(simd, &mut array.head, &array.skips, &mut next.skips, frames);
            } else {
                let head = array.head.over(&array.skips);
                for_tiles!(S, ROWS, frames, |T, time| {
                    self.output.store::<S, 1, T>(&[head.first_output(simd, time)], 0, time);
                });
            }
            array.skips.advance(simd, frames);
            (source, arrays) = (&array.trunk[array.layers.len()], later);
        }
    }
}

impl<const ROWS: usize> Processor for WaveNet<ROWS> {
    fn process(&mut self, samples: &mut [f32]) {
        for pass in samples.chunks_mut(PASS) {
            let frames = pass.len();
            self.input.first_channel(frames).copy_from_slice(pass);
            dispatch!(self.level, simd => self.pass(simd, frames));
            for (sample, output) in pass.iter_mut().zip(self.output.first_channel(frames)) {
                *sample = self.head_scale * *output;
            }
        }
    }

    fn reset(&mut self) {
        self.signals().for_each(Signal::reset);
    }

    fn copy_state_from(&mut self, twin: &Self) {
        let theirs = twin.arrays.iter().flat_map(|array| array.trunk.iter().chain([&array.skips]));
        self.signals().zip(theirs).for_each(|(own, other)| own.copy_state_from(other));
    }

    fn tail_frames(&self) -> usize {
        self.receptive_frames
    }
}
