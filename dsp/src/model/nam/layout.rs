//! The order and the sizes of the weights in a file.

use nam_rs::{FilmConfig, GatingMode, LayerArrayConfig};

use super::design::{ConvNetShape, WaveNetShape};

/// A causal convolution. Its weights run by output, input of that output's group, and tap from the
/// oldest. The biases follow.
#[derive(Clone, Copy)]
pub struct Kernel {
    pub outputs: usize,
    pub inputs: usize,
    pub taps: usize,
    pub dilation: usize,
    pub groups: usize,
    pub has_bias: bool,
}

impl Kernel {
    /// A 1x1 convolution with a bias.
    fn point(outputs: usize, inputs: usize, groups: usize) -> Self {
        Self { outputs, inputs, taps: 1, dilation: 1, groups, has_bias: true }
    }

    fn without_bias(self) -> Self {
        Self { has_bias: false, ..self }
    }

    pub fn weights_per_output(&self) -> usize {
        self.inputs / self.groups * self.taps
    }

    /// With the biases.
    pub fn weights(&self) -> usize {
        self.outputs * (self.weights_per_output() + usize::from(self.has_bias))
    }
}

pub fn entry(array: &LayerArrayConfig) -> Kernel {
    Kernel::point(array.channels, array.input_size, 1).without_bias()
}

fn head1x1_channels(array: &LayerArrayConfig) -> usize {
    array.head1x1.out_channels.unwrap_or(array.channels)
}

/// How many channels each layer sends to the head.
pub fn skip_channels(array: &LayerArrayConfig) -> usize {
    if array.head1x1.active { head1x1_channels(array) } else { array.bottleneck }
}

/// The dilated convolution, the mix-in, the 1x1s to the next layer and to the head, and the eight
/// FiLMs (feature-wise linear modulations) in the order of `known_keys::FILMS`.
pub fn layer(array: &LayerArrayConfig, index: usize) -> [Option<Kernel>; 12] {
    let LayerArrayConfig { channels, bottleneck, condition_size, layer1x1, head1x1, .. } = *array;
    let inner = bottleneck * if array.gating_modes[index] == GatingMode::None { 1 } else { 2 };
    let (taps, dilation) = (array.kernel_sizes[index], array.dilations[index]);
    let film = |film: FilmConfig, width: usize| {
        let outputs = width * (1 + usize::from(film.shift));
        film.active.then(|| Kernel::point(outputs, condition_size, film.groups))
    };
    [
        Some(Kernel { taps, dilation, ..Kernel::point(inner, channels, array.groups_input) }),
        Some(Kernel::point(inner, condition_size, array.groups_input_mixin).without_bias()),
        layer1x1.active.then(|| Kernel::point(channels, bottleneck, layer1x1.groups)),
        head1x1.active.then(|| Kernel::point(head1x1_channels(array), bottleneck, head1x1.groups)),
        film(array.conv_pre_film, channels),
        film(array.conv_post_film, inner),
        film(array.input_mixin_pre_film, condition_size),
        film(array.input_mixin_post_film, inner),
        film(array.activation_pre_film, inner),
        film(array.activation_post_film, bottleneck),
        film(array.layer1x1_post_film, channels),
        film(array.head1x1_post_film, head1x1_channels(array)),
    ]
}

pub fn array_head(array: &LayerArrayConfig, dilation: usize) -> Kernel {
    let point = Kernel::point(array.head_size, skip_channels(array), 1);
    Kernel { taps: array.head_kernel_size, dilation, has_bias: array.head_bias, ..point }
}

/// The convolutions after the last array, each of which follows an activation.
pub fn last_head(shape: &WaveNetShape) -> Vec<Kernel> {
    let (Some(head), Some(array)) = (&shape.config.post_stack_head, shape.config.layers.last())
    else {
        return Vec::new();
    };
    let kernel = |(index, &taps): (usize, &usize)| {
        let inputs = if index == 0 { array.head_size } else { head.channels };
        let is_last = index + 1 == head.kernel_sizes.len();
        let outputs = if is_last { head.out_channels } else { head.channels };
        Kernel { taps, ..Kernel::point(outputs, inputs, 1) }
    };
    head.kernel_sizes.iter().enumerate().map(kernel).collect()
}

/// All of a WaveNet's weights but the last, which is its head's scale.
pub fn wavenet(shape: &WaveNetShape) -> Vec<Kernel> {
    let mut kernels = Vec::new();
    for (array, &dilation) in shape.config.layers.iter().zip(&shape.head_dilations) {
        kernels.push(entry(array));
        kernels.extend((0..array.dilations.len()).flat_map(|index| layer(array, index)).flatten());
        kernels.push(array_head(array, dilation));
    }
    [kernels, last_head(shape)].concat()
}

/// A ConvNet's blocks, and its head. With batch normalisation, each block's weights are followed by
/// its channels' means, variances, gains and offsets, and one epsilon.
pub fn convnet(shape: &ConvNetShape) -> (Vec<Kernel>, Kernel) {
    let block = |(index, &dilation): (usize, &usize)| {
        let point = Kernel::point(shape.channels, if index == 0 { 1 } else { shape.channels }, 1);
        Kernel { taps: 2, dilation, has_bias: !shape.batchnorm, ..point }
    };
    (shape.dilations.iter().enumerate().map(block).collect(), Kernel::point(1, shape.channels, 1))
}
