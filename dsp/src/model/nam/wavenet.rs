//! WaveNet as the standard, lite, feather, nano and A2 captures use it.

use fearless_simd::{Level, dispatch, prelude::*};
use nam_rs::{ActivationSpec, GatingMode, LayerArrayConfig, WaveNetConfig};

use super::signal::{Convolution, PASS, ROWS, Signal, Tile};
use crate::{Processor, simd};

#[derive(Clone, Copy)]
enum Activation {
    Tanh,
    /// With this slope below zero.
    Rectifier(f32),
}

impl Activation {
    fn of(spec: &ActivationSpec) -> Option<Self> {
        let ActivationSpec::Named { name, negative_slope } = spec else { return None };
        match (name.as_str(), negative_slope.unwrap_or(0.01)) {
            ("Tanh", _) => Some(Self::Tanh),
            ("ReLU", _) => Some(Self::Rectifier(0.0)),
            ("LeakyReLU", slope) if slope <= 1.0 => Some(Self::Rectifier(slope)),
            _ => None,
        }
    }

    #[inline(always)]
    fn apply<S: Simd, const T: usize>(self, tile: &mut Tile<S, T>) {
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

struct Layer {
    dilated: Convolution,
    /// Brings the network's input in again.
    mix_in: Convolution,
    activation: Activation,
    residual: Convolution,
}

/// Layers of one width.
struct Array {
    entry: Convolution,
    layers: Box<[Layer]>,
    head: Convolution,
    /// The input of each layer, then the last one's output.
    trunk: Box<[Signal]>,
    /// One layer's activations, and their sum over all layers so far.
    activated: Signal,
    skips: Signal,
}

impl Array {
    fn read(config: &LayerArrayConfig, head_dilation: usize, file: &mut &[f32]) -> Self {
        const POINT: (usize, usize) = (1, 1);
        let width = config.channels;
        let entry = Convolution::read(file, [width, config.input_size], POINT, false);
        let shapes = config.kernel_sizes.iter().zip(&config.dilations).zip(&config.activations);
        let layers: Box<[Layer]> = shapes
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
        Self {
            trunk: histories.map(|frames| Signal::new(width, frames)).collect(),
            activated: Signal::new(width, 0),
            skips: Signal::new(width, head.history_frames()),
            entry,
            layers,
            head,
        }
    }

    /// `before` is the array that feeds this one. The last layer's output is needed only if another
    /// array `follows`.
    #[inline(always)]
    fn run<S: Simd, const T: usize>(
        &mut self,
        simd: S,
        input: &Signal,
        before: Option<&Self>,
        follows: bool,
        frames: usize,
    ) {
        let (blocks, times) = (self.entry.blocks, (0..frames).step_by(T * S::f32s::LEN));
        let source = before.map_or(input, |array| &array.trunk[array.layers.len()]);
        for time in times.clone() {
            for block in 0..blocks {
                self.trunk[0].store::<S, T>(
                    &self.entry.tile(simd, source, block, time),
                    block,
                    time,
                );
                let skips = match before {
                    Some(before) => before.head.tile(simd, &before.skips, block, time),
                    None => [[S::f32s::splat(simd, 0.0); T]; ROWS],
                };
                self.skips.store::<S, T>(&skips, block, time);
            }
        }
        for (index, layer) in self.layers.iter().enumerate() {
            let [trunk, next, ..] = &mut self.trunk[index..] else { return };
            for time in times.clone() {
                for block in 0..blocks {
                    let mut tile = layer.dilated.tile::<S, T>(simd, trunk, block, time);
                    layer.mix_in.add_to(simd, &mut tile, input, block, time);
                    layer.activation.apply::<S, T>(&mut tile);
                    self.activated.store::<S, T>(&tile, block, time);
                    self.skips.add_to(simd, &mut tile, block, time);
                    self.skips.store::<S, T>(&tile, block, time);
                }
            }
            if !follows && index + 1 == self.layers.len() {
                return;
            }
            for time in times.clone() {
                for block in 0..blocks {
                    let mut tile = layer.residual.tile::<S, T>(simd, &self.activated, block, time);
                    trunk.add_to(simd, &mut tile, block, time);
                    next.store::<S, T>(&tile, block, time);
                }
            }
        }
    }
}

pub struct WaveNet {
    level: Level,
    arrays: Box<[Array]>,
    head_scale: f32,
    input: Signal,
    output: Signal,
    receptive_frames: usize,
}

impl WaveNet {
    pub fn new(config: &WaveNetConfig, head_dilations: &[usize], mut file: &[f32]) -> Self {
        let shapes = config.layers.iter().zip(head_dilations);
        let arrays: Box<[Array]> =
            shapes.map(|(array, &dilation)| Array::read(array, dilation, &mut file)).collect();
        let reach = |array: &Array| {
            array.head.history_frames()
                + array.layers.iter().map(|layer| layer.dilated.history_frames()).sum::<usize>()
        };
        let mut network = Self {
            level: simd::level(),
            receptive_frames: arrays.iter().map(reach).sum(),
            arrays,
            head_scale: super::take(&mut file, 1)[0],
            input: Signal::new(1, 0),
            output: Signal::new(1, 0),
        };
        network.process(&mut vec![0.0; network.receptive_frames + 1]);
        network.signals().for_each(Signal::mark_rest);
        network.reset();
        network
    }

    fn signals(&mut self) -> impl Iterator<Item = &mut Signal> {
        let arrays = self.arrays.iter_mut();
        let inner = arrays.flat_map(|array| {
            array.trunk.iter_mut().chain([&mut array.activated, &mut array.skips])
        });
        inner.chain([&mut self.input, &mut self.output])
    }

    #[inline(always)]
    fn pass<S: Simd>(&mut self, simd: S, frames: usize) {
        // Sixteen sums need the 32 registers of AVX-512 or NEON. With AVX2 even twelve spill.
        let has_registers = S::f32s::LEN == 16 || cfg!(target_arch = "aarch64");
        if has_registers && frames > 2 * S::f32s::LEN {
            self.tiles::<S, 4>(simd, frames);
        } else {
            self.tiles::<S, 2>(simd, frames);
        }
    }

    #[inline(always)]
    fn tiles<S: Simd, const T: usize>(&mut self, simd: S, frames: usize) {
        let (mut before, count) = (None, self.arrays.len());
        for (index, array) in self.arrays.iter_mut().enumerate() {
            array.run::<S, T>(simd, &self.input, before, index + 1 < count, frames);
            before = Some(&*array);
        }
        let Some(last) = before else { return };
        for time in (0..frames).step_by(T * S::f32s::LEN) {
            self.output.store::<S, T>(&last.head.tile(simd, &last.skips, 0, time), 0, time);
        }
    }
}

impl Processor for WaveNet {
    fn process(&mut self, mut samples: &mut [f32]) {
        while !samples.is_empty() {
            let frames = samples.len().min(PASS - self.input.offset_in_pass());
            let (pass, rest) = samples.split_at_mut(frames);
            self.input.first_channel(frames).copy_from_slice(pass);
            dispatch!(self.level, simd => self.pass(simd, frames));
            for (sample, output) in pass.iter_mut().zip(self.output.first_channel(frames)) {
                *sample = self.head_scale * *output;
            }
            self.signals().for_each(|signal| signal.advance(frames));
            samples = rest;
        }
    }

    fn reset(&mut self) {
        self.signals().for_each(Signal::reset);
    }

    fn copy_state_from(&mut self, twin: &Self) {
        let inner = twin
            .arrays
            .iter()
            .flat_map(|array| array.trunk.iter().chain([&array.activated, &array.skips]));
        let theirs = inner.chain([&twin.input, &twin.output]);
        self.signals().zip(theirs).for_each(|(own, other)| own.copy_state_from(other));
    }

    fn tail_frames(&self) -> usize {
        self.receptive_frames
    }
}
