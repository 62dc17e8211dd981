//! GuitarML's files, for Proteus and NeuralPi: a PyTorch state dictionary.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::recurrent::{self, Matrix, Network, Weights, stated_rate};
use super::{Credits, Decoded, Rules};
use crate::Problem;
use crate::error::refuse;

/// Most files state none, and their trainer works at this one.
const USUAL_RATE: f64 = 44_100.0;

#[derive(Deserialize)]
struct Document {
    model_data: Settings,
    state_dict: Map<String, Value>,
}

#[derive(Deserialize)]
struct Settings {
    unit_type: String,
    /// How many inputs are added to the output, as a number or as a truth value.
    #[serde(default)]
    skip: Value,
    #[serde(default)]
    sample_rate: Value,
}

/// Takes the entry out, so that what is left over can be refused.
fn take<T: DeserializeOwned>(
    entries: &mut Map<String, Value>,
    key: &str,
) -> Result<Option<T>, Problem> {
    let entry = entries.remove(key).map(serde_json::from_value).transpose();
    entry.map_err(|error| Problem::damaged(format!("{key}: {error}")))
}

pub fn decode(json: &str, rules: Rules) -> Result<Decoded, Problem> {
    let Document { model_data, state_dict: mut entries } = serde_json::from_str(json)?;
    let cell = recurrent::cell(&model_data.unit_type)?;
    let mut layers = Vec::new();
    while let Some(of_input) =
        take::<Matrix>(&mut entries, &format!("rec.weight_ih_l{}", layers.len()))?
    {
        let key = |name: &str| format!("rec.{name}_l{}", layers.len());
        let [input_bias, hidden_bias] = ["bias_ih", "bias_hh"].map(|name| {
            Ok::<_, Problem>(take(&mut entries, &key(name))?.unwrap_or(vec![0.0; of_input.len()]))
        });
        let of_hidden = take(&mut entries, &key("weight_hh"))?.unwrap_or_default();
        layers.push(Weights {
            of_input,
            of_hidden,
            input_bias: input_bias?,
            hidden_bias: hidden_bias?,
        });
    }
    let [head] = take::<[Vec<f32>; 1]>(&mut entries, "lin.weight")?.unwrap_or_default();
    let [head_bias] = take::<[f32; 1]>(&mut entries, "lin.bias")?.unwrap_or_default();
    if let Some(key) = entries.keys().next() {
        refuse!("is a network that Brasa cannot play: it has the weights \"{key}\".");
    }
    let adds_input =
        model_data.skip == true || model_data.skip.as_f64().is_some_and(|count| count > 0.0);
    let rate = match stated_rate(&model_data.sample_rate) {
        Some(stated) if rules.follows_guitarml_rate() => stated,
        _ => USUAL_RATE,
    };
    Network { cell, layers, head, head_bias, adds_input, gains: [1.0; 2], rate }
        .decoded("GuitarML", Credits::default())
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use crate::model::ModelFile;
    use crate::model::testing::guitarml_stating;

    #[test]
    fn at_its_stated_rate_a_file_is_not_resampled() {
        let input = brasa_dsp::Random::new(1).noise(2000);
        let play = |stated: Value, rate: f64| {
            let file = ModelFile::parse(&guitarml_stating(stated), "x").unwrap();
            file.loaded.model.play(&input, rate)
        };
        let wanted = play(Value::Null, 44_100.0);
        assert!(play(json!(96_000), 96_000.0) == wanted);
        assert!(play(json!("48000"), 48_000.0) == wanted);
        assert!(play(json!(96_000), 44_100.0) != wanted);
        let problem = ModelFile::parse(&guitarml_stating(json!(3)), "x").err().unwrap();
        assert!(problem.to_string().contains("sample rate"), "{problem}");
    }
}
