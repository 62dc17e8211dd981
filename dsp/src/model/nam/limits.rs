//! How large a network from a file may be. The standard one has 13,802 weights, 16 channels and
//! 4,092 frames of history.

use super::design::{Design, Shape};
use super::refusal::Refusal;

pub const WEIGHTS: usize = 1_000_000;
pub const CHANNELS: usize = 256;
pub const LAYERS: usize = 128;
pub const HISTORY: usize = 1 << 16;
pub const STATE: usize = 1 << 23;
pub(super) const DEPTH: usize = 8;
/// Of one layer array, as text. That is 6,000 slopes of a PReLU.
pub(super) const ACTIVATION_BYTES: usize = 1 << 17;
/// Of a Linear model, as of any impulse response.
const RESPONSE_SECONDS: f64 = 30.0;

pub(super) fn within(what: &'static str, claimed: usize, limit: usize) -> Result<usize, Refusal> {
    match claimed {
        0 => Err(Refusal::Damaged(format!("it claims 0 {what}"))),
        _ if claimed > limit => Err(Refusal::TooLarge { what, claimed, limit }),
        _ => Ok(claimed),
    }
}

/// `state` counts the samples of history of this network and of those inside it.
pub(super) fn check(design: &Design, state: &mut usize) -> Result<(), Refusal> {
    within("weights", design.file.weights.len().max(1), WEIGHTS)?;
    if !design.file.weights.iter().all(|weight| weight.is_finite()) {
        return Err(Refusal::Damaged("a weight is not finite".into()));
    }
    let channels = |count| within("channels", count, CHANNELS);
    let layers = |count| within("layers", count, LAYERS);
    let frames = |count| within("frames of history", count, HISTORY);
    let mut history = 1;
    let mut convolution = |width: usize, taps: usize, dilation: usize| {
        let reach = (frames(taps)? - 1) * frames(dilation)?;
        history = frames(reach + history)?;
        *state += channels(width)?.max(4) * (reach + 1024);
        Ok::<_, Refusal>(())
    };
    match &design.shape {
        Shape::Lstm(config) => {
            within("inputs", config.input_size, 1)?;
            channels(config.hidden_size).and(layers(config.num_layers))?;
        }
        Shape::Linear { taps, .. } => {
            let most_taps = (RESPONSE_SECONDS * design.file.expected_sample_rate()) as usize;
            within("taps", *taps, most_taps.min(WEIGHTS))?;
        }
        Shape::ConvNet(shape) => {
            layers(shape.dilations.len())?;
            shape.dilations.iter().try_for_each(|&step| convolution(shape.channels, 2, step))?;
        }
        Shape::Container(sizes) => drop(layers(sizes.len())?),
        Shape::WaveNet(shape) => {
            for (array, head_dilation) in shape.config.layers.iter().zip(&shape.head_dilations) {
                let widths = [
                    array.input_size,
                    array.condition_size,
                    array.channels,
                    array.bottleneck,
                    array.head_size,
                ];
                let mut widths = widths.into_iter().chain(array.head1x1.out_channels);
                let widest =
                    widths.try_fold(1, |most, width| channels(width).map(|_| width.max(most)))?;
                let kernels = array.kernel_sizes.iter().zip(&array.dilations);
                for (&taps, &dilation) in kernels.chain([(&array.head_kernel_size, head_dilation)])
                {
                    convolution(widest, taps, dilation)?;
                }
            }
            if let Some(head) = &shape.config.post_stack_head {
                layers(head.kernel_sizes.len()).and(channels(head.out_channels))?;
                head.kernel_sizes
                    .iter()
                    .try_for_each(|&taps| convolution(head.channels, taps, 1))?;
            }
        }
    }
    design.members().into_iter().try_for_each(|member| check(member, state))?;
    within("values of state", (*state).max(1), STATE).map(drop)
}
