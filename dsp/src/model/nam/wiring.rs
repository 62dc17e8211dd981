//! The equations of WaveNet and ConvNet, written as the nodes of a graph.

use nam_rs::{ActivationSpec, GatingMode, LayerArrayConfig};

use super::design::{ConvNetShape, Design, Shape, WaveNetShape};
use super::graph::{Channel, Graph, Node, Term};
use super::layout::{self, Kernel};
use super::linear::Linear;
use super::lstm;
use super::{activation, take};
use crate::model::recurrent;

const INPUT: Channel = 0;

type Channels = Vec<Channel>;
/// A convolution with its weights.
type Filled<'a> = (Kernel, &'a [f32]);

fn fill<'a>(kernel: Kernel, file: &mut &'a [f32]) -> Filled<'a> {
    (kernel, take(file, kernel.weights()))
}

pub struct Wiring {
    nodes: Vec<Node>,
    rate: f64,
    /// Of oversampling. Every delay is this many times as long.
    factor: usize,
}

impl Wiring {
    /// `wire` adds the network's nodes, with its output last.
    pub fn graph(rate: f64, factor: usize, wire: impl FnOnce(&mut Self) -> Channels) -> Graph {
        let mut wiring = Self { nodes: vec![Node::Input], rate, factor };
        wire(&mut wiring);
        Graph::new(wiring.nodes)
    }

    fn add(&mut self, node: Node) -> Channel {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn weighted_sum(&mut self, parts: &[(Channel, f32)], bias: f32) -> Channel {
        let terms = parts.iter().map(|&(channel, weight)| Term { channel, lag_frames: 0, weight });
        self.add(Node::Sum { terms: terms.collect(), bias })
    }

    /// `a + gain b`. A missing `b` is silence.
    fn plus(&mut self, a: &[Channel], gain: f32, b: &[Channel]) -> Channels {
        if b.is_empty() {
            return a.into();
        }
        a.iter().zip(b).map(|(&a, &b)| self.weighted_sum(&[(a, 1.0), (b, gain)], 0.0)).collect()
    }

    fn times(&mut self, a: &[Channel], b: &[Channel]) -> Channels {
        a.iter().zip(b).map(|(&a, &b)| self.add(Node::Product(a, b))).collect()
    }

    fn activate(&mut self, spec: &ActivationSpec, inputs: &[Channel]) -> Channels {
        let curves = activation::curves(spec).expect("`consistency` checked it");
        let pairs = inputs.iter().zip(curves.iter().cycle());
        pairs.map(|(&input, &curve)| self.add(Node::Curve(input, curve))).collect()
    }

    fn convolve(&mut self, (kernel, weights): Filled, inputs: &[Channel]) -> Channels {
        let Kernel { outputs, taps, groups, .. } = kernel;
        let dilation = kernel.dilation * self.factor;
        let (rows, biases) = weights.split_at(outputs * kernel.weights_per_output());
        let output = |(output, row): (usize, &[f32])| {
            let group = &inputs[output / (outputs / groups) * (inputs.len() / groups)..];
            let term = |(index, &weight): (usize, &f32)| {
                let lag_frames = (taps - 1 - index % taps) * dilation;
                Term { channel: group[index / taps], lag_frames, weight }
            };
            let bias = biases.get(output).copied().unwrap_or(0.0);
            self.add(Node::Sum { terms: row.iter().enumerate().map(term).collect(), bias })
        };
        rows.chunks(kernel.weights_per_output()).enumerate().map(output).collect()
    }

    /// No channels if the convolution is not there.
    fn convolve_any(&mut self, filled: Option<Filled>, inputs: &[Channel]) -> Channels {
        filled.map(|filled| self.convolve(filled, inputs)).unwrap_or_default()
    }

    /// Scales `inputs`, and may shift them, by a convolution of the condition.
    fn film(&mut self, film: Option<Filled>, condition: &[Channel], inputs: Channels) -> Channels {
        let Some(film) = film else { return inputs };
        let controls = self.convolve(film, condition);
        let scaled = self.times(&inputs, &controls);
        self.plus(&scaled, 1.0, &controls[inputs.len()..])
    }

    /// Returns the next layer's input, and what this one sends to the head.
    fn layer(
        &mut self,
        (array, index): (&LayerArrayConfig, usize),
        file: &mut &[f32],
        [trunk, condition]: [&[Channel]; 2],
    ) -> [Channels; 2] {
        let [dilated, mix_in, residual, skip, films @ ..] =
            layout::layer(array, index).map(|kernel| kernel.map(|kernel| fill(kernel, file)));
        let [for_dilated @ .., _, _, _, _, _, _] = films;
        let [
            _,
            _,
            for_mix_in @ ..,
            before_activation,
            after_activation,
            after_residual,
            after_skip,
        ] = films;
        let mut branch = |kernel, [before, after]: [Option<Filled>; 2], inputs: &[Channel]| {
            let inputs = self.film(before, condition, inputs.into());
            let outputs = self.convolve_any(kernel, &inputs);
            self.film(after, condition, outputs)
        };
        let (dilated, mixed_in) =
            (branch(dilated, for_dilated, trunk), branch(mix_in, for_mix_in, condition));
        let sum = self.plus(&dilated, 1.0, &mixed_in);
        let sum = self.film(before_activation, condition, sum);

        let ((signal, gate), mode) = (sum.split_at(array.bottleneck), array.gating_modes[index]);
        let mut active = self.activate(&array.activations[index], signal);
        if mode != GatingMode::None {
            let gate = self.activate(&array.secondary_activations[index], gate);
            let bypass = if mode == GatingMode::Blended { signal } else { &[] };
            let change = self.plus(&active, -1.0, bypass);
            let gated = self.times(&change, &gate);
            active = self.plus(&gated, 1.0, bypass);
        }
        let active = self.film(after_activation, condition, active);

        // NAM Core applies this FiLM in blended layers alone.
        let after_residual = after_residual.filter(|_| mode == GatingMode::Blended);
        let residual = self.convolve_any(residual, &active);
        let residual = self.film(after_residual, condition, residual);
        let skip = match skip.map(|skip| self.convolve(skip, &active)) {
            Some(skip) => self.film(after_skip, condition, skip),
            None => active,
        };
        [self.plus(trunk, 1.0, &residual), skip]
    }

    pub fn wavenet(&mut self, shape: &WaveNetShape, mut file: &[f32]) -> Channels {
        let condition = shape.condition.as_ref().map_or(vec![INPUT], |inner| self.network(inner));
        let (mut trunk, mut head) = (vec![INPUT], Vec::new());
        for (array, &dilation) in shape.config.layers.iter().zip(&shape.head_dilations) {
            trunk = self.convolve(fill(layout::entry(array), &mut file), &trunk);
            for index in 0..array.dilations.len() {
                let [next, skip] = self.layer((array, index), &mut file, [&trunk, &condition]);
                (trunk, head) = (next, self.plus(&skip, 1.0, &head));
            }
            head = self.convolve(fill(layout::array_head(array, dilation), &mut file), &head);
        }
        let scale = file[file.len() - 1];
        head = head.iter().map(|&channel| self.weighted_sum(&[(channel, scale)], 0.0)).collect();
        if let Some(config) = &shape.config.post_stack_head {
            for kernel in layout::last_head(shape) {
                head = self.activate(&config.activation, &head);
                head = self.convolve(fill(kernel, &mut file), &head);
            }
        }
        head
    }

    pub fn convnet(&mut self, shape: &ConvNetShape, mut file: &[f32]) -> Channels {
        let ((blocks, head), mut trunk) = (layout::convnet(shape), vec![INPUT]);
        for block in blocks {
            trunk = self.convolve(fill(block, &mut file), &trunk);
            if shape.batchnorm {
                let [means, variances, gains, offsets] =
                    [(); 4].map(|()| take(&mut file, trunk.len()));
                let epsilon = take(&mut file, 1)[0];
                for (at, channel) in trunk.iter_mut().enumerate() {
                    let gain = gains[at] / (variances[at] + epsilon).sqrt();
                    *channel =
                        self.weighted_sum(&[(*channel, gain)], offsets[at] - gain * means[at]);
                }
            }
            trunk = self.activate(&shape.activation, &trunk);
        }
        self.convolve(fill(head, &mut file), &trunk)
    }

    /// A network inside another, at its full size.
    fn network(&mut self, design: &Design) -> Channels {
        let (file, rate) = (&design.file.weights, self.rate);
        let node = match &design.shape {
            Shape::WaveNet(shape) => return self.wavenet(shape, file),
            Shape::ConvNet(shape) => return self.convnet(shape, file),
            Shape::Container(_) => return self.network(design.at_quality(1.0)),
            Shape::Lstm(config) => Node::Player(
                INPUT,
                Box::new(recurrent::Player::new(&lstm::read(config, file, rate), self.factor)),
            ),
            Shape::Linear { taps, .. } => {
                Node::Player(INPUT, Box::new(Linear::dilated(file, *taps, self.factor)))
            }
        };
        vec![self.add(node)]
    }
}
