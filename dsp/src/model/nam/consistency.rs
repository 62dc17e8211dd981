//! Whether a design's parts fit each other and its weights. The engines rely on it.

use nam_rs::{ActivationSpec, GatingMode};

use super::design::{Design, Shape, WaveNetShape};
use super::refusal::Refusal;
use super::{activation, layout};

fn require(holds: bool, otherwise: &str) -> Result<(), Refusal> {
    if holds { Ok(()) } else { Err(Refusal::Damaged(otherwise.into())) }
}

fn check_activation(spec: &ActivationSpec, channels: usize) -> Result<(), Refusal> {
    let curves = activation::curves(spec)?.len();
    require(curves == 1 || curves == channels, "a PReLU has more or fewer slopes than channels")
}

pub fn check(design: &Design) -> Result<(), Refusal> {
    match outputs(design)? {
        1 => Ok(()),
        count => Err(Refusal::Unsupported(format!("it has {count} output channels"))),
    }
}

/// How many channels the network puts out.
fn outputs(design: &Design) -> Result<usize, Refusal> {
    let (outputs, needed) = match &design.shape {
        Shape::Container(sizes) => {
            let counts = sizes.iter().map(|(_, size)| outputs(size));
            let counts = counts.collect::<Result<Vec<_>, _>>()?;
            let agree = !counts.is_empty() && counts.iter().all(|&count| count == counts[0]);
            return require(agree, "its sizes differ in their outputs").map(|()| counts[0]);
        }
        Shape::Linear { taps, has_bias } => (1, taps + usize::from(*has_bias)),
        Shape::Lstm(config) => {
            require(config.input_size == 1, "its LSTM has more than one input")?;
            // Four gates of weights and a bias, and the two starting states.
            let units = config.hidden_size;
            let cell = |layer| units * (4 * (if layer == 0 { 1 } else { units } + units + 1) + 2);
            (1, (0..config.num_layers).map(cell).sum::<usize>() + units + 1)
        }
        Shape::ConvNet(shape) => {
            check_activation(&shape.activation, shape.channels)?;
            let ((blocks, head), mut end) = (layout::convnet(shape), 0);
            let norm_weights = if shape.batchnorm { 4 * shape.channels + 1 } else { 0 };
            for block in blocks {
                end += block.weights() + norm_weights;
                if let Some([norm @ .., epsilon]) = design.file.weights.get(end - norm_weights..end)
                {
                    let variances = &norm[shape.channels..][..shape.channels];
                    let are_positive = variances.iter().all(|variance| variance + epsilon > 0.0);
                    require(are_positive, "a variance is not above zero")?;
                }
            }
            (1, end + head.weights())
        }
        Shape::WaveNet(shape) => {
            let kernels = layout::wavenet(shape);
            let divide = |kernel: &layout::Kernel| {
                kernel.inputs.is_multiple_of(kernel.groups)
                    && kernel.outputs.is_multiple_of(kernel.groups)
            };
            require(kernels.iter().all(divide), "its groups do not divide its channels")?;
            check_joints(shape)?;
            let outputs = kernels.last().map_or(0, |kernel| kernel.outputs);
            (outputs, kernels.iter().map(layout::Kernel::weights).sum::<usize>() + 1)
        }
    };
    match design.file.weights.len() {
        found if found == needed => Ok(outputs),
        found => Err(Refusal::WeightCount { needed, found }),
    }
}

fn check_joints(shape: &WaveNetShape) -> Result<(), Refusal> {
    let conditions = shape.condition.as_deref().map_or(Ok(1), outputs)?;
    let (mut inputs, mut skips) = (1, None);
    for array in &shape.config.layers {
        if skips.is_none() && array.input_size.max(array.condition_size) > conditions {
            let clause = "it has inputs besides the guitar, such as knobs";
            return Err(Refusal::Unsupported(clause.into()));
        }
        let joins = (array.input_size, array.condition_size) == (inputs, conditions)
            && skips.is_none_or(|skips| skips == layout::skip_channels(array));
        require(joins, "the widths of its layer arrays disagree")?;
        (inputs, skips) = (array.channels, Some(array.head_size));
        for (index, &mode) in array.gating_modes.iter().enumerate() {
            check_activation(&array.activations[index], array.bottleneck)?;
            if mode != GatingMode::None {
                check_activation(&array.secondary_activations[index], array.bottleneck)?;
            }
        }
    }
    let Some(head) = &shape.config.post_stack_head else { return Ok(()) };
    layout::last_head(shape)
        .iter()
        .try_for_each(|kernel| check_activation(&head.activation, kernel.inputs))
}
