//! Random networks of the shapes that users have, as .nam text, for tests and benchmarks.

use super::{Network, Refusal};
use crate::Random;
use crate::model::Model;

const OCTAVES: [usize; 10] = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512];

pub fn model(json: &str) -> Model {
    Model::Nam(Network::parse(json).expect("the example is valid").into())
}

/// Fills in as many weights as the shape needs.
pub fn with_weights(architecture: &str, config: &str, scale: f32) -> String {
    let file = |weights: &[f32]| {
        format!(
            r#"{{"version":"0.5.4","architecture":"{architecture}","config":{config},"weights":{weights:?}}}"#
        )
    };
    let Err(Refusal::WeightCount { needed, .. }) = Network::parse(&file(&[])) else {
        panic!("{config} is no valid shape");
    };
    file(&Random::new(1).noise(needed).iter().map(|weight| scale * weight).collect::<Vec<_>>())
}

/// Two arrays, the second half as wide. `layer` is the JSON that names the activation.
pub fn wavenet(channels: usize, dilations: [&[usize]; 2], layer: &str) -> String {
    let array = |inputs: usize, channels: usize, heads: usize, dilations: &[usize]| {
        format!(
            r#"{{"input_size":{inputs},"condition_size":1,"head_size":{heads},"channels":{channels},
            "kernel_size":3,"dilations":{dilations:?},{layer},"head_bias":{}}}"#,
            inputs > 1
        )
    };
    let arrays = [
        array(1, channels, channels / 2, dilations[0]),
        array(channels, channels / 2, 1, dilations[1]),
    ];
    let config = format!(r#"{{"layers":[{}],"head":null,"head_scale":0.02}}"#, arrays.join(","));
    with_weights("WaveNet", &config, 0.8 / (channels as f32).sqrt())
}

pub const TANH: &str = r#""activation":"Tanh","gated":false"#;

pub fn standard() -> String {
    wavenet(16, [&OCTAVES; 2], TANH)
}

/// Lite has 12 channels, feather 8 and nano 4.
pub fn light(channels: usize) -> String {
    wavenet(channels, [&OCTAVES[..7], &[&OCTAVES[7..], &OCTAVES].concat()], TANH)
}

/// The full size has 8 channels, and the small one 3.
pub fn a2(channels: usize) -> String {
    let config = &super::a2::single(channels, &[0.02])["config"];
    with_weights("WaveNet", &config.to_string(), 0.5 / (channels as f32).sqrt())
}

pub fn slimmable(small: &str, full: &str) -> String {
    format!(
        r#"{{"version":"0.7.0","architecture":"SlimmableContainer","weights":[],"config":{{"submodels":
        [{{"max_value":0.5,"model":{small}}},{{"max_value":1.0,"model":{full}}}]}}}}"#
    )
}

pub fn lstm(layers: usize, units: usize) -> String {
    let config = format!(r#"{{"input_size":1,"hidden_size":{units},"num_layers":{layers}}}"#);
    with_weights("LSTM", &config, 0.4)
}

pub fn linear(taps: usize) -> String {
    with_weights("Linear", &format!(r#"{{"receptive_field":{taps},"bias":true}}"#), 0.1)
}

pub fn convnet(channels: usize, activation: &str) -> String {
    let config = format!(
        r#"{{"channels":{channels},"dilations":[1,7,150],"batchnorm":false,"activation":{activation}}}"#
    );
    with_weights("ConvNet", &config, 0.7)
}

/// Two arrays with groups, a bottleneck, both 1x1s and every FiLM, then a second head. `condition`
/// is a whole file with one output.
pub fn every_feature(gating: &str, condition: &str) -> String {
    let array = |inputs: usize, shift: bool| {
        let films = super::known_keys::FILMS.map(|film| format!(r#""{film}":{{"shift":{shift}}}"#));
        format!(
            r#"{{"input_size":{inputs},"condition_size":1,"channels":4,"bottleneck":2,"kernel_sizes":[2,3],
            "dilations":[1,70],"activation":"Tanh","gating_mode":"{gating}","groups_input":2,
            "layer1x1":{{"active":true,"groups":2}},"head1x1":{{"active":true,"out_channels":6,"groups":2}},
            "head":{{"out_channels":6,"kernel_size":2,"bias":true}},{}}}"#,
            films.join(",")
        )
    };
    let head = r#"{"channels":3,"out_channels":1,"kernel_sizes":[2,1],"activation":"LeakyReLU"}"#;
    let config = format!(
        r#"{{"layers":[{},{}],"head":{head},"head_scale":1,"condition_dsp":{condition}}}"#,
        array(1, false),
        array(4, true)
    );
    with_weights("WaveNet", &config, 0.9)
}
