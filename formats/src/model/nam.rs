//! Neural Amp Modeler files.

use brasa_dsp::model::Model;
use brasa_dsp::model::nam::{Network, Refusal};

use super::{Credits, Decoded, GearFacts};
use crate::error::refuse;
use crate::{Problem, audio};

pub fn decode(json: &str, version: &str) -> Result<Decoded, Problem> {
    if !["0.5.", "0.6.", "0.7."].iter().any(|known| format!("{version}.").starts_with(known)) {
        refuse!("is a .nam file of version {version}, and Brasa reads 0.5 to 0.7.");
    }
    let network = Network::parse(json).map_err(explain)?;
    audio::check_rate(network.file().expected_sample_rate())?;

    let metadata = network.file().metadata_typed();
    let mut gear: Vec<String> =
        [metadata.gear_make, metadata.gear_model].into_iter().flatten().collect();
    gear.dedup();
    let credits = Credits {
        name: metadata.name.unwrap_or_default(),
        author: metadata.modeled_by.unwrap_or_default(),
        gear: gear.join(" "),
    };
    let speed = if network.is_tuned(1.0) { "" } else { ", a rare shape that takes more CPU" };
    let full = network.at_quality(1.0);
    let slimmable = if network.is_slimmable() { "slimmable " } else { "" };
    let kind =
        format!("NAM {slimmable}{}, {} weights{speed}", full.architecture, full.weights.len());
    let includes_cabinet = network.file().includes_cab().unwrap_or(false);
    let facts = GearFacts { includes_cabinet, ..GearFacts::default() };
    Ok(Decoded { credits, provenance: None, kind, model: Model::Nam(network.into()), facts })
}

/// Weights that are each finite can still multiply to no number, and only playing shows that.
pub(super) fn check_level(model: &Model) -> Result<(), Problem> {
    let played = model.play(&brasa_dsp::Random::new(0).noise(512), 48_000.0);
    if played.iter().all(|sample| sample.abs() < crate::audio::LOUDEST_SAMPLE) {
        return Ok(());
    }
    Err(Problem::damaged("its weights make an absurdly loud sound"))
}

fn explain(refusal: Refusal) -> Problem {
    match refusal {
        Refusal::Json(error) => error.into(),
        Refusal::TooLarge { .. } => Problem::new(format!("{refusal}.")),
        Refusal::Unsupported(_) => {
            Problem::new(format!("is a network that Brasa cannot play: {refusal}."))
        }
        _ => Problem::damaged(refusal),
    }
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
            (
                "absurdly loud",
                examples::convnet(2, r#"{"type":"PReLU","negative_slopes":[1e38,1]}"#),
            ),
            ("frames of history", good.replace("512]", "5120000000]")),
            ("claims 9999 channels", good.replace("\"channels\":4", "\"channels\":9999")),
            ("version 0.8.0", good.replace("0.5.4", "0.8.0")),
            ("\"architecture\" to \"Transformer\"", good.replace("WaveNet", "Transformer")),
            ("\"activation\" to \"Wobble\"", good.replace("Tanh", "Wobble")),
            ("\"alpha\" to 2", good.replace("\"Tanh\"", r#"{"type":"Softsign","alpha":2}"#)),
            ("slopes", good.replace("\"Tanh\"", r#"{"type":"PReLU","negative_slopes":[1,2,3]}"#)),
            ("\"sag\" to 0.5", good.replace("\"gated\"", r#""sag":0.5,"gated""#)),
            ("\"in_channels\" to 2", good.replace("\"head\"", r#""in_channels":2,"head""#)),
            (
                "\"slimmable\" to \"prune\"",
                good.replace("\"gated\"", r#""slimmable":{"method":"prune"},"gated""#),
            ),
            ("such as knobs", good.replace("\"condition_size\":1", "\"condition_size\":3")),
            ("\"stride\" to 2", examples::a2(1).replace("\"bias\"", r#""stride":2,"bias""#)),
            (
                "frames of history",
                examples::a2(1).replace("\"bias\"", r#""head_dilation":9999,"bias""#),
            ),
            ("\"skip\" to true", examples::lstm(1, 2).replace("\"num", r#""skip":true,"num"#)),
            ("need 5 weights, and it has 4", examples::linear(3).replace(":3", ":4")),
            ("no LSTM or GRU", r#"{"in_shape":[null,null,1],"layers":[]}"#.into()),
            ("damaged", r#"{"model_data":{},"state_dict":{}}"#.into()),
            ("not a model", r#"{"name":"a package"}"#.into()),
        ] {
            let message = ModelFile::parse(&json, "x").err().expect(cause).to_string();
            assert!(message.contains(cause), "{cause}: {message}");
        }
    }

    #[test]
    fn settings_that_do_nothing_are_let_through() {
        let inert = r#""notes":"x","sag":null,"groups_1x1":1,"head_1x1":{"active":false},"gated""#;
        let json = examples::light(4).replace("\"gated\"", inert);
        let file = ModelFile::parse(&json.replacen('{', r#"{"sample_rate":-1,"by":7,"#, 1), "x");
        assert_eq!(file.unwrap().kind, "NAM WaveNet, 842 weights");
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
