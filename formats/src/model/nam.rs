//! Neural Amp Modeler files. nam-rs parses them; their size is bounded here before it builds them.

use std::panic::catch_unwind;

use brasa_dsp::model::Model;
use brasa_dsp::model::nam::Network;
use nam_rs::{Error, ModelConfig, NamModel};

use super::{Credits, Decoded};
use crate::error::refuse;
use crate::{Problem, audio, limits};

pub fn decode(json: &str, version: &str) -> Result<Decoded, Problem> {
    if !["0.5", "0.6", "0.7"].iter().any(|it| format!("{version}.").starts_with(&format!("{it}.")))
    {
        refuse!("is a .nam file of version {version}, and Brasa reads 0.5 to 0.7.");
    }
    let build = || {
        let file = NamModel::from_json_str(json).map_err(explain)?;
        check(&file, &mut 0)?;
        Network::new(file).map_err(explain)
    };
    let network =
        catch_unwind(build).unwrap_or_else(|_| Err(Problem::damaged("its shapes disagree")))?;

    let metadata = network.file().metadata_typed();
    let mut gear: Vec<String> =
        [metadata.gear_make, metadata.gear_model].into_iter().flatten().collect();
    gear.dedup();
    let credits = Credits {
        name: metadata.name.unwrap_or_default(),
        author: metadata.modeled_by.unwrap_or_default(),
        gear: gear.join(" "),
    };
    let speed = if network.is_tuned(1.0) { "" } else { ", a rare shape that plays slowly" };
    let full = network.at_quality(1.0);
    let slimmable = if network.is_slimmable() { "slimmable " } else { "" };
    let kind =
        format!("NAM {slimmable}{}, {} weights{speed}", full.architecture, full.weights.len());
    Ok(Decoded { credits, provenance: None, kind, model: Model::Nam(network.into()) })
}

fn explain(error: Error) -> Problem {
    match error {
        Error::Json(error) if !error.to_string().contains("unsupported") => error.into(),
        Error::WeightCountMismatch { expected, found } => {
            Problem::damaged(format!("its layers need {expected} weights, and it has {found}"))
        }
        other => Problem::new(format!("is a network that Brasa cannot play: {other}.")),
    }
}

/// `state` counts the samples of history of this network and of those inside it.
fn check(file: &NamModel, state: &mut usize) -> Result<(), Problem> {
    audio::check_rate(file.expected_sample_rate())?;
    if file.weights.len() > limits::NETWORK_WEIGHTS {
        refuse!(
            "has {} weights, and the limit is {}.",
            file.weights.len(),
            limits::NETWORK_WEIGHTS
        );
    }
    if !file.weights.iter().all(|it| it.is_finite()) {
        return Err(Problem::damaged("a weight is not finite"));
    }
    let size = |what: &str, value: usize, most: usize| match value {
        0 => Err(Problem::damaged(format!("it claims 0 {what}"))),
        _ if value > most => refuse!("claims {value} {what}, and the limit is {most}."),
        _ => Ok(value),
    };
    let channels = |value| size("channels", value, limits::NETWORK_CHANNELS);
    let layers = |value| size("layers", value, limits::NETWORK_LAYERS);
    let frames = |value| size("frames of history", value, limits::NETWORK_HISTORY);
    match &file.config {
        ModelConfig::Lstm(config) => {
            size("inputs", config.input_size, 1)?;
            channels(config.hidden_size).and(layers(config.num_layers))?;
        }
        ModelConfig::Slimmable(config) => {
            layers(config.submodels.len())?;
            config.submodels.iter().try_for_each(|it| check(&it.model, state))?;
        }
        ModelConfig::WaveNet(config) => {
            layers(config.layers.len())?;
            let mut history = 1;
            for array in &config.layers {
                layers(array.dilations.len())?;
                let widths = [
                    array.input_size,
                    array.condition_size,
                    array.channels,
                    array.bottleneck,
                    array.head_size,
                ];
                let mut widths = widths.into_iter().chain(array.head1x1.out_channels);
                let widest = widths.try_fold(1, |most, it| channels(it).map(|it| it.max(most)))?;
                let shapes = array.kernel_sizes.iter().zip(&array.dilations);
                for (&taps, &dilation) in shapes.chain([(&array.head_kernel_size, &1)]) {
                    let reach = frames(taps)?.saturating_mul(frames(dilation)?) - dilation;
                    history = frames(reach.saturating_add(history))?;
                    *state += widest.max(4) * (reach + 1024);
                }
            }
            if let Some(head) = &config.post_stack_head {
                layers(head.kernel_sizes.len()).and(channels(head.out_channels))?;
                for &taps in &head.kernel_sizes {
                    *state += channels(head.channels)? * (frames(taps)? + 1024);
                }
            }
            config.condition_dsp.iter().try_for_each(|it| check(it, state))?;
        }
    }
    size("values of state", (*state).max(1), limits::NETWORK_STATE).map(drop)
}

#[cfg(test)]
mod tests {
    use brasa_dsp::model::nam::examples;

    use crate::model::ModelFile;

    #[test]
    fn bad_files_are_refused_for_the_right_reason() {
        let good = examples::light(4);
        for (cause, json) in [
            ("cut short", good[..good.len() - 99].into()),
            ("need 842 weights, and it has 843", good.replace("\"weights\":[", "\"weights\":[0,")),
            ("number out of range", good.replace("\"weights\":[", "\"weights\":[1e99,")),
            ("frames of history", good.replace("512]", "5120000000]")),
            ("claims 9999 channels", good.replace("\"channels\":4", "\"channels\":9999")),
            ("version 0.8.0", good.replace("0.5.4", "0.8.0")),
            ("cannot play", good.replace("WaveNet", "Transformer")),
            ("cannot play", good.replace("Tanh", "Wobble")),
            ("AIDA-X", r#"{"in_shape":[null,null,1],"layers":[]}"#.into()),
            ("Proteus", r#"{"model_data":{},"state_dict":{}}"#.into()),
            ("not a model", r#"{"name":"a package"}"#.into()),
        ] {
            let message = ModelFile::parse(&json, "x").err().expect(cause).to_string();
            assert!(message.contains(cause), "{cause}: {message}");
        }
    }

    #[test]
    fn metadata_is_shown_safely_and_may_hold_pythons_nan() {
        let metadata = r#"{"metadata":{"name":"NaN\u001b[2J","loudness":NaN,"gain":-Infinity,
            "gear_type":"amp_cab","gear_make":"Acme","gear_model":"One"},"#;
        let file = ModelFile::parse(&examples::lstm(1, 3).replacen('{', metadata, 1), "x").unwrap();
        assert_eq!((&*file.credits.name, &*file.credits.gear), ("NaN [2J", "Acme One"));
        assert!(file.includes_cabinet());
    }
}
