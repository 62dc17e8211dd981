//! What nam-rs cannot play, against the equations written out one sample at a time.

use serde_json::{Value, json};

use super::examples::{self, model, with_weights};
use super::tests::varying;
use crate::Random;
use crate::measure::{error_ratio, sine};
use crate::model::Oversampling;
use crate::simd::InstructionSet;

/// Longer than any network here remembers.
const SILENCE: usize = 500;

type Rows = Vec<Vec<f64>>;
/// Of a value and its channel.
type Function = fn(f64, usize) -> f64;

struct Weights(std::vec::IntoIter<f64>);

impl Weights {
    fn of(json: &str) -> Self {
        let weights = serde_json::from_str::<Value>(json).unwrap()["weights"].take();
        Self(serde_json::from_value::<Vec<f64>>(weights).unwrap().into_iter())
    }

    fn take(&mut self, count: usize) -> Vec<f64> {
        self.0.by_ref().take(count).collect()
    }

    /// Reads a convolution of `size` outputs and inputs. Only the first `kept` outputs are made,
    /// from as many inputs as there are.
    fn convolve(
        &mut self,
        rows: &Rows,
        size: [usize; 2],
        kept: usize,
        [taps, step]: [usize; 2],
        bias: bool,
    ) -> Rows {
        let weights = self.take(size[0] * size[1] * taps);
        let biases = if bias { self.take(size[0]) } else { vec![0.0; size[0]] };
        let sample = |output: usize, time: usize| {
            let mut sum = biases[output];
            for (input, row) in rows.iter().enumerate() {
                for tap in 0..taps {
                    let past =
                        time.checked_sub((taps - 1 - tap) * step).map_or(0.0, |then| row[then]);
                    sum += weights[(output * size[1] + input) * taps + tap] * past;
                }
            }
            sum
        };
        (0..kept)
            .map(|output| (0..rows[0].len()).map(|time| sample(output, time)).collect())
            .collect()
    }
}

fn map(rows: &Rows, function: impl Fn(f64, usize) -> f64) -> Rows {
    rows.iter()
        .zip(0..)
        .map(|(row, channel)| row.iter().map(|&x| function(x, channel)).collect())
        .collect()
}

fn combine(a: &[Vec<f64>], b: &[Vec<f64>], operation: fn(f64, f64) -> f64) -> Rows {
    a.iter()
        .zip(b)
        .map(|(a, b)| a.iter().zip(b).map(|(&a, &b)| operation(a, b)).collect())
        .collect()
}

fn assert_plays(json: &str, quality: f32, formula: impl Fn(Rows, &mut Weights) -> Rows) {
    let input: Vec<f32> = Random::new(2).noise(1500).iter().map(|sample| 4.0 * sample).collect();
    let padded = [0.0; SILENCE].iter().chain(&input).map(|&sample| sample.into()).collect();
    let wanted = formula(vec![padded], &mut Weights::of(json)).remove(0);
    let wanted: Vec<f32> = wanted[SILENCE..].iter().map(|&sample| sample as f32).collect();
    let sets = InstructionSet::available().into_iter();
    for (set, block) in sets.flat_map(|set| [149, 7, 64].map(|block| (set, block))) {
        let (mut player, mut got) =
            (set.force(|| model(json).player_at(quality, Oversampling::Off, 48e3)), input.clone());
        got.chunks_mut(block).for_each(|block| player.process(block));
        let error = error_ratio(&varying(&wanted, &wanted), &varying(&got, &wanted));
        assert!(error < 1e-8, "{error} with {} at {quality}: {json:.500}", set.name);
    }
}

fn activations() -> Vec<(Value, Function)> {
    fn leaky(x: f64, [low, high, below, above]: [f64; 4]) -> f64 {
        match x {
            _ if x < low => low + below * (x - low),
            _ if x > high => high + above * (x - high),
            _ => x,
        }
    }
    let knees = json!({"type":"LeakyHardtanh", "min_val":-0.2, "max_val":0.5, "min_slope":0.1, "max_slope":0.3});
    vec![
        (json!("Tanh"), |x, _| x.tanh()),
        (json!("Hardtanh"), |x, _| x.clamp(-1.0, 1.0)),
        (json!("ReLU"), |x, _| x.max(0.0)),
        (json!("LeakyReLU"), |x, _| x.max(0.01 * x)),
        (json!({"type":"PReLU", "negative_slope":0.25}), |x, _| x.max(0.25 * x)),
        (json!({"type":"PReLU", "negative_slopes":[0, 0.6, 1.2, 1.8]}), |x, channel| {
            if x < 0.0 { 0.6 * channel as f64 * x } else { x }
        }),
        (json!("Sigmoid"), |x, _| 1.0 / (1.0 + (-x).exp())),
        (json!({"type":"SiLU"}), |x, _| x / (1.0 + (-x).exp())),
        (json!("Hardswish"), |x, _| x * (x + 3.0).clamp(0.0, 6.0) / 6.0),
        (json!("Softsign"), |x, _| x / (1.0 + x.abs())),
        (json!("LeakyHardTanh"), |x, _| leaky(x, [-1.0, 1.0, 0.01, 0.01])),
        (knees, |x, _| leaky(x, [-0.2, 0.5, 0.1, 0.3])),
        (json!("Fasttanh"), |x, _| {
            let size = x.abs();
            x * (2.455_507_5 * (1.0 + size) + (0.893_229_85 + 0.821_226_67 * size) * x * x)
                / (2.445_066_35 + (2.445_066_35 + x * x) * (size + 0.814_642_73 * x * x))
        }),
    ]
}

/// Two arrays of four channels, whose heads have three taps five frames apart.
fn wavenet(settings: &Value) -> String {
    let array = |inputs: usize, heads: usize| {
        let head = json!({"out_channels":heads, "kernel_size":3, "bias":true, "head_dilation":5});
        let mut array = json!({"input_size":inputs, "condition_size":1, "channels":4, "kernel_size":2,
            "dilations":[1, 90], "head":head});
        array.as_object_mut().unwrap().extend(settings.as_object().unwrap().clone());
        array
    };
    with_weights(
        "WaveNet",
        &json!({"layers":[array(1, 4), array(4, 1)], "head_scale":1}).to_string(),
        0.8,
    )
}

/// `wavenet`, with only the first `width` channels of each array.
fn wavenet_formula(
    input: Rows,
    file: &mut Weights,
    width: usize,
    function: Function,
    gate: Option<Function>,
) -> Rows {
    const POINT: [usize; 2] = [1, 1];
    let halves = 1 + usize::from(gate.is_some());
    let (mut trunk, mut head) = (input.clone(), vec![vec![0.0; input[0].len()]; width]);
    for (inputs, heads) in [(1, 4), (4, 1)] {
        trunk = file.convolve(&trunk, [4, inputs], width, POINT, false);
        for dilation in [1, 90] {
            let dilated =
                file.convolve(&trunk, [4 * halves, 4], width * halves, [2, dilation], true);
            let mixed_in = file.convolve(&input, [4 * halves, 1], width * halves, POINT, false);
            let mut sum = combine(&dilated, &mixed_in, |a, b| a + b);
            let second_half = sum.split_off(width);
            let mut active = map(&sum, function);
            if let Some(gate) = gate {
                active = combine(&active, &map(&second_half, gate), |a, b| a * b);
            }
            head = combine(&head, &active, |a, b| a + b);
            trunk =
                combine(&trunk, &file.convolve(&active, [4, 4], width, POINT, true), |a, b| a + b);
        }
        head = file.convolve(&head, [heads, 4], heads.min(width), [3, 5], true);
    }
    let scale = file.take(1)[0];
    map(&head, |x, _| scale * x)
}

#[test]
fn every_activation_plays_plain_and_as_a_gate_under_a_dilated_head() {
    for (activation, function) in activations() {
        let plain = wavenet(&json!({"activation":activation}));
        assert_plays(&plain, 1.0, |input, file| wavenet_formula(input, file, 4, function, None));
        let gated = json!({"activation":"Tanh", "gating_mode":"gated", "secondary_activation":[activation, activation]});
        assert_plays(&wavenet(&gated), 1.0, |input, file| {
            wavenet_formula(input, file, 4, |x, _| x.tanh(), Some(function))
        });
    }
}

#[test]
fn quality_keeps_the_first_channels_of_a_slimmable_wavenet() {
    for (activation, function) in activations().into_iter().step_by(5) {
        for (kwargs, widths) in
            [(json!({"allowed_channels":[1, 3, 4]}), [1, 1, 3, 4]), (json!({}), [1, 2, 3, 4])]
        {
            let slimmable = json!({"method":"slice_channels_uniform", "kwargs":kwargs});
            let json = wavenet(&json!({"activation":activation, "slimmable":slimmable}));
            assert!(model(&json).network().unwrap().is_slimmable());
            for (quality, width) in [0.0, 0.3, 0.5, 1.0].into_iter().zip(widths) {
                assert_plays(&json, quality, |input, file| {
                    wavenet_formula(input, file, width, function, None)
                });
            }
        }
    }
}

#[test]
fn a_convnet_plays_with_and_without_batch_normalisation() {
    for ((activation, function), batchnorm) in
        activations().into_iter().zip([false, true].into_iter().cycle())
    {
        let config = json!({"channels":4, "dilations":[1, 7, 150], "batchnorm":batchnorm, "activation":activation});
        let mut file: Value =
            serde_json::from_str(&with_weights("ConvNet", &config.to_string(), 0.9)).unwrap();
        if batchnorm {
            // An epsilon of 1 keeps every random variance above zero.
            [24, 73, 122].into_iter().for_each(|at| file["weights"][at] = 1.into());
        }
        assert_plays(&file.to_string(), 1.0, |mut rows, file| {
            for dilation in [1, 7, 150] {
                rows = file.convolve(&rows, [4, rows.len()], 4, [2, dilation], !batchnorm);
                if batchnorm {
                    let [mean, variance, gain, offset, epsilon] =
                        [4, 4, 4, 4, 1].map(|count| file.take(count));
                    rows = map(&rows, |x, at| {
                        (x - mean[at]) / (variance[at] + epsilon[0]).sqrt() * gain[at] + offset[at]
                    });
                }
                rows = map(&rows, function);
            }
            file.convolve(&rows, [1, 4], 1, [1, 1], true)
        });
    }
}

#[test]
fn a_linear_model_is_an_impulse_response_alone_and_in_a_container() {
    let json = examples::linear(300);
    assert_plays(&json, 1.0, |input, file| {
        let (taps, bias) = (file.take(300), file.take(1)[0]);
        let sample = |time: usize| {
            (0..=time.min(299)).map(|lag| taps[lag] * input[0][time - lag]).sum::<f64>()
        };
        vec![(0..input[0].len()).map(|time| sample(time) + bias).collect()]
    });
    let tone = sine(440.0, 0.5, 999, 44_100.0);
    let container = examples::slimmable(&examples::convnet(2, r#""Tanh""#), &json);
    assert_eq!(model(&container).play(&tone, 44_100.0), model(&json).play(&tone, 44_100.0));
}
