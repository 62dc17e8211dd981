//! Telling which kind of model a text holds, or else what it is.

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::brasa;
use crate::error::refuse;
use crate::{Problem, text};

const WHAT_PLAYS: &str = "Brasa plays .brasa, .nam, Proteus, NeuralPi and AIDA-X files.";

pub enum Kind {
    Brasa,
    Nam { version: String },
    AidaX,
    GuitarMl,
}

/// The keys that tell one kind of JSON file from another.
#[derive(Deserialize)]
struct Keys {
    format: Option<Value>,
    version: Option<Value>,
    /// NAM's.
    architecture: Option<Value>,
    config: Option<IgnoredAny>,
    weights: Option<IgnoredAny>,
    /// AIDA-X's.
    in_shape: Option<IgnoredAny>,
    /// Proteus's and NeuralPi's.
    state_dict: Option<IgnoredAny>,
    /// SmartAmp's.
    residual_channels: Option<IgnoredAny>,
    /// SmartAmpPro's.
    conv1d: Option<IgnoredAny>,
}

impl Keys {
    /// NAM once kept the weights in a second file. A container has its own in its members.
    fn is_nam_without_weights(&self) -> bool {
        let is_network =
            self.architecture.as_ref().is_some_and(|name| name != "SlimmableContainer");
        is_network && self.config.is_some() && self.weights.is_none()
    }
}

fn half_of_an_old_nam() -> Problem {
    Problem::new(
        "is one half of an old two-file NAM model (config.json and weights.npy). Brasa reads only \
         the single .nam file that replaced them, so download or export the model as that.",
    )
}

/// Says what a text is that cannot be any model's, since it is no JSON object.
pub fn refuse_other_than_json(content: &str) -> Result<(), Problem> {
    crate::impostors::refuse_failed_download(content)?;
    if content.trim_start().starts_with('{') {
        return Ok(());
    }
    if content.trim().is_empty() {
        refuse!("is empty. Copy or download it again.");
    }
    if content.starts_with("PK\u{3}\u{4}") {
        refuse!("is a zip archive, not a model. Unpack it, and load a model from inside.");
    }
    // The header of a NumPy array. The bytes before it are no text.
    let opening: String = content.chars().take(32).collect();
    if opening.contains("'descr'") {
        return Err(half_of_an_old_nam());
    }
    refuse!("is not a model. {WHAT_PLAYS}")
}

pub fn of_json(json: &str) -> Result<Kind, Problem> {
    let keys: Keys = serde_json::from_str(json)?;
    match keys.format.as_ref().and_then(Value::as_str) {
        Some(brasa::FORMAT) => Ok(Kind::Brasa),
        Some(text::BODY_FORMAT) => refuse!("is a body, not an amp or a pedal. Load it as a body."),
        Some(text::PRESET_FORMAT) => refuse!("is a preset, not a model. Load it as a preset."),
        _ if keys.is_nam_without_weights() => Err(half_of_an_old_nam()),
        _ if keys.architecture.is_some() => {
            let version = keys.version.as_ref().and_then(Value::as_str).unwrap_or("unknown");
            Ok(Kind::Nam { version: version.into() })
        }
        _ if keys.in_shape.is_some() => Ok(Kind::AidaX),
        _ if keys.state_dict.is_some() => Ok(Kind::GuitarMl),
        _ if keys.residual_channels.is_some() => {
            refuse!("is a model for GuitarML's SmartAmp, which Brasa cannot play. {WHAT_PLAYS}")
        }
        _ if keys.conv1d.is_some() => {
            refuse!("is a model for GuitarML's SmartAmpPro, which Brasa cannot play. {WHAT_PLAYS}")
        }
        _ => refuse!("is not a model. {WHAT_PLAYS}"),
    }
}

#[cfg(test)]
mod tests {
    use crate::model::ModelFile;
    use crate::text;

    #[test]
    fn what_is_mistaken_for_a_model_is_named() {
        let old_nam = |version: &str| {
            format!(r#"{{"version":"{version}","architecture":"WaveNet","config":{{}}}}"#)
        };
        let cases: [(&str, Vec<u8>); 11] = [
            ("web page", b"\n\n<!DOCTYPE html>\n<html lang=\"en\"></html>".into()),
            ("web page", b"\xef\xbb\xbf<!-- saved from url --><HTML><body>".into()),
            ("web page", b"<?xml version=\"1.0\"?><Error><Code>AccessDenied</Code>".into()),
            ("Git LFS", b"version https://git-lfs.github.com/spec/v1\nsize 407762".into()),
            ("SmartAmp,", br#"{"residual_channels":4,"filter_width":3,"variables":[]}"#.into()),
            ("SmartAmpPro", br#"{"conv1d":{},"conv1d_1":{},"lstm":{},"dense":{}}"#.into()),
            ("two-file NAM", old_nam("0.2.1").into()),
            ("two-file NAM", old_nam("0.5.0").into()),
            ("two-file NAM", b"\x93NUMPY\x01\x00v\x00{'descr': '<f4', 'shape': (9,), }".into()),
            ("zip archive", b"PK\x03\x04\x14\x00".into()),
            ("is empty", Vec::new()),
        ];
        for (cause, bytes) in cases {
            let problem = ModelFile::parse(&text::decode(bytes), "x").err().expect(cause);
            assert!(problem.to_string().contains(cause), "{cause}: {problem}");
        }
    }
}
