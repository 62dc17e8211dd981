//! From the text of a .nam file to its design.

use nam_rs::{ActivationSpec, ModelConfig, NamModel, SlimmableConfig, SlimmableSubmodel};
use serde::Deserialize;
use serde_json::{Value, json};

use super::design::{ConvNetShape, Design, Shape, WaveNetShape};
use super::known_keys::{self, FILMS, only, unsupported};
use super::limits;
use super::refusal::Refusal;

/// What NAM Core takes for a sample rate that is not known.
const UNKNOWN_RATE: f64 = -1.0;

#[derive(Deserialize)]
struct Document {
    #[serde(default)]
    version: String,
    architecture: String,
    config: Value,
    #[serde(default)]
    weights: Vec<f32>,
    sample_rate: Option<f64>,
    metadata: Option<Value>,
}

pub fn design(json: &str) -> Result<Design, Refusal> {
    read(serde_json::from_str(json)?, 1)
}

fn read(document: Document, depth: usize) -> Result<Design, Refusal> {
    limits::within("networks inside each other", depth, limits::DEPTH)?;
    let Document { version, architecture, config, weights, sample_rate, metadata } = document;
    if !config.is_object() {
        return Err(Refusal::Damaged("its \"config\" is no object".into()));
    }
    let member = |json: &Value| read(Document::deserialize(json)?, depth + 1);
    let shape = match architecture.as_str() {
        "WaveNet" => {
            let condition = config.get("condition_dsp").filter(|json| !json.is_null());
            let condition = condition.map(member).transpose()?;
            Shape::WaveNet(wavenet(config, condition)?)
        }
        "LSTM" => {
            only(&config, "input_size hidden_size num_layers")?;
            Shape::Lstm(serde_json::from_value(config)?)
        }
        "Linear" => {
            // The implementation is a choice between direct and FFT convolution.
            only(&config, "receptive_field bias implementation")?;
            let taps = usize::deserialize(&config["receptive_field"])?;
            Shape::Linear { taps, has_bias: Option::deserialize(&config["bias"])?.unwrap_or(false) }
        }
        "ConvNet" => {
            only(&config, "channels dilations batchnorm activation")?;
            let mut shape = ConvNetShape::deserialize(&config)?;
            keep_settings(std::slice::from_mut(&mut shape.activation), &config["activation"]);
            Shape::ConvNet(shape)
        }
        "SlimmableContainer" => {
            only(&config, "submodels")?;
            let size = |json: &Value| {
                only(json, "max_value model")?;
                Ok((f32::deserialize(&json["max_value"])?, member(&json["model"])?))
            };
            let sizes = config["submodels"].as_array().into_iter().flatten();
            Shape::Container(sizes.map(size).collect::<Result<_, Refusal>>()?)
        }
        _ => return Err(unsupported("architecture", &architecture.into())),
    };
    let sample_rate = sample_rate.filter(|&rate| rate != UNKNOWN_RATE);
    let config = nam_rs_config(&shape);
    let file = NamModel { version, architecture, config, weights, sample_rate, metadata };
    let mut design = Design { file, shape };
    let members_rate = design.members().iter().find_map(|member| member.file.sample_rate);
    design.file.sample_rate = sample_rate.or(members_rate);
    Ok(design)
}

/// A shape that nam-rs has no type for becomes an empty container, which it refuses to play.
fn nam_rs_config(shape: &Shape) -> ModelConfig {
    let submodel = |(max_value, size): &(f32, Design)| SlimmableSubmodel {
        max_value: *max_value,
        model: size.file.clone(),
    };
    let submodels = match shape {
        Shape::WaveNet(shape) => return ModelConfig::WaveNet(shape.config.clone()),
        Shape::Lstm(config) => return ModelConfig::Lstm(config.clone()),
        Shape::Container(sizes) => sizes.iter().map(submodel).collect(),
        Shape::Linear { .. } | Shape::ConvNet(_) => Vec::new(),
    };
    ModelConfig::Slimmable(SlimmableConfig { submodels })
}

fn wavenet(mut json: Value, condition: Option<Design>) -> Result<WaveNetShape, Refusal> {
    known_keys::check_wavenet(&json)?;
    json["condition_dsp"] = Value::Null;
    for array in json["layers"].as_array_mut().into_iter().flatten() {
        // nam-rs copies an activation for each layer, so their number is bounded first.
        let layers = array["dilations"].as_array().map_or(0, Vec::len);
        limits::within("layers", layers, limits::LAYERS)?;
        for key in ["activation", "secondary_activation"] {
            let text_bytes = array[key].to_string().len();
            let copies = if array[key].is_array() { 1 } else { layers };
            limits::within("bytes of activations", text_bytes * copies, limits::ACTIVATION_BYTES)?;
        }
        if let Some(film) = FILMS.iter().find(|&film| array[film] == true) {
            return Err(unsupported(film, &true.into()));
        }
    }
    let arrays = json["layers"].as_array().map_or(&[][..], Vec::as_slice);
    limits::within("layer arrays", arrays.len(), limits::LAYERS)?;
    let bare = json!({ "version": "", "architecture": "WaveNet", "config": json, "weights": [] });
    let ModelConfig::WaveNet(mut config) = NamModel::deserialize(bare)?.config else {
        unreachable!("the architecture was given");
    };
    config.condition_dsp = condition.as_ref().map(|inner| Box::new(inner.file.clone()));
    if let Some(head) = &mut config.post_stack_head {
        keep_settings(std::slice::from_mut(&mut head.activation), &json["head"]["activation"]);
    }
    let (mut head_dilations, mut slim_channels) = (Vec::new(), Vec::new());
    for (array, json) in config.layers.iter_mut().zip(arrays) {
        keep_settings(&mut array.activations, &json["activation"]);
        keep_settings(&mut array.secondary_activations, &json["secondary_activation"]);
        head_dilations.push(Option::deserialize(&json["head"]["head_dilation"])?.unwrap_or(1));
        slim_channels.push(allowed_channels(&json["slimmable"], array.channels)?);
    }
    Ok(WaveNetShape { config, head_dilations, slim_channels, condition: condition.map(Box::new) })
}

/// `json` is one activation for all layers, or a list.
fn keep_settings(specs: &mut [ActivationSpec], json: &Value) {
    for (layer, spec) in specs.iter_mut().enumerate() {
        let json = json.get(layer).unwrap_or(json);
        if only(json, "type negative_slope").is_err() {
            *spec = ActivationSpec::Unsupported(json.clone());
        }
    }
}

fn allowed_channels(slimmable: &Value, channels: usize) -> Result<Vec<usize>, Refusal> {
    match &slimmable["method"] {
        Value::Null => return Ok(Vec::new()),
        method if method != "slice_channels_uniform" => {
            return Err(unsupported("slimmable", method));
        }
        _ => limits::within("channels", channels, limits::CHANNELS)?,
    };
    let allowed: Vec<usize> = Option::deserialize(&slimmable["kwargs"]["allowed_channels"])?
        .unwrap_or_else(|| (1..=channels).collect());
    let ends_at_full_size = allowed.last().is_none_or(|&widest| widest == channels);
    if allowed.contains(&0) || !allowed.is_sorted() || !ends_at_full_size {
        return Err(Refusal::Damaged(format!("its allowed_channels do not rise to {channels}")));
    }
    Ok(allowed)
}
