//! Writing a network that was trained here as a .nam file, with the metadata that players use.

use brasa_dsp::measure::{gain_to_db, rms};
use brasa_dsp::model::Model;
use brasa_dsp::model::nam::a2::{self, Trained};
use brasa_dsp::strings;
use serde_json::{Value, json};

use super::Credits;

/// The values of `gear_type` that the reference trainer knows.
pub const GEAR_TYPES: [&str; 7] =
    ["amp", "pedal", "pedal_amp", "amp_cab", "amp_pedal_cab", "preamp", "studio"];

/// What a .nam says of its gear, beyond [`Credits`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NamDetails {
    pub gear_make: Option<String>,
    pub gear_type: Option<String>,
    pub tone_type: Option<String>,
    /// The levels at the gear's input and output that full scale stood for.
    pub input_level_dbu: Option<f32>,
    pub output_level_dbu: Option<f32>,
}

impl NamDetails {
    /// Empty unless `model` is a network.
    pub fn of(model: &Model) -> Self {
        model.network().map_or_else(Self::default, |network| {
            let metadata = network.file().metadata_typed();
            Self {
                gear_make: metadata.gear_make,
                gear_type: metadata.gear_type,
                tone_type: metadata.tone_type,
                input_level_dbu: network.input_level_dbu(1.0),
                output_level_dbu: network.output_level_dbu(1.0),
            }
        })
    }
}

/// `loudness` and `gain` as the reference trainer defines them, on Brasa's riff in place of its clip.
/// Loudness is the output's RMS level in dB. Gain is the area under the output's RMS against the
/// input's, scaled to be 0 for a straight line and 1 for a flat one.
fn loudness_and_gain(model: &Model) -> [f64; 2] {
    let riff = strings::riff_at_guitar_loudness(a2::RATE);
    let level = |tenths: u8| {
        let quieter: Vec<f32> =
            riff.iter().map(|sample| 0.1 * f32::from(tenths) * sample).collect();
        rms(&model.play(&quieter, a2::RATE))
    };
    let levels: Vec<f64> = (0..=10).map(level).collect();
    let flat = (levels.len() as f64 * levels[10]).max(f64::MIN_POSITIVE);
    [gain_to_db(levels[10]), (2.0 * levels.iter().sum::<f64>() / flat - 1.0).clamp(0.0, 1.0)]
}

/// The text of a .nam file, or `None` for a model that was not trained here. It holds no date, so
/// that a seed always gives the same file.
pub fn encode(model: &Model, credits: &Credits, details: &NamDetails) -> Option<String> {
    let sizes = Some(model.network()?.trained()).filter(|sizes| !sizes.is_empty())?;
    // Reading joins the make and the model into the gear.
    let make = details.gear_make.as_deref().filter(|make| credits.gear.starts_with(make));
    let gear_model = credits.gear[make.map_or(0, str::len)..].trim();
    let metadata = |size: &Trained| {
        let alone = Model::of_trained(vec![size.clone()]);
        let [loudness, gain] = loudness_and_gain(&alone);
        let given = |text: &str| if text.is_empty() { Value::Null } else { text.into() };
        json!({
            "name": given(&credits.name),
            "modeled_by": given(&credits.author),
            "gear_make": make,
            "gear_model": given(gear_model),
            "gear_type": details.gear_type,
            "tone_type": details.tone_type,
            "input_level_dbu": details.input_level_dbu,
            "output_level_dbu": details.output_level_dbu,
            "loudness": loudness,
            "gain": gain,
            "training": { "validation_esr": size.validation_esr },
        })
    };
    Some(a2::file(sizes, metadata).to_string())
}

#[cfg(test)]
mod tests {
    use brasa_dsp::model::Blocks;

    use super::*;

    #[test]
    fn gain_is_0_for_a_wire_and_near_1_for_a_square_wave() {
        let curved = |curve| {
            let blocks = Blocks { rate: a2::RATE, before: vec![1.0], curve, after: vec![1.0] };
            loudness_and_gain(&Model::WienerHammerstein(blocks))
        };
        let [loudness, gain] = curved([0.0, 1.0, 0.5]);
        let wanted = gain_to_db(0.5 * rms(&strings::riff_at_guitar_loudness(a2::RATE)));
        assert!((loudness - wanted).abs() < 0.02 && gain < 1e-4, "{loudness} {gain}");
        // Ten of the eleven levels are the same, and the first is silence.
        let [loudness, gain] = curved([0.1, 1e6, 0.0]);
        assert!(
            (loudness + 20.0).abs() < 0.5 && (gain - 9.0 / 11.0).abs() < 0.01,
            "{loudness} {gain}"
        );
    }
}
